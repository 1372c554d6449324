//! Points → one B-spline that approximates them and has the shape that is asked for.
//!
//! `knots` chooses the spans and `normal_equations` finds the least-squares fit on them. If a shape or another norm is
//! asked for, `optimise` moves that fit to the best one that keeps the `conditions`. If the result swings
//! between the points, `swing` has it made again with an `anchor`. docs/fitting.md has the details.

mod anchor;
mod banded;
mod conditions;
mod grid;
mod knots;
mod normal_equations;
mod optimise;
mod options;
mod swing;

pub use options::{ConvexityRatio, FitNorm, FitOptions};

use crate::base::{Cause, Failure, Location, Result, Stage, Warning, message, parallel, refusal};
use crate::data::empty_tile_error;
use crate::geometry::{Point, Spline, SplineAxis};
use crate::prepare::Points;
use crate::surface::{Surface, SurfaceMetadata, clip_to_window};
use anchor::Anchor;
use conditions::ShapeConditions;
use normal_equations::{NormalEquations, UnconstrainedFit};
use optimise::ConstrainedProblem;

/// Beyond these a fit would take many minutes: coefficients in a plain solve and in a program, conditions, and points
/// in the l1 norm, each of which is a variable.
const MAX_COEFFICIENTS: usize = 60_000;
const MAX_PROGRAM_COEFFICIENTS: usize = 3000;
const MAX_CONDITIONS: usize = 5_000_000;
const MAX_L1_POINTS: usize = 100_000;
/// Tried in turn until a fit is close enough, the highest first.
const TENSIONS: [f64; 5] = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6];
/// A round of knot insertion has stalled unless it brings the largest error below this share of the best so far.
const REQUIRED_ERROR_RATIO: f64 = 0.97;

/// A B-spline surface or curve that approximates some points.
///
/// ```
/// use scatterloft::{Fit, FitOptions, Points};
///
/// let parabola: Vec<[f64; 3]> = (-5..=5).map(f64::from).map(|x| [x, 0.0, x * x]).collect();
/// let options = FitOptions::default().with_curve(true).with_spans([2, 1]).with_convex(true);
/// let fit = Fit::solve(&Points::new(parabola)?, &options)?;
/// assert!((fit.curve_at(1.5).unwrap() - 2.25).abs() < 1e-3);
/// # Ok::<(), scatterloft::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Fit {
    pub(crate) spline: Spline,
    pub(crate) metadata: SurfaceMetadata,
    summary: FitSummary,
    warnings: Vec<Warning>,
    /// Some cell has too few points to fix its polynomial alone.
    has_sparse_cells: bool,
}

/// What a fit is, in figures.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FitSummary {
    /// Along x and, unless it is a curve, along y.
    pub spans: Vec<usize>,
    /// The linear conditions that it keeps.
    pub constraints: usize,
    /// The chosen norm of the residuals.
    pub objective: f64,
    /// The largest vertical distance from a point.
    pub max_error: f64,
    /// The root mean square of those distances.
    pub rms_error: f64,
    /// Where the furthest point was read.
    pub worst: Location,
}

/// Fits points whose heights run from −1 to 1.
struct Fitter<'a> {
    source: &'a Points,
    options: &'a FitOptions,
    /// The source's points, each height z turned into (z − `middle`) / `half_range`.
    points: &'a [Point],
    middle: f64,
    half_range: f64,
    anchor: Option<WeightedAnchor<'a>>,
}

/// Weak data that hold a fit where points are few.
#[derive(Clone, Copy)]
struct WeightedAnchor<'a> {
    anchor: &'a Anchor,
    /// Of each cell, where a point weighs 1.
    weight: f64,
}

/// Refuses spans with too many coefficients, before anything is allocated for them.
fn check_size(spans: [usize; 2], options: &FitOptions) -> Result<()> {
    let across = if options.curve { 1 } else { spans[1].saturating_add(options.degree) };
    let count = spans[0].saturating_add(options.degree).saturating_mul(across);
    let limit = if options.needs_program() { MAX_PROGRAM_COEFFICIENTS } else { MAX_COEFFICIENTS };
    if count > limit {
        return Err(refusal::fit_too_large(count, "coefficients", limit, message!("use fewer --spans")));
    }
    Ok(())
}

impl Fit {
    /// Its figures.
    pub fn summary(&self) -> &FitSummary {
        &self.summary
    }

    /// Where it may not be what was expected.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The height of a curve at x, or `None` beyond its ends and for a surface.
    pub fn curve_at(&self, x: f64) -> Option<f64> {
        let [along, across] = &self.spline.axes;
        (across.degree == 0 && (along.breaks[0]..=along.breaks[along.span_count()]).contains(&x))
            .then(|| self.spline.at([x, 0.0].into()))
    }

