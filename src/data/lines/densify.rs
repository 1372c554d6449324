//! Densifying reprojected lines: an edge that is straight in one reference system is a curve in another.

use crate::crs::{Converter, could_be_degrees};
use crate::geometry::{Bounds, Point};

/// An edge is halved until its chords are this close to its curve, as a share of the points' extent. That is 5 mm on a
/// site of a kilometre.
const CHORD_TOLERANCE_SHARE: f64 = 5e-6;
const MAX_HALVINGS: usize = 12;

/// A converted line, with vertices added where an edge has become a curve. `line` is as it was read.
pub(super) fn densified(line: &[Point], converted: &[Point], converter: &Converter, bounds: &Bounds) -> Vec<Point> {
    debug_assert_eq!(line.len(), converted.len());
    let tolerance = CHORD_TOLERANCE_SHARE * bounds.plan_extent();
    let mut points = vec![converted[0]];
    for (edge, chord) in line.windows(2).zip(converted.windows(2)) {
        // An edge across the date line is short on the ground, and is left as it is.
        let crosses_date_line = could_be_degrees(&Bounds::of(edge)) && (edge[1].x - edge[0].x).abs() > 180.0;
        let halvings = if crosses_date_line { 0 } else { MAX_HALVINGS };
        add_chords([edge[0], edge[1]], [chord[0], chord[1]], converter, tolerance, halvings, &mut points);
    }
    points
}

/// Adds the end of each chord of one edge. `edge` holds its ends as they were read, and `chord` as they were converted.
fn add_chords(
    edge: [Point; 2],
    chord: [Point; 2],
    converter: &Converter,
    tolerance: f64,
    halvings: usize,
    points: &mut Vec<Point>,
) {
    let middle = (edge[0] + edge[1]) / 2.0;
    let along = (chord[1] - chord[0]).xy();
    let is_off_chord = |point: Point| along.cross((point - chord[0]).xy()).abs() > tolerance * along.length();
    match converter.convert(middle) {
        Some(on_curve) if halvings > 0 && is_off_chord(on_curve) => {
            add_chords([edge[0], middle], [chord[0], on_curve], converter, tolerance, halvings - 1, points);
            add_chords([middle, edge[1]], [on_curve, chord[1]], converter, tolerance, halvings - 1, points);
        }
        _ => points.push(chord[1]),
    }
}
