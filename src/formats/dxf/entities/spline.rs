//! Splines, cut into chords: rational B-splines from their control points, or else cubics through their fit points.

use super::arcs::chord_count;
use crate::formats::dxf::parse::{ParseResult, Record};
use crate::geometry::Point;

/// No CAD program goes higher, and the work grows with the degree's square.
const MAX_DEGREE: i64 = 25;

/// The groups that differ between a spline of its own and one in the boundary of a hatch.
pub(crate) struct GroupCodes {
    degree: i32,
    weight: i32,
    control_count: i32,
    fit_count: i32,
}

pub(crate) const ENTITY: GroupCodes = GroupCodes { degree: 71, weight: 41, control_count: 73, fit_count: 74 };
pub(crate) const HATCH_EDGE: GroupCodes = GroupCodes { degree: 94, weight: 42, control_count: 96, fit_count: 97 };

/// The spline in a record. A closed one ends with its first point.
pub(crate) fn read(record: Record, codes: &GroupCodes, is_closed: bool) -> ParseResult<Vec<Point>> {
    let controls = record.points(10)?;
    record.check_count(codes.control_count, controls.len(), "control points")?;
    let mut points = if controls.is_empty() {
        let fit_points = record.points(11)?;
        record.check_count(codes.fit_count, fit_points.len(), "fit points")?;
        let tangent = |code| record.point_or(code, Point::default()).map(Point::normalised);
        interpolate(fit_points, [tangent(12)?, tangent(13)?], is_closed)
    } else {
        Nurbs::read(record, codes, controls)?.flattened()
    };
    if is_closed && points.first() != points.last() {
        points.push(points[0]);
    }
    Ok(points)
}

fn length(step: Point) -> f64 {
    step.dot(step).sqrt()
}

/// Adds the end of each chord of one smooth span, whose parameter runs from 0 to 1. A few samples tell how far it
/// turns.
fn add_span(at: impl Fn(f64) -> Point, points: &mut Vec<Point>) {
    const SAMPLES: u32 = 16;
    let samples: Vec<Point> = (0..=SAMPLES).map(|n| at(f64::from(n) / f64::from(SAMPLES))).collect();
    let turn = |three: &[Point]| {
        let (before, after) = (three[1] - three[0], three[2] - three[1]);
        length(before.cross(after)).atan2(before.dot(after))
    };
    // The samples have one corner fewer than chords, so their turning is scaled up to the whole span.
    let turning = samples.windows(3).map(turn).sum::<f64>() * f64::from(SAMPLES) / f64::from(SAMPLES - 1);
    let steps = chord_count(turning);
    points.extend((1..=steps).map(|step| at(step as f64 / steps as f64)));
}

/// The point at a share of the way. It is exact at both ends, and in a coordinate that they share.
fn lerp(from: Point, to: Point, share: f64) -> Point {
    if share == 1.0 { to } else { from + (to - from) * share }
}

/// A non-uniform rational B-spline.
struct Nurbs {
    degree: usize,
    knots: Vec<f64>,
    controls: Vec<Point>,
    weights: Vec<f64>,
}

impl Nurbs {
    fn read(record: Record, codes: &GroupCodes, controls: Vec<Point>) -> ParseResult<Self> {
        let degree = record.integer(codes.degree)?;
        let knots = record.numbers(40)?;
        let mut weights = record.numbers(codes.weight)?;
        if !(1..=MAX_DEGREE).contains(&degree) || controls.len() as i64 <= degree {
            return Err(record.damaged(&format!("a spline of {} points cannot have degree {degree}", controls.len())));
        }
        let (degree, count) = (degree as usize, controls.len());
        if knots.len() != count + degree + 1 || !knots.is_sorted() || knots[degree] == knots[count] {
            return Err(record.damaged("a spline's knots do not suit its control points"));
        }
        if weights.is_empty() {
            weights = vec![1.0; count];
        }
        if weights.len() != count || weights.iter().any(|&weight| weight <= 0.0) {
            return Err(record.damaged("a spline lacks a positive weight for each control point"));
        }
        Ok(Self { degree, knots, controls, weights })
    }

