//! Building a triangulation from given triangles, and changing one.
//!
//! Flips, splits and removals work in place. Each keeps the twins paired and every vertex's fan starting on the border
//! if it reaches it.

use super::patchwork::Patchwork;
use super::{HalfEdgeId, TriangleId, Triangulation, VertexId};
use crate::geometry::Point;
use crate::geometry::predicates::{Girth, orient};
use rayon::prelude::*;
use std::sync::Arc;

impl Triangulation {
    /// Joins triangles along the edges that they share. Fails with a triangle that repeats another's half-edge.
    pub fn from_triangles(points: &[Point], triangles: &[[VertexId; 3]]) -> Result<Self, TriangleId> {
        let origins: Vec<VertexId> = triangles.concat();
        let key = |h: HalfEdgeId| {
            let (from, to) = (origins[h], origins[h.next()]);
            (from.min(to), from.max(to), from < to, h)
        };
        // Sorting brings the halves of each edge together.
        let mut sorted: Vec<_> = (0..origins.len()).map(HalfEdgeId::new).map(key).collect();
        sorted.par_sort_unstable();
        let mut twins = vec![HalfEdgeId::NONE; origins.len()];
        for edge in sorted.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            match *edge {
                [_] => {}
                [(.., false, a), (.., true, b)] => (twins[a], twins[b]) = (b, a),
                _ => return Err(edge[1].3.triangle()),
            }
        }
        Ok(Self::with_one_fan_each(points, Patchwork { origins, twins }))
    }

    /// Triangles that share no vertices.
    pub fn loose(triangles: impl Iterator<Item = [Point; 3]>) -> Self {
        let points: Vec<Point> = triangles.flatten().collect();
        let origins = (0..points.len()).map(VertexId::new).collect();
        let twins = vec![HalfEdgeId::NONE; points.len()];
        Self::new(Arc::new(points), origins, twins)
    }

    /// Copies the points first if they are shared.
    pub fn set_height(&mut self, v: VertexId, z: f64) {
        Arc::make_mut(&mut self.points)[v].z = z;
    }

    /// Drops the vertices that no triangle uses, and gives each further fan at a vertex a copy of it.
    pub(super) fn with_one_fan_each(points: &[Point], Patchwork { mut origins, twins }: Patchwork) -> Self {
        let mut used = vec![false; points.len()];
        origins.iter().for_each(|&v| used[v] = true);
        let mut kept = Vec::with_capacity(points.len());
        let mut renamed = Vec::with_capacity(points.len());
        for (&point, used) in points.iter().zip(used) {
            renamed.push(VertexId::new(kept.len()));
            kept.extend(used.then_some(point));
        }
        origins.iter_mut().for_each(|v| *v = renamed[*v]);

        let mut triangulation = Self::new(Arc::new(kept), origins, twins);
        // A border half-edge that does not begin its origin's fan begins a further one.
        let starts: Vec<_> =
            triangulation.border().filter(|&h| triangulation.firsts[triangulation.origin(h)] != h).collect();
        for start in starts {
            let copy = triangulation.add_vertex(triangulation.point(triangulation.origin(start)), start);
            for h in triangulation.fan_from(start).collect::<Vec<_>>() {
                triangulation.origins[h] = copy;
            }
        }
        triangulation
    }

    /// Whether every triangle is reached from its vertices. It is not where triangles lie on top of each other.
    pub fn fans_are_whole(&self) -> bool {
        (0..self.vertex_count()).map(|v| self.fan(VertexId::new(v)).count()).sum::<usize>() == self.origins.len()
    }

    /// Adds a vertex whose fan begins with `first`.
    fn add_vertex(&mut self, point: Point, first: HalfEdgeId) -> VertexId {
        if Arc::get_mut(&mut self.points).is_none() {
            let mut own = Vec::with_capacity(Self::room_for(self.points.len()));
            own.extend_from_slice(&self.points);
            self.points = Arc::new(own);
        }
        Arc::make_mut(&mut self.points).push(point);
        self.firsts.push(first);
        VertexId::new(self.firsts.len() - 1)
    }

    /// Gives a half-edge a new start and twin. A vertex whose fan began with a half-edge that moved must be mended.
    fn set(&mut self, h: HalfEdgeId, origin: VertexId, twin: HalfEdgeId) {
        (self.origins[h], self.twins[h]) = (origin, twin);
        if twin != HalfEdgeId::NONE {
            self.twins[twin] = h;
        }
    }

    /// Finds the start of the fan at a half-edge's origin again, by turning clockwise to the border or all the way.
    fn mend_fan(&mut self, h: HalfEdgeId) {
        let clockwise = std::iter::successors(Some(h), |&at| Some(self.twin(at)?.next()).filter(|&next| next != h));
        let origin = self.origin(h);
        let first = clockwise.last().unwrap_or(h);
        self.firsts[origin] = first;
    }

    /// Turns an inner edge into the other diagonal of its two triangles. Returns the four sides around it.
    pub fn flip(&mut self, h: HalfEdgeId) -> [HalfEdgeId; 4] {
        let twin = self.twins[h];
        let sides = [h.next(), h.previous(), twin.next(), twin.previous()];
        let old = sides.map(|side| (self.origins[side], self.twins[side]));
        self.set(h, old[3].0, twin);
        self.set(twin, old[1].0, h);
        for (n, side) in sides.into_iter().enumerate() {
            self.set(side, old[(n + 1) % 4].0, old[(n + 1) % 4].1);
        }
        // Only a vertex whose first half-edge has moved needs a new one, and it stays on the border if it was.
        for (n, side) in sides.into_iter().enumerate() {
            let v = self.origins[side];
            let before = sides[(n + 1) % 4];
            if [h, twin, before].contains(&self.firsts[v]) {
                self.firsts[v] = side;
            }
        }
        sides
    }

    /// The half-edge from one vertex to another, if there is one.
    pub fn half_edge(&self, [from, to]: [VertexId; 2]) -> Option<HalfEdgeId> {
        self.fan(from).find(|&h| self.target(h) == to)
    }

    /// Flips these inner edges, and no others, until none would make the thinner of its triangles fatter.
    pub fn fatten(&mut self, mut edges: Vec<[VertexId; 2]>) {
        let mut improve = |ends: &mut [VertexId; 2]| {
            let h = self.half_edge(*ends)?;
            let [a, b] = *ends;
            let [c, d] = [h, self.twin(h)?].map(|half| self.origin(half.previous()));
            let altitude = |corners: [VertexId; 3]| Girth::of(corners.map(|v| self.point(v).xy())).altitude;
            let before = altitude([a, b, c]).min(altitude([b, a, d]));
            (altitude([a, d, c]).min(altitude([b, c, d])) > 1.5 * before.abs()).then(|| {
                self.flip(h);
                *ends = [c, d];
            })
        };
        // Three knots in one triangle need at most this many rounds.
        (0..4).for_each(|_| edges.iter_mut().filter_map(&mut improve).for_each(drop));
    }

    /// Puts a new vertex on the edge between `ends`, and cuts the triangles beside it. Returns the new edges across
    /// them; or `None`, with nothing changed, if rounding would turn one of the parts over.
    pub fn split_edge(&mut self, ends: [VertexId; 2], point: Point) -> Option<Vec<[VertexId; 2]>> {
        let halves: Vec<HalfEdgeId> =
            [self.half_edge(ends), self.half_edge([ends[1], ends[0]])].into_iter().flatten().collect();
        let stays_upright =
            |side: HalfEdgeId| orient(self.ends(side)[0].xy(), self.ends(side)[1].xy(), point.xy()) > 0.0;
        if halves.is_empty() || !halves.iter().all(|h| stays_upright(h.next()) && stays_upright(h.previous())) {
            return None;
        }
        let middle = self.add_vertex(point, HalfEdgeId::NONE);
        let mut second_halves = Vec::new();
        for &h in &halves {
            let [second, outer, inner] = TriangleId::new(self.triangle_count()).half_edges();
            self.origins.extend([middle; 3]);
            self.twins.extend([HalfEdgeId::NONE; 3]);
            self.set(outer, self.target(h), self.twins[h.next()]);
            self.set(inner, self.origin(h.previous()), h.next());
            self.set(h.next(), middle, inner);
            second_halves.push(second);
        }
        if let [h, twin] = halves[..] {
            self.set(h, self.origin(h), second_halves[1]);
            self.set(twin, self.origin(twin), second_halves[0]);
        }
        second_halves.iter().flat_map(|&second| [second, second.next()]).for_each(|h| self.mend_fan(h));
        Some(halves.iter().map(|h| [middle, self.origin(h.previous())]).collect())
    }

    /// Puts a new vertex inside a triangle, and joins it to the corners.
    pub(super) fn split_triangle(&mut self, t: TriangleId, point: Point) {
        let old = t.half_edges().map(|h| (h, self.origins[h], self.twins[h]));
        let middle = self.add_vertex(point, old[0].0.previous());
        let parts = [t, TriangleId::new(self.triangle_count()), TriangleId::new(self.triangle_count() + 1)];
        self.origins.extend([middle; 6]);
        self.twins.extend([HalfEdgeId::NONE; 6]);
        for (m, (before, origin, twin)) in old.into_iter().enumerate() {
            let [outer, inward, outward] = parts[m].half_edges();
            let next = (m + 1) % 3;
            self.set(outer, origin, twin);
            self.set(inward, old[next].1, parts[next].half_edges()[2]);
            self.origins[outward] = middle;
            if self.firsts[origin] == before {
                self.firsts[origin] = outer;
            }
        }
    }

    /// Removes the triangles at these half-edges. In turn each must be on the border, and its third vertex must not.
    /// The last triangles move into their slots.
    pub(super) fn remove_from_border(&mut self, mut sides: Vec<HalfEdgeId>) {
        for inside in sides.iter().flat_map(|h| [h.next(), h.previous()]) {
            let twin = self.twins[inside];
            (self.twins[twin], self.firsts[self.origins[twin]]) = (HalfEdgeId::NONE, twin);
        }
        sides.sort_unstable();
        for gone in sides.into_iter().rev().map(HalfEdgeId::triangle) {
            let last = TriangleId::new(self.triangle_count() - 1);
            for (from, to) in last.half_edges().into_iter().zip(gone.half_edges()).filter(|_| gone != last) {
                let origin = self.origins[from];
                self.set(to, origin, self.twins[from]);
                if self.firsts[origin] == from {
                    self.firsts[origin] = to;
                }
            }
            self.origins.truncate(3 * last.index());
            self.twins.truncate(3 * last.index());
        }
    }

    /// The triangles for which `keep` holds, in their order.
    pub(super) fn part(&self, keep: impl Fn(TriangleId) -> bool) -> Patchwork {
        let mut count = 0;
        let mut next = || {
            count += 3;
            HalfEdgeId::new(count - 3)
        };
        let starts: Vec<_> = self.triangles().map(|t| if keep(t) { next() } else { HalfEdgeId::NONE }).collect();
        let moved = |h: HalfEdgeId| Some(HalfEdgeId::new(starts[h.triangle()].some()?.index() + h.side()));
        let mut part = Patchwork::default();
        // With some room for what fills the gaps, so that the lists are not copied for that.
        part.origins.reserve_exact(count + count / 16);
        part.twins.reserve_exact(count + count / 16);
        for h in self.triangles().filter(|&t| starts[t] != HalfEdgeId::NONE).flat_map(TriangleId::half_edges) {
            part.origins.push(self.origin(h));
            part.twins.push(self.twin(h).and_then(moved).unwrap_or(HalfEdgeId::NONE));
        }
        part
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Bounds;
    use crate::prepare::Points;
    use crate::testing::Random;
    use crate::triangulation::Sense;

    #[test]
    fn flips_and_splits_keep_the_invariants() {
        let points = Points::new(Random::new(2).points(300, |x, y| 9.0 * x * x + x * y + y * y / 5.0)).unwrap();
        let delaunay = Triangulation::delaunay(points.shared()).unwrap();
        let mut triangulation = delaunay.hull(&Bounds::of(points.as_slice()), Sense::Convex).unwrap().triangulation;
        triangulation.check();
        assert_ne!(triangulation.origins, delaunay.origins);
        let mut across = Vec::new();
        for ends in triangulation
            .edges()
            .step_by(2)
            .map(|h| [triangulation.origin(h), triangulation.target(h)])
            .collect::<Vec<_>>()
        {
            across.extend(
                triangulation
                    .split_edge(ends, triangulation.point(ends[0]) * 0.9 + triangulation.point(ends[1]) * 0.1)
                    .unwrap(),
            );
        }
        triangulation.check();
        let before = triangulation.origins.clone();
        triangulation.fatten(across);
        assert_ne!(triangulation.origins, before);
        triangulation.check();
    }
}
