//! Networks for any finite p, by Newton's method on the gradients.
//!
//! The plain method jams where an edge is straight, so the cost gets an *aid* that makes it smooth. The aid's share of
//! the cost falls by tens, and each minimum is the start for the next. A large p is reached through smaller ones.

use super::cost::{Cost, Family, cubic_hessian};
use super::problem::{Optimum, Problem};
use super::solver::Accuracy;
use crate::base::{Progress, Stage, parallel};
use crate::geometry::{Symmetric, Xy, rounding};

/// The aid's share at the end, and so about the relative error of the cost.
const LAST_SHARE: f64 = 1e-9;
const MOST_STEPS: usize = 1000;
/// A Newton direction need not be exact. Tuned: tighter solves save no steps.
const ACCURACY: Accuracy = Accuracy { residual: 1e-3, iterations: 5000 };
/// The aid's share of the cost at the start.
const FIRST_SHARE: f64 = 0.1;
/// An iterate is near enough to its minimum once Newton's decrement is below this share of the aid's budget.
const CENTRED: f64 = 0.3;
/// Armijo's rule: a step must gain this share of what its slope promises.
const LEAST_GAIN: f64 = 0.1;
/// A step uses up at most this share of any gap, so that all stay positive.
const TO_BARRIER: f64 = 0.9;
/// The factor by which p grows from one minimum to the next.
const P_GROWTH: f64 = 1.5;

/// What is added to the cost to make it smooth and strictly convex.
#[derive(Debug, Clone, Copy)]
enum Aid {
    /// −μ (ln a + ln b), which keeps every iterate edge-convex.
    Barrier(f64),
    /// For a free p < 2, whose cost has a cusp: an edge's p-mean curvature N counts as √(N² + δ²).
    Rounding(f64),
    /// For a free p > 2, whose cost has a plateau: so much of the L2 cost.
    Blend(f64),
}

impl Aid {
    /// The aid that suits the family, sized to change the total cost by about `budget`.
    fn new(problem: &Problem, family: Family, budget: f64) -> Self {
        let sum = |f: &(dyn Fn(usize, f64) -> f64 + Sync)| {
            parallel::sum(problem.edges.len(), |e| f(e, problem.edges[e].length))
        };
        if family.is_convex {
            Self::Barrier(budget / (2 * problem.edges.len()) as f64)
        } else if family.p < 2.0 {
            Self::Rounding((budget / sum(&|_, length| length)).powf(1.0 / family.p))
        } else {
            Self::Blend(budget / sum(&|e, length| cubic_hessian(length).times(problem.gaps[e]).dot(problem.gaps[e])))
        }
    }

    /// An edge's term of the objective: a p-th of its cost, with the aid.
    fn term(self, cost: Cost, p: f64, gaps: Xy, length: f64) -> Cost {
        let Cost { value, gradient, hessian } = cost;
        match self {
            Self::Barrier(mu) => Cost {
                value: value / p - mu * (gaps.x * gaps.y).ln(),
                gradient: gradient - Xy::new(mu / gaps.x, mu / gaps.y),
                hessian: hessian + Symmetric::new(mu / (gaps.x * gaps.x), 0.0, mu / (gaps.y * gaps.y)),
            },
            Self::Rounding(delta) => {
                let square = (value / length).powf(2.0 / p);
                let sum = square + delta * delta;
                let weight = (1.0 + delta * delta / square).powf(p / 2.0 - 1.0);
                let hessian =
                    (hessian + Symmetric::outer(gradient) * ((2.0 - p) * delta * delta / (sum * value))) * weight;
                Cost { value: length * sum.powf(p / 2.0) / p, gradient: gradient * weight, hessian }
            }
            Self::Blend(eta) => {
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

/// The cost of each edge at these gaps, without the aid.
fn costs(problem: &Problem, family: Family, gaps: impl Fn(usize) -> Xy + Sync) -> Vec<Cost> {
    parallel::map(problem.edges.len(), |e| family.best(gaps(e), problem.edges[e].length).cost())
}

fn total(costs: &[Cost]) -> f64 {
    parallel::sum(costs.len(), |e| costs[e].value)
}

/// Makes the largest second derivative 1, so that no power of one overflows.
pub(super) fn normalise(problem: &mut Problem, family: Family) {
    let peaks =
        parallel::map(problem.edges.len(), |e| family.best(problem.gaps[e], problem.edges[e].length).peak.abs());
    problem.normalise(peaks.into_iter().fold(rounding::NOT_ZERO, f64::max));
}

/// An edge-convex problem must start with positive gaps. `None` if it does not converge.
pub(super) fn solve(problem: &mut Problem, goal: Family, progress: &Progress) -> Option<Optimum> {
    let mut family = Family { p: goal.p.min(2.0), ..goal };
    let mut share = FIRST_SHARE;
    let mut steps = 0;
    normalise(problem, family);
    let mut now = costs(problem, family, |e| problem.gaps[e]);
    while steps < MOST_STEPS {
        steps += 1;
        progress.step(Stage::Solving, steps as u64, None).ok()?;
        let budget = share * total(&now);
        let aid = Aid::new(problem, family, budget);
        let term = |e: usize, cost: Cost, gaps: Xy| aid.term(cost, family.p, gaps, problem.edges[e].length);
        let terms = parallel::map(now.len(), |e| term(e, now[e], problem.gaps[e]));
        let step = problem.newton(|e| terms[e].hessian, |e| terms[e].gradient, ACCURACY);
        let decrement = -parallel::sum(now.len(), |e| terms[e].gradient.dot(step.gaps[e]));
        let is_centred = step.is_accurate && decrement < CENTRED * budget;

        let longest = if family.is_convex { longest_convex_step(&problem.gaps, &step.gaps) } else { 1.0 };
        let attempt = |length: f64| {
            let gaps = |e: usize| problem.gaps[e] + step.gaps[e] * length;
            let there = costs(problem, family, gaps);
            let gain = parallel::sum(now.len(), |e| terms[e].value - term(e, there[e], gaps(e)).value);
            (gain >= LEAST_GAIN * length * decrement).then_some((length, there))
        };
        match (0..40).map(|n| longest * 0.5f64.powi(n)).take(if is_centred { 3 } else { 40 }).find_map(attempt) {
            Some((length, there)) => {
                problem.advance(&step, length);
                now = there;
            }
            None if is_centred => {}
            None => return None,
        }
        // At a minimum, go on to the next problem: first a larger p, then less aid.
        if is_centred && family.p < goal.p && share < 0.05 {
            family.p = goal.p.min(P_GROWTH * family.p);
            normalise(problem, family);
            now = costs(problem, family, |e| problem.gaps[e]);
        } else if is_centred && share < 1.5 * LAST_SHARE {
            let norm = total(&now).powf(1.0 / goal.p) / problem.scale.abs();
            return norm.is_finite().then_some(Optimum { norm, steps });
        } else if is_centred {
            share /= 10.0;
        }
    }
    None
}

/// The share of a step, at most 1, that keeps every gap well above zero.
fn longest_convex_step(gaps: &[Xy], changes: &[Xy]) -> f64 {
    let fall = |(gaps, change): (&Xy, &Xy)| (-change.x / gaps.x).max(-change.y / gaps.y);
    TO_BARRIER / gaps.iter().zip(changes).map(fall).fold(TO_BARRIER, f64::max)
}
