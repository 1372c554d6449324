//! Choosing the knots: equal spans to begin with, and more where the error is.

use super::FitOptions;
use super::normal::{Normal, Start};
use crate::geometry::{Axis, Bounds, Interval, Point, Spline};

/// A fit is tame if it stays within this many half height ranges of the middle height, also where there are no points.
const TAME: f64 = 2.5;
/// Just enough bending to keep the equations of a trial fit regular.
const LEAST_STIFFNESS: f64 = 1e-9;
/// In half height ranges: smaller errors are all alike.
const LEAST_ERROR: f64 = 2e-6;
/// More spans must bring the score below this share of the best so far.
const WORTHWHILE: f64 = 0.98;
/// A span is halved if it holds an error of at least this share of the largest.
const LARGE_ERROR: f64 = 0.7;
/// A span under this share of its axis is not halved again.
const NARROWEST_SPAN: f64 = 1e-6;

pub(super) fn is_tame(spline: &Spline) -> bool {
    spline.reach() <= TAME
}

/// The tame fit under the least tension. Tension blunts the detail and keeps further spans from harm, so it has more.
pub(super) fn calmed(
    points: &[Point],
    bounds: &Bounds,
    axes: &[Axis; 2],
    options: &FitOptions,
) -> Option<(Normal, Start)> {
    let spans = axes.each_ref().map(Axis::spans);
    let factor = if spans[0] * spans[1] <= 600 { 2 } else { 1 };
    let normal = Normal::new(points, equal_spans(bounds, spans.map(|count| factor * count), options));
    let start = (-8..=2)
        .filter_map(|power| normal.taut(10f64.powf(f64::from(power) / 2.0)))
        .find(|start| is_tame(&start.spline))?;
    Some((normal, start))
}

/// Axes that divide the bounds evenly. The second axis of a curve is one span of degree 0.
pub(super) fn equal_spans(bounds: &Bounds, spans: [usize; 2], options: &FitOptions) -> [Axis; 2] {
    let axis = |low: f64, high: f64, count: usize| {
        let mut breaks: Vec<f64> =
            (0..count).map(|n| low + (high - low) * n as f64 / count as f64).chain([high]).collect();
        breaks.dedup();
        Axis::from_breaks(options.degree, breaks)
    };
    let second =
        if options.curve { Axis::from_breaks(0, vec![0.0, 1.0]) } else { axis(bounds.min.y, bounds.max.y, spans[1]) };
    [axis(bounds.min.x, bounds.max.x, spans[0]), second]
}

/// Nearly square cells, as many as generalised cross-validation of a least-squares fit likes best. A tame fit goes
/// before a somewhat closer one that swings wide.
pub(super) fn choose_spans(points: &[Point], bounds: &Bounds, options: &FitOptions) -> [usize; 2] {
    const SAMPLE: usize = 40_000;
    let most_cells = match (options.max_error, options.needs_program()) {
        (Some(_), _) => 16,
        (None, true) => 150,
        (None, false) => 2500,
    };
    let sample: Vec<Point> = points.iter().step_by(points.len().div_ceil(SAMPLE)).copied().collect();
    let size = bounds.max - bounds.min;
    let count = sample.len() as f64;
    let mut best = (f64::INFINITY, [1, 1]);
    for along in std::iter::successors(Some(1usize), |&along| Some(along + along.div_ceil(3))) {
        let spans = if options.curve {
            [along, 1]
        } else {
            [size.x, size.y].map(|side| ((along as f64 * side / bounds.plan_extent()).round() as usize).max(1))
        };
        if spans[0] * spans[1] > most_cells {
            break;
        }
        let normal = Normal::new(&sample, equal_spans(bounds, spans, options));
        let unknowns = (0..normal.gram.size()).filter(|&n| normal.gram.row(n).next().is_some()).count() as f64;
        let fit = if unknowns > 0.6 * count {
            break;
        } else if normal.is_sparse && unknowns < 1000.0 {
            normal.least_squares()
        } else {
            normal.smoothed(LEAST_STIFFNESS)
        };
        let Some(fit) = fit else { break };
        let error = (normal.squares(&fit.spline.coefficients) / count).sqrt().max(LEAST_ERROR);
        let score = error / (1.0 - unknowns / count) * if is_tame(&fit.spline) { 1.0 } else { 2.0 };
        if score < WORTHWHILE * best.0 {
            best = (score, spans);
        }
    }
    best.1
}

/// Halves the spans that hold the largest errors above `goal`. `None` if all of them are down to single points.
pub(super) fn refined(spline: &Spline, points: &[Point], errors: &[f64], goal: f64) -> Option<[Axis; 2]> {
    let threshold = goal.max(LARGE_ERROR * errors.iter().fold(0.0, |most: f64, error| most.max(error.abs())));
    let refine = |n: usize| {
        let (axis, coordinate) = (&spline.axes[n], |point: &Point| point.array()[n]);
        let mut is_due = vec![false; axis.spans()];
        let mut held = vec![Interval::EMPTY; axis.spans()];
        for (x, error) in points.iter().map(coordinate).zip(errors) {
            let span = axis.span_of(x);
            is_due[span] |= error.abs() >= threshold;
            held[span] = held[span].join(Interval::of([x]));
        }
        let halves = |span: usize| {
            is_due[span]
                && held[span].size() > 0.0
                && axis.width(span) > NARROWEST_SPAN * axis.length()
                && axis.degree > 0
        };
        let mut breaks = axis.breaks.clone();
        breaks.extend(
            (0..axis.spans()).filter(|&span| halves(span)).map(|span| axis.breaks[span] + axis.width(span) / 2.0),
        );
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        Axis::from_breaks(axis.degree, breaks)
    };
    Some([refine(0), refine(1)]).filter(|axes| *axes != spline.axes)
}
