//! Local changes: flips, splits and removals.
//!
//! They work in place. Each keeps the twins paired and every vertex's fan starting on the border if it reaches it. A
//! check of the whole after each would take quadratic time, so they assert only the pairing of what they touched.

use crate::geometry::Point;
use crate::geometry::predicates::{TriangleShape, orient};
use crate::triangulation::invariants::Validity;
use crate::triangulation::{HalfEdgeId, TriangleId, Triangulation, VertexId};
use std::sync::Arc;

impl Triangulation {
    /// Copies the points first if they are shared.
    pub fn set_height(&mut self, v: VertexId, z: f64) {
        Arc::make_mut(&mut self.points)[v].z = z;
    }

    /// Adds a vertex whose fan begins with `first`.
    pub(in crate::triangulation) fn add_vertex(&mut self, point: Point, first: HalfEdgeId) -> VertexId {
        if Arc::get_mut(&mut self.points).is_none() {
            let mut own = Vec::with_capacity(Self::vertex_capacity(self.points.len()));
            own.extend_from_slice(&self.points);
            self.points = Arc::new(own);
        }
        Arc::make_mut(&mut self.points).push(point);
        self.fan_starts.push(first);
        VertexId::new(self.fan_starts.len() - 1)
    }

    /// Whether the triangles at a vertex are properly joined to their neighbours.
    fn is_paired_around(&self, v: VertexId) -> bool {
        self.fan(v).flat_map(|h| h.triangle().half_edges()).all(|h| self.is_paired(h))
    }

    /// Gives a half-edge a new start and twin. If a fan began with it, the caller must give that fan a new start.
    fn relink(&mut self, h: HalfEdgeId, origin: VertexId, twin: HalfEdgeId) {
        self.origins[h] = origin;
        self.twins[h] = twin;
        if twin != HalfEdgeId::NONE {
            self.twins[twin] = h;
        }
    }

    /// Finds the start of the fan at a half-edge's origin again, by turning clockwise to the border or all the way.
    fn restart_fan(&mut self, h: HalfEdgeId) {
        let clockwise = std::iter::successors(Some(h), |&at| Some(self.twin(at)?.next()).filter(|&next| next != h));
        let origin = self.origin(h);
        let first = clockwise.last().unwrap_or(h);
        self.fan_starts[origin] = first;
    }

    /// Turns an inner edge into the other diagonal of its two triangles. Returns the four sides around it.
    pub fn flip(&mut self, h: HalfEdgeId) -> [HalfEdgeId; 4] {
        let twin = self.twins[h];
        let sides = [h.next(), h.previous(), twin.next(), twin.previous()];
        let old_origins = sides.map(|side| self.origins[side]);
        let old_twins = sides.map(|side| self.twins[side]);
        // Both triangles turn by one corner, so each side takes the place of the next.
        self.relink(h, old_origins[3], twin);
        self.relink(twin, old_origins[1], h);
        for (n, side) in sides.into_iter().enumerate() {
            self.relink(side, old_origins[(n + 1) % 4], old_twins[(n + 1) % 4]);
        }
        // Only a vertex whose first half-edge has moved needs a new one, and it stays on the border if it was.
        for (n, side) in sides.into_iter().enumerate() {
            let v = self.origins[side];
            let before = sides[(n + 1) % 4];
            if [h, twin, before].contains(&self.fan_starts[v]) {
                self.fan_starts[v] = side;
            }
        }
        debug_assert!(self.is_paired(h) && sides.iter().all(|&side| self.is_paired(side)));
        sides
    }

    /// Flips these inner edges, and no others, where that makes the thinner of an edge's triangles clearly fatter.
    pub fn improve_by_flips(&mut self, mut edges: Vec<[VertexId; 2]>) {
        /// Three knots in one triangle need at most this many rounds.
        const ROUNDS: usize = 4;
        // The altitudes are rounded, so they cannot vouch for the orientation of the thinnest slivers.
        let validity = self.debug_validity().min(Validity::Manifold);
        for _ in 0..ROUNDS {
            for ends in &mut edges {
                let Some(h) = self.half_edge(*ends) else { continue };
                let Some(twin) = self.twin(h) else { continue };
                let [a, b] = *ends;
                let [c, d] = [h, twin].map(|half| self.origin(half.previous()));
                let altitude = |corners: [VertexId; 3]| TriangleShape::of(corners.map(|v| self.point(v).xy())).altitude;
                let before = altitude([a, b, c]).min(altitude([b, a, d]));
                let after = altitude([a, d, c]).min(altitude([b, c, d]));
                if after > 1.5 * before.abs() {
                    self.flip(h);
                    *ends = [c, d];
                }
            }
        }
        self.debug_check(validity);
    }

