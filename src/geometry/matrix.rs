//! Symmetric 2×2 matrices: a vertex's block, or an edge's.
//!
//! They are the blocks of the linear systems whose unknowns are gradients. Only three entries are stored.

use super::{Xy, rounding};
use std::ops::{Add, Mul};

/// The matrix with rows (xx, xy) and (xy, yy).
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct SymmetricMatrix {
    pub xx: f64,
    pub xy: f64,
    pub yy: f64,
}

impl SymmetricMatrix {
    pub const fn new(xx: f64, xy: f64, yy: f64) -> Self {
        Self { xx, xy, yy }
    }

    /// The outer product v vᵀ.
    pub fn outer(v: Xy) -> Self {
        Self::new(v.x * v.x, v.x * v.y, v.y * v.y)
    }

    pub fn trace(self) -> f64 {
        self.xx + self.yy
    }

    /// The product with a column vector.
    pub fn times(self, v: Xy) -> Xy {
        Xy::new(self.xx * v.x + self.xy * v.y, self.xy * v.x + self.yy * v.y)
    }

    /// The inverse of a positive semi-definite matrix. Where rounding hides its second direction, the pseudo-inverse.
    pub fn inverse(self) -> Self {
        let trace = self.trace();
        if trace <= f64::MIN_POSITIVE {
            return Self::default();
        }
        // With a trace of 1 the threshold is independent of the unit, and a matrix of rank 1 is its own pseudo-inverse.
        let scale = 1.0 / trace;
        let m = self * scale;
        let determinant = m.xx * m.yy - m.xy * m.xy;
        if determinant > rounding::SINGULAR_DETERMINANT {
            Self::new(m.yy, -m.xy, m.xx) * (scale / determinant)
        } else {
            m * scale
        }
    }
}

impl Add for SymmetricMatrix {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.xx + other.xx, self.xy + other.xy, self.yy + other.yy)
    }
}

impl Mul<f64> for SymmetricMatrix {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.xx * factor, self.xy * factor, self.yy * factor)
    }
}