    fn flattened(&self) -> Vec<Point> {
        let mut points = Vec::new();
        for span in (self.degree..self.controls.len()).filter(|&span| self.knots[span] < self.knots[span + 1]) {
            if points.is_empty() {
                points.push(self.at(span, 0.0));
            }
            add_span(|share| self.at(span, share), &mut points);
        }
        points
    }

    /// De Boor's algorithm, at a share of the span that begins with this knot.
    fn at(&self, span: usize, share: f64) -> Point {
        let first = span - self.degree;
        let parameter = self.knots[span] * (1.0 - share) + self.knots[span + 1] * share;
        let mut points = self.controls[first..=span].to_vec();
        let mut weights = self.weights[first..=span].to_vec();
        for level in 1..=self.degree {
            for n in (level..=self.degree).rev() {
                let (low, high) = (self.knots[first + n], self.knots[span + 1 + n - level]);
                let along = (parameter - low) / (high - low);
                let weighted = along * weights[n];
                weights[n] = (1.0 - along) * weights[n - 1] + weighted;
                points[n] = lerp(points[n - 1], points[n], weighted / weights[n]);
            }
        }
        points[self.degree]
    }
}

/// The cubic spline through some points that CAD draws: its parameter is the length of the chords, and an end whose
/// tangent is zero has no curvature.
fn interpolate(mut fit_points: Vec<Point>, tangents: [Point; 2], is_closed: bool) -> Vec<Point> {
    if is_closed && let Some(&first) = fit_points.first() {
        fit_points.push(first);
    }
    fit_points.dedup();
    if fit_points.len() < 2 {
        return fit_points;
    }
    let derivatives = derivatives(&fit_points, tangents, is_closed);
    let mut points = vec![fit_points[0]];
    for (ends, derivatives) in fit_points.windows(2).zip(derivatives.windows(2)) {
        let third = length(ends[1] - ends[0]) / 3.0;
        let controls = vec![ends[0], ends[0] + derivatives[0] * third, ends[1] - derivatives[1] * third, ends[1]];
        let cubic = Nurbs { degree: 3, knots: [[0.0; 4], [1.0; 4]].concat(), controls, weights: vec![1.0; 4] };
        add_span(|share| cubic.at(3, share), &mut points);
    }
    points
}

/// The derivatives at the fit points that make the curvature continuous.
///
/// They solve a diagonally dominant system, here by Gauss–Seidel. Each sweep at least halves their error.
fn derivatives(fit_points: &[Point], tangents: [Point; 2], is_closed: bool) -> Vec<Point> {
    const SWEEPS: usize = 50;
    let steps: Vec<Point> = fit_points.windows(2).map(|ends| ends[1] - ends[0]).collect();
    let last = steps.len();
    let mut derivatives = vec![Point::default(); fit_points.len()];
    let end = |tangent: Point, step: Point, neighbour: Point| {
        if tangent == Point::default() { (step.normalised() * 3.0 - neighbour) / 2.0 } else { tangent }
    };
    for n in (0..SWEEPS).flat_map(|_| 0..=last) {
        derivatives[n] = if n == 0 && !is_closed {
            end(tangents[0], steps[0], derivatives[1])
        } else if n == last && !is_closed {
            end(tangents[1], steps[last - 1], derivatives[last - 1])
        } else {
            let (before, after) = ((n + last - 1) % last, n % last);
            let from_before = (steps[before].normalised() * 3.0 - derivatives[before]) * length(steps[after]);
            let from_after = (steps[after].normalised() * 3.0 - derivatives[after + 1]) * length(steps[before]);
            (from_before + from_after) / (2.0 * (length(steps[before]) + length(steps[after])))
        };
    }
    derivatives
}
