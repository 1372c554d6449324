//! The free minimum L2-norm network, whose edges are cubics with the cost (4/L)(a² − ab + b²).
//!
//! The cost is quadratic in the gradients, so one linear solve finds its minimum. A large cloud goes by `regions`.

use super::graph::Graph;
use super::regions::{self, REGION_VERTICES};
use super::slopes::{gaps, taut_gradient};
use super::solver::{Accuracy, System, per_cubed_length};
use crate::base::{Failure, Result, message, parallel};
use crate::geometry::Xy;

/// The preconditioned system's condition number is at most 3 on any triangulation, so this takes about 16 iterations.
const ACCURACY: Accuracy = Accuracy { residual: 1e-9, iterations: 200 };

/// The gradients with the least cost.
pub(super) fn solve(graph: &Graph) -> Result<Vec<Xy>> {
    let count = graph.vertex_count();
    if count > 4 * REGION_VERTICES
        && let Some(gradients) = regions::solve(graph, REGION_VERTICES)
    {
        return Ok(gradients);
    }
    // Solving for the change from a start that is exact on planes keeps a steep overall tilt from costing accuracy.
    let gradients = parallel::map(count, |vertex| taut_gradient(graph, vertex));
    let right = parallel::map(count, |vertex| {
        parallel::read_ahead(&gradients, vertex);
        graph.links(vertex).fold(Xy::ZERO, |sum, link| {
            let [a, b] = gaps(&gradients, vertex, link);
            sum + link.run * ((4.0 * a - 2.0 * b) * per_cubed_length(link.run))
        })
    });
    let solution = System::cubic(graph).solve(gradients, right, ACCURACY);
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
        let cost = |link| {
            let [a, b] = gaps(gradients, vertex, link);
            4.0 * (a * a - a * b + b * b) * per_cubed_length(link.run)
        };
        graph.links(vertex).map(cost).sum::<f64>()
    };
    // Each edge is met twice. That is quicker than asking at which of its ends it is.
    (parallel::sum(graph.vertex_count(), of_vertex) / 2.0).sqrt()
}
