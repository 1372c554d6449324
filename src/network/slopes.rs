//! Slopes at one vertex, from its own out-edges alone: the gaps that gradients leave, and the *chord fit*.
//!
//! The chord fit is the gradient that best matches the slopes of the vertex's chords, by least squares. It is exact on
//! planes, so solvers start from it.

use super::graph::{Graph, OutEdge};
use crate::geometry::{Point, SymmetricMatrix, Xy};

/// The gaps at an out-edge's near and far end, times its length.
#[inline(always)]
pub(super) fn gaps(gradients: &[Xy], vertex: usize, edge: OutEdge) -> [f64; 2] {
    [edge.rise - gradients[vertex].dot(edge.run), gradients[edge.to].dot(edge.run) - edge.rise]
}

/// The gradient t that minimises Σ L (s − t·u)² over a vertex's own edges, where long edges count the most.
pub(super) fn chord_fit_gradient(graph: &Graph, vertex: usize) -> Xy {
    chord_fit_gradient_of(graph.out_edges(vertex).map(|edge| edge.run.with_z(edge.rise)))
}

/// Likewise, from the steps to a vertex's neighbours.
pub(super) fn chord_fit_gradient_of(steps: impl Iterator<Item = Point>) -> Xy {
    let mut matrix = SymmetricMatrix::default();
    let mut right = Xy::ZERO;
    for step in steps {
        let weight = 1.0 / step.xy().length();
        matrix = matrix + SymmetricMatrix::outer(step.xy()) * weight;
        right += step.xy() * (step.z * weight);
    }
    matrix.inverse().times(right)
}
