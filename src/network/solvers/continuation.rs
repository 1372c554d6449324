//! Networks for any finite p, by Newton's method on the gradients, with continuation.
//!
//! The plain method jams where an edge is straight, so the cost gets a regulariser that makes it smooth. On an
//! edge-convex network that is a logarithmic barrier. The regulariser's share of the cost falls by tens, and each
//! minimum is the start for the next. A large p is reached through smaller ones.

use super::cost::{Cost, CurveClass, cubic_hessian};
use super::problem::{Optimum, Problem};
use super::system::StoppingRule;
use crate::base::{Progress, Result, Stage, parallel};
use crate::geometry::{SymmetricMatrix, Xy, rounding};

/// The regulariser's share at the end, and so about the relative error of the cost.
const LAST_SHARE: f64 = 1e-9;
const MAX_STEPS: usize = 1000;
/// A Newton direction need not be exact. Tuned: tighter solves save no steps.
const STOPPING_RULE: StoppingRule = StoppingRule { relative_residual: 1e-3, max_iterations: 5000 };
/// The regulariser's share of the cost at the start.
const FIRST_SHARE: f64 = 0.1;
/// An iterate is near enough to its minimum once Newton's decrement is below this share of the regulariser's budget.
const CENTRING_TOLERANCE: f64 = 0.3;
/// Armijo's rule: a step must gain this share of what its slope promises.
const SUFFICIENT_DECREASE: f64 = 0.1;
/// A step uses up at most this share of any gap, so that all stay positive.
const FRACTION_TO_BOUNDARY: f64 = 0.9;
/// The factor by which p grows from one minimum to the next.
const P_GROWTH: f64 = 1.5;

/// What is added to the cost to make it smooth and strictly convex.
#[derive(Debug, Clone, Copy)]
enum Regulariser {
    /// −μ (ln a + ln b), which keeps every iterate edge-convex.
    Barrier(f64),
    /// For a free p < 2, whose cost has a cusp: an edge's p-mean curvature N counts as √(N² + δ²).
    Smoothing(f64),
    /// For a free p > 2, whose cost has a plateau: this multiple of the L2 cost is added.
    L2Penalty(f64),
}

impl Regulariser {
    /// The regulariser that suits the class, sized to change the total cost by about `budget`.
    fn new(problem: &Problem, class: CurveClass, budget: f64) -> Self {
        let sum = |f: &(dyn Fn(usize, f64) -> f64 + Sync)| {
            parallel::sum(problem.edges.len(), |e| f(e, problem.edges[e].length))
        };
        if class.is_convex {
            Self::Barrier(budget / (2 * problem.edges.len()) as f64)
        } else if class.p < 2.0 {
            Self::Smoothing((budget / sum(&|_, length| length)).powf(1.0 / class.p))
        } else {
            Self::L2Penalty(
                budget / sum(&|e, length| cubic_hessian(length).times(problem.gaps[e]).dot(problem.gaps[e])),
            )
        }
    }

    /// An edge's term of the objective: a p-th of its cost, with the regulariser.
    fn term(self, cost: Cost, p: f64, gaps: Xy, length: f64) -> Cost {
        let Cost { value, gradient, hessian } = cost;
        match self {
            Self::Barrier(mu) => Cost {
                value: value / p - mu * (gaps.x * gaps.y).ln(),
                gradient: gradient - Xy::new(mu / gaps.x, mu / gaps.y),
                hessian: hessian + SymmetricMatrix::new(mu / (gaps.x * gaps.x), 0.0, mu / (gaps.y * gaps.y)),
            },
            Self::Smoothing(delta) => {
                let square = (value / length).powf(2.0 / p);
                let sum = square + delta * delta;
                let weight = (1.0 + delta * delta / square).powf(p / 2.0 - 1.0);
                let hessian =
                    (hessian + SymmetricMatrix::outer(gradient) * ((2.0 - p) * delta * delta / (sum * value))) * weight;
                Cost { value: length * sum.powf(p / 2.0) / p, gradient: gradient * weight, hessian }
            }
            Self::L2Penalty(eta) => {
                let cubic = cubic_hessian(length) * eta;
                Cost {
                    value: value / p + cubic.times(gaps).dot(gaps) / 2.0,
                    gradient: gradient + cubic.times(gaps),
                    hessian: hessian + cubic,
                }
            }
        }
    }
}

