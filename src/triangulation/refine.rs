//! Delaunay refinement: adding vertices until no triangle is long and thin.
//!
//! A thin triangle gets a vertex at its circumcentre, or nearer to its shortest side if a triangle there would already
//! be fat enough (Üngör's *off-centre*). Flips then restore the Delaunay property. The border and the breaklines are
//! *fixed*: they are never flipped, and where a new vertex would crowd one, that edge is halved instead (Ruppert).
//!
//! The work is done in place and touches only the thin triangles' surroundings, so a gap in a million points costs no
//! more than the gap alone. Every choice depends on lengths and angles, and none on the axes or the unit.

use super::{HalfEdgeId, TriangleId, Triangulation, VertexId};
use crate::base::parallel;
use crate::geometry::predicates::{Girth, orient};
use crate::geometry::{Interval, Point, Xy, rounding};
use std::collections::{BinaryHeap, HashMap, HashSet};

/// An off-centre lies at this share of the distance at which its triangle would be just fat enough. Tuned.
const OFF_CENTRE: f64 = 0.75;

/// A triangle lower than this share of its shortest side has its three corners in line.
const IN_LINE: f64 = 0.01;

/// A kept edge is halved at most so often. Where several meet at sharp angles, each would else have the next halved
/// in turn, down to the rounding.
const MOST_HALVINGS: u8 = 4;

/// The edges along breaklines, each with its lower vertex first.
pub(crate) type LineEdges = HashSet<[VertexId; 2]>;

/// How far to refine.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Goal {
    /// A triangle is thin if its smallest angle has a smaller sine.
    pub sine: f64,
    /// A triangle with no longer side stays as it is, however thin.
    pub length: f64,
    /// The most vertices to add.
    pub most: usize,
}

/// One of the first triangles, which refinement has since cut up or flipped.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Replaced {
    pub corners: [Point; 3],
    /// The heights of its corners and their first neighbours.
    pub nearby: Interval,
}

/// What refinement changed. The added vertices follow the others; only those on breaklines have a true height yet.
#[derive(Debug, Default)]
pub(crate) struct Refinement {
    pub replaced: Vec<Replaced>,
    /// For each triangle, whether it is new or changed.
    pub is_changed: Vec<bool>,
}

/// A thin triangle that waits for its turn. Its vertices tell whether it still exists.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// The logarithm of the sum of its squared sides, in whole steps. It orders the queue.
    size: i64,
    triangle: TriangleId,
    vertices: [VertexId; 3],
}

/// Where a new vertex goes.
enum Insertion {
    /// Strictly inside a triangle.
    In(TriangleId, Xy),
    /// On an edge.
    On(HalfEdgeId, Xy),
}

/// The state of one refinement.
struct Refiner<'a> {
    triangulation: &'a mut Triangulation,
    lines: &'a mut LineEdges,
    /// Further fixed edges, each with how often it has been halved.
    kept: HashMap<[VertexId; 2], u8>,
    goal: Goal,
    /// For each vertex, whether a fixed edge ends there.
    is_held: Vec<bool>,
    /// For the first vertices, as they are met: their own and their first neighbours' heights.
    nearby: HashMap<VertexId, Interval>,
    /// The thin triangles, the largest first.
    queue: BinaryHeap<Waiting>,
    result: Refinement,
}

/// The cosine of the angle under which `apex` sees an edge.
fn cosine_at(apex: Xy, [a, b]: [Xy; 2]) -> f64 {
    (a - apex).dot(b - apex) / ((a - apex).square() * (b - apex).square()).sqrt()
}

