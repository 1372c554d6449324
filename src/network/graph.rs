//! Each vertex's neighbours, in one flat array.

use crate::geometry::{Point, Xy};
use crate::parallel;
use crate::triangulation::{HalfEdgeId, Triangulation, VertexId};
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
    pub index: usize,
    pub to: VertexId,
    /// The vector to the other end, in plan.
    pub run: Xy,
    /// How much higher the other end is.
    pub rise: f64,
}

impl<'a> Graph<'a> {
    pub fn new(mesh: &'a Triangulation) -> Self {
        Self::without(mesh, &[])
    }

    /// Leaves out the border half-edges that `omitted` marks. It may be empty.
    pub fn without(mesh: &'a Triangulation, omitted: &[bool]) -> Self {
        let counts = |h: HalfEdgeId| omitted.get(h.index()) != Some(&true);
        let parts = parallel::chunks(mesh.vertex_count(), |range| {
            let (mut ends, mut targets) = (Vec::with_capacity(range.len()), Vec::with_capacity(6 * range.len() + 64));
            for v in range.map(VertexId::new) {
                for h in mesh.fan(v) {
                    targets.extend(counts(h).then(|| mesh.target(h)));
                    if mesh.twin(h.previous()).is_none() && counts(h.previous()) {
                        targets.push(mesh.origin(h.previous()));
                    }
                }
                ends.push(targets.len() as u32);
            }
            (ends, targets)
        });
        let mut starts = Vec::with_capacity(mesh.vertex_count() + 1);
        let mut targets = Vec::with_capacity(parts.iter().map(|part| part.1.len()).sum());
        starts.push(0);
        for (ends, part) in parts {
            starts.extend(ends.iter().map(|end| end + targets.len() as u32));
            targets.extend(part);
        }
        Self { points: mesh.points(), starts, targets }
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

    pub fn links(&self, vertex: usize) -> impl Iterator<Item = Link> + Clone {
        let (from, span) = (self.points[vertex], self.span(vertex..vertex + 1));
        self.targets[span.clone()].iter().zip(span).map(move |(&to, index)| {
            let step = self.points[to] - from;
            Link { index, to, run: step.xy(), rise: step.z }
        })
    }
}
