//! The rotation in a scan's pose, which E57 gives as a quaternion.

use crate::geometry::Point;

/// Writers round their quaternions, so a norm within this of 1 counts as 1. One within this of 0 has no direction.
const NORM_TOLERANCE: f64 = 0.01;

#[derive(Clone, Copy)]
pub(super) struct Quaternion {
    pub scalar: f64,
    pub vector: Point,
}

impl Quaternion {
    const IDENTITY: Self = Self { scalar: 1.0, vector: Point::new(0.0, 0.0, 0.0) };

    /// The order of this sum decides the last bit of every rotated point.
    fn norm_squared(self) -> f64 {
        let (Point { x, y, z }, w) = (self.vector, self.scalar);
        (x * x + z * z) + (y * y + w * w)
    }

    pub fn is_nearly_unit(self) -> bool {
        (1.0 - NORM_TOLERANCE..1.0 + NORM_TOLERANCE).contains(&self.norm_squared().sqrt())
    }

    /// With norm 1, since any other would scale the scan. One that is nearly 0, or NaN, becomes the identity.
    pub fn normalised(self) -> Self {
        let norm_squared = self.norm_squared();
        if norm_squared > NORM_TOLERANCE * NORM_TOLERANCE {
            let norm = norm_squared.sqrt();
            Self { scalar: self.scalar / norm, vector: self.vector / norm }
        } else {
            Self::IDENTITY
        }
    }

    /// For a unit quaternion q = (w, v), the product q p q* expands to p + w t + v × t, where t = 2 v × p.
    #[inline]
    pub fn rotate(self, point: Point) -> Point {
        let t = self.vector.cross(point) * 2.0;
        t * self.scalar + self.vector.cross(t) + point
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_third_of_a_turn_about_the_diagonal_permutes_the_axes_whatever_the_norm() {
        let quaternion = Quaternion { scalar: 3.0, vector: Point::new(3.0, 3.0, 3.0) };
        assert!(!quaternion.is_nearly_unit() && quaternion.normalised().is_nearly_unit());
        assert_eq!(quaternion.normalised().rotate(Point::new(1.0, 2.0, 3.0)), Point::new(3.0, 1.0, 2.0));
    }

    #[test]
    fn a_quaternion_without_a_direction_does_not_rotate() {
        let point = Point::new(1.0, 2.0, 3.0);
        for scalar in [0.0, f64::NAN] {
            let quaternion = Quaternion { scalar, vector: Point::new(0.001, 0.0, 0.0) };
            assert_eq!(quaternion.normalised().rotate(point), point);
        }
    }
}
