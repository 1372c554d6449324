//! Choosing some of the triangles, and copying them.

use crate::triangulation::partial::PartialTriangulation;
use crate::triangulation::{HalfEdgeId, LineEdges, TriangleId, Triangulation, VertexId};

impl Triangulation {
    /// Marks every triangle within some rings of the marked vertices, and its vertices. Returns the triangles' marks.
    pub fn dilate(&self, is_marked: &mut [bool], rings: usize) -> Vec<bool> {
        let mut is_near = vec![false; self.triangle_count()];
        let mut ring: Vec<VertexId> = (0..is_marked.len()).filter(|&v| is_marked[v]).map(VertexId::new).collect();
        for _ in 0..rings {
            for h in std::mem::take(&mut ring).into_iter().flat_map(|v| self.fan(v)) {
                if !std::mem::replace(&mut is_near[h.triangle()], true) {
                    for v in self.vertices(h.triangle()) {
                        if !std::mem::replace(&mut is_marked[v], true) {
                            ring.push(v);
                        }
                    }
                }
            }
        }
        is_near
    }

    /// The marked triangles, in their order, as a triangulation of their own. `lines` follows the new vertex numbers.
    pub fn subset(&self, is_kept: &[bool], lines: &mut LineEdges) -> Self {
        let part = Self::from_partial(&self.points, self.select(|t| is_kept[t]));
        if !lines.is_empty() {
            let old = self.half_edges().filter(|h| is_kept[h.triangle()]);
            let on_lines = old.zip(part.half_edges()).filter(|&(old, _)| lines.contains(&self.key_of(old)));
            *lines = on_lines.map(|(_, new)| part.key_of(new)).collect();
        }
        part.debug_checked(self.debug_validity())
    }

    /// The triangles for which `keep` holds, in their order.
    pub(in crate::triangulation) fn select(&self, keep: impl Fn(TriangleId) -> bool) -> PartialTriangulation {
        let mut count = 0;
        // For each triangle that is kept, its first half-edge in the copy.
        let mut starts = vec![HalfEdgeId::NONE; self.triangle_count()];
        for t in self.triangles().filter(|&t| keep(t)) {
            starts[t] = HalfEdgeId::new(count);
            count += 3;
        }
        let moved = |h: HalfEdgeId| Some(HalfEdgeId::new(starts[h.triangle()].to_option()?.index() + h.side()));
        let mut part = PartialTriangulation::default();
        // With spare capacity for what fills the gaps, so that the lists are not copied for that.
        part.origins.reserve_exact(count + count / 16);
        part.twins.reserve_exact(count + count / 16);
        for h in self.triangles().filter(|&t| starts[t] != HalfEdgeId::NONE).flat_map(TriangleId::half_edges) {
            part.origins.push(self.origin(h));
            part.twins.push(self.twin(h).and_then(moved).unwrap_or(HalfEdgeId::NONE));
        }
        part
    }
}