/// Whether two places on either side of an edge lie within each other's circle through it, and clearly so.
fn crowd_each_other(edge: [Xy; 2], left: Xy, right: Xy) -> bool {
    // The cosine and sine, both times the lengths of the arms, and the square of that factor.
    let angle_at = |apex: Xy| {
        let (u, v) = (edge[0] - apex, edge[1] - apex);
        (u.dot(v), u.cross(v).abs(), u.square() * v.square())
    };
    let (cos_left, sin_left, left_size) = angle_at(left);
    let (cos_right, sin_right, right_size) = angle_at(right);
    // The two angles sum to more than half a turn where the sine of their sum is negative.
    let sine = sin_left * cos_right + cos_left * sin_right;
    sine < 0.0 && sine * sine > rounding::ANGLE_TIE * rounding::ANGLE_TIE * left_size * right_size
}

impl Triangulation {
    /// The squares of a triangle's sides, and which is the shortest, if it is long and thin.
    #[inline]
    fn thin_sides(&self, t: TriangleId, goal: Goal) -> Option<([f64; 3], usize)> {
        let [a, b, c] = self.plan(t);
        let squares = [(b - a).square(), (c - b).square(), (a - c).square()];
        if squares.iter().all(|&square| square <= goal.length * goal.length) {
            return None;
        }
        let shortest = (0..3).min_by(|&m, &n| squares[m].total_cmp(&squares[n]))?;
        let arms = squares[(shortest + 1) % 3] * squares[(shortest + 2) % 3];
        ((b - a).cross(c - a).powi(2) < goal.sine * goal.sine * arms).then_some((squares, shortest))
    }