    /// A curve as a polyline, with z along the points' y. It is empty for a surface.
    pub(crate) fn polyline(&self) -> Vec<Point> {
        const STEPS: usize = 32;
        let axis = &self.spline.axes[0];
        let step = |n: usize| axis.breaks[n / STEPS] + axis.span_width(n / STEPS) * (n % STEPS) as f64 / STEPS as f64;
        let steps = (0..axis.span_count() * STEPS).map(step).chain([axis.breaks[axis.span_count()]]);
        steps.filter_map(|x| Some(Point::new(x, self.curve_at(x)?, 0.0))).collect()
    }

    /// The surface, to sample, trim and write; or `None` for a curve. That of a tile is cut to its window.
    pub fn surface(&self) -> Option<Surface> {
        let mut surface = (self.spline.axes[1].degree > 0).then(|| Surface::from_spline(self.spline.clone()))?;
        surface.metadata = self.metadata.clone();
        clip_to_window(surface).ok()
    }
}

/// Refuses points that span no area, or for a curve no length, and more than the norm can take.
fn check_points(points: &Points, options: &FitOptions) -> Result<()> {
    let bounds = points.bounds();
    let count = points.as_slice().len();
    if !options.curve {
        points.require_area()?;
        if points.window.as_ref().is_some_and(|window| !window.overlaps(&bounds)) {
            return Err(empty_tile_error(points.name(), "none of its surface lies in its window"));
        }
    } else if bounds.min.x == bounds.max.x {
        return Err(Failure::in_file(points.name(), "all points have the same x; a curve needs at least two")
            .because(Cause::NoArea));
    }
    if options.norm == FitNorm::L1 && count > MAX_L1_POINTS {
        return Err(refusal::too_many_for_l1(count, MAX_L1_POINTS));
    }
    Ok(())
}

/// The best spline that has the shape.
pub(crate) fn solve_fit(points: &Points, options: &FitOptions) -> Result<Fit> {
    options.check()?;
    options.progress.begin(Stage::Solving)?;
    check_points(points, options)?;
    let all = points.as_slice();
    let bounds = points.bounds();
    let middle = (bounds.min.z + bounds.max.z) / 2.0;
    let half_range = Some(bounds.height_range() / 2.0).filter(|&half| half > 0.0).unwrap_or(1.0);
    let scaled = parallel::map(all.len(), |n| all[n].xy().with_z((all[n].z - middle) / half_range));
    let spans = match options.spans {
        Some(spans) => spans,
        None => knots::choose_spans(&scaled, &bounds, options)?,
    };
    check_size(spans, options)?;
    let fitter = Fitter { source: points, options, points: &scaled, middle, half_range, anchor: None };
    let axes = knots::equal_spans(&bounds, spans, options);
    fitter.without_swing(fitter.solve(&axes)?, &axes)
}

