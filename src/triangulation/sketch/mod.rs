//! A coarse triangulation of a fine one's ground, whose vertices come and go.
//!
//! It has the fine one's outline and breaklines, and some of its vertices. Each triangle lists the points that it
//! covers. `start` makes the coarsest, `chains` tells which points that takes, and `change` adds and removes vertices.

mod chains;
mod change;
mod start;

pub(crate) use change::Hole;

use super::{HalfEdgeId, LineEdges, Locator, TriangleId, Triangulation, VertexId};
use crate::base::parallel;
use crate::geometry::{Point, Xy};
use chains::Chains;
use std::sync::Arc;

/// One triangle of a sketch.
#[derive(Debug, Clone)]
pub(crate) struct Face {
    pub vertices: [VertexId; 3],
    twins: [HalfEdgeId; 3],
    is_line: [bool; 3],
    /// The points on it that are no vertices.
    pub covered: Vec<VertexId>,
    /// Tells it from every other face that has had its number. `None` while the number is free.
    pub birth: Option<u64>,
}

/// Its vertices and points have their numbers in the fine triangulation.
#[derive(Debug, Clone)]
pub(crate) struct Sketch {
    points: Arc<Vec<Point>>,
    chains: Arc<Chains>,
    faces: Vec<Face>,
    free: Vec<TriangleId>,
    births: u64,
    /// For a vertex, a half-edge that leaves it. For a covered point, one of its face. For the rest, none.
    homes: Vec<HalfEdgeId>,
    is_kept: Vec<bool>,
    kept: usize,
}

/// A sketch as an ordinary triangulation.
pub(crate) struct Drawn {
    pub triangulation: Triangulation,
    pub lines: LineEdges,
    /// For each of its triangles, the face.
    pub faces: Vec<TriangleId>,
}

/// Twice the areas that a place makes with a triangle's sides, each in the position of the opposite corner.
#[inline]
pub(crate) fn areas(place: Xy, [a, b, c]: [Xy; 3]) -> [f64; 3] {
    let (a, b, c) = (a - place, b - place, c - place);
    [b.cross(c), c.cross(a), a.cross(b)]
}

fn holds(plan: [Xy; 3], place: Xy) -> bool {
    let [u, v, w] = areas(place, plan);
    u.min(v).min(w) >= 0.0
}

/// Which of some triangles holds a place, or else is nearest to it. `guess` is tried first.
pub(crate) fn holder(plans: &[[Xy; 3]], place: Xy, guess: usize) -> usize {
    let depth = |n: usize| {
        let plan = plans[n];
        let side = |m: usize| areas(place, plan)[m] / (plan[(m + 2) % 3] - plan[(m + 1) % 3]).length();
        side(0).min(side(1)).min(side(2))
    };
    let nearest = || (0..plans.len()).max_by(|&m, &n| depth(m).total_cmp(&depth(n))).unwrap_or(guess);
    (guess..plans.len()).chain(0..guess).find(|&n| holds(plans[n], place)).unwrap_or_else(nearest)
}

impl Sketch {
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn vertex_count(&self) -> usize {
        self.kept
    }

    pub fn vertices(&self) -> impl Iterator<Item = VertexId> {
        (0..self.points.len()).filter(|&v| self.is_kept[v]).map(VertexId::new)
    }

    pub fn is_vertex(&self, v: VertexId) -> bool {
        self.is_kept[v]
    }

    pub fn face_count(&self) -> usize {
        self.faces.len() - self.free.len()
    }

    pub fn faces(&self) -> impl Iterator<Item = TriangleId> {
        (0..self.faces.len()).filter(|&t| self.faces[t].birth.is_some()).map(TriangleId::new)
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
        self.faces[h.triangle()].twins[h.side()].some()
    }

    fn is_line(&self, h: HalfEdgeId) -> bool {
        self.faces[h.triangle()].is_line[h.side()]
    }

    /// The twin, unless the edge is on the border or on a line.
    fn across(&self, h: HalfEdgeId) -> Option<HalfEdgeId> {
        self.twin(h).filter(|_| !self.is_line(h))
    }

    /// Its triangles follow their lowest vertices, and so the Hilbert curve.
    pub fn drawn(&self) -> Option<Drawn> {
        let mut faces: Vec<TriangleId> = self.faces().collect();
        faces.sort_by_cached_key(|&t| self.faces[t].vertices.into_iter().min());
        let mut ranks = vec![0; self.faces.len()];
        faces.iter().enumerate().for_each(|(rank, &t)| ranks[t] = rank);
        let sides: Vec<HalfEdgeId> = faces.iter().flat_map(|t| t.half_edges()).collect();
        let moved = |h: HalfEdgeId| HalfEdgeId::new(3 * ranks[h.triangle()] + h.side());
        let patchwork = super::patchwork::Patchwork {
            origins: sides.iter().map(|&h| self.origin(h)).collect(),
            twins: sides.iter().map(|&h| self.twin(h).map_or(HalfEdgeId::NONE, moved)).collect(),
        };
        let triangulation = Triangulation::with_one_fan_each(&self.points, patchwork);
        let on_lines = sides.iter().filter(|&&h| self.is_line(h)).map(|&h| moved(h));
        let lines = on_lines.map(|h| chains::key([triangulation.origin(h), triangulation.target(h)])).collect();
        (!faces.is_empty()).then_some(Drawn { triangulation, lines, faces })
    }

