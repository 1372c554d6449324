//! Arcs of circles and ellipses, cut into chords.

use super::groups::{Parsed, Record};
use crate::geometry::{Point, rounding};
use std::f64::consts::TAU;

/// A curve is cut into chords of at most one degree, which stay within 1/26,000 of its radius.
const LONGEST_ARC: f64 = TAU / 360.0;

/// How far a whole turn is off once it is written with four decimals, as 6.2832 or 6.2831.
const ROUNDED_TURN: f64 = 1e-4;

/// How many chords a curve needs that turns by this angle. Rounding adds none, so equal arcs are cut alike.
pub(super) fn chords(angle: f64) -> usize {
    ((angle.abs() / LONGEST_ARC - rounding::ANGLE_TIE).ceil() as usize).max(1)
}

/// A corner of a polyline.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub point: Point,
    /// The tangent of a quarter of the angle of the arc that leaves it.
    pub bulge: f64,
}

impl Vertex {
    /// Those that are listed within one record, at this height.
    pub fn all_in(record: Record, height: f64) -> Parsed<Vec<Self>> {
        let vertex =
            |part: Record| Ok(Self { point: part.point(10)?.xy().at(height), bulge: part.number_or(42, 0.0)? });
        record.parts(10).map(vertex).collect()
    }
}

/// A polyline with chords for its arcs. A closed one ends with its first point.
pub(super) fn flattened(vertices: &[Vertex], is_closed: bool) -> Vec<Point> {
    let mut points: Vec<Point> = vertices.first().map(|first| first.point).into_iter().collect();
    let ends = vertices.iter().skip(1).chain(vertices.first().filter(|_| is_closed));
    for (&Vertex { point: from, bulge }, &Vertex { point: to, .. }) in vertices.iter().zip(ends) {
        let (angle, chord) = (4.0 * bulge.atan(), (to - from).xy());
        let steps = if from == to { 1 } else { chords(angle) };
        for share in (1..steps).map(|step| step as f64 / steps as f64) {
            let (sin, cos) = (angle * (share - 1.0) / 2.0).sin_cos();
            let arm = (chord * cos + chord.left() * sin) * ((angle * share / 2.0).sin() / (angle / 2.0).sin());
            points.push(from + arm.at((to.z - from.z) * share));
        }
        points.push(to);
    }
    points
}

/// A centre and two half axes.
pub(super) struct Ellipse {
    pub centre: Point,
    pub major: Point,
    pub minor: Point,
}

impl Ellipse {
    pub fn circle(centre: Point, radius: f64) -> Self {
        Self { centre, major: Point::new(radius, 0.0, 0.0), minor: Point::new(0.0, radius, 0.0) }
    }

    /// From one parameter on to the other, in radians. If they mean the same point, it is the whole ring.
    pub fn arc(&self, start: f64, end: f64) -> Vec<Point> {
        let sweep = (end - start).rem_euclid(TAU);
        let is_tiny = start != end && (0.0..1.0).contains(&(end - start));
        let tie = if end > start { ROUNDED_TURN } else { rounding::ANGLE_TIE };
        let is_whole = !is_tiny && sweep.min(TAU - sweep) < tie;
        let sweep = if is_whole { TAU } else { sweep };
        let steps = chords(sweep);
        let at = |step: usize| {
            let step = if is_whole { step % steps } else { step };
            let (sin, cos) = (start + sweep * step as f64 / steps as f64).sin_cos();
            self.centre + (self.major * cos + self.minor * sin)
        };
        (0..=steps).map(at).collect()
    }
}