    /// Puts a new vertex on the edge between `ends`, and cuts the triangles beside it. Returns the new edges across
    /// them; or `None`, with nothing changed, if rounding would invert one of the parts.
    pub fn split_edge(&mut self, ends: [VertexId; 2], point: Point) -> Option<Vec<[VertexId; 2]>> {
        let halves: Vec<HalfEdgeId> =
            [self.half_edge(ends), self.half_edge([ends[1], ends[0]])].into_iter().flatten().collect();
        let stays_oriented =
            |side: HalfEdgeId| orient(self.ends(side)[0].xy(), self.ends(side)[1].xy(), point.xy()) > 0.0;
        if halves.is_empty() || !halves.iter().all(|h| stays_oriented(h.next()) && stays_oriented(h.previous())) {
            return None;
        }
        let middle = self.add_vertex(point, HalfEdgeId::NONE);
        let mut second_halves = Vec::new();
        for &h in &halves {
            let [second, outer, inner] = TriangleId::new(self.triangle_count()).half_edges();
            self.origins.extend([middle; 3]);
            self.twins.extend([HalfEdgeId::NONE; 3]);
            self.relink(outer, self.target(h), self.twins[h.next()]);
            self.relink(inner, self.origin(h.previous()), h.next());
            self.relink(h.next(), middle, inner);
            second_halves.push(second);
        }
        if let [h, twin] = halves[..] {
            self.relink(h, self.origin(h), second_halves[1]);
            self.relink(twin, self.origin(twin), second_halves[0]);
        }
        for second in second_halves {
            self.restart_fan(second);
            self.restart_fan(second.next());
        }
        debug_assert!(self.is_paired_around(middle));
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
            self.relink(outer, origin, twin);
            self.relink(inward, old[next].1, parts[next].half_edges()[2]);
            self.origins[outward] = middle;
            if self.fan_starts[origin] == before {
                self.fan_starts[origin] = outer;
            }
        }
        debug_assert!(self.is_paired_around(middle));
    }

    /// Removes the triangles at these half-edges. In turn each must be on the border, and its third vertex must not.
    /// The last triangles move into their slots.
    pub(super) fn remove_from_border(&mut self, mut sides: Vec<HalfEdgeId>) {
        for inside in sides.iter().flat_map(|h| [h.next(), h.previous()]) {
            let twin = self.twins[inside];
            self.twins[twin] = HalfEdgeId::NONE;
            self.fan_starts[self.origins[twin]] = twin;
        }
        sides.sort_unstable();
        for removed in sides.into_iter().rev().map(HalfEdgeId::triangle) {
            let last = TriangleId::new(self.triangle_count() - 1);
            if removed != last {
                for (from, to) in last.half_edges().into_iter().zip(removed.half_edges()) {
                    let origin = self.origins[from];
                    self.relink(to, origin, self.twins[from]);
                    if self.fan_starts[origin] == from {
                        self.fan_starts[origin] = to;
                    }
                }
            }
            self.origins.truncate(3 * last.index());
            self.twins.truncate(3 * last.index());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Bounds;
    use crate::prepare::Points;
    use crate::testing::Random;
    use crate::triangulation::ConvexitySign;

    #[test]
    fn flips_and_splits_keep_the_invariants() {
        let points = Points::new(Random::new(2).points(300, |x, y| 9.0 * x * x + x * y + y * y / 5.0)).unwrap();
        let delaunay = Triangulation::delaunay(points.shared_points()).unwrap();
        let mut triangulation =
            delaunay.convex_hull(&Bounds::of(points.as_slice()), ConvexitySign::Convex).unwrap().triangulation;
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
        triangulation.improve_by_flips(across);
        assert_ne!(triangulation.origins, before);
        triangulation.check();
    }
}
