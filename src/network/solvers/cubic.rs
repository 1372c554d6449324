//! The free minimum L2-norm network, whose edges are cubics with the cost (4/L)(a² − ab + b²).
//!
//! The cost is quadratic in the gradients, so one linear solve finds its minimum. A large cloud goes by `regions`.

use super::regions::{self, REGION_VERTICES};
use super::system::{StoppingRule, System, per_cubed_length};
use crate::base::{Failure, Result, message, parallel};
use crate::geometry::Xy;
use crate::network::graph::Graph;
use crate::network::slopes::{chord_fit_gradient, gaps};

/// The preconditioned system's condition number is at most 3 on any triangulation, so this takes about 16 iterations.
const STOPPING_RULE: StoppingRule = StoppingRule { relative_residual: 1e-9, max_iterations: 200 };

/// The gradients with the least cost.
pub(super) fn solve(graph: &Graph) -> Result<Vec<Xy>> {
    let count = graph.vertex_count();
    if count > 4 * REGION_VERTICES
        && let Some(gradients) = regions::solve(graph, REGION_VERTICES)
    {
        return Ok(gradients);
    }
    // Solving for the change from a start that is exact on planes keeps a steep overall tilt from costing accuracy.
    let gradients = parallel::map(count, |vertex| chord_fit_gradient(graph, vertex));
    let right = parallel::map(count, |vertex| {
        parallel::read_ahead(&gradients, vertex);
        graph.out_edges(vertex).fold(Xy::ZERO, |sum, edge| {
            let [a, b] = gaps(&gradients, vertex, edge);
            sum + edge.run * ((4.0 * a - 2.0 * b) * per_cubed_length(edge.run))
        })
    });
    let solution = System::cubic(graph).solve(gradients, right, STOPPING_RULE);
    if !solution.converged {
        return Err(Failure::not_converged(message!(
            "the solver for the curve network did not converge; merge the closest points with --merge-distance"
        )));
    }
    Ok(solution.x)
}

/// The L2 norm of the second derivatives.
pub(super) fn norm(graph: &Graph, gradients: &[Xy]) -> f64 {
    let of_vertex = |vertex: usize| {
        parallel::read_ahead(gradients, vertex);
        let cost = |edge| {
            let [a, b] = gaps(gradients, vertex, edge);
            4.0 * (a * a - a * b + b * b) * per_cubed_length(edge.run)
        };
        graph.out_edges(vertex).map(cost).sum::<f64>()
    };
    // Each edge is met twice. That is quicker than asking at which of its ends it is.
    (parallel::sum(graph.vertex_count(), of_vertex) / 2.0).sqrt()
}
