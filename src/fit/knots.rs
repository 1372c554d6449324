//! Choosing the knots: equal spans to begin with, and more where the error is.

use super::FitOptions;
use super::normal_equations::{NormalEquations, UnconstrainedFit};
use crate::base::Result;
use crate::geometry::{Bounds, Interval, Point, Spline, SplineAxis};

/// A fit should stay within this many half height ranges of the middle height, also where there are no points.
pub(super) const MAX_EXCURSION: f64 = 2.5;
/// Beyond this many it is wild. The true continuation of a round dish into its rectangle's corners is not.
pub(super) const WILD_EXCURSION: f64 = 5.0;
/// The weights of the change of curvature that are tried on smooth data, the lightest first.
const SMOOTHING_WEIGHTS: [f64; 4] = [1e-7, 1e-5, 1e-3, 1e-1];
/// Data are smooth if a fit without tension has less than this share of the squared errors of one with it.
const SMOOTH_ERROR_SHARE: f64 = 0.25;
/// Just enough bending to keep the equations of a trial fit regular.
const TRIAL_STIFFNESS: f64 = 1e-9;
/// In half height ranges: smaller errors are all alike.
const NEGLIGIBLE_ERROR: f64 = 2e-6;
/// More spans must bring the score below this share of the best so far.
const REQUIRED_SCORE_RATIO: f64 = 0.98;
/// A span is halved if it holds an error of at least this share of the largest.
const LARGE_ERROR_SHARE: f64 = 0.7;
/// A span under this share of its axis is not halved again.
const MIN_SPAN_SHARE: f64 = 1e-6;

/// Whether a spline over the scaled heights does not swing wide anywhere.
pub(super) fn stays_near_heights(spline: &Spline) -> bool {
    largest_excursion(spline) <= MAX_EXCURSION
}

fn largest_excursion(spline: &Spline) -> f64 {
    spline.heights_on_grid().into_iter().map(f64::abs).fold(0.0, f64::max)
}

/// The fit that carries the curvature on into the empty corners, if that is far closer to the points than the one under
/// tension, whose squared errors are given.
pub(super) fn fit_of_smooth_data(
    equations: &NormalEquations,
    tensioned_error: Option<f64>,
) -> Option<UnconstrainedFit> {
    let allowed = SMOOTH_ERROR_SHARE * tensioned_error?;
    let mut fits = SMOOTHING_WEIGHTS.into_iter().filter_map(|weight| equations.with_even_curvature(weight));
    fits.find(|fit| largest_excursion(&fit.spline) <= WILD_EXCURSION)
        .filter(|fit| equations.squared_error(&fit.spline.coefficients) < allowed)
}

/// The fit under the least tension that stays near the heights, if there is one. Tension blunts the detail, and also
/// keeps further spans from doing harm, so a small net gets twice as many along each axis.
pub(super) fn fit_under_least_tension(
    points: &[Point],
    bounds: &Bounds,
    axes: &[SplineAxis; 2],
    options: &FitOptions,
) -> Result<Option<(NormalEquations, UnconstrainedFit)>> {
    let spans = axes.each_ref().map(SplineAxis::span_count);
    let factor = if spans[0] * spans[1] <= 600 { 2 } else { 1 };
    let equations = NormalEquations::new(points, equal_spans(bounds, spans.map(|count| factor * count), options));
    for half_decades in -8..=2 {
        options.progress.check_cancelled()?;
        let tension = 10f64.powf(f64::from(half_decades) / 2.0);
        if let Some(fit) = equations.with_tension(tension).filter(|fit| stays_near_heights(&fit.spline)) {
            return Ok(Some((equations, fit)));
        }
    }
    Ok(None)
}

/// Axes that divide the bounds evenly. The second axis of a curve is one span of degree 0.
pub(super) fn equal_spans(bounds: &Bounds, spans: [usize; 2], options: &FitOptions) -> [SplineAxis; 2] {
    let axis = |low: f64, high: f64, count: usize| {
        let mut breaks: Vec<f64> =
            (0..count).map(|n| low + (high - low) * n as f64 / count as f64).chain([high]).collect();
        breaks.dedup();
        SplineAxis::from_breaks(options.degree, breaks)
    };
    let second = if options.curve {
        SplineAxis::from_breaks(0, vec![0.0, 1.0])
    } else {
        axis(bounds.min.y, bounds.max.y, spans[1])
    };
    [axis(bounds.min.x, bounds.max.x, spans[0]), second]
}

