//! Points → one B-spline that approximates them and has the shape that is asked for.
//!
//! `knots` chooses the spans and `normal` finds the least-squares fit on them. If a shape or another norm is asked for,
//! `optimise` moves that fit to the best one that keeps the `conditions`. docs/fitting.md has the details.

mod conditions;
mod knots;
mod normal;
mod optimise;
mod options;

pub use options::{ConvexityRatio, FitNorm, FitOptions};

use crate::base::{Cause, Failure, Location, Result, Stage, Warning, message, parallel, refusal};
use crate::geometry::{Axis, Point, Spline};
use crate::prepare::Points;
use crate::surface::{Provenance, Surface};
use conditions::Conditions;
use normal::{Normal, Start};
use optimise::Task;

/// Beyond these a fit would take many minutes: coefficients in a plain solve and in a program, conditions, and points
/// in the l1 norm, each of which is a variable.
const MOST_COEFFICIENTS: usize = 60_000;
const MOST_IN_A_PROGRAM: usize = 3000;
const MOST_CONDITIONS: usize = 5_000_000;
const MOST_L1_POINTS: usize = 100_000;
/// Tried in turn until a fit is close enough, tautest first.
const TENSIONS: [f64; 5] = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6];
/// A refinement is idle unless it brings the largest error below this share of the best so far.
const HEADWAY: f64 = 0.97;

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
    pub(crate) provenance: Provenance,
    summary: FitSummary,
    warnings: Vec<Warning>,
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
    points: Vec<Point>,
    middle: f64,
    half_range: f64,
}

/// Refuses spans with too many coefficients, before anything is allocated for them.
fn check_size(spans: [usize; 2], options: &FitOptions) -> Result<()> {
    let across = if options.curve { 1 } else { spans[1].saturating_add(options.degree) };
    let count = spans[0].saturating_add(options.degree).saturating_mul(across);
    let most = if options.needs_program() { MOST_IN_A_PROGRAM } else { MOST_COEFFICIENTS };
    if count > most {
        return Err(refusal::fit_too_large(count, "coefficients", most, message!("use fewer --spans")));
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
        (across.degree == 0 && (along.breaks[0]..=along.breaks[along.spans()]).contains(&x))
            .then(|| self.spline.at([x, 0.0].into()))
    }

    /// A curve as a polyline, with z along the points' y. It is empty for a surface.
    pub(crate) fn polyline(&self) -> Vec<Point> {
        const STEPS: usize = 32;
        let axis = &self.spline.axes[0];
        let step = |n: usize| axis.breaks[n / STEPS] + axis.width(n / STEPS) * (n % STEPS) as f64 / STEPS as f64;
        let steps = (0..axis.spans() * STEPS).map(step).chain([axis.breaks[axis.spans()]]);
        steps.filter_map(|x| Some(Point::new(x, self.curve_at(x)?, 0.0))).collect()
    }

    /// The surface, to sample, trim and write; or `None` for a curve. That of a tile is cut to its window.
    pub fn surface(&self) -> Option<Surface> {
        let mut surface = (self.spline.axes[1].degree > 0).then(|| Surface::from_spline(self.spline.clone()))?;
        surface.provenance = self.provenance.clone();
        surface.cut_to_window().ok()
    }
}

/// The best spline that has the shape.
pub(crate) fn solve_fit(points: &Points, options: &FitOptions) -> Result<Fit> {
    options.check()?;
    options.progress.begin(Stage::Solving)?;
    let all = points.as_slice();
    let bounds = points.bounds();
    if !options.curve {
        points.require_area()?;
        if points.window.as_ref().is_some_and(|window| !window.overlaps(&bounds)) {
            return Err(crate::data::empty_tile(points.name(), "none of its surface lies in its window"));
        }
    } else if bounds.min.x == bounds.max.x {
        return Err(Failure::in_file(points.name(), "all points have the same x; a curve needs at least two")
            .because(Cause::NoArea));
    }
    if options.norm == FitNorm::L1 && all.len() > MOST_L1_POINTS {
        return Err(refusal::too_many_for_l1(all.len(), MOST_L1_POINTS));
    }
    let middle = (bounds.min.z + bounds.max.z) / 2.0;
    let half_range = Some(bounds.height_range() / 2.0).filter(|&half| half > 0.0).unwrap_or(1.0);
    let scaled = parallel::map(all.len(), |n| all[n].xy().at((all[n].z - middle) / half_range));
    let spans = options.spans.unwrap_or_else(|| knots::choose_spans(&scaled, &bounds, options));
    check_size(spans, options)?;
    let fitter = Fitter { source: points, options, points: scaled, middle, half_range };
    let axes = || knots::equal_spans(&bounds, spans, options);
    match options.max_error {
        None => fitter.fit(axes(), options.norm, None),
        Some(goal) if options.needs_program() => fitter.refine(axes(), goal, false),
        Some(goal) => fitter.refine(axes(), goal, true).or_else(|_| fitter.refine(axes(), goal, false)),
    }
}

