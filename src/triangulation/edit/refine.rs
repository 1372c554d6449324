//! Delaunay refinement: adding Steiner points until no triangle is long and thin.
//!
//! A thin triangle gets a vertex at its circumcentre, or nearer to its shortest side if a triangle there would already
//! be fat enough (Üngör's *off-centre*). Flips then restore the Delaunay property. The border and the breaklines are
//! *fixed*: they are never flipped, and where a new vertex would *encroach* upon one, by lying within the circle that
//! has it as a diameter, that edge is halved instead (Ruppert).
//!
//! The work is done in place and touches only the thin triangles' surroundings, so a gap in a million points costs no
//! more than the gap alone. Every choice depends on lengths and angles, and none on the axes or the unit.

use crate::base::parallel;
use crate::geometry::predicates::{TriangleShape, orient};
use crate::geometry::{Interval, Point, Xy, circumcentre, rounding};
use crate::triangulation::{HalfEdgeId, LineEdges, TriangleId, Triangulation, VertexId};
use std::collections::{BinaryHeap, HashMap, HashSet};

/// An off-centre lies at this share of the distance at which its triangle would be just fat enough. Tuned.
const OFF_CENTRE: f64 = 0.75;

/// A triangle lower than this share of its shortest side has its three corners in line.
const COLLINEAR_SHARE: f64 = 0.01;

/// A protected edge is halved at most this often. Where several meet at sharp angles, halving one would otherwise
/// encroach upon the next, and so on down to the rounding.
const MAX_HALVINGS: u8 = 4;

/// How far to refine.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RefinementCriteria {
    /// A triangle is thin if its smallest angle has a smaller sine.
    pub min_angle_sine: f64,
    /// A triangle with no longer side stays as it is, however thin.
    pub exempt_length: f64,
    /// The most vertices to add.
    pub max_steiner_points: usize,
}

/// One of the original triangles, which refinement has since split or flipped.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ReplacedTriangle {
    pub corners: [Point; 3],
    /// The heights of its corners and their original neighbours.
    pub nearby_heights: Interval,
}

/// What refinement changed. The added vertices follow the others; only those on breaklines have a true height yet.
#[derive(Debug, Default)]
pub(crate) struct Refinement {
    pub replaced: Vec<ReplacedTriangle>,
    /// For each triangle, whether it is new or changed.
    pub is_changed: Vec<bool>,
}

/// A thin triangle that waits for its turn. Its vertices tell whether it still exists.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct QueuedTriangle {
    /// The logarithm of the sum of its squared sides, in whole steps. It orders the queue.
    size: i64,
    triangle: TriangleId,
    vertices: [VertexId; 3],
}

/// The sides of a triangle.
struct Sides {
    /// Their squared lengths.
    squares: [f64; 3],
    /// Which is the shortest.
    shortest: usize,
}

/// Where a new vertex goes.
enum Insertion {
    /// Strictly inside a triangle.
    InTriangle(TriangleId, Xy),
    /// On an edge.
    OnEdge(HalfEdgeId, Xy),
}

/// The state of one refinement.
struct Refiner<'a> {
    triangulation: &'a mut Triangulation,
    lines: &'a mut LineEdges,
    /// The fixed edges that are no breaklines, each with how often it has been halved.
    protected: HashMap<[VertexId; 2], u8>,
    criteria: RefinementCriteria,
    /// For each vertex, whether a fixed edge ends there.
    is_on_fixed_edge: Vec<bool>,
    /// For the original vertices, as they are met: their own and their original neighbours' heights.
    original_heights: HashMap<VertexId, Interval>,
    /// The thin triangles, the largest first.
    queue: BinaryHeap<QueuedTriangle>,
    result: Refinement,
}

/// The cosine of the angle under which `apex` sees an edge.
fn cosine_at(apex: Xy, [a, b]: [Xy; 2]) -> f64 {
    (a - apex).dot(b - apex) / ((a - apex).length_squared() * (b - apex).length_squared()).sqrt()
}

