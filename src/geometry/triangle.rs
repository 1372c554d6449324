//! Measures of a triangle in plan. They are subject to rounding, unlike the signs in `predicates`.

use super::Xy;

/// The mean of a triangle's corners. It is found from their differences, which keep their digits in map coordinates.
pub(crate) fn centroid([a, b, c]: [Xy; 3]) -> Xy {
    a + ((b - a) + (c - a)) / 3.0
}

/// The centre of the circle through three corners.
pub(crate) fn circumcentre([a, b, c]: [Xy; 3]) -> Xy {
    let (p, q) = (b - a, c - a);
    a + (p.perpendicular() * q.length_squared() - q.perpendicular() * p.length_squared()) / (2.0 * p.cross(q))
}

/// A triangle's longest side, and its altitude over that side, which is its least width.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TriangleShape {
    pub longest_side: f64,
    /// Negative if the corners run clockwise.
    pub altitude: f64,
}

impl TriangleShape {
    pub fn of([a, b, c]: [Xy; 3]) -> Self {
        let longest = (b - a).length_squared().max((c - b).length_squared()).max((a - c).length_squared()).sqrt();
        Self { longest_side: longest, altitude: (b - a).cross(c - a) / longest }
    }
}