impl Fitter<'_> {
    /// One fit on fixed knots.
    ///
    /// With `good_enough`, any error up to that is spent on keeping the fit calm where points are few.
    fn fit(&self, axes: [Axis; 2], norm: FitNorm, good_enough: Option<f64>) -> Result<Fit> {
        let options = self.options;
        let mut normal = Normal::new(&self.points, axes);
        let mut warnings = Vec::new();
        let mut start = normal.least_squares().ok_or_else(|| optimise::failure("the equations are singular"))?;
        // Where the user has asked for nothing in particular, a calm surface is worth more than the last of the
        // optimum.
        let is_plain = options.spans.is_none() && options.max_error.is_none() && !options.needs_program();
        if is_plain && !knots::is_tame(&start.spline) {
            (normal, start) =
                knots::calmed(&self.points, &self.source.bounds(), &normal.axes, options).unwrap_or((normal, start));
            warnings.push(Warning::new(Cause::Straying, message!("the fit is put under tension, so that it does not swing wide between the points; --spans gives the plain optimum")));
        }
        if let Some(goal) = good_enough.filter(|_| normal.is_sparse) {
            start = self.tautest_within(goal, &normal, start);
        }
        let conditions = Conditions::new(&start.spline, options, |z| (z - self.middle) / self.half_range);
        if conditions.count() > MOST_CONDITIONS {
            let (count, remedy) = (conditions.count(), message!("lower --spans, --convexity-level or --elevate"));
            return Err(refusal::fit_too_large(count, "conditions", MOST_CONDITIONS, remedy));
        }
        let task =
            Task { points: &self.points, normal: &normal, conditions: &conditions, norm, progress: &options.progress };
        let mut spline = if options.needs_program() { task.solve(&start)? } else { start.spline };
        if !knots::is_tame(&spline) {
            warnings.push(Warning::new(Cause::Straying, message!("where there are no points, the fit swings far beyond their heights; use fewer --spans, --min and --max, or --boundary")));
        }
        if self.source.window.is_some() && !options.curve {
            warnings.push(Warning::new(
                Cause::GapAtSeam,
                "each tile is fitted on its own, so neighbours meet only as closely as they fit the points",
            ));
        }
        let summary = self.summarise(&spline, &normal, norm, conditions.count());
        spline.coefficients.iter_mut().for_each(|c| *c = self.middle + self.half_range * *c);
        Ok(Fit { spline, provenance: Provenance::of(self.source), summary, warnings })
    }

    /// The tautest tame fit with no error above `goal`; or else the slackest tame one tried; or else `start`.
    fn tautest_within(&self, goal: f64, normal: &Normal, mut start: Start) -> Start {
        for slacker in TENSIONS
            .into_iter()
            .filter_map(|stiffness| normal.taut(stiffness))
            .take_while(|start| knots::is_tame(&start.spline))
        {
            start = slacker;
            if self.half_range * FitNorm::Linf.of(&optimise::errors(&start.spline, &self.points), Vec::new) <= goal {
                break;
            }
        }
        start
    }

    /// The figures of a spline through the scaled points, in the user's heights.
    fn summarise(&self, spline: &Spline, normal: &Normal, norm: FitNorm, constraints: usize) -> FitSummary {
        let errors = optimise::errors(spline, &self.points);
        let worst = (0..errors.len()).max_by(|&a, &b| errors[a].abs().total_cmp(&errors[b].abs())).unwrap_or(0);
        FitSummary {
            spans: spline.axes.iter().filter(|axis| axis.degree > 0).map(Axis::spans).collect(),
            constraints,
            objective: self.half_range * norm.of(&errors, || normal.residual(&spline.coefficients)),
            max_error: self.half_range * errors[worst].abs(),
            rms_error: self.half_range * FitNorm::L2.of(&errors, Vec::new) / (errors.len() as f64).sqrt(),
            worst: self.source.location_of(worst),
        }
    }

    /// Algorithm 6.1 of the paper, but halving spans, and several at a time.
    fn refine(&self, axes: [Axis; 2], goal: f64, is_calm: bool) -> Result<Fit> {
        let good_enough = is_calm.then_some(goal);
        let mut fit = self.fit(axes, self.options.norm, good_enough)?;
        let options = self.options;
        let points = self.source.as_slice();
        let mut best = fit.summary.clone();
        let mut idle = 0;
        while fit.summary.max_error > goal {
            // A minimax fit spreads its largest error everywhere, so least squares shows where the knots belong.
            let guide = if options.norm == FitNorm::Linf {
                self.fit(fit.spline.axes.clone(), FitNorm::L2, None)?.spline
            } else {
                fit.spline
            };
            let axes = knots::refined(&guide, points, &optimise::errors(&guide, points), goal);
            let patience = if options.needs_program() { 3 } else { 8 };
            let Some(axes) =
                axes.filter(|axes| idle < patience && check_size(axes.each_ref().map(Axis::spans), options).is_ok())
            else {
                return Err(refusal::error_not_reached(goal, best.max_error, best.worst));
            };
            fit = self.fit(axes, options.norm, good_enough)?;
            idle = if fit.summary.max_error < HEADWAY * best.max_error { 0 } else { idle + 1 };
            if fit.summary.max_error < best.max_error {
                best = fit.summary.clone();
            }
        }
        Ok(fit)
    }
}