    /// Adds vertices until the goal is met. `lines` follows the edges that are halved. The `kept` edges are fixed too.
    pub fn refine(&mut self, lines: &mut LineEdges, kept: LineEdges, goal: Goal) -> Refinement {
        let thin = parallel::filter_map(self.triangle_count(), |t| {
            self.read_ahead_of(TriangleId::new(t));
            Some(TriangleId::new(t)).filter(|&t| self.thin_sides(t, goal).is_some())
        });
        let mut is_held = parallel::map(self.vertex_count(), |v| self.is_on_border(VertexId::new(v)));
        lines.iter().chain(&kept).flatten().for_each(|&v| is_held[v] = true);
        let limit = self.vertex_count() + goal.most;
        let is_changed = vec![false; self.triangle_count()];
        let mut refiner = Refiner {
            triangulation: self,
            lines,
            kept: kept.into_iter().map(|edge| (edge, 0)).collect(),
            goal,
            is_held,
            nearby: HashMap::new(),
            queue: BinaryHeap::new(),
            result: Refinement { is_changed, replaced: Vec::new() },
        };
        thin.into_iter().for_each(|t| refiner.enqueue(t));
        // A triangle waits again only after a vertex was added, so the limit ends this.
        while let Some(Waiting { triangle, vertices, .. }) = refiner.queue.pop()
            && refiner.triangulation.vertex_count() < limit
        {
            if refiner.triangulation.vertices(triangle) == vertices {
                refiner.mend(triangle);
            }
        }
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

    /// An edge's ends as [`LineEdges`] holds them.
    fn line_key(&self, h: HalfEdgeId) -> [VertexId; 2] {
        let (a, b) = (self.triangulation.origin(h), self.triangulation.target(h));
        [a.min(b), a.max(b)]
    }

    /// The other half of an edge, unless that edge is fixed.
    fn across(&self, h: HalfEdgeId) -> Option<HalfEdgeId> {
        let ends = self.line_key(h);
        let is_fixed =
            ends.iter().all(|&v| self.is_held[v]) && (self.lines.contains(&ends) || self.kept.contains_key(&ends));
        self.triangulation.twin(h).filter(|_| !is_fixed)
    }

    /// Queues a triangle if it is thin and can be mended.
    fn enqueue(&mut self, triangle: TriangleId) {
        let Some((squares, shortest)) = self.triangulation.thin_sides(triangle, self.goal) else { return };
        let vertices = self.triangulation.vertices(triangle);
        // It spans a narrow strip or a sharp corner between fixed edges. Fat triangles there would be countless.
        let is_in_line = || Girth::of(self.triangulation.plan(triangle)).altitude < IN_LINE * squares[shortest].sqrt();
        if vertices.iter().all(|&v| self.is_held[v])
            && (self.across(triangle.half_edges()[shortest]).is_some() || is_in_line())
        {
            return;
        }
        // Between two kept edges it lies along the ground, and is right as it is.
        let is_kept = |h: &&HalfEdgeId| self.kept.contains_key(&self.line_key(**h));
        if vertices.iter().all(|&v| self.is_held[v]) && triangle.half_edges().iter().filter(is_kept).count() >= 2 {
            return;
        }
        // The largest go first, so a small budget is spent on the widest gaps. Rounding must not decide a tie.
        let size = (squares.iter().sum::<f64>().ln() * 1e5).round() as i64;
        self.queue.push(Waiting { size, triangle, vertices });
    }

    /// Adds one vertex for a thin triangle, unless there is no room for one.
    fn mend(&mut self, t: TriangleId) {
        let Some((_, shortest)) = self.triangulation.thin_sides(t, self.goal) else { return };
        let vertices = self.triangulation.vertices(t);
        let Some(added) = self.spot(t, self.off_centre(t.half_edges()[shortest])).and_then(|spot| self.insert(spot))
        else {
            return;
        };
        self.restore_delaunay(added);
        let around: Vec<_> = self.triangulation.fan(added).map(HalfEdgeId::triangle).collect();
        around.into_iter().for_each(|t| self.enqueue(t));
        if self.triangulation.vertices(t) == vertices {
            self.enqueue(t);
        }
    }

    /// The place for a new vertex, on the perpendicular through the middle of a triangle's shortest side.
    fn off_centre(&self, side: HalfEdgeId) -> Xy {
        let [a, b] = self.edge(side);
        let apex = self.place(side.previous());
        // Distances from the side, in its lengths.
        let circumcentre = (a - apex).dot(b - apex) / (a - apex).cross(b - apex) / 2.0;
        let just_fat = OFF_CENTRE / (2.0 * (self.goal.sine.asin() / 2.0).tan());
        let just_short = 0.7 * self.goal.length / (b - a).length();
        a + ((b - a) / 2.0 + (b - a).left() * circumcentre.min(just_fat.max(just_short)))
    }

    /// Searches the triangles whose circumcircles hold a place, from one of them. If the place crowds a fixed edge
    /// among them, or lies beyond it, that edge's middle is the spot instead.
    fn spot(&self, start: TriangleId, place: Xy) -> Option<Insertion> {
        const SHORT_LIST: usize = 32;
        let mut cavity = vec![start];
        // A long list is not searched, or a vertex with thousands of edges would take quadratic time.
        let mut later = HashSet::new();
        let mut visited = 0;
        let mut under = None;
        let mut crowded: Option<(f64, HalfEdgeId)> = None;
        while let Some(&t) = cavity.get(visited) {
            visited += 1;
            let sides = t.half_edges().map(|h| (h, orient(self.place(h), self.place(h.next()), place)));
            if sides.iter().all(|&(_, area)| area >= 0.0) {
                let touched = sides.iter().find(|&&(_, area)| area == 0.0);
                under = Some(touched.map_or(Insertion::In(t, place), |&(h, _)| Insertion::On(h, place)));
            }
            for (h, area) in sides {
                let edge = self.edge(h);
                match self.across(h) {
                    Some(twin) if cavity.iter().take(SHORT_LIST).any(|&t| t == twin.triangle()) => {}
                    Some(twin) if later.contains(&twin.triangle()) => {}
                    Some(twin) if area <= 0.0 || crowd_each_other(edge, place, self.place(twin.previous())) => {
                        later.extend((cavity.len() >= SHORT_LIST).then_some(twin.triangle()));
                        cavity.push(twin.triangle());
                    }
                    Some(_) => {}
                    // The place may be far outside, and the search would then go through all the triangles.
                    None if area <= 0.0 => return self.middle_of(h),
                    None => {
                        let cosine = cosine_at(place, edge);
                        if cosine < -rounding::ANGLE_TIE && crowded.is_none_or(|(least, _)| cosine < least) {
                            crowded = Some((cosine, h));
                        }
                    }
                }
            }
        }
        crowded.map_or(under, |(_, h)| self.middle_of(h))
    }

    /// The spot that halves a fixed edge, unless that is short already.
    fn middle_of(&self, h: HalfEdgeId) -> Option<Insertion> {
        let [a, b] = self.edge(h);
        let is_spent = self.kept.get(&self.line_key(h)).is_some_and(|&halvings| halvings >= MOST_HALVINGS);
        ((b - a).length() > self.goal.length && !is_spent).then(|| Insertion::On(h, a + (b - a) / 2.0))
    }

    /// Adds a vertex, and splits what it lands on. `None` if rounding leaves no room for it.
    fn insert(&mut self, spot: Insertion) -> Option<VertexId> {
        let added = VertexId::new(self.triangulation.vertex_count());
        match spot {
            Insertion::In(t, place) => {
                self.note_change(t);
                self.triangulation.split_triangle(t, place.at(0.0));
                self.is_held.push(false);
            }
            Insertion::On(h, place) => {
                [Some(h), self.triangulation.twin(h)]
                    .into_iter()
                    .flatten()
                    .for_each(|h| self.note_change(h.triangle()));
                let ends = self.line_key(h);
                let is_fixed = self.across(h).is_none();
                let [from, to] = self.triangulation.ends(h);
                self.triangulation.split_edge(ends, place.at((from.z + to.z) / 2.0))?;
                if self.lines.remove(&ends) {
                    self.lines.extend(ends.map(|end| [end, added]));
                } else if let Some(halvings) = self.kept.remove(&ends) {
                    self.kept.extend(ends.map(|end| ([end, added], halvings + 1)));
                }
                self.is_held.push(is_fixed);
            }
        }
        self.result.is_changed.resize(self.triangulation.triangle_count(), true);
        Some(added)
    }

    /// Flips the edges opposite a new vertex, until each has an empty circumcircle.
    fn restore_delaunay(&mut self, added: VertexId) {
        let apex = self.triangulation.point(added).xy();
        let mut due: Vec<_> = self.triangulation.fan(added).map(HalfEdgeId::next).collect();
        while let Some(h) = due.pop() {
            let Some(twin) = self.across(h) else { continue };
            let [a, b] = self.edge(h);
            let far = self.place(twin.previous());
            if crowd_each_other([a, b], apex, far) && orient(a, far, apex) > 0.0 && orient(b, apex, far) > 0.0 {
                self.note_change(twin.triangle());
                let sides = self.triangulation.flip(h);
                due.extend(sides.into_iter().filter(|side| self.triangulation.origin(side.previous()) == added));
            }
        }
    }

    /// Must come before every change of a triangle. Until one of its triangles changes, a vertex has its first fan.
    fn note_change(&mut self, t: TriangleId) {
        if std::mem::replace(&mut self.result.is_changed[t], true) {
            return;
        }
        let triangulation = &*self.triangulation;
        let heights = |v| *self.nearby.entry(v).or_insert_with(|| triangulation.heights_around(v));
        let nearby = triangulation.vertices(t).map(heights).into_iter().fold(Interval::EMPTY, Interval::join);
        self.result.replaced.push(Replaced { corners: triangulation.corners(t), nearby });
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
            let goal = Goal { sine: 20f64.to_radians().sin(), length: 1e-7, most };
            let refinement = triangulation.refine(&mut LineEdges::new(), LineEdges::new(), goal);
            triangulation.check();
            assert!((62..=61 + most.min(2000)).contains(&triangulation.vertex_count()));
            assert!((plan_area(&triangulation) - area).abs() < 1e-12);
            assert_eq!(refinement.is_changed.len(), triangulation.triangle_count());
        }
    }
}
