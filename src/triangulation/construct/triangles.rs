//! Making a triangulation of given triangles.

use crate::geometry::Point;
use crate::triangulation::invariants::Validity;
use crate::triangulation::partial::PartialTriangulation;
use crate::triangulation::{HalfEdgeId, TriangleId, Triangulation, VertexId};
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
        // Sorting brings the halves of each edge together, with the one that runs to the lower vertex first.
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
        Ok(Self::from_partial(points, PartialTriangulation { origins, twins }).debug_checked(Validity::Paired))
    }

    /// A triangle soup: triangles that share no vertices. They may have no area, and may overlap.
    pub fn from_soup(triangles: impl Iterator<Item = [Point; 3]>) -> Self {
        let points: Vec<Point> = triangles.flatten().collect();
        let origins = (0..points.len()).map(VertexId::new).collect();
        let twins = vec![HalfEdgeId::NONE; points.len()];
        Self::new(Arc::new(points), origins, twins).debug_checked(Validity::Manifold)
    }

    /// Drops the vertices that no triangle uses, and gives each further fan at a vertex a copy of it.
    pub(in crate::triangulation) fn from_partial(
        points: &[Point],
        PartialTriangulation { mut origins, twins }: PartialTriangulation,
    ) -> Self {
        let mut is_used = vec![false; points.len()];
        for &v in &origins {
            is_used[v] = true;
        }
        let mut kept = Vec::with_capacity(points.len());
        let mut new_ids = Vec::with_capacity(points.len());
        for (&point, is_used) in points.iter().zip(is_used) {
            new_ids.push(VertexId::new(kept.len()));
            if is_used {
                kept.push(point);
            }
        }
        for v in &mut origins {
            *v = new_ids[*v];
        }

        let mut triangulation = Self::new(Arc::new(kept), origins, twins);
        // A border half-edge that does not begin its origin's fan begins a further one.
        let starts: Vec<_> =
            triangulation.border().filter(|&h| triangulation.fan_starts[triangulation.origin(h)] != h).collect();
        for start in starts {
            let copy = triangulation.add_vertex(triangulation.point(triangulation.origin(start)), start);
            for h in triangulation.fan_from(start).collect::<Vec<_>>() {
                triangulation.origins[h] = copy;
            }
        }
        triangulation
    }
}
