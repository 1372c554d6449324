//! Slopes at one vertex, from its own links alone: the gaps that gradients leave, and the *taut* gradient.
//!
//! The taut gradient is a least-squares fit to the chords. It is exact on planes, so solvers start from it.

use super::graph::{Graph, Link};
use crate::geometry::{Point, Symmetric, Xy};

/// The gaps at a link's near and far end, times its length.
#[inline(always)]
pub(super) fn gaps(gradients: &[Xy], vertex: usize, link: Link) -> [f64; 2] {
    [link.rise - gradients[vertex].dot(link.run), gradients[link.to].dot(link.run) - link.rise]
}

/// The gradient t that minimises Σ L (s − t·u)² over a vertex's own edges, where long edges count the most.
pub(super) fn taut_gradient(graph: &Graph, vertex: usize) -> Xy {
    taut_gradient_of(graph.links(vertex).map(|link| link.run.at(link.rise)))
}

/// Likewise, from the steps to a vertex's neighbours.
pub(super) fn taut_gradient_of(steps: impl Iterator<Item = Point>) -> Xy {
    let (mut matrix, mut right) = (Symmetric::default(), Xy::ZERO);
    for step in steps {
        let weight = 1.0 / step.xy().length();
        matrix = matrix + Symmetric::outer(step.xy()) * weight;
        right += step.xy() * (step.z * weight);
    }
    matrix.inverse().times(right)
}
