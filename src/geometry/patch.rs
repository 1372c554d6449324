//! Polynomials over a triangle, in Bézier form.
//!
//! The ordinates are in the surface file's order: b400, b310, b301, b220, b211, b202, ... The ordinate b_ijk is in row
//! j + k at position k, whatever the degree, so de Casteljau's algorithm works in place.

use super::predicates::orient;
use super::{BezierCurve, Interval, Xy};

/// Barycentric coordinates: the weights of a triangle's corners, which sum to 1.
pub(crate) type Weights = [f64; 3];

/// A triangle's own corners.
pub(crate) const CORNERS: [Weights; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// The barycentric position that has `weights` in the triangle with these `corners`.
pub(crate) fn compose_weights(corners: &[Weights; 3], weights: Weights) -> Weights {
    std::array::from_fn(|n| weights[0] * corners[0][n] + weights[1] * corners[1][n] + weights[2] * corners[2][n])
}

/// The weights of `place` in a triangle.
pub(crate) fn barycentric_weights(place: Xy, [a, b, c]: [Xy; 3]) -> Weights {
    let areas = [orient(place, b, c), orient(a, place, c), orient(a, b, place)];
    let whole: f64 = areas.iter().sum();
    areas.map(|area| area / whole)
}

/// Storage for the Bézier ordinates. An array's degree is a constant, so the loops over a quartic unroll.
pub(crate) trait ControlNet: Clone + AsRef<[f64]> + AsMut<[f64]> {
    /// The degree n of a net of (n + 1)(n + 2) / 2 ordinates.
    fn degree(&self) -> usize;
}

impl ControlNet for [f64; 15] {
    fn degree(&self) -> usize {
        4
    }
}

impl ControlNet for Vec<f64> {
    fn degree(&self) -> usize {
        (2 * self.len()).isqrt() - 1
    }
}

/// A Bézier triangle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Patch<N>(pub N);

/// A Bézier triangle of degree 4, which needs no allocation.
pub(crate) type Quartic = Patch<[f64; 15]>;

/// A place where a patch is large, and its absolute value there.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Peak {
    pub at: Weights,
    pub magnitude: f64,
}

/// Where the ordinate at position `k` of a row is stored.
pub(super) const fn index(row: usize, k: usize) -> usize {
    row * (row + 1) / 2 + k
}

/// One step of de Casteljau's algorithm, which leaves a net of degree `degree - 1`.
#[inline(always)]
fn de_casteljau_step(net: &mut [f64], degree: usize, [u, v, w]: Weights) {
    for row in 0..degree {
        for k in 0..=row {
            net[index(row, k)] = u * net[index(row, k)] + v * net[index(row + 1, k)] + w * net[index(row + 1, k + 1)];
        }
    }
}

/// Runs `$body` with `$n` from `$from` down to 0. The last five rounds are written out, each with a constant `$n`.
macro_rules! count_down {
    ($n:ident from $from:expr, $body:block) => {
        let from: usize = $from;
        for $n in (5..from + 1).rev() $body
        count_down!(@ $n, from, $body, 4 3 2 1 0);
    };
    (@ $n:ident, $from:ident, $body:block, $($value:literal)+) => {
        $(if ($value..usize::MAX).contains(&$from) { let $n: usize = $value; $body })+
    };
}

/// The four triangles that the sides' midpoints cut a triangle into.
pub(crate) const QUARTERS: [[Weights; 3]; 4] = {
    let (ab, bc, ca) = ([0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.5, 0.0, 0.5]);
    [[bc, ca, ab], [CORNERS[0], ab, ca], [ab, CORNERS[1], bc], [ca, bc, CORNERS[2]]]
};

impl<N: ControlNet> Patch<N> {
    pub fn ordinates(&self) -> &[f64] {
        self.0.as_ref()
    }

    /// Calls `visit` with each ordinate's index and its domain point, which is (i, j, k) over the degree.
    #[inline(always)]
    fn for_each_ordinate(degree: usize, mut visit: impl FnMut(usize, Weights)) {
        let step = 1.0 / degree as f64;
        count_down!(row from degree, {
            for k in 0..=row {
                visit(index(row, k), [(degree - row) as f64 * step, (row - k) as f64 * step, k as f64 * step]);
            }
        });
    }

