//! The orientation and in-circle predicates, whose signs are exact.
//!
//! Signs come from the adaptive arithmetic of the `robust` crate, so they never contradict each other.

use super::Xy;
pub(crate) use super::triangle::TriangleShape;

#[inline]
fn coord(place: Xy) -> robust::Coord<f64> {
    robust::Coord { x: place.x, y: place.y }
}

/// Twice the signed area, positive if the corners run counter-clockwise. The sign is exact.
#[inline]
pub(crate) fn orient(a: Xy, b: Xy, c: Xy) -> f64 {
    robust::orient2d(coord(a), coord(b), coord(c))
}

/// Whether a place lies strictly within the circle through a counter-clockwise triangle. Exact.
#[inline]
pub(crate) fn is_in_circle([a, b, c]: [Xy; 3], place: Xy) -> bool {
    robust::incircle(coord(a), coord(b), coord(c), coord(place)) > 0.0
}

/// Whether a place lies on the circle through a triangle. Exact.
pub(crate) fn is_on_circle([a, b, c]: [Xy; 3], place: Xy) -> bool {
    robust::incircle(coord(a), coord(b), coord(c), coord(place)) == 0.0
}
