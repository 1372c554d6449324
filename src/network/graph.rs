//! Each vertex's neighbours, in one flat array.
//!
//! Solvers sweep over all neighbours many times, which is quicker here than around the half-edges.

use crate::base::parallel;
use crate::geometry::{Point, Xy};
use crate::triangulation::{Triangulation, VertexId};
use std::ops::Range;

/// The edges of a triangulation, each listed at both of its ends. Such a directed edge is a *link*.
pub(crate) struct Graph<'a> {
    pub points: &'a [Point],
    /// Where each vertex's links begin, and at the end their count.
    starts: Vec<u32>,
    /// Where each link leads.
    pub targets: Vec<VertexId>,
}

/// A link, as its first vertex sees it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Link {
    /// Its position in [`Graph::targets`], and in any array kept for each link.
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

    /// Leaves out the border half-edges that `omitted` marks. It may be empty.
    pub fn without(triangulation: &'a Triangulation, omitted: &[bool]) -> Self {
        // Every half-edge is a link from its start; one on the border is also a link from its end.
        #[inline(always)]
        fn each_link(of: &Triangulation, omitted: &[bool], mut visit: impl FnMut(VertexId, VertexId)) {
            for t in of.triangles() {
                let ([a, b, c], [ab, bc, ca]) = (of.vertices(t), t.half_edges());
                for (h, from, to) in [(ab, a, b), (bc, b, c), (ca, c, a)] {
                    if of.twin(h).is_some() {
                        visit(from, to);
                    } else if omitted.get(h.index()) != Some(&true) {
                        visit(from, to);
                        visit(to, from);
                    }
                }
            }
        }
        // A counting sort. Counts go two slots ahead, so that filling leaves each vertex's start in its own slot.
        let mut starts = vec![0; triangulation.vertex_count() + 2];
        let mut count = || {
            each_link(triangulation, omitted, |from, _| starts[from.index() + 2] += 1);
            (2..starts.len()).for_each(|v| starts[v] += starts[v - 1]);
        };
        // Meanwhile another thread takes the time that fresh memory costs. No vertex has two border half-edges.
        let most = 3 * triangulation.triangle_count() + triangulation.vertex_count();
        let mut targets = Vec::with_capacity(most);
        rayon::join(&mut count, || targets.resize(3 * triangulation.triangle_count(), VertexId::new(0)));
        targets.resize(starts.pop().unwrap_or(0) as usize, VertexId::new(0));
        each_link(triangulation, omitted, |from, to| {
            targets[starts[from.index() + 1] as usize] = to;
            starts[from.index() + 1] += 1;
        });
        Self { points: triangulation.points(), starts, targets }
    }

    pub fn vertex_count(&self) -> usize {
        self.points.len()
    }

    /// The indices of the links of a run of vertices.
    pub fn span(&self, vertices: Range<usize>) -> Range<usize> {
        self.starts[vertices.start] as usize..self.starts[vertices.end] as usize
    }

    /// The index of the link from a vertex to its neighbour.
    pub fn link_between(&self, from: usize, to: usize) -> usize {
        self.span(from..from + 1)
            .find(|&link| self.targets[link].index() == to)
            .expect("every edge is listed at both ends")
    }

    /// The links that leave a vertex.
    #[inline(always)]
    pub fn links(&self, vertex: usize) -> impl Iterator<Item = Link> + Clone {
        parallel::read_ahead(self.points, vertex);
        let (from, span) = (self.points[vertex], self.span(vertex..vertex + 1));
        self.targets[span.clone()].iter().zip(span).map(move |(&to, index)| {
            let step = self.points[to] - from;
            Link { index, to, run: step.xy(), rise: step.z }
        })
    }
}
