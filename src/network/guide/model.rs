//! Covariance models, and their values for eight at once.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2};
use wide::{f32x8, u32x8};

/// How many models are worked on together, each in one lane of a vector.
pub(super) const LANES: usize = 8;

/// A generalised covariance, as a function of the distance h.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kernel {
    /// −h, for ground with sharp breaks.
    Linear,
    /// −h^1.5, between the other two.
    Power,
    /// h² ln h, for smooth ground.
    ThinPlate,
}

/// A kernel, stretched along one direction.
#[derive(Debug, Clone, Copy)]
pub(super) struct Model {
    pub kernel: Kernel,
    /// The anisotropy ratio: the ground changes this many times as slowly along `angle` as across it.
    pub stretch: f32,
    /// In radians, from the neighbourhood's first axis.
    pub angle: f32,
    /// The variance of a height's noise, in the kernel's own unit.
    pub nugget: f32,
}

impl Model {
    /// The same in all directions, with just enough nugget for single precision.
    pub fn isotropic(kernel: Kernel) -> Self {
        let nugget = if kernel == Kernel::ThinPlate { 3e-3 } else { 2e-4 };
        Self { kernel, stretch: 1.0, angle: 0.0, nugget }
    }

    pub fn stretched(self, stretch: f32, angle: f32) -> Self {
        Self { stretch, angle, ..self }
    }

    pub fn with_nugget(self, nugget: f32) -> Self {
        Self { nugget, ..self }
    }
}

/// Eight models, each in one lane.
#[derive(Clone, Copy, Default)]
pub(super) struct ModelBatch {
    /// The matrix that takes a place to where the model is the same in all directions.
    along: [f32x8; 2],
    across: [f32x8; 2],
    /// For each kernel, its factor in the lanes that have it, and zero in the others.
    linear: f32x8,
    power: f32x8,
    thin_plate: f32x8,
    /// Logarithms take most of the time, so they are left out if no lane needs them.
    has_thin_plate: bool,
    pub nugget: f32x8,
}

/// The logarithm of positive, normal numbers, to about 1e-7. The general one takes three times as long.
#[inline(always)]
fn fast_ln(value: f32x8) -> f32x8 {
    const FRACTION_BITS: u32 = 23;
    const TWO_TO_THE_23: f32 = (1 << FRACTION_BITS) as f32;
    // value = 2^exponent × mantissa, with the mantissa between √½ and √2.
    let lowest_bits = u32x8::splat(FRAC_1_SQRT_2.to_bits());
    let shifted = value.to_bits() + (u32x8::splat(1f32.to_bits()) - lowest_bits);
    let mantissa = f32x8::from_bits((shifted & u32x8::splat((1 << FRACTION_BITS) - 1)) + lowest_bits);
    // A small whole number in the fraction of 2²³ is added to it. The exponent is stored plus 127.
    let exponent =
        f32x8::from_bits(shifted >> FRACTION_BITS | u32x8::splat(TWO_TO_THE_23.to_bits())) - (TWO_TO_THE_23 + 127.0);
    // ln m = 2 artanh s, whose series is quick since |s| < 0.172.
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let square = s * s;
    exponent * LN_2 + s * (((square * (2.0 / 7.0) + 2.0 / 5.0) * square + 2.0 / 3.0) * square + 2.0)
}

impl ModelBatch {
    pub fn of(models: &[Model; LANES]) -> Self {
        let lanes = |value: &dyn Fn(&Model) -> f32| f32x8::from(models.each_ref().map(value));
        let factor = |kernel, factor: f32| lanes(&|model| if model.kernel == kernel { factor } else { 0.0 });
        let (sin, cos) = lanes(&|model| model.angle).sin_cos();
        let root = lanes(&|model| model.stretch).sqrt();
        Self {
            along: [cos / root, sin / root],
            across: [-sin * root, cos * root],
            linear: factor(Kernel::Linear, -1.0),
            power: factor(Kernel::Power, -1.0),
            // The logarithm is taken of h², which doubles it.
            thin_plate: factor(Kernel::ThinPlate, 0.5),
            has_thin_plate: models.iter().any(|model| model.kernel == Kernel::ThinPlate),
            nugget: lanes(&|model| model.nugget),
        }
    }

    /// A place in the coordinates in which each model is isotropic.
    pub fn transformed(&self, [x, y]: [f32; 2]) -> [f32x8; 2] {
        [self.along[0] * x + self.along[1] * y, self.across[0] * x + self.across[1] * y]
    }

    /// Sets the covariances of one transformed place with some others.
    pub fn covariances(&self, from: [f32x8; 2], others: &[[f32x8; 2]], covariances: &mut [f32x8]) {
        let square = |to: &[f32x8; 2]| (to[0] - from[0]) * (to[0] - from[0]) + (to[1] - from[1]) * (to[1] - from[1]);
        for (covariance, to) in covariances.iter_mut().zip(others) {
            let distance = square(to).sqrt();
            *covariance = distance * (self.linear + self.power * distance.sqrt());
        }
        if self.has_thin_plate {
            for (covariance, to) in covariances.iter_mut().zip(others) {
                // The addend keeps the logarithm finite at a distance of zero.
                *covariance += self.thin_plate * square(to) * fast_ln(square(to) + 1e-20);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_logarithm_is_right_to_single_precision() {
        let values = [1e-20, 3e-4, 0.7, 0.71, 1.0, 1.41, 1.42, 987.6];
        for (found, value) in fast_ln(values.into()).to_array().into_iter().zip(values) {
            assert!((found - value.ln()).abs() <= 2e-7 * value.ln().abs().max(1.0), "{value}: {found}");
        }
    }
}
