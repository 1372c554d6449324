//! The linear and quadratic programs. Conditions, and points in the largest-error norm, join only once they are broken.

use super::FitNorm;
use super::conditions::{Conditions, Row};
use super::normal::{Normal, Start, form};
use crate::base::{Failure, Progress, Result, Stage, message, parallel};
use crate::geometry::{Point, Spline};
use crate::solve::{Hurry, Linear, Program};
use std::collections::{HashMap, HashSet};

/// In half height ranges: a row that is broken by more joins the program, and a result that breaks one by more than
/// the second is refused.
const BROKEN: f64 = 1e-9;
const UNACCEPTABLE: f64 = 1e-6;
/// Tuned: with up to this many conditions, one program with all of them is quicker than several rounds.
const FEW: usize = 3000;
/// A round adds this many of a cell's tightest conditions if one is broken. Tuned on convex fits of 20 × 20 spans.
const PER_CELL: usize = 32;
/// A round adds this many of a cell's points that lie farthest from the fit.
const POINTS_PER_CELL: usize = 48;
/// In a linear program, bending counts for this share of the objective, which settles ties.
const STEADYING: f64 = 1e-6;
/// Each round adds rows, so the rounds do end; this many means that they will not end soon.
const MOST_ROUNDS: u64 = 200;
/// Asked of the solver: no looser than [`BROKEN`], so that it keeps the rows that it was given.
const ACCURACY: f64 = 1e-9;
/// The least bending where points are sparse, which keeps the quadratic program strictly convex.
const SPARSE_STIFFNESS: f64 = 1e-8;

/// One fit on fixed knots that needs a program. The points' heights are scaled to run from −1 to 1.
pub(super) struct Task<'a> {
    pub points: &'a [Point],
    pub normal: &'a Normal,
    pub conditions: &'a Conditions,
    pub norm: FitNorm,
    pub progress: &'a Progress,
}

