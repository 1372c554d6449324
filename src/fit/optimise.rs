//! The linear and quadratic programs, solved by constraint generation: conditions, and points in the largest-error
//! norm, join the program only once they are violated.

use super::FitNorm;
use super::conditions::{RowId, ShapeConditions};
use super::normal_equations::{NormalEquations, UnconstrainedFit, cell_terms};
use crate::base::{Failure, Progress, Result, Stage, message, parallel};
use crate::geometry::{Point, Spline};
use crate::solve::{AffineForm, ConeProgram, IterativeRefinement};
use std::collections::{HashMap, HashSet};

/// A row that is violated by more than this many half height ranges joins the program.
const VIOLATION_TOLERANCE: f64 = 1e-9;
/// A result that violates a row by more than this many half height ranges is refused.
const MAX_FINAL_VIOLATION: f64 = 1e-6;
/// Tuned: with up to this many conditions, one program with all of them is quicker than several rounds.
const MAX_ROWS_AT_ONCE: usize = 3000;
/// A round adds this many of a cell's tightest conditions if one is violated. Tuned on convex fits of 20 × 20 spans.
const ROWS_PER_CELL: usize = 32;
/// A round adds this many of a cell's points that lie farthest from the fit.
const POINTS_PER_CELL: usize = 48;
/// In a linear program, bending counts for this share of the objective, which breaks ties.
const REGULARISATION: f64 = 1e-6;
/// Each round adds rows, so the rounds do end; this many means that they will not end soon.
const MAX_ROUNDS: u64 = 200;
/// Asked of the solver: no looser than [`VIOLATION_TOLERANCE`], so that it keeps the rows that it was given.
const SOLVER_TOLERANCE: f64 = 1e-9;
/// The least bending where points are sparse, which keeps the quadratic program strictly convex.
const SPARSE_STIFFNESS: f64 = 1e-8;

/// One fit on fixed knots that needs a program. The points' heights are scaled to run from −1 to 1.
pub(super) struct ConstrainedProblem<'a> {
    pub points: &'a [Point],
    pub equations: &'a NormalEquations,
    pub conditions: &'a ShapeConditions,
    pub norm: FitNorm,
    pub progress: &'a Progress,
}

impl FitNorm {
    /// The value of this norm. Only the norms of the normal equations call `normal_residual`.
    pub(super) fn of(self, errors: &[f64], normal_residual: impl FnOnce() -> Vec<f64>) -> f64 {
        let sum = |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>();
        let largest = |values: &[f64]| values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
        match self {
            Self::L2 => errors.iter().map(|e| e * e).sum::<f64>().sqrt(),
            Self::L1 => sum(errors),
            Self::Linf => largest(errors),
            Self::NormalL1 => sum(&normal_residual()),
            Self::NormalLinf => largest(&normal_residual()),
        }
    }
}

/// How far the spline lies above each point.
pub(super) fn errors(spline: &Spline, points: &[Point]) -> Vec<f64> {
    parallel::map(points.len(), |n| spline.at(points[n].xy()) - points[n].z)
}

/// What a search through all rows found.
struct RowSearch {
    /// The least value of any row, or zero if none is negative.
    min_value: f64,
    /// Whether a row that was not yet in the program is violated.
    has_new_violation: bool,
}

