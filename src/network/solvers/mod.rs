//! The solvers that find the gradients with the least norm, and the choice among them.
//!
//! | network | method |
//! |---|---|
//! | free, L2 | `cubic`: one linear solve, which a large cloud does by `regions` |
//! | edge-convex, L2, few points | `dual`: Newton's method on the dual problem |
//! | any other finite p | `continuation`: Newton's method on a regularised cost |
//! | L∞ | `minimax`: a cone program |
//!
//! The nonlinear methods work on a `problem`, take each edge's `cost` from one place, and solve one kind of linear
//! `system`. An edge-convex problem starts from `feasible` gradients.

mod continuation;
mod cost;
mod cubic;
mod dual;
mod feasible;
mod minimax;
mod problem;
mod regions;
mod system;

pub(super) use cost::CurveClass;
pub(super) use feasible::FeasibleGradients;
pub(super) use problem::Optimum;

use super::Norm;
use super::graph::Graph;
use crate::base::{Failure, Progress, Result, message};
use crate::geometry::Xy;
use crate::triangulation::ConvexitySign;
use problem::Problem;

/// The dual method is tried on up to this many points. Tuned: its steps grow with the size, and the barrier method's
/// hardly do.
const MAX_DUAL_POINTS: usize = 3000;

/// A network at its minimum.
pub(super) struct Solution {
    /// For each vertex.
    pub gradients: Vec<Xy>,
    pub optimum: Optimum,
}

/// The network with no constraint on its shape.
pub(super) fn solve_free(graph: &Graph, norm: Norm, progress: &Progress) -> Result<Solution> {
    let gradients = cubic::solve(graph)?;
    let l2_norm = cubic::norm(graph, &gradients);
    // If every edge is straight, the L2 network is the least in every norm.
    let needs_other_solver = norm != Norm::L2 && l2_norm > 0.0;
    if !needs_other_solver {
        return Ok(Solution { gradients, optimum: Optimum { norm: l2_norm, steps: 1 } });
    }
    let mut problem = Problem::new(graph, gradients, 1.0, |_| false);
    let optimum = match norm {
        Norm::INFINITY => minimax::solve(&mut problem, false),
        _ => continuation::solve(&mut problem, CurveClass { p: norm.p(), is_convex: false }, progress)?,
    };
    finish(problem, optimum, norm, progress)
}

/// The network that is convex, or concave, along every edge.
pub(super) fn solve_edge_convex(
    graph: &Graph,
    start: FeasibleGradients,
    sense: ConvexitySign,
    norm: Norm,
    progress: &Progress,
) -> Result<Solution> {
    let mut problem = Problem::new(graph, start.gradients, sense.sign(), |index| start.is_straight[index]);
    let optimum = match norm {
        _ if problem.edges.is_empty() => Some(Optimum { norm: 0.0, steps: 0 }),
        Norm::L2 => solve_edge_convex_l2(&mut problem, progress)?,
        Norm::INFINITY => {
            solve_edge_convex_l2(&mut problem, progress)?.and_then(|_| minimax::solve(&mut problem, true))
        }
        _ => continuation::solve(&mut problem, CurveClass { p: norm.p(), is_convex: true }, progress)?,
    };
    finish(problem, optimum, norm, progress)
}

/// `None` if neither the dual nor the barrier method converges.
fn solve_edge_convex_l2(problem: &mut Problem, progress: &Progress) -> Result<Option<Optimum>> {
    if problem.gradients.len() <= MAX_DUAL_POINTS {
        // The dual method works on a copy: if it fails, the barrier method needs the start with its positive gaps.
        let mut trial = problem.clone();
        if let Some(optimum) = dual::solve(&mut trial) {
            *problem = trial;
            progress.check_cancelled()?;
            return Ok(Some(optimum));
        }
    }
    continuation::solve(problem, CurveClass { p: 2.0, is_convex: true }, progress)
}

/// The solution, or the failure of a solver that gave no optimum. Not every solver looks for a cancellation, so that is
/// checked first.
fn finish(problem: Problem, optimum: Option<Optimum>, norm: Norm, progress: &Progress) -> Result<Solution> {
    progress.check_cancelled()?;
    let optimum = optimum.ok_or_else(|| {
        Failure::not_converged(message!(
            "the solver did not reach the network with the least L{} norm; try a --norm nearer to 2, or merge the \
             closest points with --merge-distance",
            norm
        ))
    })?;
    Ok(Solution { gradients: problem.gradients, optimum })
}
