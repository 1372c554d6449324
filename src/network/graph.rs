//! The adjacency lists of a triangulation, in one flat array (compressed sparse rows).
//!
//! Solvers sweep over all neighbours many times, which is quicker here than around the half-edges.

use crate::base::parallel;
use crate::geometry::{Point, Xy};
use crate::triangulation::{Triangulation, VertexId};
use std::ops::Range;

/// The edges of a triangulation, each listed at both of its ends. As listed at a vertex, an edge is an
/// *out-edge* of that vertex.
pub(crate) struct Graph<'a> {
    pub points: &'a [Point],
    /// Where each vertex's out-edges begin, and at the end their count.
    starts: Vec<u32>,
    /// Where each out-edge leads.
    pub targets: Vec<VertexId>,
}

/// An edge, as seen from the vertex that it leaves.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OutEdge {
    /// Its position in [`Graph::targets`], and in any array kept for each out-edge.
    pub index: usize,
    pub to: VertexId,
    /// The vector to the other end, in plan.
    pub run: Xy,
    /// How much higher the other end is.
    pub rise: f64,
}

impl<'a> Graph<'a> {
    pub fn new(triangulation: &'a Triangulation) -> Self {
        Self::without(triangulation, &[])
    }

    /// Leaves out the border half-edges that `is_omitted` marks. That list may be empty.
    pub fn without(triangulation: &'a Triangulation, is_omitted: &[bool]) -> Self {
        // Every half-edge is an out-edge from its start; one on the border is also an out-edge from its end.
        #[inline(always)]
        fn visit_out_edges(
            triangulation: &Triangulation,
            is_omitted: &[bool],
            mut visit: impl FnMut(VertexId, VertexId),
        ) {
            for t in triangulation.triangles() {
                let [a, b, c] = triangulation.vertices(t);
                let [ab, bc, ca] = t.half_edges();
                for (h, from, to) in [(ab, a, b), (bc, b, c), (ca, c, a)] {
                    if triangulation.twin(h).is_some() {
                        visit(from, to);
                    } else if is_omitted.get(h.index()) != Some(&true) {
                        visit(from, to);
                        visit(to, from);
                    }
                }
            }
        }
        // A counting sort. Counts go two slots ahead, so that filling leaves each vertex's start in its own slot.
        let mut starts = vec![0; triangulation.vertex_count() + 2];
        let mut count = || {
            visit_out_edges(triangulation, is_omitted, |from, _| starts[from.index() + 2] += 1);
            for v in 2..starts.len() {
                starts[v] += starts[v - 1];
            }
        };
        // No vertex starts two border half-edges, so this is enough.
        let capacity = 3 * triangulation.triangle_count() + triangulation.vertex_count();
        let mut targets = Vec::with_capacity(capacity);
        // Touching fresh memory takes time, so another thread does that during the count.
        rayon::join(&mut count, || targets.resize(3 * triangulation.triangle_count(), VertexId::new(0)));
        targets.resize(starts.pop().unwrap_or(0) as usize, VertexId::new(0));
        visit_out_edges(triangulation, is_omitted, |from, to| {
            targets[starts[from.index() + 1] as usize] = to;
            starts[from.index() + 1] += 1;
        });
        Self { points: triangulation.points(), starts, targets }
    }

    pub fn vertex_count(&self) -> usize {
        self.points.len()
    }

    /// The indices of the out-edges of a run of vertices.
    pub fn out_edge_indices(&self, vertices: Range<usize>) -> Range<usize> {
        self.starts[vertices.start] as usize..self.starts[vertices.end] as usize
    }

    /// The index of the out-edge from a vertex to its neighbour.
    pub fn out_edge_between(&self, from: usize, to: usize) -> usize {
        self.out_edge_indices(from..from + 1)
            .find(|&index| self.targets[index].index() == to)
            .expect("every edge is listed at both ends")
    }

    /// The out-edges that leave a vertex.
    #[inline(always)]
    pub fn out_edges(&self, vertex: usize) -> impl Iterator<Item = OutEdge> + Clone {
        parallel::read_ahead(self.points, vertex);
        let from = self.points[vertex];
        let indices = self.out_edge_indices(vertex..vertex + 1);
        self.targets[indices.clone()].iter().zip(indices).map(move |(&to, index)| {
            let step = self.points[to] - from;
            OutEdge { index, to, run: step.xy(), rise: step.z }
        })
    }
}