impl Fitter<'_> {
    /// The fit on these knots, or on more if an error is to be kept.
    fn solve(&self, axes: &[SplineAxis; 2]) -> Result<Fit> {
        let Some(goal) = self.options.max_error else { return self.fit(axes.clone(), self.options.norm, None) };
        if !self.options.needs_program() && self.anchor.is_none() {
            match self.insert_knots(axes.clone(), goal, true) {
                // Tension may be what keeps the fit from its goal.
                Err(failure) if !failure.is_cancelled() => {}
                result => return result,
            }
        }
        self.insert_knots(axes.clone(), goal, false)
    }

    /// The normal equations of the points, and of any anchor.
    fn equations(&self, axes: [SplineAxis; 2]) -> NormalEquations {
        let equations = NormalEquations::new(self.points, axes);
        let Some(WeightedAnchor { anchor, weight }) = self.anchor else { return equations };
        let mut anchors = anchor.points(&equations.axes);
        for point in &mut anchors {
            point.z = (point.z - self.middle) / self.half_range;
        }
        let cells = equations.axes[0].span_count() * equations.axes[1].span_count();
        equations.with_weak_data(&anchors, weight * cells as f64 / anchors.len() as f64)
    }

    /// One fit on fixed knots.
    ///
    /// With `allowed_error`, any error up to that is spent on tension, so that the fit does not swing wide where
    /// points are few.
    fn fit(&self, axes: [SplineAxis; 2], norm: FitNorm, allowed_error: Option<f64>) -> Result<Fit> {
        let options = self.options;
        options.progress.check_cancelled()?;
        let mut equations = self.equations(axes);
        let mut warnings = Vec::new();
        let mut start =
            equations.least_squares().ok_or_else(|| optimise::solver_failure("the equations are singular"))?;
        // Where the user has asked for nothing in particular, a surface that does not swing wide is worth more than
        // the last of the optimum.
        let is_plain = options.spans.is_none() && options.max_error.is_none() && !options.needs_program();
        if is_plain && !knots::stays_near_heights(&start.spline) {
            let bounds = self.source.bounds();
            let tensioned = knots::fit_under_least_tension(self.points, &bounds, &equations.axes, options)?;
            let tensioned_error =
                tensioned.as_ref().map(|(equations, fit)| equations.squared_error(&fit.spline.coefficients));
            if let Some(smooth) = knots::fit_of_smooth_data(&equations, tensioned_error) {
                start = smooth;
            } else if let Some(tensioned) = tensioned {
                (equations, start) = tensioned;
                let sentence = message!(
                    "the fit is put under tension, so that it does not swing wide between the points; \
                     --spans leaves the tension out"
                );
                warnings.push(Warning::new(Cause::Straying, sentence));
            }
        }
        if let Some(goal) = allowed_error.filter(|_| equations.has_sparse_cells) {
            start = self.fit_under_most_tension(goal, &equations, start)?;
        }
        let conditions = ShapeConditions::new(&start.spline, options, |z| (z - self.middle) / self.half_range);
        if conditions.row_count() > MAX_CONDITIONS {
            let remedy = message!("lower --spans, --convexity-level or --elevate");
            return Err(refusal::fit_too_large(conditions.row_count(), "conditions", MAX_CONDITIONS, remedy));
        }
        let problem = ConstrainedProblem {
            points: self.points,
            equations: &equations,
            conditions: &conditions,
            norm,
            progress: &options.progress,
        };
        let mut spline = if options.needs_program() { problem.solve(&start)? } else { start.spline };
        if self.source.window.is_some() && !options.curve {
            warnings.push(Warning::new(
                Cause::GapAtSeam,
                "each tile is fitted on its own, so neighbours meet only as closely as they fit the points",
            ));
        }
        let summary = self.summarise(&spline, &equations, norm, conditions.row_count());
        for coefficient in &mut spline.coefficients {
            *coefficient = self.middle + self.half_range * *coefficient;
        }
        Ok(Fit {
            spline,
            metadata: SurfaceMetadata::of(self.source),
            summary,
            warnings,
            has_sparse_cells: equations.has_sparse_cells,
        })
    }

    /// Lowers the tension until no error is above `goal`. It stops early, with the last good fit, where a lower tension
    /// would swing wide. If even the highest does, the result is `fit` as it was given.
    fn fit_under_most_tension(
        &self,
        goal: f64,
        equations: &NormalEquations,
        mut fit: UnconstrainedFit,
    ) -> Result<UnconstrainedFit> {
        for tension in TENSIONS {
            self.options.progress.check_cancelled()?;
            let Some(slacker) = equations.with_tension(tension) else { continue };
            if !knots::stays_near_heights(&slacker.spline) {
                break;
            }
            fit = slacker;
            let errors = optimise::errors(&fit.spline, self.points);
            if self.half_range * FitNorm::Linf.of(&errors, Vec::new) <= goal {
                break;
            }
        }
        Ok(fit)
    }

    /// The figures of a spline through the scaled points, in the user's heights.
    fn summarise(&self, spline: &Spline, equations: &NormalEquations, norm: FitNorm, constraints: usize) -> FitSummary {
        let errors = optimise::errors(spline, self.points);
        let worst = (0..errors.len()).max_by(|&a, &b| errors[a].abs().total_cmp(&errors[b].abs())).unwrap_or(0);
        FitSummary {
            spans: spline.axes.iter().filter(|axis| axis.degree > 0).map(SplineAxis::span_count).collect(),
            constraints,
            objective: self.half_range * norm.of(&errors, || equations.residual(&spline.coefficients)),
            max_error: self.half_range * errors[worst].abs(),
            rms_error: self.half_range * FitNorm::L2.of(&errors, Vec::new) / (errors.len() as f64).sqrt(),
            worst: self.source.location_of(worst),
        }
    }

    /// Inserts knots until no error is above `goal`. This is algorithm 6.1 of Kuijt and van Damme, but halving spans,
    /// and several at a time.
    fn insert_knots(&self, axes: [SplineAxis; 2], goal: f64, uses_tension: bool) -> Result<Fit> {
        let allowed_error = uses_tension.then_some(goal);
        let mut fit = self.fit(axes, self.options.norm, allowed_error)?;
        let options = self.options;
        let points = self.source.as_slice();
        let mut best = fit.summary.clone();
        let mut stalled_rounds = 0;
        while fit.summary.max_error > goal {
            // A minimax fit spreads its largest error everywhere, so least squares shows where the knots belong.
            let indicator = if options.norm == FitNorm::Linf {
                self.fit(fit.spline.axes.clone(), FitNorm::L2, None)?.spline
            } else {
                fit.spline
            };
            let axes = knots::halve_worst_spans(&indicator, points, &optimise::errors(&indicator, points), goal);
            let max_stalled_rounds = if options.needs_program() { 3 } else { 8 };
            let Some(axes) = axes.filter(|axes| {
                stalled_rounds < max_stalled_rounds
                    && check_size(axes.each_ref().map(SplineAxis::span_count), options).is_ok()
            }) else {
                return Err(refusal::error_not_reached(goal, best.max_error, best.worst));
            };
            fit = self.fit(axes, options.norm, allowed_error)?;
            stalled_rounds =
                if fit.summary.max_error < REQUIRED_ERROR_RATIO * best.max_error { 0 } else { stalled_rounds + 1 };
            if fit.summary.max_error < best.max_error {
                best = fit.summary.clone();
            }
        }
        Ok(fit)
    }
}
