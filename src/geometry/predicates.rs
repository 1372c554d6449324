//! Exact signs, and the shape of a triangle.
//!
//! Signs come from the adaptive arithmetic of the `robust` crate, so they never contradict each other.

use super::Xy;

/// Twice the signed area, positive if the corners run counter-clockwise. The sign is exact.
#[inline]
pub(crate) fn orient(a: Xy, b: Xy, c: Xy) -> f64 {
    let coord = |p: Xy| robust::Coord { x: p.x, y: p.y };
    robust::orient2d(coord(a), coord(b), coord(c))
}

/// Whether a place lies strictly within the circle through a counter-clockwise triangle. Exact.
#[inline]
pub(crate) fn is_in_circle([a, b, c]: [Xy; 3], place: Xy) -> bool {
    let coord = |p: Xy| robust::Coord { x: p.x, y: p.y };
    robust::incircle(coord(a), coord(b), coord(c), coord(place)) > 0.0
}

/// Whether a place lies on the circle through a triangle. Exact.
pub(crate) fn is_on_circle([a, b, c]: [Xy; 3], place: Xy) -> bool {
    let coord = |p: Xy| robust::Coord { x: p.x, y: p.y };
    robust::incircle(coord(a), coord(b), coord(c), coord(place)) == 0.0
}

/// A triangle's longest side, and its height over that side.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Girth {
    pub longest: f64,
    /// Negative if the corners run clockwise.
    pub altitude: f64,
}

impl Girth {
    pub fn of([a, b, c]: [Xy; 3]) -> Self {
        let longest = (b - a).square().max((c - b).square()).max((a - c).square()).sqrt();
        Self { longest, altitude: (b - a).cross(c - a) / longest }
    }
}
