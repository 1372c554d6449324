//! A patch of high degree near one place: its Taylor polynomial of degree 4, and a bound on the remainder.
//!
//! Blossoming costs the fifth power of the degree. Over a small facet the quartic tells as much, at a quartic's cost.
//! The variables are v and w, the weights of corners 1 and 2.

use super::patch::index;
use super::{BezierCurve, CORNERS, ControlNet, Interval, Patch, Peak, Quartic, Weights, compose_weights};

const SIZE: usize = BezierCurve::MAX_DEGREE + 1;
/// A remainder below this share of the limit is accepted, because it costs few additional facets.
const ACCEPTED_REMAINDER: f64 = 0.03;
/// A Taylor quartic is used for the next facet too while its remainder is below this share of the limit.
const REUSE_REMAINDER: f64 = 0.01;
/// A peak beyond the limit is located well enough if the remainder is below this share of the peak.
const PEAK_REMAINDER: f64 = 0.25;

/// A patch in the power basis of v and w.
pub(crate) struct TaylorExpansion {
    degree: usize,
    /// `[i][j]` is the coefficient of vⁱ wʲ.
    coefficients: [[f64; SIZE]; SIZE],
    /// `[j]` bounds the coefficient of v⁵⁻ʲ wʲ in the expansion about any place in the triangle.
    quintic_bounds: [f64; 6],
    /// Bounds the rounding, which is larger in powers than in ordinates.
    rounding_error: f64,
    /// The latest Taylor quartic. Facets come in runs of neighbours, which can share one.
    quartic: Quartic,
    /// The place about which `quartic` is expanded.
    centre: Weights,
}

/// The net of differences from corner 0 towards corner `1 + axis`, which is one degree lower.
fn differences(net: &[f64], degree: usize, axis: usize) -> Vec<f64> {
    let places = (0..degree).flat_map(|row| (0..=row).map(move |k| (row, k)));
    places.map(|(row, k)| net[index(row + 1, k + axis)] - net[index(row, k)]).collect()
}

impl TaylorExpansion {
    /// The degree must not exceed [`Curve::MAX_DEGREE`].
    pub fn new(patch: &Patch<Vec<f64>>) -> Self {
        let degree = patch.0.degree();
        let mut expansion = Self {
            degree,
            coefficients: [[0.0; SIZE]; SIZE],
            quintic_bounds: [0.0; 6],
            rounding_error: 0.0,
            quartic: Patch([0.0; 15]),
            centre: CORNERS[0],
        };
        // A derivative over its factorials has the differences as ordinates, times a multinomial coefficient.
        let mut along_v = patch.0.clone();
        let mut binomial = 1.0;
        for i in 0..=degree {
            let mut net = along_v.clone();
            let mut multinomial = binomial;
            for j in 0..=degree - i {
                expansion.coefficients[i][j] = multinomial * net[0];
                if i + j == 5 {
                    expansion.quintic_bounds[j] = multinomial * Interval::of(net.iter().copied()).magnitude();
                }
                net = differences(&net, degree - i - j, 1);
                multinomial *= (degree - i - j) as f64 / (j + 1) as f64;
            }
            along_v = differences(&along_v, degree - i, 0);
            binomial *= (degree - i) as f64 / (i + 1) as f64;
        }
        // The terms' sizes add up to at most 3ⁿ times the largest ordinate, and each is rounded a few times n times.
        expansion.rounding_error =
            8.0 * degree as f64 * 3f64.powi(degree as i32) * f64::EPSILON * patch.ordinate_range().magnitude();
        expansion.expand_about(CORNERS[0]);
        expansion
    }

    /// The Taylor quartic about (v, w), as a net whose "weights" are 1 and the steps from there. `N` exceeds the
    /// degree.
    fn quartic_about<const N: usize>(&self, v: f64, w: f64) -> Quartic {
        const FACTORIALS: [f64; 5] = [1.0, 1.0, 2.0, 6.0, 24.0];
        // Horner's rule with derivatives, first in w for each power of v, then in v.
        let mut net = [[0.0; 5]; 5];
        for i in (0..N).rev() {
            let mut row = [0.0; 5];
            for &coefficient in self.coefficients[i][..N - i].iter().rev() {
                row = [
                    row[0] * w + coefficient,
                    row[1] * w + row[0],
                    row[2] * w + row[1],
                    row[3] * w + row[2],
                    row[4] * w + row[3],
                ];
            }
            for j in 0..5 {
                for k in (1..5 - j).rev() {
                    net[k][j] = net[k][j] * v + net[k - 1][j];
                }
                net[0][j] = net[0][j] * v + row[j];
            }
        }
        let mut quartic = [0.0; 15];
        for i in 0..5 {
            for j in 0..5 - i {
                quartic[index(i + j, j)] = net[i][j] * (FACTORIALS[i] * FACTORIALS[j] * FACTORIALS[4 - i - j] / 24.0);
            }
        }
        Patch(quartic)
    }

