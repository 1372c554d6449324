//! 3×3 matrices: the diagonal blocks of a system whose vertices each have a gradient and a height.

use crate::geometry::Point;
use std::array::from_fn;
use std::ops::{Add, AddAssign, Mul};

/// A matrix, stored column by column.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Matrix3 {
    pub columns: [[f64; 3]; 3],
}

impl Matrix3 {
    pub const ZERO: Self = Self { columns: [[0.0; 3]; 3] };

    /// The matrix with `entry(row, column)` at each position.
    #[inline(always)]
    fn from_entries(entry: impl Fn(usize, usize) -> f64) -> Self {
        Self { columns: from_fn(|column| from_fn(|row| entry(row, column))) }
    }

    /// v vᵀ
    #[inline]
    pub fn outer(v: [f64; 3]) -> Self {
        Self::from_entries(|row, column| v[row] * v[column])
    }

    /// The product with a column vector.
    #[inline]
    pub fn times(&self, v: Point) -> Point {
        let [first, second, third] = self.columns.map(Point::from);
        first * v.x + second * v.y + third * v.z
    }

    /// The inverse, as the adjugate divided by the determinant. `None` if that is zero.
    pub fn inverse(&self) -> Option<Self> {
        let [[m11, m21, m31], [m12, m22, m32], [m13, m23, m33]] = self.columns;
        let minor11 = m22 * m33 - m32 * m23;
        let minor12 = m21 * m33 - m31 * m23;
        let minor13 = m21 * m32 - m31 * m22;
        let determinant = m11 * minor11 - m12 * minor12 + m13 * minor13;
        let adjugate = [
            [minor11, -minor12, minor13],
            [m13 * m32 - m33 * m12, m11 * m33 - m31 * m13, m12 * m31 - m32 * m11],
            [m12 * m23 - m22 * m13, m13 * m21 - m23 * m11, m11 * m22 - m21 * m12],
        ];
        (determinant != 0.0).then(|| Self::from_entries(|row, column| adjugate[column][row] / determinant))
    }

    /// The inverse of the upper left 2×2 block, with zeros around it. `None` if that block's determinant is zero.
    pub fn upper_left_inverse(&self) -> Option<Self> {
        let [[m11, m21, _], [m12, m22, _], _] = self.columns;
        let determinant = m11 * m22 - m21 * m12;
        (determinant != 0.0).then(|| Self {
            columns: [
                [m22 / determinant, -m21 / determinant, 0.0],
                [-m12 / determinant, m11 / determinant, 0.0],
                [0.0; 3],
            ],
        })
    }
}

impl Add for Matrix3 {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::from_entries(|row, column| self.columns[column][row] + other.columns[column][row])
    }
}

impl AddAssign for Matrix3 {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<f64> for Matrix3 {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::from_entries(|row, column| self.columns[column][row] * factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inverse_undoes_its_matrix() {
        let matrix = Matrix3 { columns: [[4.0, 1.0, -2.0], [0.5, 3.0, 1.5], [-1.0, 2.0, 5.0]] };
        let v = Point::new(1.0, -2.0, 3.0);
        let error = matrix.inverse().unwrap().times(matrix.times(v)) - v;
        assert!(error.dot(error) < 1e-24);

        let in_plan = Point::new(1.0, -2.0, 0.0);
        let error = matrix.upper_left_inverse().unwrap().times(matrix.times(in_plan)) - in_plan;
        assert!(error.dot(error) < 1e-24);
    }

    #[test]
    fn a_singular_matrix_has_no_inverse() {
        let rank_one = Matrix3::outer([1.0, 2.0, 3.0]);
        assert_eq!(rank_one.inverse(), None);
        assert_eq!(rank_one.upper_left_inverse(), None);
    }
}
