//! The L∞ networks: a second-order cone program in the gradients and the bound C on the second derivative.
//!
//! With α = a/L and β = b/L, an edge-convex curve needs (α + β)² ≤ 2Cα and ≤ 2Cβ;
//! a free one (α + β)² ≤ C (C − 2|α − β|).

use super::cost::{CurveClass, cubic_hessian};
use super::problem::{Edge, Optimum, Problem};
use crate::geometry::{Xy, rounding};
use crate::solve::{AffineForm, ConeProgram, IterativeRefinement};

/// Only the worst edges fix the bound, and the others could wander. This share of the L2 cost holds them still, and
/// changes the bound by about its square.
const L2_TIE_BREAK: f64 = 1e-4;
/// Asked of the cone solver, whose curvatures are scaled to about 1.
const ACCURACY: f64 = 1e-9;
/// Added to an edge-convex answer's gaps, as a share of C L, since the solver may leave one just below zero.
const GAP_SLACK: f64 = 1e-5;
/// An answer is accepted if no curve passes the bound by more than this factor.
const BOUND_SLACK: f64 = 1.0001;

/// A direction in which a gradient may change.
struct Axis {
    /// Its index in the program.
    variable: usize,
    /// The change of the gradient when that variable is 1.
    step: Xy,
}

/// Starts from the L2 network. `None` if the solver fails, or its answer does not keep the bound.
pub(super) fn solve(problem: &mut Problem, is_convex: bool) -> Option<Optimum> {
    // Mean curvatures, which unlike peaks are not thrown by the rounding of a straight edge.
    let mean_curvature = |(gaps, edge): (&Xy, &Edge)| (gaps.x.abs() + gaps.y.abs()) / edge.length;
    problem.normalise(problem.gaps.iter().zip(&problem.edges).map(mean_curvature).fold(rounding::MIN_SCALE, f64::max));
    let mut program = ConeProgram::default();
    let bound = program.add_variable(1.0);
    let axes = gradient_variables(problem, &mut program);
    let l2_cost: f64 = problem
        .edges
        .iter()
        .zip(&problem.gaps)
        .map(|(edge, &gaps)| cubic_hessian(edge.length).times(gaps).dot(gaps))
        .sum();
    let c = AffineForm::variable(bound);
    for (edge, gaps) in problem.edges.iter().zip(&problem.gaps) {
        // A gap over the length, as a function of the variables at its vertex.
        let form = |gap: f64, v: usize, sign: f64| AffineForm {
            constant: gap / edge.length,
            terms: axes[v]
                .iter()
                .map(|axis| (axis.variable, sign * axis.step.dot(edge.direction) / edge.length))
                .collect(),
        };
        let alpha = form(gaps.x, edge.from, -1.0);
        let beta = form(gaps.y, edge.to, 1.0);
        let sum = AffineForm::combination(&[(1.0, &alpha), (1.0, &beta)]);
        let difference = AffineForm::combination(&[(1.0, &alpha), (-1.0, &beta)]);
        for (gap, sign) in [(&alpha, 2.0), (&beta, -2.0)] {
            let factor = if is_convex {
                AffineForm::combination(&[(2.0, gap)])
            } else {
                AffineForm::combination(&[(1.0, &c), (sign, &difference)])
            };
            program.require_rotated_cone(&sum, &c, &factor);
        }
        // The L2 cost of an edge is L ((α + β)² + 3 (α − β)²).
        program.add_square(L2_TIE_BREAK * edge.length / l2_cost, &sum);
        program.add_square(3.0 * L2_TIE_BREAK * edge.length / l2_cost, &difference);
    }
    let solved = program.solve(ACCURACY, IterativeRefinement::Always).ok()?;
    let change = axes
        .iter()
        .map(|axes| axes.iter().fold(Xy::ZERO, |sum, axis| sum + axis.step * solved.x[axis.variable]))
        .collect();
    problem.advance(&problem.step_from(change), 1.0);
    let c = solved.x[bound];
    let keeps_bound = |(edge, gaps): (&Edge, &Xy)| {
        let slack = if is_convex { GAP_SLACK * c * edge.length } else { 0.0 };
        CurveClass { p: f64::INFINITY, is_convex }.optimal_curve(*gaps + Xy::new(slack, slack), edge.length).peak.abs()
            <= c * BOUND_SLACK
    };
    let is_valid = problem.edges.iter().zip(&problem.gaps).all(keeps_bound);
    is_valid.then(|| Optimum { norm: c / problem.scale.abs(), steps: solved.steps })
}

/// Adds the variables that move the gradients, and returns those of each vertex. The
/// shortest edge there sets their scale.
fn gradient_variables(problem: &Problem, program: &mut ConeProgram) -> Vec<Vec<Axis>> {
    let mut shortest = vec![f64::INFINITY; problem.freedom.len()];
    for edge in &problem.edges {
        for v in [edge.from, edge.to] {
            shortest[v] = shortest[v].min(edge.length);
        }
    }
    let mut axes = |(v, length): (usize, &f64)| -> Vec<Axis> {
        let directions = problem.freedom[v].directions().filter(|_| length.is_finite());
        directions.map(|direction| Axis { variable: program.add_variable(0.0), step: direction * *length }).collect()
    };
    shortest.iter().enumerate().map(&mut axes).collect()
}