    /// Expands about another place.
    fn expand_about(&mut self, place: Weights) {
        let [_, v, w] = place;
        // With a constant length, the loops unroll.
        self.quartic = match self.degree {
            ..=4 => self.quartic_about::<5>(v, w),
            5..=6 => self.quartic_about::<7>(v, w),
            7..=10 => self.quartic_about::<11>(v, w),
            _ => self.quartic_about::<SIZE>(v, w),
        };
        self.centre = place;
    }

    /// A facet's corners as arguments of the quartic: 1, and the steps in v and w from its centre.
    fn steps(&self, facet: &[Weights; 3]) -> [Weights; 3] {
        let [_, v, w] = self.centre;
        facet.map(|corner| [1.0, corner[1] - v, corner[2] - w])
    }

    /// Bounds the quartic's error over a facet: Lagrange's remainder, with the longest step along each axis.
    fn remainder(&self, facet: &[Weights; 3]) -> f64 {
        let [a, b, c] = self.steps(facet);
        let [dv, dw] = [1, 2].map(|n| a[n].abs().max(b[n].abs()).max(c[n].abs()));
        let (remainder, _) =
            self.quintic_bounds.iter().fold((0.0, 1.0), |(sum, power), bound| (sum * dv + bound * power, power * dw));
        remainder + self.rounding_error
    }

    /// A quartic over a facet within the triangle, and a bound on its distance from the patch there. A bound of
    /// `enough` is not improved on.
    fn approximate_over(&mut self, facet: &[Weights; 3], enough: f64) -> (Quartic, f64) {
        let mut remainder = self.remainder(facet);
        if remainder > enough {
            self.expand_about(compose_weights(facet, [1.0 / 3.0; 3]));
            remainder = self.remainder(facet);
        }
        (self.quartic.subpatch(&self.steps(facet)), remainder)
    }

    /// [`Patch::peak_above`] for the distance from a facet whose corners are at `heights`. If the facet is too large
    /// for the quartic to decide, `exact` is called instead.
    pub fn peak(
        &mut self,
        facet: &[Weights; 3],
        heights: [f64; 3],
        limit: f64,
        exact: impl FnOnce() -> Option<Peak>,
    ) -> Option<Peak> {
        let (quartic, remainder) = self.approximate_over(facet, REUSE_REMAINDER * limit);
        let peak = quartic.plus_plane(heights.map(|height| -height)).peak_above(limit - remainder)?;
        let is_decisive = remainder <= ACCEPTED_REMAINDER * limit
            || remainder <= PEAK_REMAINDER * peak.magnitude && peak.magnitude - remainder > limit;
        if is_decisive { Some(peak) } else { exact() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn the_remainder_bounds_the_distance_and_falls_with_the_fifth_power() {
        let mut random = Random::new(3);
        for degree in 1..=BezierCurve::MAX_DEGREE {
            let patch = Patch((0..index(degree + 1, 0)).map(|_| random.next() - 0.5).collect::<Vec<_>>());
            let mut expansion = TaylorExpansion::new(&patch);
            let mut place = || {
                let weights = [(); 3].map(|()| random.next().powi(3));
                weights.map(|weight| weight / weights.iter().sum::<f64>())
            };
            for size in [1.0, 0.3, 0.1, 0.01, 0.001].repeat(8) {
                let centre = place();
                let facet = [(); 3].map(|()| compose_weights(&[centre, place(), centre], [1.0 - size, size, 0.0]));
                let (quartic, remainder) = expansion.approximate_over(&facet, f64::INFINITY);
                let (near, tight_remainder) = expansion.approximate_over(&facet, 0.0);
                for at in [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], place(), place()] {
                    assert!(
                        (quartic.at(at) - patch.at(compose_weights(&facet, at))).abs() <= remainder,
                        "{degree} {size}"
                    );
                    assert!(
                        (near.at(at) - patch.at(compose_weights(&facet, at))).abs() <= tight_remainder,
                        "{degree} {size}"
                    );
                }
                assert!(
                    tight_remainder - expansion.rounding_error <= (4.0 * degree as f64 * size).powi(5) / 120.0,
                    "{degree} {size}"
                );
            }
        }
    }
}