impl FitNorm {
    /// The value of this norm. Only the norms of the normal equations call `normal_residual`.
    pub(super) fn of(self, errors: &[f64], normal_residual: impl FnOnce() -> Vec<f64>) -> f64 {
        let (sum, largest) = (
            |v: &[f64]| v.iter().map(|e| e.abs()).sum::<f64>(),
            |v: &[f64]| v.iter().fold(0.0, |most: f64, e| most.max(e.abs())),
        );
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

impl Task<'_> {
    /// The best spline that keeps the conditions. The program's variables are the changes to `start`'s coefficients.
    pub fn solve(&self, start: &Start) -> Result<Spline> {
        let mut spline = start.spline.clone();
        let base = &start.spline.coefficients;
        let shifted = |form: Linear| Linear { constant: form.at(base), ..form };
        let is_best_already = !matches!(self.norm, FitNorm::L1 | FitNorm::Linf);
        let (mut program, bound) = self.objective(start);
        self.conditions.kinks().iter().for_each(|kink| program.require_positive(&shifted(kink.clone())));
        let mut rows = HashSet::new();
        let mut points = HashSet::new();
        let mut level = 0.0;
        for round in 0..MOST_ROUNDS {
            self.progress.step(Stage::Solving, round, None)?;
            let (worst, mut is_done) =
                self.add_broken_rows(&spline, &mut rows, |form| program.require_positive(&shifted(form)));
            if let Some(bound) = &bound {
                is_done &= self
                    .add_far_points(&spline, level, &mut points, |form| program.require_within(&shifted(form), bound));
            }
            // The start minimises neither l1 nor linf, and was not checked at the kinks, so those need one solve.
            let is_fresh = round == 0 && (!is_best_already || !self.conditions.kinks().is_empty());
            if is_done && !is_fresh {
                return if worst >= -UNACCEPTABLE {
                    Ok(spline)
                } else {
                    Err(failure("its answer does not have the shape"))
                };
            }
            let solved = program.solve(ACCURACY, Hurry::First).map_err(|status| failure(&format!("{status:?}")))?;
            level = bound.as_ref().map_or(0.0, |bound| bound.at(&solved.x));
            spline.coefficients = base.iter().zip(&solved.x).map(|(base, change)| base + change).collect();
        }
        Err(failure("conditions keep being broken"))
    }

    /// Passes to `require` the tightest conditions that are not yet in `rows`. Returns the least value of any
    /// condition, at most zero, and whether no new one was broken.
    fn add_broken_rows(
        &self,
        spline: &Spline,
        rows: &mut HashSet<Row>,
        mut require: impl FnMut(Linear),
    ) -> (f64, bool) {
        let (mut worst, mut is_done) = (0.0f64, true);
        for mut values in self.conditions.values(spline) {
            worst = values.iter().fold(worst, |worst, value| worst.min(value.1));
            values.retain(|value| !rows.contains(&value.0));
            values.sort_by(|a, b| a.1.total_cmp(&b.1));
            let is_broken = values.first().is_some_and(|value| value.1 < -BROKEN);
            let count = if self.conditions.count() <= FEW { usize::MAX } else { PER_CELL * usize::from(is_broken) };
            is_done &= !is_broken;
            for (row, _) in values.into_iter().take(count) {
                rows.insert(row);
                require(self.conditions.form(row));
            }
        }
        (worst, is_done)
    }

    /// Passes to `require` each cell's largest errors above `level` that are not yet in `points`. True if there are
    /// none.
    fn add_far_points(
        &self,
        spline: &Spline,
        level: f64,
        points: &mut HashSet<usize>,
        mut require: impl FnMut(Linear),
    ) -> bool {
        let mut is_done = true;
        let errors = errors(spline, self.points);
        let mut beyond: Vec<usize> =
            (0..errors.len()).filter(|n| errors[*n].abs() > level + BROKEN && !points.contains(n)).collect();
        beyond.sort_by(|&a, &b| errors[b].abs().total_cmp(&errors[a].abs()));
        let mut taken = HashMap::new();
        for n in beyond {
            let count = taken.entry(spline.cell_of(self.points[n].xy())).or_insert(0);
            *count += 1;
            if *count <= POINTS_PER_CELL && points.insert(n) {
                is_done = false;
                require(self.error_form(self.points[n]));
            }
        }
        is_done
    }

    /// The error at a point, as a form in the coefficients.
    fn error_form(&self, point: Point) -> Linear {
        let axes = &self.normal.axes;
        let cell = [axes[0].span_of(point.x), axes[1].span_of(point.y)];
        let weights = [axes[0].basis(cell[0], point.x), axes[1].basis(cell[1], point.y)];
        Linear {
            constant: -point.z,
            terms: form(axes, cell, weights.each_ref()).filter(|term| term.1 != 0.0).collect(),
        }
    }

    /// The program without conditions and, if points are to join it later, the bound on their errors.
    fn objective(&self, start: &Start) -> (Program, Option<Linear>) {
        let (Normal { gram, bending, is_sparse, .. }, base) = (self.normal, &start.spline.coefficients);
        let mut program = Program::default();
        let residual = self.normal.residual(base);
        let unit = gram.mean_diagonal();
        let first_errors = || errors(&start.spline, self.points);
        let per_point = base.len() as f64 / self.points.len() as f64;
        // The objective's size at the start, as the program counts it.
        let size = match self.norm {
            FitNorm::L1 => self.norm.of(&first_errors(), Vec::new) * per_point,
            FitNorm::Linf => self.norm.of(&first_errors(), Vec::new),
            _ => 0.0,
        };
        let (fidelity, stiffness) = match self.norm {
            FitNorm::L2 => (1.0 / unit, start.stiffness.max(if *is_sparse { SPARSE_STIFFNESS } else { 0.0 }) / unit),
            _ => (0.0, STEADYING * size.max(1e-2) / bending.square(base).max(1e-2 * unit)),
        };
        for (fit, bend) in residual.iter().zip(bending.times(base)) {
            program.variable(fidelity * fit + stiffness * bend);
        }
        let quadratic = bending.plus(fidelity / stiffness, gram);
        quadratic.upper().for_each(|(row, column, value)| program.add_entry(row, column, stiffness * value));

        let normal_form = |n: usize| Linear {
            constant: residual[n] / unit,
            terms: gram.row(n).map(|(column, value)| (column, value / unit)).collect(),
        };
        let bound =
            matches!(self.norm, FitNorm::Linf | FitNorm::NormalLinf).then(|| Linear::variable(program.variable(1.0)));
        bound.iter().for_each(|bound| program.require_positive(bound));
        let mut limit = |form: Linear, price: f64| {
            let bound = bound.clone().unwrap_or_else(|| Linear::variable(program.variable(price)));
            program.require_within(&form, &bound);
        };
        match self.norm {
            FitNorm::L1 => self
                .points
                .iter()
                .map(|&point| self.error_form(point))
                .for_each(|form| limit(Linear { constant: form.at(base), ..form }, per_point)),
            FitNorm::NormalL1 | FitNorm::NormalLinf => (0..base.len()).for_each(|n| limit(normal_form(n), 1.0)),
            FitNorm::L2 | FitNorm::Linf => {}
        }
        (program, bound.filter(|_| self.norm == FitNorm::Linf))
    }
}

/// The error for a solver that gave up, with advice.
pub(super) fn failure(cause: &str) -> Failure {
    Failure::not_converged(message!(
        "the solver did not reach the best fit ({}); try fewer --spans, or another --norm",
        cause
    ))
}
