//! Splines, cut into chords: rational B-splines from their control points, or else cubics through their fit points.

use super::arcs::chords;
use super::groups::{Parsed, Record};
use crate::geometry::Point;

/// No CAD program goes higher, and the work grows with its square.
const HIGHEST_DEGREE: i64 = 25;

/// The groups that differ between a spline of its own and one in the border of a hatch.
pub(super) struct Codes {
    degree: i32,
    weight: i32,
    control_count: i32,
    fit_count: i32,
}

pub(super) const ENTITY: Codes = Codes { degree: 71, weight: 41, control_count: 73, fit_count: 74 };
pub(super) const HATCH_EDGE: Codes = Codes { degree: 94, weight: 42, control_count: 96, fit_count: 97 };

/// The spline in a record. A closed one ends with its first point.
pub(super) fn read(record: Record, codes: &Codes, is_closed: bool) -> Parsed<Vec<Point>> {
    let controls = record.points(10)?;
    record.check_count(codes.control_count, controls.len(), "control points")?;
    let mut points = if controls.is_empty() {
        let fits = record.points(11)?;
        record.check_count(codes.fit_count, fits.len(), "fit points")?;
        let tangent = |code| record.point_or(code, Point::default()).map(Point::unit);
        through(fits, [tangent(12)?, tangent(13)?], is_closed)
    } else {
        Rational::read(record, codes, controls)?.flattened()
    };
    if is_closed && points.first() != points.last() {
        points.push(points[0]);
    }
    Ok(points)
}

fn length(step: Point) -> f64 {
    step.dot(step).sqrt()
}

/// Adds the end of each chord of one smooth span, whose parameter runs from 0 to 1. A few samples tell how far it turns.
fn add_span(at: impl Fn(f64) -> Point, points: &mut Vec<Point>) {
    const SAMPLES: u32 = 16;
    let samples: Vec<Point> = (0..=SAMPLES).map(|n| at(f64::from(n) / f64::from(SAMPLES))).collect();
    let turn = |three: &[Point]| {
        let (before, after) = (three[1] - three[0], three[2] - three[1]);
        length(before.cross(after)).atan2(before.dot(after))
    };
    let steps = chords(samples.windows(3).map(turn).sum::<f64>() * f64::from(SAMPLES) / f64::from(SAMPLES - 1));
    points.extend((1..=steps).map(|step| at(step as f64 / steps as f64)));
}

/// The point at a share of the way. It is exact at both ends, and in a coordinate that they share.
fn between(from: Point, to: Point, share: f64) -> Point {
    if share == 1.0 { to } else { from + (to - from) * share }
}

struct Rational {
    degree: usize,
    knots: Vec<f64>,
    controls: Vec<Point>,
    weights: Vec<f64>,
}

impl Rational {
    fn read(record: Record, codes: &Codes, controls: Vec<Point>) -> Parsed<Self> {
        let (degree, knots, mut weights) =
            (record.integer(codes.degree)?, record.numbers(40)?, record.numbers(codes.weight)?);
        if !(1..=HIGHEST_DEGREE).contains(&degree) || controls.len() as i64 <= degree {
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
        let (first, parameter) = (span - self.degree, self.knots[span] * (1.0 - share) + self.knots[span + 1] * share);
        let (mut points, mut weights) = (self.controls[first..=span].to_vec(), self.weights[first..=span].to_vec());
        for round in 1..=self.degree {
            for n in (round..=self.degree).rev() {
                let (low, high) = (self.knots[first + n], self.knots[span + 1 + n - round]);
                let along = (parameter - low) / (high - low);
                let pull = along * weights[n];
                weights[n] = (1.0 - along) * weights[n - 1] + pull;
                points[n] = between(points[n - 1], points[n], pull / weights[n]);
            }
        }
        points[self.degree]
    }
}

/// The cubic spline through some points that CAD draws: its parameter is the length of the chords, and an end whose
/// tangent is zero has no curvature.
fn through(mut fits: Vec<Point>, tangents: [Point; 2], is_closed: bool) -> Vec<Point> {
    fits.extend(fits.first().copied().filter(|_| is_closed));
    fits.dedup();
    if fits.len() < 2 {
        return fits;
    }
    let (slopes, mut points) = (slopes(&fits, tangents, is_closed), vec![fits[0]]);
    for (ends, slopes) in fits.windows(2).zip(slopes.windows(2)) {
        let third = length(ends[1] - ends[0]) / 3.0;
        let controls = vec![ends[0], ends[0] + slopes[0] * third, ends[1] - slopes[1] * third, ends[1]];
        let cubic = Rational { degree: 3, knots: [[0.0; 4], [1.0; 4]].concat(), controls, weights: vec![1.0; 4] };
        add_span(|share| cubic.at(3, share), &mut points);
    }
    points
}

/// The derivatives at the fit points that make the curvature continuous. Each sweep at least halves their error.
fn slopes(fits: &[Point], tangents: [Point; 2], is_closed: bool) -> Vec<Point> {
    const SWEEPS: usize = 50;
    let steps: Vec<Point> = fits.windows(2).map(|ends| ends[1] - ends[0]).collect();
    let (last, mut slopes) = (steps.len(), vec![Point::default(); fits.len()]);
    let end = |tangent: Point, step: Point, neighbour: Point| {
        if tangent == Point::default() { (step.unit() * 3.0 - neighbour) / 2.0 } else { tangent }
    };
    for n in (0..SWEEPS).flat_map(|_| 0..=last) {
        slopes[n] = if n == 0 && !is_closed {
            end(tangents[0], steps[0], slopes[1])
        } else if n == last && !is_closed {
            end(tangents[1], steps[last - 1], slopes[last - 1])
        } else {
            let (before, after) = ((n + last - 1) % last, n % last);
            let from_before = (steps[before].unit() * 3.0 - slopes[before]) * length(steps[after]);
            let from_after = (steps[after].unit() * 3.0 - slopes[after + 1]) * length(steps[before]);
            (from_before + from_after) / (2.0 * (length(steps[before]) + length(steps[after])))
        };
    }
    slopes
}