/// Whether an edge with these two opposite corners is not locally Delaunay, and by more than a near tie.
fn violates_delaunay(edge: [Xy; 2], left: Xy, right: Xy) -> bool {
    // The cosine and sine, both times the lengths of the arms, and the square of that factor.
    let angle_at = |apex: Xy| {
        let (u, v) = (edge[0] - apex, edge[1] - apex);
        (u.dot(v), u.cross(v).abs(), u.length_squared() * v.length_squared())
    };
    let (cos_left, sin_left, left_size) = angle_at(left);
    let (cos_right, sin_right, right_size) = angle_at(right);
    // The two angles sum to more than half a turn where the sine of their sum is negative.
    let sine = sin_left * cos_right + cos_left * sin_right;
    sine < 0.0 && sine * sine > rounding::ANGLE_TIE * rounding::ANGLE_TIE * left_size * right_size
}

impl Triangulation {
    /// A triangle's sides, if it is long and thin.
    #[inline]
    fn thin_sides(&self, t: TriangleId, criteria: RefinementCriteria) -> Option<Sides> {
        let [a, b, c] = self.plan(t);
        let squares = [(b - a).length_squared(), (c - b).length_squared(), (a - c).length_squared()];
        if squares.iter().all(|&square| square <= criteria.exempt_length * criteria.exempt_length) {
            return None;
        }
        let shortest = (0..3).min_by(|&m, &n| squares[m].total_cmp(&squares[n]))?;
        // The smallest angle is opposite the shortest side. Its sine is twice the area over the other two sides.
        let arms = squares[(shortest + 1) % 3] * squares[(shortest + 2) % 3];
        ((b - a).cross(c - a).powi(2) < criteria.min_angle_sine * criteria.min_angle_sine * arms)
            .then_some(Sides { squares, shortest })
    }

    /// Adds vertices until the criteria are met. `lines` follows the edges that are halved. The `protected` edges are
    /// fixed too.
    pub fn refine(&mut self, lines: &mut LineEdges, protected: LineEdges, criteria: RefinementCriteria) -> Refinement {
        self.refine_after_splitting(&[], lines, protected, criteria)
    }

    /// Adds a vertex at the circumcentre of each marked triangle that an earlier one has not replaced, which about halves
    /// their areas. Then it adds more until the criteria are met.
    pub fn subdivide(&mut self, is_marked: &[bool], criteria: RefinementCriteria) {
        let marked: Vec<TriangleId> = self.triangles().filter(|&t| is_marked[t]).collect();
        self.refine_after_splitting(&marked, &mut LineEdges::new(), LineEdges::new(), criteria);
    }

    /// Lawson's flips of all inner edges, until each is locally Delaunay.
    pub fn flip_to_delaunay(&mut self) {
        let validity = self.debug_validity();
        let mut stack: Vec<HalfEdgeId> = self.edges().collect();
        while let Some(h) = stack.pop() {
            if self.twin(h).is_some_and(|twin| self.gains_by_flip(h, twin)) {
                stack.extend(self.flip(h));
            }
        }
        self.debug_check(validity);
    }

    /// Whether an inner edge is not locally Delaunay, and can be flipped.
    fn gains_by_flip(&self, h: HalfEdgeId, twin: HalfEdgeId) -> bool {
        let [a, b, apex, far] = [h, h.next(), h.previous(), twin.previous()].map(|h| self.point(self.origin(h)).xy());
        violates_delaunay([a, b], apex, far) && orient(a, far, apex) > 0.0 && orient(b, apex, far) > 0.0
    }