/// The cost of each edge at these gaps, without the regulariser.
fn costs(problem: &Problem, class: CurveClass, gaps: impl Fn(usize) -> Xy + Sync) -> Vec<Cost> {
    parallel::map(problem.edges.len(), |e| class.optimal_curve(gaps(e), problem.edges[e].length).cost())
}

fn total(costs: &[Cost]) -> f64 {
    parallel::sum(costs.len(), |e| costs[e].value)
}

/// Makes the largest second derivative 1, so that no power of one overflows.
fn normalise(problem: &mut Problem, class: CurveClass) {
    let peaks = parallel::map(problem.edges.len(), |e| {
        class.optimal_curve(problem.gaps[e], problem.edges[e].length).peak.abs()
    });
    problem.normalise(peaks.into_iter().fold(rounding::MIN_SCALE, f64::max));
}

/// Moves the problem to its minimum. An edge-convex problem must start with positive gaps.
///
/// Gives `None` if it does not converge, and fails only if it is cancelled.
pub(super) fn solve(problem: &mut Problem, goal: CurveClass, progress: &Progress) -> Result<Option<Optimum>> {
    let mut class = CurveClass { p: goal.p.min(2.0), ..goal };
    let mut share = FIRST_SHARE;
    normalise(problem, class);
    let mut current = costs(problem, class, |e| problem.gaps[e]);
    for steps in 1..=MAX_STEPS {
        progress.step(Stage::Solving, steps as u64, None)?;
        let budget = share * total(&current);
        let regulariser = Regulariser::new(problem, class, budget);
        let term = |e: usize, cost: Cost, gaps: Xy| regulariser.term(cost, class.p, gaps, problem.edges[e].length);
        let terms = parallel::map(current.len(), |e| term(e, current[e], problem.gaps[e]));
        let step = problem.newton_step(|e| terms[e].hessian, |e| terms[e].gradient, STOPPING_RULE);
        let decrement = -parallel::sum(current.len(), |e| terms[e].gradient.dot(step.gaps[e]));
        let is_centred = step.is_accurate && decrement < CENTRING_TOLERANCE * budget;

        // A backtracking line search. An iterate that is centred already need not move, so there it gives up early.
        let longest = if class.is_convex { longest_convex_step(&problem.gaps, &step.gaps) } else { 1.0 };
        let attempt_count = if is_centred { 3 } else { 40 };
        let attempt = |length: f64| {
            let gaps = |e: usize| problem.gaps[e] + step.gaps[e] * length;
            let trial = costs(problem, class, gaps);
            let gain = parallel::sum(current.len(), |e| terms[e].value - term(e, trial[e], gaps(e)).value);
            (gain >= SUFFICIENT_DECREASE * length * decrement).then_some((length, trial))
        };
        match (0..attempt_count).map(|n| longest * 0.5f64.powi(n)).find_map(attempt) {
            Some((length, trial)) => {
                problem.advance(&step, length);
                current = trial;
            }
            None if is_centred => {}
            None => return Ok(None),
        }
        if !is_centred {
            continue;
        }

        // At a minimum, go on to the next problem. The share falls once, then p grows to its goal, and then the share
        // falls on. The thresholds lie between two powers of ten, so that the rounding of the share cannot matter.
        if class.p < goal.p && share < 0.05 {
            class.p = goal.p.min(P_GROWTH * class.p);
            normalise(problem, class);
            current = costs(problem, class, |e| problem.gaps[e]);
        } else if share < 1.5 * LAST_SHARE {
            let norm = total(&current).powf(1.0 / goal.p) / problem.scale.abs();
            return Ok(norm.is_finite().then_some(Optimum { norm, steps }));
        } else {
            share /= 10.0;
        }
    }
    Ok(None)
}

/// The share of a step, at most 1, that keeps every gap well above zero.
fn longest_convex_step(gaps: &[Xy], changes: &[Xy]) -> f64 {
    let fall = |(gaps, change): (&Xy, &Xy)| (-change.x / gaps.x).max(-change.y / gaps.y);
    FRACTION_TO_BOUNDARY / gaps.iter().zip(changes).map(fall).fold(FRACTION_TO_BOUNDARY, f64::max)
}
