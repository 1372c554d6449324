//! The volumes above and below zero of one polynomial over a triangle.
//!
//! Its net volume is exact: the area times the mean of the ordinates. If those have one sign, that is all. Otherwise
//! it lies between two parallel planes, whose volumes above and below zero have a closed form, and so bound its own.
//! Quartering the triangle brings the planes four times as close.

use crate::geometry::{Interval, Net, Patch, QUARTERS};
use std::ops::{Add, Mul};

/// Quarterings beyond these would be lost in rounding.
const DEEPEST: u32 = 14;

/// What some ground adds to a volume.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Tally {
    pub area: f64,
    pub above: f64,
    pub below: f64,
    /// Neither `above` nor `below` is off by more. Their difference is exact.
    pub error: f64,
    /// The area of the patches that had to be bounded, rather than integrated.
    pub doubtful_area: f64,
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            area: self.area + other.area,
            above: self.above + other.above,
            below: self.below + other.below,
            error: self.error + other.error,
            doubtful_area: self.doubtful_area + other.doubtful_area,
        }
    }
}

impl Mul<f64> for Tally {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            area: self.area * factor,
            above: self.above * factor,
            below: self.below * factor,
            error: self.error * factor,
            doubtful_area: self.doubtful_area * factor,
        }
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), Add::add)
    }
}

impl Tally {
    /// Of a unit area, whose heights have one sign and this mean.
    pub fn one_sided(mean: f64) -> Self {
        Self { area: 1.0, above: mean.max(0.0), below: (-mean).max(0.0), ..Self::default() }
    }
}

/// How closely to measure, as heights.
#[derive(Debug, Clone, Copy)]
pub(super) struct Accuracy {
    /// The error that is allowed for each unit of area.
    pub allowed: f64,
    /// A patch that stays within this of zero is zero, but for rounding.
    pub noise: f64,
}

/// The mean over a triangle of the positive part of a plane, with these heights at the corners.
fn positive_mean(mut heights: [f64; 3]) -> f64 {
    heights.sort_unstable_by(f64::total_cmp);
    let [low, middle, high] = heights;
    // What stands out at a lone corner is a tetrahedron.
    let tip = |z: f64, a: f64, b: f64| z * (z / (z - a)) * (z / (z - b)) / 3.0;
    match () {
        () if high <= 0.0 => 0.0,
        () if low >= 0.0 => (low + middle + high) / 3.0,
        () if middle <= 0.0 => tip(high, low, middle),
        () => (low + middle + high) / 3.0 - tip(low, middle, high),
    }
}

/// The exact tally of a plane over a unit area, from its heights at the corners.
pub(super) fn flat_tally(heights: [f64; 3], accuracy: Accuracy) -> Tally {
    if Interval::of(heights).magnitude() <= accuracy.noise {
        return Tally::one_sided(0.0);
    }
    Tally { area: 1.0, above: positive_mean(heights), below: positive_mean(heights.map(|z| -z)), ..Tally::default() }
}

/// The tally of a patch over a unit area.
pub(super) fn tally<N: Net>(patch: &Patch<N>, accuracy: Accuracy) -> Tally {
    let hull = patch.hull();
    if hull.magnitude() <= accuracy.noise {
        Tally::one_sided(0.0)
    } else if hull.low >= 0.0 || hull.high <= 0.0 {
        Tally::one_sided(patch.mean())
    } else {
        Tally { doubtful_area: 1.0, ..divided(patch, accuracy.allowed.max(accuracy.noise), DEEPEST) }
    }
}

fn divided<N: Net>(patch: &Patch<N>, allowed: f64, quarterings: u32) -> Tally {
    let (hull, net, corners) = (patch.hull(), patch.mean(), patch.corners());
    if hull.low >= 0.0 || hull.high <= 0.0 {
        return Tally::one_sided(net);
    }
    let rest = patch.clone().plus_plane(corners.map(|z| -z));
    let Interval { low, high } = rest.hull();
    let above = |lift: f64| positive_mean(corners.map(|z| z + lift));
    let below = |lift: f64| positive_mean(corners.map(|z| -(z + lift)));
    // What is above is also the net volume plus what is below, which may bound it more closely.
    let least = above(low).max(net + below(high));
    let most = above(high).min(net + below(low)).max(least);
    let likeliest = above(rest.mean()).clamp(least, most);
    let error = (likeliest - least).max(most - likeliest);
    if error <= allowed || quarterings == 0 {
        return Tally { area: 1.0, above: likeliest, below: (likeliest - net).max(0.0), error, doubtful_area: 0.0 };
    }
    QUARTERS.iter().map(|quarter| divided(&patch.over(quarter), allowed, quarterings - 1)).sum::<Tally>() * 0.25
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