    fn refine_after_splitting(
        &mut self,
        marked: &[TriangleId],
        lines: &mut LineEdges,
        protected: LineEdges,
        criteria: RefinementCriteria,
    ) -> Refinement {
        let validity = self.debug_validity();
        let thin = parallel::filter_map(self.triangle_count(), |t| {
            self.prefetch(TriangleId::new(t));
            Some(TriangleId::new(t)).filter(|&t| self.thin_sides(t, criteria).is_some())
        });
        let mut is_on_fixed_edge = parallel::map(self.vertex_count(), |v| self.is_on_border(VertexId::new(v)));
        for &v in lines.iter().chain(&protected).flatten() {
            is_on_fixed_edge[v] = true;
        }
        let limit = self.vertex_count() + criteria.max_steiner_points;
        let is_changed = vec![false; self.triangle_count()];
        let mut refiner = Refiner {
            triangulation: self,
            lines,
            protected: protected.into_iter().map(|edge| (edge, 0)).collect(),
            criteria,
            is_on_fixed_edge,
            original_heights: HashMap::new(),
            queue: BinaryHeap::new(),
            result: Refinement { is_changed, replaced: Vec::new() },
        };
        for t in thin {
            refiner.enqueue(t);
        }
        for &t in marked {
            if !refiner.result.is_changed[t] && refiner.triangulation.vertex_count() < limit {
                refiner.split_at_circumcentre(t);
            }
        }
        // A triangle waits again only after a vertex was added, so the limit ends this.
        while let Some(QueuedTriangle { triangle, vertices, .. }) = refiner.queue.pop()
            && refiner.triangulation.vertex_count() < limit
        {
            if refiner.triangulation.vertices(triangle) == vertices {
                refiner.improve(triangle);
            }
        }
        refiner.triangulation.debug_check(validity);
        refiner.result
    }
}