/// Nearly square cells, as many as generalised cross-validation of a least-squares fit likes best. A fit that
/// stays near the heights goes before a somewhat closer one that swings wide.
pub(super) fn choose_spans(points: &[Point], bounds: &Bounds, options: &FitOptions) -> Result<[usize; 2]> {
    const MAX_SAMPLE: usize = 40_000;
    let max_cells = match (options.max_error, options.needs_program()) {
        (Some(_), _) => 16,
        (None, true) => 150,
        (None, false) => 2500,
    };
    let sample: Vec<Point> = points.iter().step_by(points.len().div_ceil(MAX_SAMPLE)).copied().collect();
    let size = bounds.max - bounds.min;
    let count = sample.len() as f64;
    let mut best_score = f64::INFINITY;
    let mut best_spans = [1, 1];
    // The count of spans along the longer side grows by a third each time.
    for along in std::iter::successors(Some(1usize), |&along| Some(along + along.div_ceil(3))) {
        options.progress.check_cancelled()?;
        let spans = if options.curve {
            [along, 1]
        } else {
            [size.x, size.y].map(|side| ((along as f64 * side / bounds.plan_extent()).round() as usize).max(1))
        };
        if spans[0] * spans[1] > max_cells {
            break;
        }
        let equations = NormalEquations::new(&sample, equal_spans(bounds, spans, options));
        // A coefficient with no point in its support has an empty row, and does not count.
        let unknowns = (0..equations.gram.size()).filter(|&n| equations.gram.row(n).next().is_some()).count() as f64;
        if unknowns > 0.6 * count {
            break;
        }
        let fit = if equations.has_sparse_cells && unknowns < 1000.0 {
            equations.least_squares()
        } else {
            equations.with_bending(TRIAL_STIFFNESS)
        };
        let Some(fit) = fit else { break };
        let error = (equations.squared_error(&fit.spline.coefficients) / count).sqrt().max(NEGLIGIBLE_ERROR);
        let score = error / (1.0 - unknowns / count) * if stays_near_heights(&fit.spline) { 1.0 } else { 2.0 };
        if score < REQUIRED_SCORE_RATIO * best_score {
            best_score = score;
            best_spans = spans;
        }
    }
    Ok(best_spans)
}

/// Halves the spans that hold the largest errors above `goal`. `None` if all of them are down to single points.
pub(super) fn halve_worst_spans(
    spline: &Spline,
    points: &[Point],
    errors: &[f64],
    goal: f64,
) -> Option<[SplineAxis; 2]> {
    let threshold =
        goal.max(LARGE_ERROR_SHARE * errors.iter().fold(0.0, |largest: f64, error| largest.max(error.abs())));
    let refine = |n: usize| {
        let axis = &spline.axes[n];
        let coordinate = |point: &Point| point.to_array()[n];
        let mut has_large_error = vec![false; axis.span_count()];
        let mut point_ranges = vec![Interval::EMPTY; axis.span_count()];
        for (x, error) in points.iter().map(coordinate).zip(errors) {
            let span = axis.span_of(x);
            has_large_error[span] |= error.abs() >= threshold;
            point_ranges[span] = point_ranges[span].union(Interval::of([x]));
        }
        let is_halved = |span: usize| {
            has_large_error[span]
                && point_ranges[span].length() > 0.0
                && axis.span_width(span) > MIN_SPAN_SHARE * axis.length()
                && axis.degree > 0
        };
        let mut breaks = axis.breaks.clone();
        breaks.extend(
            (0..axis.span_count())
                .filter(|&span| is_halved(span))
                .map(|span| axis.breaks[span] + axis.span_width(span) / 2.0),
        );
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        SplineAxis::from_breaks(axis.degree, breaks)
    };
    Some([refine(0), refine(1)]).filter(|axes| *axes != spline.axes)
}
