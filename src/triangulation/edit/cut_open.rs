//! Cutting a triangulation open along breaklines, so that each side of a line has vertices of its own.
//!
//! Triangles and half-edges keep their numbers throughout.

use crate::base::parallel;
use crate::triangulation::{HalfEdgeId, LineEdges, Triangulation, VertexId};
use rayon::prelude::*;
use std::sync::Arc;

impl Triangulation {
    /// The same triangles with some edges opened, so that a vertex on them has a copy for each side. Also, for each
    /// half-edge, whether it is on one of those edges. The copies come after the other vertices.
    pub fn cut_open_along(&self, edges: &LineEdges) -> (Self, Vec<bool>) {
        // A set has no fixed order, and the copies are numbered as they are made.
        let mut both_ways: Vec<[VertexId; 2]> = edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
        both_ways.par_sort_unstable();
        let cuts: Vec<HalfEdgeId> = parallel::filter_map(both_ways.len(), |n| self.half_edge(both_ways[n]));
        let mut points = Vec::with_capacity(self.vertex_count() + cuts.len());
        let ((origins, twins), ()) =
            rayon::join(|| (self.origins.clone(), self.twins.clone()), || points.extend_from_slice(&self.points));
        let mut sides = Self { points: Arc::default(), origins, twins, fan_starts: self.fan_starts.clone() };
        let mut is_cut = vec![false; self.origins.len()];
        for &h in &cuts {
            is_cut[h] = true;
            sides.twins[h] = HalfEdgeId::NONE;
        }
        // Each of those half-edges now begins a fan. The first fan at a vertex keeps it, and any other gets a copy.
        for h in cuts {
            let v = sides.origin(h);
            if !sides.is_on_border(v) {
                sides.fan_starts[v] = h;
            } else if sides.fan_starts[v] != h {
                for spoke in sides.fan_from(h).collect::<Vec<_>>() {
                    sides.origins[spoke] = VertexId::new(points.len());
                }
                points.push(points[v]);
                sides.fan_starts.push(h);
            }
        }
        (Self { points: Arc::new(points), ..sides }.debug_checked(self.debug_validity()), is_cut)
    }

    /// Numbers the vertices again, so that each one on the border follows its lowest neighbour.
    ///
    /// The points are in Hilbert order, but the vertices of breaklines come after them all. A large network is solved
    /// in runs of consecutive vertices, and that works only if each run lies together.
    pub fn renumbered_for_locality(mut self) -> Self {
        let validity = self.debug_validity();
        let count = self.vertex_count();
        // Each vertex that moves, after the one that it will follow.
        let mut moves: Vec<[VertexId; 2]> = parallel::filter_map(count, |v| {
            let v = Some(VertexId::new(v)).filter(|&v| self.is_on_border(v))?;
            let inner = self.spokes(v).map(|spoke| spoke.to).filter(|&to| !self.is_on_border(to));
            Some([inner.min()?, v])
        });
        moves.sort_unstable();
        let mut is_moved = vec![false; count];
        for &[_, v] in &moves {
            is_moved[v] = true;
        }
        let mut order = Vec::with_capacity(count);
        let mut moves = moves.into_iter().peekable();
        for v in (0..count).map(VertexId::new).filter(|&v| !is_moved[v]) {
            order.push(v);
            while let Some([_, follower]) = moves.next_if(|&[leader, _]| leader == v) {
                order.push(follower);
            }
        }
        let mut new_ids = vec![VertexId::new(0); count];
        for (n, &v) in order.iter().enumerate() {
            new_ids[v] = VertexId::new(n);
        }
        parallel::tasks(self.origins.chunks_mut(parallel::CHUNK), |chunk| {
            for v in chunk {
                *v = new_ids[*v];
            }
        });
        let points = Arc::new(parallel::map(count, |n| self.points[order[n]]));
        let fan_starts = parallel::map(count, |n| self.fan_starts[order[n]]);
        Self { points, fan_starts, ..self }.debug_checked(validity)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Point;
    use crate::prepare::Points;
    use crate::testing::Random;
    use crate::triangulation::{Breakline, Locator};

    #[test]
    fn both_sides_of_a_line_get_vertices_that_are_numbered_beside_their_neighbours() {
        let points = Points::new(Random::new(4).points(2000, |_, _| 0.0)).unwrap();
        let delaunay = Triangulation::delaunay(points.shared_points()).unwrap();
        let stations = (0..30).map(|n| Point::new(0.2 + 0.02 * f64::from(n), 0.4, 0.0)).collect();
        let lines = [Breakline { points: stations, is_draped: false }];
        let constrained =
            delaunay.with_gaps_for(&Locator::new(&delaunay), &lines, 1e-8).insert_breaklines(&lines, 0.0).ok().unwrap();
        let whole = &constrained.triangulation;

        let (sides, is_cut) = whole.cut_open_along(&constrained.edges);
        sides.check();
        // The line's two ends have one side.
        assert_eq!(sides.vertex_count(), whole.vertex_count() + constrained.edges.len() - 1);
        assert_eq!(sides.border().filter(|&h| is_cut[h]).count(), 2 * constrained.edges.len());

        let ordered = sides.renumbered_for_locality();
        ordered.check();
        assert!(whole.triangles().all(|t| ordered.corners(t) == whole.corners(t)));
        for v in ordered.border().filter(|&h| is_cut[h]).map(|h| ordered.origin(h)) {
            assert!(ordered.spokes(v).any(|spoke| spoke.to.index().abs_diff(v.index()) < 8));
        }
    }
}
