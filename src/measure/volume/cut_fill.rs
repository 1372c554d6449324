//! The volumes above and below zero of one polynomial over a triangle.
//!
//! Its net volume is exact: the area times the mean of the ordinates. If those have one sign, that is all. Otherwise
//! it lies between two parallel planes, whose volumes above and below zero have a closed form, and so bound its own.
//! Quartering the triangle brings the planes four times as close.

use crate::geometry::{ControlNet, Interval, Patch, QUARTERS};
use std::ops::{Add, Mul};

/// The gain from subdividing a triangle more often than this would be lost in rounding.
const MAX_DEPTH: u32 = 14;

/// The volumes above and below zero over some area in plan.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct CutFill {
    pub area: f64,
    pub above: f64,
    pub below: f64,
    /// Neither `above` nor `below` is off by more. Their difference is exact.
    pub error: f64,
    /// The area of the patches whose ordinates have both signs, so that their volumes are bounded and not exact.
    pub mixed_area: f64,
}

impl Add for CutFill {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            area: self.area + other.area,
            above: self.above + other.above,
            below: self.below + other.below,
            error: self.error + other.error,
            mixed_area: self.mixed_area + other.mixed_area,
        }
    }
}

impl Mul<f64> for CutFill {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            area: self.area * factor,
            above: self.above * factor,
            below: self.below * factor,
            error: self.error * factor,
            mixed_area: self.mixed_area * factor,
        }
    }
}

impl std::iter::Sum for CutFill {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

impl CutFill {
    /// The volumes over a unit area whose heights have one sign and this mean.
    pub fn one_sided(mean: f64) -> Self {
        Self { area: 1.0, above: mean.max(0.0), below: (-mean).max(0.0), ..Self::default() }
    }
}

/// How closely to measure, as heights.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tolerances {
    /// The error that is allowed for each unit of area.
    pub allowed: f64,
    /// A patch that stays within this of zero is zero, but for rounding.
    pub noise: f64,
}

/// The mean over a triangle of the positive part of a plane, with these heights at the corners.
fn positive_mean(mut heights: [f64; 3]) -> f64 {
    heights.sort_unstable_by(f64::total_cmp);
    let [low, middle, high] = heights;
    // Where one corner is alone on its side of zero, the volume on that side is a tetrahedron. Its height is z, and its
    // base takes the shares z / (z − a) and z / (z − b) of the two sides at that corner.
    let tip = |z: f64, a: f64, b: f64| z * (z / (z - a)) * (z / (z - b)) / 3.0;
    if high <= 0.0 {
        0.0
    } else if low >= 0.0 {
        (low + middle + high) / 3.0
    } else if middle <= 0.0 {
        tip(high, low, middle)
    } else {
        (low + middle + high) / 3.0 - tip(low, middle, high)
    }
}

/// The exact volumes of a plane over a unit area, from its heights at the corners.
pub(super) fn integrate_plane(heights: [f64; 3], tolerances: Tolerances) -> CutFill {
    if Interval::of(heights).magnitude() <= tolerances.noise {
        return CutFill::one_sided(0.0);
    }
    CutFill {
        area: 1.0,
        above: positive_mean(heights),
        below: positive_mean(heights.map(|z| -z)),
        ..CutFill::default()
    }
}

/// The volumes of a patch over a unit area.
pub(super) fn integrate_patch<N: ControlNet>(patch: &Patch<N>, tolerances: Tolerances) -> CutFill {
    let hull = patch.ordinate_range();
    if hull.magnitude() <= tolerances.noise {
        CutFill::one_sided(0.0)
    } else if hull.low >= 0.0 || hull.high <= 0.0 {
        CutFill::one_sided(patch.mean())
    } else {
        CutFill { mixed_area: 1.0, ..integrate_adaptively(patch, tolerances.allowed.max(tolerances.noise), MAX_DEPTH) }
    }
}

/// Quarters a patch until the error of each part, for a unit area, is at most `allowed`.
fn integrate_adaptively<N: ControlNet>(patch: &Patch<N>, allowed: f64, depth_left: u32) -> CutFill {
    let hull = patch.ordinate_range();
    let net = patch.mean();
    if hull.low >= 0.0 || hull.high <= 0.0 {
        return CutFill::one_sided(net);
    }
    // The patch lies between two copies of the plane through its corners, offset by `low` and by `high`.
    let corners = patch.corner_values();
    let deviation = patch.clone().plus_plane(corners.map(|z| -z));
    let Interval { low, high } = deviation.ordinate_range();
    let above = |offset: f64| positive_mean(corners.map(|z| z + offset));
    let below = |offset: f64| positive_mean(corners.map(|z| -(z + offset)));
    // What is above is also the net volume plus what is below, which may bound it more closely.
    let lower_bound = above(low).max(net + below(high));
    let upper_bound = above(high).min(net + below(low)).max(lower_bound);
    let estimate = above(deviation.mean()).clamp(lower_bound, upper_bound);
    let error = (estimate - lower_bound).max(upper_bound - estimate);
    if error <= allowed || depth_left == 0 {
        return CutFill { area: 1.0, above: estimate, below: (estimate - net).max(0.0), error, mixed_area: 0.0 };
    }
    QUARTERS
        .iter()
        .map(|quarter| integrate_adaptively(&patch.subpatch(quarter), allowed, depth_left - 1))
        .sum::<CutFill>()
        * 0.25
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_positive_part_of_a_plane_has_its_closed_form() {
        assert!((positive_mean([-1.0, 1.0, -1.0]) - 1.0 / 12.0).abs() < 1e-15);
        assert!((positive_mean([1.0, 1.0, -1.0]) - 5.0 / 12.0).abs() < 1e-15);
        assert_eq!(positive_mean([0.0, 3.0, 0.0]), 1.0);
    }
}
