//! The guard's pass over the network: easing gradients that make edges swing wide.
//!
//! The network weighs an edge by 1/L, so two points a centimetre apart at a kerb set gradients that throw the long
//! edges beside them far above and below the data.

use super::cubic::gaps;
use super::graph::Graph;
use crate::geometry::{Interval, Symmetric, Xy};
use crate::parallel;

/// The gradient t that minimises Σ L (s − t·u)² over a vertex's own edges, where long edges count the most.
pub(super) fn taut_gradient(graph: &Graph, vertex: usize) -> Xy {
    let (mut matrix, mut right) = (Symmetric::default(), Xy::ZERO);
    for link in graph.links(vertex) {
        let weight = 1.0 / link.run.length();
        matrix = matrix + Symmetric::outer(link.run) * weight;
        right += link.run * (link.rise * weight);
    }
    matrix.inverse().times(right)
}

/// The taut gradient, shrunk until no edge's tangent climbs more than the heights around the vertex differ.
fn modest_gradient(graph: &Graph, vertex: usize) -> Xy {
    let taut = taut_gradient(graph, vertex);
    let range = Interval::of(graph.links(vertex).map(|link| link.rise).chain([0.0])).size();
    let climb = Interval::of(graph.links(vertex).map(|link| taut.dot(link.run))).magnitude();
    if climb > range { taut * (range / climb) } else { taut }
}

/// Pulls a gradient towards the taut one where its edges wiggle more than taut ones bend. Returns how many changed.
///
/// A wiggle of less than `negligible` in height is rounding, as on a plane.
pub(super) fn ease(graph: &Graph, gradients: &mut [Xy], negligible: f64) -> usize {
    let taut = parallel::map(graph.vertex_count(), |vertex| modest_gradient(graph, vertex));
    let eased = parallel::filter_map(graph.vertex_count(), |vertex| {
        parallel::read_ahead(gradients, vertex);
        parallel::read_ahead(&taut, vertex);
        let (mut wiggle, mut bend, mut noise) = (0.0, 0.0, 0.0);
        for link in graph.links(vertex) {
            let weight = 1.0 / link.run.length();
            let ([a, b], [taut_a, taut_b]) = (gaps(gradients, vertex, link), gaps(&taut, vertex, link));
            wiggle += weight * (a - b).powi(2);
            bend += weight * (taut_a + taut_b).powi(2);
            noise += weight * negligible * negligible;
        }
        (wiggle > bend + noise).then(|| (vertex, taut[vertex] + (gradients[vertex] - taut[vertex]) * (bend / wiggle)))
    });
    eased.iter().for_each(|&(vertex, gradient)| gradients[vertex] = gradient);
    eased.len()
}