impl ConstrainedProblem<'_> {
    /// The best spline that keeps the conditions. The program's variables are the changes to `start`'s coefficients.
    pub fn solve(&self, start: &UnconstrainedFit) -> Result<Spline> {
        let mut spline = start.spline.clone();
        let base = &start.spline.coefficients;
        let shifted = |form: AffineForm| AffineForm { constant: form.value_at(base), ..form };
        let (mut program, error_bound) = self.objective(start);
        for form in self.conditions.knot_convexity() {
            program.require_non_negative(&shifted(form.clone()));
        }
        // The start minimises neither l1 nor linf, and is not checked for convexity at the knots, so those need a
        // solve.
        let must_solve_once =
            matches!(self.norm, FitNorm::L1 | FitNorm::Linf) || !self.conditions.knot_convexity().is_empty();
        let mut added_rows = HashSet::new();
        let mut added_points = HashSet::new();
        let mut largest_error = 0.0;
        for round in 0..MAX_ROUNDS {
            self.progress.step(Stage::Solving, round, None)?;
            let rows =
                self.add_violated_rows(&spline, &mut added_rows, |form| program.require_non_negative(&shifted(form)));
            let mut needs_solve = rows.has_new_violation || (round == 0 && must_solve_once);
            if let Some(error_bound) = &error_bound {
                let require = |form| program.require_magnitude_within(&shifted(form), error_bound);
                needs_solve |= self.add_far_points(&spline, largest_error, &mut added_points, require);
            }
            if !needs_solve {
                return if rows.min_value >= -MAX_FINAL_VIOLATION {
                    Ok(spline)
                } else {
                    Err(solver_failure("its answer does not have the shape"))
                };
            }
            self.progress.check_cancelled()?;
            let solved = program
                .solve(SOLVER_TOLERANCE, IterativeRefinement::IfNeeded)
                .map_err(|status| solver_failure(&format!("{status:?}")))?;
            largest_error = error_bound.as_ref().map_or(0.0, |bound| bound.value_at(&solved.x));
            spline.coefficients = base.iter().zip(&solved.x).map(|(base, change)| base + change).collect();
        }
        Err(solver_failure("conditions keep being broken"))
    }

    /// Passes to `require` the tightest rows that are not yet in `added`: those of each cell that violates one, or all
    /// of them in a small problem.
    fn add_violated_rows(
        &self,
        spline: &Spline,
        added: &mut HashSet<RowId>,
        mut require: impl FnMut(AffineForm),
    ) -> RowSearch {
        let mut search = RowSearch { min_value: 0.0, has_new_violation: false };
        let adds_all = self.conditions.row_count() <= MAX_ROWS_AT_ONCE;
        for mut rows in self.conditions.row_values(spline) {
            search.min_value = rows.iter().fold(search.min_value, |min, &(_, value)| min.min(value));
            rows.retain(|(row, _)| !added.contains(row));
            rows.sort_by(|(_, a), (_, b)| a.total_cmp(b));
            let is_violated = rows.first().is_some_and(|&(_, value)| value < -VIOLATION_TOLERANCE);
            search.has_new_violation |= is_violated;
            if !adds_all {
                rows.truncate(if is_violated { ROWS_PER_CELL } else { 0 });
            }
            for (row, _) in rows {
                added.insert(row);
                require(self.conditions.linear_form(row));
            }
        }
        search
    }

    /// Passes to `require` each cell's largest errors above `limit`, at points that are not yet in `added`. Returns
    /// whether there were any.
    fn add_far_points(
        &self,
        spline: &Spline,
        limit: f64,
        added: &mut HashSet<usize>,
        mut require: impl FnMut(AffineForm),
    ) -> bool {
        let errors = errors(spline, self.points);
        let mut far: Vec<usize> = (0..errors.len())
            .filter(|n| errors[*n].abs() > limit + VIOLATION_TOLERANCE && !added.contains(n))
            .collect();
        far.sort_by(|&a, &b| errors[b].abs().total_cmp(&errors[a].abs()));
        let mut counts_by_cell = HashMap::new();
        for &n in &far {
            let count = counts_by_cell.entry(spline.cell_of(self.points[n].xy())).or_insert(0);
            *count += 1;
            if *count <= POINTS_PER_CELL {
                added.insert(n);
                require(self.error_form(self.points[n]));
            }
        }
        !far.is_empty()
    }

    /// The error at a point, as a form in the coefficients.
    fn error_form(&self, point: Point) -> AffineForm {
        let axes = &self.equations.axes;
        let cell = [axes[0].span_of(point.x), axes[1].span_of(point.y)];
        let weights = [axes[0].basis(cell[0], point.x), axes[1].basis(cell[1], point.y)];
        AffineForm {
            constant: -point.z,
            terms: cell_terms(axes, cell, weights.each_ref()).filter(|&(_, weight)| weight != 0.0).collect(),
        }
    }

    /// The program without conditions and, if points are to join it later, the variable that bounds their errors.
    fn objective(&self, start: &UnconstrainedFit) -> (ConeProgram, Option<AffineForm>) {
        let NormalEquations { gram, bending, has_sparse_cells, .. } = self.equations;
        let base = &start.spline.coefficients;
        let mut program = ConeProgram::default();
        let residual = self.equations.residual(base);
        let unit = gram.mean_diagonal();
        let start_errors = || errors(&start.spline, self.points);
        let per_point = base.len() as f64 / self.points.len() as f64;
        // The objective's size at the start, as the program counts it.
        let size = match self.norm {
            FitNorm::L1 => self.norm.of(&start_errors(), Vec::new) * per_point,
            FitNorm::Linf => self.norm.of(&start_errors(), Vec::new),
            _ => 0.0,
        };
        // The weights of the squared errors and of the bending energy.
        let (fidelity, stiffness) = match self.norm {
            FitNorm::L2 => {
                (1.0 / unit, start.stiffness.max(if *has_sparse_cells { SPARSE_STIFFNESS } else { 0.0 }) / unit)
            }
            _ => (0.0, REGULARISATION * size.max(1e-2) / bending.quadratic_form(base).max(1e-2 * unit)),
        };
        // Each change to a coefficient is a variable, whose linear cost is the gradient at the start.
        for (fit, bend) in residual.iter().zip(bending.times(base)) {
            program.add_variable(fidelity * fit + stiffness * bend);
        }
        let quadratic = bending.plus(fidelity / stiffness, gram);
        for (row, column, value) in quadratic.upper_triangle() {
            program.add_quadratic_entry(row, column, stiffness * value);
        }

        let residual_form = |n: usize| AffineForm {
            constant: residual[n] / unit,
            terms: gram.row(n).map(|(column, value)| (column, value / unit)).collect(),
        };
        let error_bound = matches!(self.norm, FitNorm::Linf | FitNorm::NormalLinf)
            .then(|| AffineForm::variable(program.add_variable(1.0)));
        if let Some(error_bound) = &error_bound {
            program.require_non_negative(error_bound);
        }
        // In a largest-error norm all absolute values share one bound. In a sum, each has a variable of its own.
        let mut add_absolute_value = |form: AffineForm, cost: f64| {
            let error_bound = error_bound.clone().unwrap_or_else(|| AffineForm::variable(program.add_variable(cost)));
            program.require_magnitude_within(&form, &error_bound);
        };
        match self.norm {
            FitNorm::L1 => {
                for &point in self.points {
                    let form = self.error_form(point);
                    add_absolute_value(AffineForm { constant: form.value_at(base), ..form }, per_point);
                }
            }
            FitNorm::NormalL1 | FitNorm::NormalLinf => {
                for n in 0..base.len() {
                    add_absolute_value(residual_form(n), 1.0);
                }
            }
            FitNorm::L2 | FitNorm::Linf => {}
        }
        (program, error_bound.filter(|_| self.norm == FitNorm::Linf))
    }
}

/// The error for a solver that gave up, with advice.
pub(super) fn solver_failure(cause: &str) -> Failure {
    Failure::not_converged(message!(
        "the solver did not reach the best fit ({}); try fewer --spans, or another --norm",
        cause
    ))
}
