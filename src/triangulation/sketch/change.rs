//! Adding a vertex to a sketch, and taking one out. Both redo the few faces around it, and cross no line.

use super::Sketch;
use super::chains::key;
use crate::geometry::predicates::{is_in_circle, orient};
use crate::triangulation::{HalfEdgeId, TriangleId, VertexId};

/// A vertex with more edges is not removed: the work grows with their cube.
const MOST_SPOKES: usize = 24;

/// What is left where a vertex is taken out.
pub(crate) struct Hole {
    pub vertex: VertexId,
    pub faces: Vec<TriangleId>,
    /// Counter-clockwise. There are two if a line runs through the vertex.
    pub polygons: Vec<Vec<VertexId>>,
    /// The edge that takes the place of two along a line.
    line: Option<[VertexId; 2]>,
}

impl Sketch {
    /// The half-edges that leave a vertex, counter-clockwise, from the border or a line if there is one.
    fn fan(&self, v: VertexId) -> Vec<HalfEdgeId> {
        let home = self.homes[v];
        let clockwise = std::iter::successors(Some(home), |&h| Some(self.twin(h)?.next()).filter(|&next| next != home));
        let mut fan: Vec<_> = clockwise.collect();
        fan.reverse();
        let (first, count) = (fan[0], fan.len());
        let onward = |&h: &HalfEdgeId| self.twin(h.previous()).filter(|&next| next != first);
        fan.extend(std::iter::successors(onward(&fan[count - 1]), onward));
        let start = fan.iter().position(|&h| self.across(h).is_none()).unwrap_or(0);
        fan.rotate_left(start);
        fan
    }

    /// Twice the area that a point makes with a half-edge. Its sign is exact.
    fn leftness(&self, h: HalfEdgeId, v: VertexId) -> f64 {
        let [from, to] = self.ends(h);
        let [a, b, c] = self.plan([from, to, v]);
        orient(a, b, c)
    }

    /// The face that holds a covered point exactly. Its own may miss it by rounding.
    fn exact_holder(&self, v: VertexId) -> Option<TriangleId> {
        let mut t = self.homes[v].triangle();
        for _ in 0..self.faces.len() {
            match t.half_edges().into_iter().find(|&h| self.leftness(h, v) < 0.0) {
                Some(h) => t = self.twin(h)?.triangle(),
                None => return Some(t),
            }
        }
        None
    }

    /// Makes a covered point a vertex, by Bowyer and Watson's method, and gives the new faces. `None`, with nothing
    /// changed, if it lies within rounding of a straightened chain that it is not part of.
    pub fn insert(&mut self, v: VertexId) -> Option<Vec<TriangleId>> {
        let (mut old, mut sides, mut lines) = (Vec::new(), Vec::new(), Vec::new());
        if let Some((chain, [before, after])) = self.chains.around(v, &self.is_kept) {
            let edge = self.fan(before).into_iter().find(|&h| self.ends(h)[1] == after)?;
            for half in [Some(edge), self.twin(edge)].into_iter().flatten() {
                old.push(half.triangle());
                sides.extend([half.next(), half.previous()]);
            }
            lines.extend([key([before, v]), key([v, after])].into_iter().filter(|_| chain.is_line));
        } else {
            old.push(self.exact_holder(v)?);
            sides.extend(old[0].half_edges());
        }
        let mut new = Vec::new();
        while let Some(h) = sides.pop() {
            let leftness = self.leftness(h, v);
            let gives_way =
                |twin: &HalfEdgeId| is_in_circle(self.plan(self.faces[twin.triangle()].vertices), self.points[v].xy());
            match self.across(h).filter(gives_way) {
                Some(twin) if leftness >= 0.0 => {
                    old.push(twin.triangle());
                    sides.extend([twin.next(), twin.previous()]);
                }
                None if leftness > 0.0 => new.push([self.origin(h), self.origin(h.next()), v]),
                _ => return None,
            }
        }
        self.faces[self.homes[v].triangle()].covered.retain(|&other| other != v);
        Some(self.replace(&old, &new, &lines))
    }

    /// `None` if the vertex must stay.
    pub fn hole(&self, vertex: VertexId) -> Option<Hole> {
        if self.chains.is_fixed(vertex) {
            return None;
        }
        let fan = Some(self.fan(vertex)).filter(|fan| fan.len() <= MOST_SPOKES)?;
        let is_on_chain = self.across(fan[0]).is_none();
        let polygon = |run: &[HalfEdgeId]| -> Vec<VertexId> {
            let last = run.last().filter(|_| is_on_chain).map(|h| self.origin(h.previous()));
            run.iter().map(|h| self.origin(h.next())).chain(last).collect()
        };
        let polygons: Vec<_> = fan.chunk_by(|_, &next| self.across(next).is_some()).map(polygon).collect();
        let line = self.is_line(fan[0]).then(|| key([polygons[0][0], polygons[0][polygons[0].len() - 1]]));
        let faces = fan.iter().map(|h| h.triangle()).collect();
        polygons.iter().all(|polygon| polygon.len() > 2).then_some(Hole { vertex, faces, polygons, line })
    }

    /// The Delaunay triangles of a hole, if it has such.
    pub fn delaunay_filling(&self, hole: &Hole) -> Option<Vec<[VertexId; 3]>> {
        let mut triangles = Vec::new();
        for polygon in &hole.polygons {
            let mut left = polygon.clone();
            while left.len() > 2 {
                let ear = |n: usize| [n + left.len() - 1, n, n + 1].map(|m| left[m % left.len()]);
                let is_empty = |&n: &usize| {
                    let plan @ [a, b, c] = self.plan(ear(n));
                    let mut others = (2..left.len() - 1).map(|m| self.points[left[(n + m) % left.len()]].xy());
                    orient(a, b, c) > 0.0 && !others.any(|place| is_in_circle(plan, place))
                };
                let n = (0..left.len()).find(is_empty)?;
                triangles.push(ear(n));
                left.remove(n);
            }
        }
        Some(triangles)
    }

    /// Takes a vertex out. The triangles must fill its hole.
    pub fn remove(&mut self, hole: &Hole, filling: &[[VertexId; 3]]) -> Vec<TriangleId> {
        self.is_kept[hole.vertex] = false;
        self.kept -= 1;
        self.lodge(hole.vertex, hole.faces[0]);
        self.replace(&hole.faces, filling, hole.line.as_slice())
    }
}
