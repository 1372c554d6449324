//! A coarse triangulation of a fine one's ground, whose vertices come and go.
//!
//! It has the fine one's outline and breaklines, and some of its vertices. Each triangle lists the points that it
//! covers. `initial` makes the coarsest, `chains` tells which points that takes, and `edit` inserts and removes
//! vertices.

mod chains;
mod edit;
mod initial;

pub(crate) use edit::RemovalCavity;

use super::invariants::Validity;
use super::partial::PartialTriangulation;
use super::{HalfEdgeId, LineEdges, Locator, TriangleId, Triangulation, VertexId, edge_key};
use crate::base::parallel;
use crate::geometry::{Point, Xy};
use chains::Chains;
use std::sync::Arc;

/// One triangle of a [`CoarseTin`].
#[derive(Debug, Clone)]
pub(crate) struct Face {
    pub vertices: [VertexId; 3],
    twins: [HalfEdgeId; 3],
    is_line: [bool; 3],
    /// The points on it that are no vertices.
    pub covered: Vec<VertexId>,
    /// Tells it from every other face that has had its number. `None` while the number is free.
    pub generation: Option<u64>,
}

/// A triangulation of some of the points. Its vertices and points have their numbers in the fine triangulation.
#[derive(Debug, Clone)]
pub(crate) struct CoarseTin {
    points: Arc<Vec<Point>>,
    chains: Arc<Chains>,
    faces: Vec<Face>,
    /// The numbers of deleted faces, which new ones take over.
    free: Vec<TriangleId>,
    /// The count of all faces that were ever made.
    generations: u64,
    /// For a vertex, a half-edge that leaves it. For a covered point, one of its face. For the rest, none.
    anchors: Vec<HalfEdgeId>,
    is_vertex: Vec<bool>,
    vertex_count: usize,
}

/// A [`CoarseTin`] as an ordinary triangulation.
pub(crate) struct Snapshot {
    pub triangulation: Triangulation,
    pub lines: LineEdges,
    /// For each of its triangles, the face.
    pub faces: Vec<TriangleId>,
}

/// A side that waits for a new face.
struct OpenSide {
    /// In the order in which the new face will have them.
    ends: [VertexId; 2],
    /// The half-edge behind it.
    twin: Option<HalfEdgeId>,
    is_line: bool,
}

/// Twice the areas that a place makes with a triangle's sides, each in the position of the opposite corner.
#[inline]
pub(crate) fn sub_areas(place: Xy, [a, b, c]: [Xy; 3]) -> [f64; 3] {
    let (a, b, c) = (a - place, b - place, c - place);
    [b.cross(c), c.cross(a), a.cross(b)]
}

fn holds(plan: [Xy; 3], place: Xy) -> bool {
    let [u, v, w] = sub_areas(place, plan);
    u.min(v).min(w) >= 0.0
}

/// Which of some triangles holds a place, or else is nearest to it. `guess` is tried first.
pub(crate) fn containing_triangle(plans: &[[Xy; 3]], place: Xy, guess: usize) -> usize {
    let depth = |n: usize| {
        let plan = plans[n];
        let side = |m: usize| sub_areas(place, plan)[m] / (plan[(m + 2) % 3] - plan[(m + 1) % 3]).length();
        side(0).min(side(1)).min(side(2))
    };
    let nearest = || (0..plans.len()).max_by(|&m, &n| depth(m).total_cmp(&depth(n))).unwrap_or(guess);
    (guess..plans.len()).chain(0..guess).find(|&n| holds(plans[n], place)).unwrap_or_else(nearest)
}

impl CoarseTin {
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    pub fn vertices(&self) -> impl Iterator<Item = VertexId> {
        (0..self.points.len()).filter(|&v| self.is_vertex[v]).map(VertexId::new)
    }

    pub fn is_vertex(&self, v: VertexId) -> bool {
        self.is_vertex[v]
    }

    pub fn face_count(&self) -> usize {
        self.faces.len() - self.free.len()
    }

    pub fn faces(&self) -> impl Iterator<Item = TriangleId> {
        (0..self.faces.len()).filter(|&t| self.faces[t].generation.is_some()).map(TriangleId::new)
    }

    pub fn face(&self, t: TriangleId) -> &Face {
        &self.faces[t]
    }

    pub fn corners(&self, vertices: [VertexId; 3]) -> [Point; 3] {
        vertices.map(|v| self.points[v])
    }

    fn plan(&self, vertices: [VertexId; 3]) -> [Xy; 3] {
        vertices.map(|v| self.points[v].xy())
    }

    fn origin(&self, h: HalfEdgeId) -> VertexId {
        self.faces[h.triangle()].vertices[h.side()]
    }

    fn ends(&self, h: HalfEdgeId) -> [VertexId; 2] {
        [self.origin(h), self.origin(h.next())]
    }

    fn twin(&self, h: HalfEdgeId) -> Option<HalfEdgeId> {
        self.faces[h.triangle()].twins[h.side()].to_option()
    }

    fn is_line(&self, h: HalfEdgeId) -> bool {
        self.faces[h.triangle()].is_line[h.side()]
    }

    /// The twin, unless the edge is on the border or on a line.
    fn twin_unless_fixed(&self, h: HalfEdgeId) -> Option<HalfEdgeId> {
        self.twin(h).filter(|_| !self.is_line(h))
    }