impl Refiner<'_> {
    /// Where a half-edge starts.
    fn place(&self, h: HalfEdgeId) -> Xy {
        self.triangulation.point(self.triangulation.origin(h)).xy()
    }

    fn edge(&self, h: HalfEdgeId) -> [Xy; 2] {
        [self.place(h), self.place(h.next())]
    }

    /// The other half of an edge, unless that edge is fixed.
    fn twin_unless_fixed(&self, h: HalfEdgeId) -> Option<HalfEdgeId> {
        let ends = self.triangulation.key_of(h);
        let is_fixed = ends.iter().all(|&v| self.is_on_fixed_edge[v])
            && (self.lines.contains(&ends) || self.protected.contains_key(&ends));
        self.triangulation.twin(h).filter(|_| !is_fixed)
    }

    /// Whether a thin triangle whose corners are all on fixed edges is left as it is.
    fn is_exempt(&self, triangle: TriangleId, shortest: usize, shortest_square: f64) -> bool {
        // It spans a narrow strip or a sharp corner between fixed edges. Fat triangles there would be countless.
        let is_collinear =
            || TriangleShape::of(self.triangulation.plan(triangle)).altitude < COLLINEAR_SHARE * shortest_square.sqrt();
        if self.twin_unless_fixed(triangle.half_edges()[shortest]).is_some() || is_collinear() {
            return true;
        }
        // Between two protected edges it lies along the ground, and is right as it is.
        let is_protected = |&h: &HalfEdgeId| self.protected.contains_key(&self.triangulation.key_of(h));
        triangle.half_edges().into_iter().filter(is_protected).count() >= 2
    }

    /// Queues a triangle if it is thin and can be improved.
    fn enqueue(&mut self, triangle: TriangleId) {
        let Some(Sides { squares, shortest }) = self.triangulation.thin_sides(triangle, self.criteria) else { return };
        let vertices = self.triangulation.vertices(triangle);
        if vertices.iter().all(|&v| self.is_on_fixed_edge[v]) && self.is_exempt(triangle, shortest, squares[shortest]) {
            return;
        }
        // The largest go first, so a small budget is spent on the widest gaps. Rounding must not decide a tie.
        let size = (squares.iter().sum::<f64>().ln() * 1e5).round() as i64;
        self.queue.push(QueuedTriangle { size, triangle, vertices });
    }

    /// Adds one Steiner point for a thin triangle, unless there is no place for one.
    fn improve(&mut self, t: TriangleId) {
        let Some(Sides { shortest, .. }) = self.triangulation.thin_sides(t, self.criteria) else { return };
        let vertices = self.triangulation.vertices(t);
        let place = self.off_centre(t.half_edges()[shortest]);
        if self.add_vertex(t, place).is_some() && self.triangulation.vertices(t) == vertices {
            self.enqueue(t);
        }
    }

    /// Unless the triangle is too small for that.
    fn split_at_circumcentre(&mut self, t: TriangleId) {
        let plan = self.triangulation.plan(t);
        if TriangleShape::of(plan).longest_side > self.criteria.exempt_length {
            self.add_vertex(t, circumcentre(plan));
        }
    }

    /// Adds a vertex at a place within the circumcircle of a triangle, or on the fixed edge that it encroaches upon, and
    /// queues the thin triangles around it.
    fn add_vertex(&mut self, t: TriangleId, place: Xy) -> Option<VertexId> {
        let added = self.insert(self.find_insertion(t, place)?)?;
        self.restore_delaunay(added);
        let around: Vec<_> = self.triangulation.fan(added).map(HalfEdgeId::triangle).collect();
        for neighbour in around {
            self.enqueue(neighbour);
        }
        Some(added)
    }

    /// The place for a new vertex, on the perpendicular through the middle of a triangle's shortest side.
    fn off_centre(&self, side: HalfEdgeId) -> Xy {
        let [a, b] = self.edge(side);
        let apex = self.place(side.previous());
        // Distances from the side, in its lengths.
        let circumcentre = (a - apex).dot(b - apex) / (a - apex).cross(b - apex) / 2.0;
        // The vertex goes no further than where the triangle on this side would be fat enough, or else so short
        // that it is exempt.
        let just_fat = OFF_CENTRE / (2.0 * (self.criteria.min_angle_sine.asin() / 2.0).tan());
        let just_short = 0.7 * self.criteria.exempt_length / (b - a).length();
        a + ((b - a) / 2.0 + (b - a).perpendicular() * circumcentre.min(just_fat.max(just_short)))
    }

    /// Searches a place's Bowyer-Watson cavity, from one of its triangles. If the place encroaches upon a fixed edge
    /// there, or lies beyond it, the new vertex goes to that edge's middle instead.
    fn find_insertion(&self, start: TriangleId, place: Xy) -> Option<Insertion> {
        const MAX_LINEAR_SEARCH: usize = 32;
        let mut cavity = vec![start];
        // Only the start of the list is searched, and the rest is hashed. Otherwise a vertex with thousands of edges
        // would take quadratic time.
        let mut overflow = HashSet::new();
        let mut visited = 0;
        let mut containing = None;
        let mut encroached: Option<(f64, HalfEdgeId)> = None;
        while let Some(&t) = cavity.get(visited) {
            visited += 1;
            let sides = t.half_edges().map(|h| (h, orient(self.place(h), self.place(h.next()), place)));
            if sides.iter().all(|&(_, area)| area >= 0.0) {
                let touched = sides.iter().find(|&&(_, area)| area == 0.0);
                containing =
                    Some(touched.map_or(Insertion::InTriangle(t, place), |&(h, _)| Insertion::OnEdge(h, place)));
            }
            for (h, area) in sides {
                let edge = self.edge(h);
                match self.twin_unless_fixed(h) {
                    Some(twin) if cavity.iter().take(MAX_LINEAR_SEARCH).any(|&t| t == twin.triangle()) => {}
                    Some(twin) if overflow.contains(&twin.triangle()) => {}
                    Some(twin) if area <= 0.0 || violates_delaunay(edge, place, self.place(twin.previous())) => {
                        if cavity.len() >= MAX_LINEAR_SEARCH {
                            overflow.insert(twin.triangle());
                        }
                        cavity.push(twin.triangle());
                    }
                    Some(_) => {}
                    // The place may be far outside, and the search would then go through all the triangles.
                    None if area <= 0.0 => return self.middle_of(h),
                    None => {
                        let cosine = cosine_at(place, edge);
                        if cosine < -rounding::ANGLE_TIE && encroached.is_none_or(|(least, _)| cosine < least) {
                            encroached = Some((cosine, h));
                        }
                    }
                }
            }
        }
        encroached.map_or(containing, |(_, h)| self.middle_of(h))
    }

    /// The insertion that halves a fixed edge, unless that is short already.
    fn middle_of(&self, h: HalfEdgeId) -> Option<Insertion> {
        let [a, b] = self.edge(h);
        let is_exhausted =
            self.protected.get(&self.triangulation.key_of(h)).is_some_and(|&halvings| halvings >= MAX_HALVINGS);
        ((b - a).length() > self.criteria.exempt_length && !is_exhausted)
            .then(|| Insertion::OnEdge(h, a + (b - a) / 2.0))
    }

    /// Adds a vertex, and splits what it lands on. `None` if rounding would invert a triangle.
    fn insert(&mut self, insertion: Insertion) -> Option<VertexId> {
        let added = VertexId::new(self.triangulation.vertex_count());
        match insertion {
            Insertion::InTriangle(t, place) => {
                self.record_change(t);
                self.triangulation.split_triangle(t, place.with_z(0.0));
                self.is_on_fixed_edge.push(false);
            }
            Insertion::OnEdge(h, place) => {
                self.record_change(h.triangle());
                if let Some(twin) = self.triangulation.twin(h) {
                    self.record_change(twin.triangle());
                }
                let ends = self.triangulation.key_of(h);
                let is_fixed = self.twin_unless_fixed(h).is_none();
                let [from, to] = self.triangulation.ends(h);
                self.triangulation.split_edge(ends, place.with_z((from.z + to.z) / 2.0))?;
                if self.lines.remove(&ends) {
                    self.lines.extend(ends.map(|end| [end, added]));
                } else if let Some(halvings) = self.protected.remove(&ends) {
                    self.protected.extend(ends.map(|end| ([end, added], halvings + 1)));
                }
                self.is_on_fixed_edge.push(is_fixed);
            }
        }
        self.result.is_changed.resize(self.triangulation.triangle_count(), true);
        Some(added)
    }

    /// Lawson's flips of the edges opposite a new vertex, until each is locally Delaunay.
    fn restore_delaunay(&mut self, added: VertexId) {
        let mut stack: Vec<_> = self.triangulation.fan(added).map(HalfEdgeId::next).collect();
        while let Some(h) = stack.pop() {
            let Some(twin) = self.twin_unless_fixed(h) else { continue };
            if self.triangulation.gains_by_flip(h, twin) {
                self.record_change(twin.triangle());
                let sides = self.triangulation.flip(h);
                stack.extend(sides.into_iter().filter(|side| self.triangulation.origin(side.previous()) == added));
            }
        }
    }

    /// Must come before every change of a triangle. Until one of its triangles changes, a vertex has its original fan.
    fn record_change(&mut self, t: TriangleId) {
        if std::mem::replace(&mut self.result.is_changed[t], true) {
            return;
        }
        let triangulation = &*self.triangulation;
        let heights = |v| *self.original_heights.entry(v).or_insert_with(|| triangulation.heights_around(v));
        let nearby = triangulation.vertices(t).map(heights).into_iter().fold(Interval::EMPTY, Interval::union);
        self.result.replaced.push(ReplacedTriangle { corners: triangulation.corners(t), nearby_heights: nearby });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prepare::Points;
    use crate::testing::Random;

    fn plan_area(triangulation: &Triangulation) -> f64 {
        triangulation.triangles().map(|t| triangulation.plan(t)).map(|[a, b, c]| (b - a).cross(c - a) / 2.0).sum()
    }

    #[test]
    fn refinement_keeps_the_invariants_the_area_and_its_budget_even_around_points_that_nearly_touch() {
        for (seed, most) in [(1, 10), (2, 100), (3, 100_000)] {
            let mut rows = Random::new(seed).points(60, |x, _| x);
            rows.push(rows[0] + Point::new(1e-8, 0.0, 0.0));
            let mut triangulation = crate::network::triangulate(&Points::new(rows).unwrap()).unwrap();
            let area = plan_area(&triangulation);
            let criteria = RefinementCriteria {
                min_angle_sine: 20f64.to_radians().sin(),
                exempt_length: 1e-7,
                max_steiner_points: most,
            };
            let refinement = triangulation.refine(&mut LineEdges::new(), LineEdges::new(), criteria);
            triangulation.check();
            assert!((62..=61 + most.min(2000)).contains(&triangulation.vertex_count()));
            assert!((plan_area(&triangulation) - area).abs() < 1e-12);
            assert_eq!(refinement.is_changed.len(), triangulation.triangle_count());
        }
    }
}