    /// Hands every `stride`th point to the face under it, unless that is done already. `None` if one is under none.
    pub fn cover(&mut self, stride: usize) -> Option<()> {
        let Drawn { triangulation, faces, .. } = self.drawn()?;
        let locator = Locator::new(&triangulation);
        let found = parallel::chunks(self.points.len().div_ceil(stride), |range| {
            let mut last = TriangleId::new(0);
            let is_loose = |&v: &VertexId| self.homes[v] == HalfEdgeId::NONE && !self.chains.is_fixed(v);
            let locate = |v: VertexId| {
                let place = self.points[v].xy();
                if !holds(triangulation.plan(last), place) {
                    last = locator.locate(&triangulation, place)?.0;
                }
                Some((v, faces[last]))
            };
            range.map(|n| VertexId::new(n * stride)).filter(is_loose).map(locate).collect::<Option<Vec<_>>>()
        });
        for chunk in found {
            chunk?.into_iter().for_each(|(v, t)| self.lodge(v, t));
        }
        Some(())
    }

    fn lodge(&mut self, v: VertexId, t: TriangleId) {
        self.faces[t].covered.push(v);
        self.homes[v] = t.half_edges()[0];
    }

    /// Puts new triangles in the place of old faces that cover the same ground, and gives their numbers. `lines` are
    /// the new edges that lie along lines. The covered points move to the new faces.
    fn replace(&mut self, old: &[TriangleId], new: &[[VertexId; 3]], lines: &[[VertexId; 2]]) -> Vec<TriangleId> {
        let mut loose = Vec::with_capacity(old.iter().map(|&t| self.faces[t].covered.len()).sum());
        for &t in old {
            loose.extend(std::mem::take(&mut self.faces[t].covered));
            self.faces[t].birth = None;
        }
        // The sides that wait for a new face: their ends as it will have them, what is behind, and whether on a line.
        let is_rim = |&h: &HalfEdgeId| self.twin(h).is_none_or(|twin| self.faces[twin.triangle()].birth.is_some());
        let sides = old.iter().flat_map(|t| t.half_edges()).filter(is_rim);
        let mut open: Vec<_> = sides.map(|h| (self.ends(h), self.twin(h), self.is_line(h))).collect();
        self.free.extend(old);
        let made: Vec<TriangleId> = new.iter().map(|&vertices| self.add_face(vertices)).collect();
        for h in made.iter().flat_map(|t| t.half_edges()) {
            let ends @ [from, to] = self.ends(h);
            let Some(n) = open.iter().rposition(|side| side.0 == ends) else {
                let is_line = lines.contains(&chains::key(ends));
                self.faces[h.triangle()].is_line[h.side()] = is_line;
                open.push(([to, from], Some(h), is_line));
                continue;
            };
            let (_, twin, is_line) = open.swap_remove(n);
            self.faces[h.triangle()].is_line[h.side()] = is_line;
            if let Some(twin) = twin {
                self.faces[h.triangle()].twins[h.side()] = twin;
                self.faces[twin.triangle()].twins[twin.side()] = h;
            }
        }
        let plans: Vec<_> = new.iter().map(|&vertices| self.plan(vertices)).collect();
        made.iter().for_each(|&t| self.faces[t].covered.reserve(loose.len() / made.len()));
        let mut last = 0;
        for v in loose {
            last = holder(&plans, self.points[v].xy(), last);
            self.lodge(v, made[last]);
        }
        made
    }

    /// A face that is joined to none yet.
    fn add_face(&mut self, vertices: [VertexId; 3]) -> TriangleId {
        self.births += 1;
        let (twins, birth) = ([HalfEdgeId::NONE; 3], Some(self.births));
        let face = Face { vertices, twins, is_line: [false; 3], covered: Vec::new(), birth };
        let t = self.free.pop().unwrap_or(TriangleId::new(self.faces.len()));
        match self.faces.get_mut(t.index()) {
            Some(slot) => *slot = face,
            None => self.faces.push(face),
        }
        for (v, h) in vertices.into_iter().zip(t.half_edges()) {
            self.kept += usize::from(!std::mem::replace(&mut self.is_kept[v], true));
            self.homes[v] = h;
        }
        t
    }
}
