//! Arcs of circles and ellipses, cut into chords.

use crate::formats::dxf::parse::{ParseResult, Record};
use crate::geometry::{Point, rounding};
use std::f64::consts::TAU;

/// A curve is cut into chords of at most one degree, which stay within 1/26,000 of its radius.
const MAX_CHORD_ANGLE: f64 = TAU / 360.0;

/// A full turn is off by up to this much once it is written with four decimals, as 6.2832 or 6.2831.
const FULL_TURN_TOLERANCE: f64 = 1e-4;

/// How many chords a curve needs that turns by this angle. Rounding adds none, so equal arcs are cut alike.
pub(crate) fn chord_count(angle: f64) -> usize {
    ((angle.abs() / MAX_CHORD_ANGLE - rounding::ANGLE_TIE).ceil() as usize).max(1)
}

/// A corner of a polyline.
#[derive(Clone, Copy)]
pub(crate) struct Vertex {
    pub point: Point,
    /// The tangent of a quarter of the angle of the arc that leaves it.
    pub bulge: f64,
}

impl Vertex {
    /// The vertices that an LWPOLYLINE or a hatch's boundary path lists, at this height.
    pub fn all_in(record: Record, height: f64) -> ParseResult<Vec<Self>> {
        let vertex =
            |part: Record| Ok(Self { point: part.point(10)?.xy().with_z(height), bulge: part.number_or(42, 0.0)? });
        record.subrecords(10).map(vertex).collect()
    }
}

/// A polyline with chords for its arcs. A closed one ends with its first point.
pub(crate) fn flattened(vertices: &[Vertex], is_closed: bool) -> Vec<Point> {
    let mut points: Vec<Point> = vertices.first().map(|first| first.point).into_iter().collect();
    let ends = vertices.iter().skip(1).chain(vertices.first().filter(|_| is_closed));
    for (&Vertex { point: from, bulge }, &Vertex { point: to, .. }) in vertices.iter().zip(ends) {
        let angle = 4.0 * bulge.atan();
        let chord = (to - from).xy();
        let steps = if from == to { 1 } else { chord_count(angle) };
        for share in (1..steps).map(|step| step as f64 / steps as f64) {
            // The chord to a point part of the way along the arc is the whole chord, turned by half the remaining angle
            // and scaled by a ratio of sines. This needs no centre, which is far away for a nearly straight arc.
            let (sin, cos) = (angle * (share - 1.0) / 2.0).sin_cos();
            let offset =
                (chord * cos + chord.perpendicular() * sin) * ((angle * share / 2.0).sin() / (angle / 2.0).sin());
            points.push(from + offset.with_z((to.z - from.z) * share));
        }
        points.push(to);
    }
    points
}

/// A centre and two semi-axes.
pub(crate) struct Ellipse {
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
        // Ends that nearly coincide mean a full turn, unless the parameters themselves are close: that is a short arc.
        let is_short = start != end && (0.0..1.0).contains(&(end - start));
        let tolerance = if end > start { FULL_TURN_TOLERANCE } else { rounding::ANGLE_TIE };
        let is_full_turn = !is_short && sweep.min(TAU - sweep) < tolerance;
        let sweep = if is_full_turn { TAU } else { sweep };
        let steps = chord_count(sweep);
        let at = |step: usize| {
            let step = if is_full_turn { step % steps } else { step };
            let (sin, cos) = (start + sweep * step as f64 / steps as f64).sin_cos();
            self.centre + (self.major * cos + self.minor * sin)
        };
        (0..=steps).map(at).collect()
    }
}