    /// The triangles are sorted by their lowest vertices, and so along the Hilbert curve. `None` if there are none.
    pub fn snapshot(&self) -> Option<Snapshot> {
        let mut faces: Vec<TriangleId> = self.faces().collect();
        faces.sort_by_cached_key(|&t| self.faces[t].vertices.into_iter().min());
        let mut ranks = vec![0; self.faces.len()];
        for (rank, &t) in faces.iter().enumerate() {
            ranks[t] = rank;
        }
        let sides: Vec<HalfEdgeId> = faces.iter().flat_map(|t| t.half_edges()).collect();
        let moved = |h: HalfEdgeId| HalfEdgeId::new(3 * ranks[h.triangle()] + h.side());
        let partial = PartialTriangulation {
            origins: sides.iter().map(|&h| self.origin(h)).collect(),
            twins: sides.iter().map(|&h| self.twin(h).map_or(HalfEdgeId::NONE, moved)).collect(),
        };
        let triangulation = Triangulation::from_partial(&self.points, partial).debug_checked(Validity::Paired);
        let on_lines = sides.iter().filter(|&&h| self.is_line(h)).map(|&h| moved(h));
        let lines = on_lines.map(|h| triangulation.key_of(h)).collect();
        (!faces.is_empty()).then_some(Snapshot { triangulation, lines, faces })
    }

    /// Assigns every `stride`th point to the face under it, unless that is done already. `None` if one is under none.
    pub fn assign_points(&mut self, stride: usize) -> Option<()> {
        let Snapshot { triangulation, faces, .. } = self.snapshot()?;
        let locator = Locator::new(&triangulation);
        let found = parallel::chunks(self.points.len().div_ceil(stride), |range| {
            let mut last = TriangleId::new(0);
            let is_unassigned = |&v: &VertexId| self.anchors[v] == HalfEdgeId::NONE && !self.chains.is_fixed(v);
            let locate = |v: VertexId| {
                let place = self.points[v].xy();
                if !holds(triangulation.plan(last), place) {
                    last = locator.locate(&triangulation, place)?.0;
                }
                Some((v, faces[last]))
            };
            range.map(|n| VertexId::new(n * stride)).filter(is_unassigned).map(locate).collect::<Option<Vec<_>>>()
        });
        for chunk in found {
            for (v, t) in chunk? {
                self.assign(v, t);
            }
        }
        Some(())
    }

    fn assign(&mut self, v: VertexId, t: TriangleId) {
        self.faces[t].covered.push(v);
        self.anchors[v] = t.half_edges()[0];
    }

    /// Puts new triangles in the place of old faces that cover the same ground, and gives their numbers. `lines` are
    /// the new edges that lie along lines. The covered points move to the new faces.
    fn replace(&mut self, old: &[TriangleId], new: &[[VertexId; 3]], lines: &[[VertexId; 2]]) -> Vec<TriangleId> {
        let mut unassigned = Vec::with_capacity(old.iter().map(|&t| self.faces[t].covered.len()).sum());
        for &t in old {
            unassigned.extend(std::mem::take(&mut self.faces[t].covered));
            self.faces[t].generation = None;
        }
        let is_rim = |&h: &HalfEdgeId| self.twin(h).is_none_or(|twin| self.faces[twin.triangle()].generation.is_some());
        let sides = old.iter().flat_map(|t| t.half_edges()).filter(is_rim);
        let mut open: Vec<_> =
            sides.map(|h| OpenSide { ends: self.ends(h), twin: self.twin(h), is_line: self.is_line(h) }).collect();
        self.free.extend(old);
        let created: Vec<TriangleId> = new.iter().map(|&vertices| self.add_face(vertices)).collect();
        for h in created.iter().flat_map(|t| t.half_edges()) {
            let ends @ [from, to] = self.ends(h);
            let Some(n) = open.iter().rposition(|side| side.ends == ends) else {
                let is_line = lines.contains(&edge_key(ends));
                self.faces[h.triangle()].is_line[h.side()] = is_line;
                open.push(OpenSide { ends: [to, from], twin: Some(h), is_line });
                continue;
            };
            let OpenSide { twin, is_line, .. } = open.swap_remove(n);
            self.faces[h.triangle()].is_line[h.side()] = is_line;
            if let Some(twin) = twin {
                self.faces[h.triangle()].twins[h.side()] = twin;
                self.faces[twin.triangle()].twins[twin.side()] = h;
            }
        }
        let plans: Vec<_> = new.iter().map(|&vertices| self.plan(vertices)).collect();
        for &t in &created {
            self.faces[t].covered.reserve(unassigned.len() / created.len());
        }
        let mut last = 0;
        for v in unassigned {
            last = containing_triangle(&plans, self.points[v].xy(), last);
            self.assign(v, created[last]);
        }
        created
    }

    /// A face that is joined to none yet.
    fn add_face(&mut self, vertices: [VertexId; 3]) -> TriangleId {
        self.generations += 1;
        let face = Face {
            vertices,
            twins: [HalfEdgeId::NONE; 3],
            is_line: [false; 3],
            covered: Vec::new(),
            generation: Some(self.generations),
        };
        let t = self.free.pop().unwrap_or(TriangleId::new(self.faces.len()));
        match self.faces.get_mut(t.index()) {
            Some(slot) => *slot = face,
            None => self.faces.push(face),
        }
        for (v, h) in vertices.into_iter().zip(t.half_edges()) {
            if !std::mem::replace(&mut self.is_vertex[v], true) {
                self.vertex_count += 1;
            }
            self.anchors[v] = h;
        }
        t
    }
}
