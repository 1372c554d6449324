//! The algebra of the three-dimensional second-order, or Lorentz, cone: the vectors with v₀ ≥ |(v₁, v₂)|.
//!
//! The formulas are those of Nesterov and Todd's scaling, in the Jordan algebra of that cone.

use std::ops::{Add, Mul, Sub};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct ConeVector(pub [f64; 3]);

impl ConeVector {
    /// The cone's axis, which is the identity of the Jordan product.
    pub const AXIS: Self = Self([1.0, 0.0, 0.0]);

    pub fn dot(self, other: Self) -> f64 {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    fn radius(self) -> f64 {
        (self.0[1] * self.0[1] + self.0[2] * self.0[2]).sqrt()
    }

    /// Its smaller eigenvalue, which is positive inside the cone.
    pub fn depth(self) -> f64 {
        self.0[0] - self.radius()
    }

    /// The product of its eigenvalues, in the form that keeps its digits near the cone's boundary.
    fn determinant(self) -> f64 {
        self.depth() * (self.0[0] + self.radius())
    }

    fn reflected(self) -> Self {
        Self([self.0[0], -self.0[1], -self.0[2]])
    }

    pub fn jordan_product(self, other: Self) -> Self {
        let ([a0, a1, a2], [b0, b1, b2]) = (self.0, other.0);
        Self([self.dot(other), a0 * b1 + b0 * a1, a0 * b2 + b0 * a2])
    }

    /// The vector whose Jordan product with this one, which is inside the cone, is `product`.
    pub fn jordan_quotient_of(self, product: Self) -> Self {
        let first = self.reflected().dot(product) / self.determinant();
        let ([a0, a1, a2], [_, p1, p2]) = (self.0, product.0);
        Self([first, (p1 - first * a1) / a0, (p2 - first * a2) / a0])
    }

    /// The reciprocal of the longest step along `direction` that stays in the cone. Zero or less if all steps do.
    pub fn inverse_step_limit(self, direction: Self) -> f64 {
        // A hyperbolic rotation takes this vector to the axis, from where the limit is plain to see.
        let size = self.determinant().sqrt();
        -rotate((self * (1.0 / size)).reflected(), direction).depth() / size
    }
}

/// The hyperbolic rotation that takes the axis to `unit`, whose determinant is 1.
fn rotate(unit: ConeVector, vector: ConeVector) -> ConeVector {
    let ([u0, u1, u2], [v0, v1, v2]) = (unit.0, vector.0);
    let along = u1 * v1 + u2 * v2;
    let factor = v0 + along / (1.0 + u0);
    ConeVector([u0 * v0 + along, v1 + factor * u1, v2 + factor * u2])
}

/// The symmetric map that takes a primal vector to the same point as its inverse takes a dual one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scaling {
    rotation: ConeVector,
    factor: f64,
}

impl Scaling {
    /// Both must be inside the cone.
    pub fn between(primal: ConeVector, dual: ConeVector) -> Self {
        let (primal_size, dual_size) = (primal.determinant().sqrt(), dual.determinant().sqrt());
        let (primal, dual) = (primal * (1.0 / primal_size), dual * (1.0 / dual_size));
        let norm = (2.0 * (1.0 + primal.dot(dual))).sqrt();
        Self { rotation: (primal.reflected() + dual) * (1.0 / norm), factor: (dual_size / primal_size).sqrt() }
    }

    /// Scales a primal vector, or takes a scaled dual vector back.
    #[inline]
    pub fn apply(&self, vector: ConeVector) -> ConeVector {
        rotate(self.rotation, vector) * self.factor
    }
}

impl Add for ConeVector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self([self.0[0] + other.0[0], self.0[1] + other.0[1], self.0[2] + other.0[2]])
    }
}

impl Sub for ConeVector {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for ConeVector {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor, self.0[2] * factor])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scaling_the_quotient_and_the_step_limit_have_their_defining_properties() {
        let (primal, dual) = (ConeVector([3.0, 1.0, -2.0]), ConeVector([0.7, 0.5, 0.3]));
        let is_near = |a: ConeVector, b: ConeVector| (a - b).dot(a - b) < 1e-26;
        let scaling = Scaling::between(primal, dual);
        assert!(is_near(scaling.apply(scaling.apply(primal)), dual));
        assert!(is_near(primal.jordan_product(primal.jordan_quotient_of(dual)), dual));

        let direction = ConeVector([-1.0, 4.0, 0.5]);
        let step = 1.0 / primal.inverse_step_limit(direction);
        assert!(step > 0.0 && (primal + direction * step).depth().abs() < 1e-14);
        assert!(primal.inverse_step_limit(ConeVector::AXIS) < 0.0);
    }
}
