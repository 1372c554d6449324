//! The L∞ networks: a second-order cone program in the gradients and the bound C on the second derivative.
//!
//! With α = a/L and β = b/L, an edge-convex curve needs (α + β)² ≤ 2Cα and ≤ 2Cβ;
//! a free one (α + β)² ≤ C (C − 2|α − β|).

use super::cost::{Family, cubic_hessian};
use super::problem::{Edge, Optimum, Problem};
use crate::geometry::{Xy, rounding};
use crate::solve::{Hurry, Linear, Program};

/// Only the worst edges fix the bound, and the others could wander. This share of the L2 cost holds them still, and
/// changes the bound by about its square.
const STEADYING: f64 = 1e-4;
/// Asked of the cone solver, whose curvatures are scaled to about 1.
const ACCURACY: f64 = 1e-9;
/// Added to an edge-convex answer's gaps, as a share of C L, since the solver may leave one just below zero.
const GAP_SLACK: f64 = 1e-5;
/// An answer is accepted if no curve passes the bound by more than this factor.
const BOUND_SLACK: f64 = 1.0001;

/// Starts from the L2 network. `None` if the solver fails, or its answer does not keep the bound.
pub(super) fn solve(problem: &mut Problem, is_convex: bool) -> Option<Optimum> {
    // Mean curvatures, which unlike peaks are not thrown by the rounding of a straight edge.
    let size = |(gaps, edge): (&Xy, &Edge)| (gaps.x.abs() + gaps.y.abs()) / edge.length;
    problem.normalise(problem.gaps.iter().zip(&problem.edges).map(size).fold(rounding::NOT_ZERO, f64::max));
    let mut program = Program::default();
    let bound = program.variable(1.0);
    let axes = gradient_variables(problem, &mut program);
    let cost: f64 = problem
        .edges
        .iter()
        .zip(&problem.gaps)
        .map(|(edge, &gaps)| cubic_hessian(edge.length).times(gaps).dot(gaps))
        .sum();
    let c = Linear::variable(bound);
    for (edge, gaps) in problem.edges.iter().zip(&problem.gaps) {
        let form = |gap: f64, v: usize, sign: f64| Linear {
            constant: gap / edge.length,
            terms: axes[v].iter().map(|&(n, axis)| (n, sign * axis.dot(edge.direction) / edge.length)).collect(),
        };
        let (alpha, beta) = (form(gaps.x, edge.from, -1.0), form(gaps.y, edge.to, 1.0));
        let (sum, difference) =
            (Linear::mix(&[(1.0, &alpha), (1.0, &beta)]), Linear::mix(&[(1.0, &alpha), (-1.0, &beta)]));
        for (gap, sign) in [(&alpha, 2.0), (&beta, -2.0)] {
            let room =
                if is_convex { Linear::mix(&[(2.0, gap)]) } else { Linear::mix(&[(1.0, &c), (sign, &difference)]) };
            program.require_square_within(&sum, &c, &room);
        }
        program.add_square(STEADYING * edge.length / cost, &sum);
        program.add_square(3.0 * STEADYING * edge.length / cost, &difference);
    }
    let solved = program.solve(ACCURACY, Hurry::Never).ok()?;
    let change =
        axes.iter().map(|axes| axes.iter().fold(Xy::ZERO, |sum, &(n, axis)| sum + axis * solved.x[n])).collect();
    problem.advance(&problem.moving(change), 1.0);
    let c = solved.x[bound];
    let keeps_bound = |(edge, gaps): (&Edge, &Xy)| {
        let slack = if is_convex { GAP_SLACK * c * edge.length } else { 0.0 };
        Family { p: f64::INFINITY, is_convex }.best(*gaps + Xy::new(slack, slack), edge.length).peak.abs()
            <= c * BOUND_SLACK
    };
    problem
        .edges
        .iter()
        .zip(&problem.gaps)
        .all(keeps_bound)
        .then(|| Optimum { norm: c / problem.scale.abs(), steps: solved.steps })
}

/// For each vertex, its new variables and how each moves its gradient. The shortest edge there sets their scale.
fn gradient_variables(problem: &Problem, program: &mut Program) -> Vec<Vec<(usize, Xy)>> {
    let mut shortest = vec![f64::INFINITY; problem.freedom.len()];
    for edge in &problem.edges {
        [edge.from, edge.to].into_iter().for_each(|v| shortest[v] = shortest[v].min(edge.length));
    }
    let mut axes = |(v, length): (usize, &f64)| -> Vec<(usize, Xy)> {
        let directions = problem.freedom[v].directions().filter(|_| length.is_finite());
        directions.map(|direction| (program.variable(0.0), direction * *length)).collect()
    };
    shortest.iter().enumerate().map(&mut axes).collect()
}
