//! A patch of high degree near one place: its Taylor polynomial of degree 4, and a bound on the rest.
//!
//! Blossoming costs the fifth power of the degree. Over a small facet the quartic tells as much, at a quartic's cost.
//! The variables are v and w, the weights of corners 1 and 2.

use super::patch::index;
use super::{CORNERS, Curve, Interval, Net, Patch, Peak, Quartic, Weights, mix};

const SIZE: usize = Curve::MAX_DEGREE + 1;
/// A remainder below this share of the limit costs few facets.
const SLIGHT: f64 = 0.03;
/// A Taylor quartic serves again while its remainder is below this share of the limit.
const NEGLIGIBLE: f64 = 0.01;
/// A peak beyond the limit is well placed if the remainder is below this share of it.
const MINOR: f64 = 0.25;

/// A patch in powers of v and w.
pub(crate) struct Expansion {
    degree: usize,
    /// `[i][j]` is the factor of vⁱ wʲ.
    powers: [[f64; SIZE]; SIZE],
    /// `[j]` bounds the factor of v⁵⁻ʲ wʲ in the expansion about any place in the triangle.
    fifths: [f64; 6],
    /// Bounds the rounding, which is larger in powers than in ordinates.
    noise: f64,
    /// The last Taylor quartic and its place. Facets come in runs of neighbours, which can share one.
    last: (Quartic, Weights),
}

/// The net of differences from corner 0 towards corner `1 + axis`, which is one degree lower.
fn differences(net: &[f64], degree: usize, axis: usize) -> Vec<f64> {
    let places = (0..degree).flat_map(|row| (0..=row).map(move |k| (row, k)));
    places.map(|(row, k)| net[index(row + 1, k + axis)] - net[index(row, k)]).collect()
}

impl Expansion {
    /// The degree must not exceed [`Curve::MAX_DEGREE`].
    pub fn new(patch: &Patch<Vec<f64>>) -> Self {
        let degree = patch.0.degree();
        let mut expansion = Self {
            degree,
            powers: [[0.0; SIZE]; SIZE],
            fifths: [0.0; 6],
            noise: 0.0,
            last: (Patch([0.0; 15]), CORNERS[0]),
        };
        // A derivative over its factorials has the differences as ordinates, times a multinomial coefficient.
        let (mut along_v, mut binomial) = (patch.0.clone(), 1.0);
        for i in 0..=degree {
            let (mut net, mut multinomial) = (along_v.clone(), binomial);
            for j in 0..=degree - i {
                expansion.powers[i][j] = multinomial * net[0];
                if i + j == 5 {
                    expansion.fifths[j] = multinomial * Interval::of(net.iter().copied()).magnitude();
                }
                net = differences(&net, degree - i - j, 1);
                multinomial *= (degree - i - j) as f64 / (j + 1) as f64;
            }
            along_v = differences(&along_v, degree - i, 0);
            binomial *= (degree - i) as f64 / (i + 1) as f64;
        }
        // The terms' sizes add up to at most 3ⁿ times the largest ordinate, and each is rounded a few times n times.
        expansion.noise = 8.0 * degree as f64 * 3f64.powi(degree as i32) * f64::EPSILON * patch.hull().magnitude();
        expansion.move_to(CORNERS[0]);
        expansion
    }

    /// The Taylor quartic about (v, w), as a net whose "weights" are 1 and the steps from there. `N` exceeds the degree.
    fn about<const N: usize>(&self, v: f64, w: f64) -> Quartic {
        const FACTORIALS: [f64; 5] = [1.0, 1.0, 2.0, 6.0, 24.0];
        // Horner's rule with derivatives, first in w for each power of v, then in v.
        let mut net = [[0.0; 5]; 5];
        for i in (0..N).rev() {
            let mut row = [0.0; 5];
            for &factor in self.powers[i][..N - i].iter().rev() {
                row = [
                    row[0] * w + factor,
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
    fn move_to(&mut self, place: Weights) {
        let [_, v, w] = place;
        // With a constant length, the loops unroll.
        let quartic = match self.degree {
            ..=4 => self.about::<5>(v, w),
            5..=6 => self.about::<7>(v, w),
            7..=10 => self.about::<11>(v, w),
            _ => self.about::<SIZE>(v, w),
        };
        self.last = (quartic, place);
    }

    /// A facet's corners as the last quartic takes them.
    fn steps(&self, facet: &[Weights; 3]) -> [Weights; 3] {
        let [_, v, w] = self.last.1;
        facet.map(|corner| [1.0, corner[1] - v, corner[2] - w])
    }

    /// Bounds the last quartic's error over a facet: Lagrange's remainder, with the longest step along each axis.
    fn rest(&self, facet: &[Weights; 3]) -> f64 {
        let [a, b, c] = self.steps(facet);
        let [dv, dw] = [1, 2].map(|n| a[n].abs().max(b[n].abs()).max(c[n].abs()));
        let (rest, _) =
            self.fifths.iter().fold((0.0, 1.0), |(sum, power), bound| (sum * dv + bound * power, power * dw));
        rest + self.noise
    }

    /// A quartic over a facet within the triangle, and a bound on its distance from the patch there. A bound of
    /// `enough` is not improved on.
    fn over(&mut self, facet: &[Weights; 3], enough: f64) -> (Quartic, f64) {
        let mut rest = self.rest(facet);
        if rest > enough {
            self.move_to(mix(facet, [1.0 / 3.0; 3]));
            rest = self.rest(facet);
        }
        (self.last.0.over(&self.steps(facet)), rest)
    }

    /// [`Patch::peak_above`] for the distance from a facet whose corners are at `heights`. If the facet is too large
    /// for a quartic to tell, `exact` does.
    pub fn peak(
        &mut self,
        facet: &[Weights; 3],
        heights: [f64; 3],
        limit: f64,
        exact: impl FnOnce() -> Option<Peak>,
    ) -> Option<Peak> {
        let (quartic, rest) = self.over(facet, NEGLIGIBLE * limit);
        let peak = quartic.plus_plane(heights.map(|height| -height)).peak_above(limit - rest)?;
        let is_telling = rest <= SLIGHT * limit || rest <= MINOR * peak.size && peak.size - rest > limit;
        if is_telling { Some(peak) } else { exact() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn the_remainder_bounds_the_distance_and_falls_with_the_fifth_power() {
        let mut random = Random::new(3);
        for degree in 1..=Curve::MAX_DEGREE {
            let patch = Patch((0..index(degree + 1, 0)).map(|_| random.next() - 0.5).collect::<Vec<_>>());
            let mut expansion = Expansion::new(&patch);
            let mut place = || {
                let weights = [(); 3].map(|()| random.next().powi(3));
                weights.map(|weight| weight / weights.iter().sum::<f64>())
            };
            for size in [1.0, 0.3, 0.1, 0.01, 0.001].repeat(8) {
                let centre = place();
                let facet = [(); 3].map(|()| mix(&[centre, place(), centre], [1.0 - size, size, 0.0]));
                let (quartic, rest) = expansion.over(&facet, f64::INFINITY);
                let (near, least) = expansion.over(&facet, 0.0);
                for at in [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], place(), place()] {
                    assert!((quartic.at(at) - patch.at(mix(&facet, at))).abs() <= rest, "{degree} {size}");
                    assert!((near.at(at) - patch.at(mix(&facet, at))).abs() <= least, "{degree} {size}");
                }
                assert!(least - expansion.noise <= (4.0 * degree as f64 * size).powi(5) / 120.0, "{degree} {size}");
            }
        }
    }
}