    /// The patch plus the plane that has these heights at the corners.
    pub fn plus_plane(mut self, [a, b, c]: [f64; 3]) -> Self {
        let degree = self.0.degree();
        let net = self.0.as_mut();
        Self::for_each_ordinate(degree, |n, [u, v, w]| net[n] += u * a + v * b + w * c);
        self
    }

    /// The derivatives by the three weights.
    pub fn partials(&self, at: Weights) -> [f64; 3] {
        let mut net = self.0.clone();
        let degree = self.0.degree();
        count_down!(remaining from degree, {
            if remaining > 1 {
                de_casteljau_step(net.as_mut(), remaining, at);
            }
        });
        std::array::from_fn(|n| degree as f64 * net.as_ref()[n])
    }

    /// The value at some weights, by de Casteljau's algorithm.
    pub fn at(&self, at: Weights) -> f64 {
        let mut net = self.0.clone();
        count_down!(remaining from self.0.degree(), {
            de_casteljau_step(net.as_mut(), remaining, at);
        });
        net.as_ref()[0]
    }

    /// The same polynomial over another triangle, by blossoming.
    #[inline]
    pub fn subpatch(&self, [a, b, c]: &[Weights; 3]) -> Self {
        let [mut result, mut with_a, mut with_b, mut with_c] = std::array::from_fn(|_| self.0.clone());
        count_down!(row from self.0.degree(), {
            with_b.clone_from(&with_a);
            count_down!(k from row, {
                with_c.clone_from(&with_b);
                count_down!(remaining from k, {
                    de_casteljau_step(with_c.as_mut(), remaining, *c);
                });
                result.as_mut()[index(row, k)] = with_c.as_ref()[0];
                de_casteljau_step(with_b.as_mut(), k, *b);
            });
            de_casteljau_step(with_a.as_mut(), row, *a);
        });
        Self(result)
    }

    /// The same polynomial over each side and the centroid, with the corners in that order.
    pub fn split_at_centroid(&self) -> [Self; 3] {
        let degree = self.0.degree();
        let mut net = self.0.clone();
        let mut parts = [self.clone(), self.clone(), self.clone()];
        // Each step of de Casteljau's algorithm at the centroid leaves one row of each part on the net's three sides.
        count_down!(remaining from degree, {
            for n in 0..=remaining {
                let sources = [index(n, 0), index(remaining, n), index(remaining - n, remaining - n)];
                for (part, from) in parts.iter_mut().zip(sources) {
                    part.0.as_mut()[index(degree - remaining + n, degree - remaining)] = net.as_ref()[from];
                }
            }
            de_casteljau_step(net.as_mut(), remaining, [1.0 / 3.0; 3]);
        });
        parts
    }

    /// The curve from corner `side` to the next.
    pub fn side_curve(&self, side: usize) -> BezierCurve {
        let degree = self.0.degree();
        let position = |n| [index(n, 0), index(degree, n), index(degree - n, degree - n)][side];
        BezierCurve::from_fn(degree, |n| self.ordinates()[position(n)])
    }

    /// The range of the ordinates, which holds every value.
    pub fn ordinate_range(&self) -> Interval {
        Interval::of(self.ordinates().iter().copied())
    }

    /// `None` if the patch is certain to stay within ±`limit`. Otherwise a place where it leaves, or nearly leaves.
    pub fn peak_above(&self, limit: f64) -> Option<Peak> {
        self.peak_within(limit, 4)
    }

    /// Tries the largest ordinate's position, then the quarters, at most `depth` levels deep.
    fn peak_within(&self, limit: f64, depth: u32) -> Option<Peak> {
        /// Telling a peak this near the limit from one beyond it would cost more than it saves.
        const NEAR_LIMIT: f64 = 0.97;
        if self.ordinate_range().magnitude() <= limit {
            return None;
        }
        let mut peak = Peak { at: CORNERS[0], magnitude: -1.0 };
        Self::for_each_ordinate(self.0.degree(), |n, at| {
            let size = self.ordinates()[n].abs();
            if size > peak.magnitude {
                peak = Peak { at, magnitude: size };
            }
        });
        peak.magnitude = self.at(peak.at).abs();
        if peak.magnitude > NEAR_LIMIT * limit || depth == 0 {
            return Some(peak);
        }
        QUARTERS.iter().find_map(|quarter| {
            let peak = self.subpatch(quarter).peak_within(limit, depth - 1)?;
            Some(Peak { at: compose_weights(quarter, peak.at), ..peak })
        })
    }

