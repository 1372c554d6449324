//! The edge-convex L2 network by the Newton method of Andersson, Elfving, Iliev and Vlachkova.
//!
//! The unknowns λ are the end values of a linear φ on each edge, with f'' = max(φ, 0) and Aᵀλ = 0. It starts from the
//! free network and needs very few steps, but its iterates are edge-convex only in the limit.

use super::cost::cubic_hessian;
use super::problem::{Optimum, Problem};
use super::system::StoppingRule;
use crate::base::parallel;
use crate::geometry::{SymmetricMatrix, Xy};

/// Beyond this the barrier method is the quicker way.
const MAX_STEPS: usize = 25;
/// Full steps are taken in the gradients, so each linear solve must be nearly exact.
const STOPPING_RULE: StoppingRule = StoppingRule { relative_residual: 1e-10, max_iterations: 300 };
/// The method is done when the gaps of f'' match the gradients' to this share of the typical curvature.
const GAP_ACCURACY: f64 = 1e-10;
/// The least share of the whole edge in a Jacobian, which keeps it invertible.
const MIN_RIDGE: f64 = 1e-9;
/// Armijo's rule: a step must gain this share of what its slope promises.
const SUFFICIENT_DECREASE: f64 = 1e-4;
/// The relative rounding of the merit, which must not fail a step near the minimum.
const MERIT_NOISE: f64 = 1e-13;

/// ∫ B Bᵀ dt with B = (1 − t/L, t/L), over the part of the edge where φ is positive. It maps λ to the gaps of f''.
fn gram(lambda: Xy, length: f64) -> SymmetricMatrix {
    let crossing = lambda.x / (lambda.x - lambda.y);
    let (start, end) = match (lambda.x > 0.0, lambda.y > 0.0) {
        (true, true) => (0.0, 1.0),
        (true, false) => (0.0, crossing),
        (false, true) => (crossing, 1.0),
        (false, false) => (0.0, 0.0),
    };
    // The integrals of 1, t and t² over that part.
    let t0 = end - start;
    let t1 = (end * end - start * start) / 2.0;
    let t2 = (end.powi(3) - start.powi(3)) / 3.0;
    SymmetricMatrix::new(t0 - 2.0 * t1 + t2, t1 - t2, t2) * length
}

/// Moves the problem to its minimum. `None` if it does not converge soon.
pub(super) fn solve(problem: &mut Problem) -> Option<Optimum> {
    let lengths: Vec<f64> = problem.edges.iter().map(|edge| edge.length).collect();
    let count = lengths.len();
    // The free cost is quadratic, so one Newton step reaches the free network.
    let free = problem.newton_step(
        |e| cubic_hessian(lengths[e]),
        |e| cubic_hessian(lengths[e]).times(problem.gaps[e]),
        STOPPING_RULE,
    );
    problem.advance(&free, 1.0);
    let cost = parallel::sum(count, |e| cubic_hessian(lengths[e]).times(problem.gaps[e]).dot(problem.gaps[e]));
    let typical_curvature = (cost / lengths.iter().sum::<f64>()).sqrt();
    if typical_curvature.is_nan() || typical_curvature <= 0.0 {
        return None;
    }
    problem.normalise(typical_curvature);

    let mut lambda = parallel::map(count, |e| cubic_hessian(lengths[e]).times(problem.gaps[e]));
    let energy = |e: usize, lambda: Xy| gram(lambda, lengths[e]).times(lambda).dot(lambda);
    for steps in 0..=MAX_STEPS {
        // How far the gaps of the gradients are from those that λ implies.
        let residual = |problem: &Problem, e: usize| problem.gaps[e] - gram(lambda[e], lengths[e]).times(lambda[e]);
        if (0..count).all(|e| residual(problem, e).length() <= GAP_ACCURACY * lengths[e]) {
            return Some(Optimum {
                norm: parallel::sum(count, |e| energy(e, lambda[e])).sqrt() / problem.scale.abs(),
                steps,
            });
        }
        // Where φ is negative throughout the Jacobian is singular, so a fading share of the whole edge is added.
        let ridge = (0.1 * 0.3f64.powi(steps as i32)).max(MIN_RIDGE);
        let weights = parallel::map(count, |e| {
            (gram(lambda[e], lengths[e]) + gram(Xy::new(1.0, 1.0), lengths[e]) * ridge).inverse()
        });
        let step =
            problem.newton_step(|e| weights[e], |e| lambda[e] + weights[e].times(residual(problem, e)), STOPPING_RULE);
        if !step.is_accurate {
            return None;
        }
        problem.advance(&step, 1.0);
        let direction = parallel::map(count, |e| weights[e].times(residual(problem, e)));
        // The dual objective along the step.
        let merit = |share: f64| {
            parallel::sum(count, |e| {
                energy(e, lambda[e] + direction[e] * share) / 2.0
                    - problem.gaps[e].dot(lambda[e] + direction[e] * share)
            })
        };
        let current_merit = merit(0.0);
        let descent = parallel::sum(count, |e| direction[e].dot(residual(problem, e)));
        // A backtracking line search.
        let share = (0..40).map(|n| 0.5f64.powi(n)).find(|&share| {
            merit(share) <= current_merit - SUFFICIENT_DECREASE * share * descent + MERIT_NOISE * current_merit.abs()
        })?;
        for (lambda, direction) in lambda.iter_mut().zip(direction) {
            *lambda += direction * share;
        }
    }
    None
}
