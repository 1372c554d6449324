//! Building a triangulation from given triangles, and changing one.

use super::patchwork::Patchwork;
use super::{HalfEdgeId, TriangleId, Triangulation, VertexId};
use crate::geometry::Point;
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

    /// Drops the vertices that no triangle uses, and gives each further fan at a vertex a copy of it.
    pub(super) fn with_one_fan_each(points: &[Point], Patchwork { mut origins, twins }: Patchwork) -> Self {
        let mut used = vec![false; points.len()];
        origins.iter().for_each(|&v| used[v] = true);
        let (mut kept, mut renamed) = (Vec::with_capacity(points.len()), Vec::with_capacity(points.len()));
        for (&point, used) in points.iter().zip(used) {
            renamed.push(VertexId::new(kept.len()));
            kept.extend(used.then_some(point));
        }
        origins.iter_mut().for_each(|v| *v = renamed[*v]);

        let mut mesh = Self::new(Arc::new(kept), origins, twins);
        let starts: Vec<_> = mesh.border().filter(|&h| mesh.firsts[mesh.origin(h)] != h).collect();
        for start in starts {
            let copy = mesh.add_vertex(mesh.point(mesh.origin(start)), start);
            for h in mesh.fan_from(start).collect::<Vec<_>>() {
                mesh.origins[h] = copy;
            }
        }
        mesh
    }

    /// Whether every triangle is reached from its vertices. It is not where triangles lie on top of each other.
    pub fn fans_are_whole(&self) -> bool {
        (0..self.vertex_count()).map(|v| self.fan(VertexId::new(v)).count()).sum::<usize>() == self.origins.len()
    }

    fn add_vertex(&mut self, point: Point, first: HalfEdgeId) -> VertexId {
        Arc::make_mut(&mut self.points).push(point);
        self.firsts.push(first);
        VertexId::new(self.firsts.len() - 1)
    }

    /// The triangles for which `keep` holds, in their order.
    pub(super) fn part(&self, keep: impl Fn(TriangleId) -> bool) -> Patchwork {
        let mut count = 0;
        let mut next = || {
            count += 3;
            count - 3
        };
        let starts: Vec<Option<u32>> = self.triangles().map(|t| keep(t).then(&mut next)).collect();
        let moved = |h: HalfEdgeId| Some(HalfEdgeId::new(starts[h.triangle()]? as usize + h.side()));
        let mut part = Patchwork::default();
        part.origins.reserve_exact(count as usize);
        part.twins.reserve_exact(count as usize);
        for h in self.triangles().filter(|&t| starts[t].is_some()).flat_map(TriangleId::half_edges) {
            part.origins.push(self.origin(h));
            part.twins.push(self.twin(h).and_then(moved).unwrap_or(HalfEdgeId::NONE));
        }
        part
    }
}