    /// Whether the patch takes a value outside `band`, as far as the corners of 64 parts of it show.
    pub fn leaves_band(&self, band: Interval) -> bool {
        self.leaves_within(band, 3)
    }

    /// The ordinates' range can prove that the patch stays, and a corner that it leaves. Otherwise the quarters decide.
    fn leaves_within(&self, band: Interval, depth: u32) -> bool {
        !band.contains(self.ordinate_range())
            && (!band.contains(Interval::of(self.corner_values()))
                || depth > 0 && QUARTERS.iter().any(|q| self.subpatch(q).leaves_within(band, depth - 1)))
    }

    /// The range of its values, united with `known`. It may be wide by 1/1000 of the patch's bulge, but is never
    /// narrow.
    pub fn value_range(&self, known: Interval) -> Interval {
        self.values_within(known, 5)
    }

    /// Quarters only the parts whose ordinates reach beyond the values known so far.
    fn values_within(&self, known: Interval, depth: u32) -> Interval {
        let hull = self.ordinate_range();
        let known = known.union(Interval::of(self.corner_values()));
        if known.contains(hull) || depth == 0 {
            return known.union(hull);
        }
        QUARTERS.iter().fold(known, |known, quarter| self.subpatch(quarter).values_within(known, depth - 1))
    }

    /// The mean value over the triangle. All Bernstein polynomials of one degree have the same integral.
    pub fn mean(&self) -> f64 {
        self.ordinates().iter().sum::<f64>() / self.ordinates().len() as f64
    }

    /// The values at the corners.
    pub fn corner_values(&self) -> [f64; 3] {
        let degree = self.0.degree();
        [0, index(degree, 0), index(degree, degree)].map(|n| self.ordinates()[n])
    }
}

impl Patch<Vec<f64>> {
    /// The same polynomial with at least this degree, by degree elevation.
    pub fn elevated(self, degree: usize) -> Self {
        (self.0.degree() + 1..=degree).fold(self, |lower, n| {
            // The index is found lazily, because it does not exist where the count is zero.
            let share =
                |count: usize, at: &dyn Fn() -> usize| if count == 0 { 0.0 } else { count as f64 * lower.0[at()] };
            let ordinate = |(row, k): (usize, usize)| {
                let sum = share(n - row, &|| index(row, k)) + share(row - k, &|| index(row - 1, k));
                (sum + share(k, &|| index(row - 1, k - 1))) / n as f64
            };
            Self((0..=n).flat_map(|row| (0..=row).map(move |k| (row, k))).map(ordinate).collect())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Quartic {
        Patch(std::array::from_fn(|n| ((n * n + 3 * n) % 7) as f64 - 3.0))
    }

    #[test]
    fn a_part_of_a_patch_is_the_same_polynomial() {
        let part = [[0.7, 0.2, 0.1], [0.1, 0.6, 0.3], [0.0, 0.1, 0.9]];
        let at = [0.2, 0.3, 0.5];
        let sextic = Patch((0..28).map(|n| f64::from(n * n % 5)).collect::<Vec<_>>());
        assert!((sample().subpatch(&part).at(at) - sample().at(compose_weights(&part, at))).abs() < 1e-14);
        assert!((sextic.subpatch(&part).at(at) - sextic.at(compose_weights(&part, at))).abs() < 1e-14);
        assert!(
            (sample().split_at_centroid()[1].at(at)
                - sample().at(compose_weights(&[CORNERS[1], CORNERS[2], [1.0 / 3.0; 3]], at)))
            .abs()
                < 1e-14
        );
    }

    #[test]
    fn sides_run_from_corner_to_corner() {
        for (side, at) in [[0.7, 0.3, 0.0], [0.0, 0.7, 0.3], [0.3, 0.0, 0.7]].into_iter().enumerate() {
            assert!((sample().side_curve(side).at(0.3) - sample().at(at)).abs() < 1e-14);
        }
    }

    #[test]
    fn the_peak_of_a_bubble_is_bracketed() {
        // 12 u² v w is largest at (1/2, 1/4, 1/4), where it is 3/16.
        let bubble = Patch::<[f64; 15]>(std::array::from_fn(|n| f64::from(n == 4)));
        assert!(bubble.peak_above(0.195).is_none());
        assert_eq!(bubble.peak_above(0.187).map(|peak| peak.at), Some([0.5, 0.25, 0.25]));
    }
}
