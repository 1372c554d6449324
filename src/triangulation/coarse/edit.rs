//! Inserting and removing a vertex. Both triangulate the few faces around it again, and cross no line.

use super::CoarseTin;
use crate::geometry::predicates::{is_in_circle, orient};
use crate::triangulation::{HalfEdgeId, TriangleId, VertexId, edge_key};

/// A vertex with more edges is not removed: the work grows with their cube.
const MAX_REMOVED_DEGREE: usize = 24;

/// What is left where a vertex is taken out.
pub(crate) struct RemovalCavity {
    pub vertex: VertexId,
    pub faces: Vec<TriangleId>,
    /// Counter-clockwise. There are two if a line runs through the vertex.
    pub polygons: Vec<Vec<VertexId>>,
    /// The edge that takes the place of two along a line.
    line: Option<[VertexId; 2]>,
}

impl CoarseTin {
    /// The half-edges that leave a vertex, counter-clockwise, from the border or a line if there is one.
    fn fan(&self, v: VertexId) -> Vec<HalfEdgeId> {
        let home = self.anchors[v];
        let clockwise = std::iter::successors(Some(home), |&h| Some(self.twin(h)?.next()).filter(|&next| next != home));
        let mut fan: Vec<_> = clockwise.collect();
        fan.reverse();
        let first = fan[0];
        let last = fan[fan.len() - 1];
        let onward = |&h: &HalfEdgeId| self.twin(h.previous()).filter(|&next| next != first);
        fan.extend(std::iter::successors(onward(&last), onward));
        let start = fan.iter().position(|&h| self.twin_unless_fixed(h).is_none()).unwrap_or(0);
        fan.rotate_left(start);
        fan
    }

    /// Twice the area that a point makes with a half-edge. Its sign is exact.
    fn orientation(&self, h: HalfEdgeId, v: VertexId) -> f64 {
        let [from, to] = self.ends(h);
        let [a, b, c] = self.plan([from, to, v]);
        orient(a, b, c)
    }

    /// The face that holds a covered point exactly. Its own may miss it by rounding.
    fn exact_container(&self, v: VertexId) -> Option<TriangleId> {
        let mut t = self.anchors[v].triangle();
        for _ in 0..self.faces.len() {
            match t.half_edges().into_iter().find(|&h| self.orientation(h, v) < 0.0) {
                Some(h) => t = self.twin(h)?.triangle(),
                None => return Some(t),
            }
        }
        None
    }

    /// Makes a covered point a vertex, by Bowyer and Watson's method, and gives the new faces. `None`, with nothing
    /// changed, if it lies within rounding of a straightened chain that it is not part of.
    pub fn insert(&mut self, v: VertexId) -> Option<Vec<TriangleId>> {
        // The cavity's faces, its sides that may have more of it behind them, and the new edges along a line.
        let mut old = Vec::new();
        let mut sides = Vec::new();
        let mut lines = Vec::new();
        if let Some((chain, [before, after])) = self.chains.around(v, &self.is_vertex) {
            let edge = self.fan(before).into_iter().find(|&h| self.ends(h)[1] == after)?;
            for half in [Some(edge), self.twin(edge)].into_iter().flatten() {
                old.push(half.triangle());
                sides.extend([half.next(), half.previous()]);
            }
            if chain.is_line {
                lines.extend([edge_key([before, v]), edge_key([v, after])]);
            }
        } else {
            old.push(self.exact_container(v)?);
            sides.extend(old[0].half_edges());
        }
        let mut new = Vec::new();
        while let Some(h) = sides.pop() {
            let orientation = self.orientation(h, v);
            let is_in_conflict =
                |twin: &HalfEdgeId| is_in_circle(self.plan(self.faces[twin.triangle()].vertices), self.points[v].xy());
            match self.twin_unless_fixed(h).filter(is_in_conflict) {
                Some(twin) if orientation >= 0.0 => {
                    old.push(twin.triangle());
                    sides.extend([twin.next(), twin.previous()]);
                }
                None if orientation > 0.0 => new.push([self.origin(h), self.origin(h.next()), v]),
                _ => return None,
            }
        }
        self.faces[self.anchors[v].triangle()].covered.retain(|&other| other != v);
        Some(self.replace(&old, &new, &lines))
    }

    /// The cavity that removing a vertex would leave. `None` if the vertex must stay.
    pub fn removal_cavity(&self, vertex: VertexId) -> Option<RemovalCavity> {
        if self.chains.is_fixed(vertex) {
            return None;
        }
        let fan = self.fan(vertex);
        if fan.len() > MAX_REMOVED_DEGREE {
            return None;
        }
        let is_on_chain = self.twin_unless_fixed(fan[0]).is_none();
        let polygon = |run: &[HalfEdgeId]| -> Vec<VertexId> {
            let last = run.last().filter(|_| is_on_chain).map(|h| self.origin(h.previous()));
            run.iter().map(|h| self.origin(h.next())).chain(last).collect()
        };
        let polygons: Vec<_> = fan.chunk_by(|_, &next| self.twin_unless_fixed(next).is_some()).map(polygon).collect();
        let line = self.is_line(fan[0]).then(|| edge_key([polygons[0][0], polygons[0][polygons[0].len() - 1]]));
        let faces = fan.iter().map(|h| h.triangle()).collect();
        polygons.iter().all(|polygon| polygon.len() > 2).then_some(RemovalCavity { vertex, faces, polygons, line })
    }

    /// The Delaunay triangles of a cavity, if it has such, by clipping ears whose circumcircles are empty.
    pub fn delaunay_filling(&self, cavity: &RemovalCavity) -> Option<Vec<[VertexId; 3]>> {
        let mut triangles = Vec::new();
        for polygon in &cavity.polygons {
            let mut remaining = polygon.clone();
            while remaining.len() > 2 {
                let ear = |n: usize| [n + remaining.len() - 1, n, n + 1].map(|m| remaining[m % remaining.len()]);
                let is_empty = |&n: &usize| {
                    let plan @ [a, b, c] = self.plan(ear(n));
                    let mut others =
                        (2..remaining.len() - 1).map(|m| self.points[remaining[(n + m) % remaining.len()]].xy());
                    orient(a, b, c) > 0.0 && !others.any(|place| is_in_circle(plan, place))
                };
                let n = (0..remaining.len()).find(is_empty)?;
                triangles.push(ear(n));
                remaining.remove(n);
            }
        }
        Some(triangles)
    }

    /// Takes a vertex out. The triangles must fill its cavity.
    pub fn remove(&mut self, cavity: &RemovalCavity, filling: &[[VertexId; 3]]) -> Vec<TriangleId> {
        self.is_vertex[cavity.vertex] = false;
        self.vertex_count -= 1;
        self.assign(cavity.vertex, cavity.faces[0]);
        self.replace(&cavity.faces, filling, cavity.line.as_slice())
    }
}
