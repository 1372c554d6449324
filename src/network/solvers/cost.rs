//! The best curve on one edge for given gaps, and its cost. Every network but the free L2 one goes through this.
//!
//! With r = 1/(p − 1), the best second derivative is ψ(φ) for a linear φ: ψ = max(φ, 0)^r on an edge-convex curve, and
//! sign(φ)|φ|^r on a free one (Vlachkova, "Edge convex smooth interpolation curve networks with minimum L∞-norm of the
//! second derivative"). Here t runs from 0 at the end with the larger gap, where φ = 1, to 1 at the other, where φ = ρ.

use crate::geometry::{SymmetricMatrix, Xy, rounding};

/// Where φ^q varies by less than about this over the edge, its moments are summed as a series.
const SERIES_BELOW: f64 = 0.1;
/// A smaller term does not change a sum near 1.
const NEGLIGIBLE_TERM: f64 = 1e-17;
/// Newton's method converges quadratically, so after a step this small ρ is as good as exact.
const RHO_ACCURACY: f64 = 1e-9;
/// The least ratio of an edge-convex curve's gaps. At zero its peak would be infinite.
const MIN_RATIO: f64 = 1e-14;
/// A ρ no further below zero than this puts the knot on the vertex, where it is none.
const KNOT_MARGIN: f64 = 1e-9;

/// The curves among which the best is sought, and the norm by which they are compared.
#[derive(Debug, Clone, Copy)]
pub(in crate::network) struct CurveClass {
    /// May be infinite.
    pub p: f64,
    pub is_convex: bool,
}

/// The curve of least cost for a pair of gaps. Its second derivative is `peak` × ψ(φ).
#[derive(Debug, Clone, Copy)]
pub(in crate::network) struct OptimalCurve {
    class: CurveClass,
    length: f64,
    /// The larger gap is at the edge's end.
    is_reversed: bool,
    /// The second derivative at the larger gap, which is its extreme.
    pub peak: f64,
    /// φ at the smaller gap. If it is negative, the curve turns straight or bends the other way before that end.
    rho: f64,
}

/// An edge's ∫ |f''|^p, with the derivatives of a p-th of it by the gaps (a, b).
#[derive(Debug, Clone, Copy)]
pub(super) struct Cost {
    pub value: f64,
    pub gradient: Xy,
    pub hessian: SymmetricMatrix,
}

/// The Hessian of half the cubic's cost.
pub(super) fn cubic_hessian(length: f64) -> SymmetricMatrix {
    SymmetricMatrix::new(4.0, -2.0, 4.0) * (1.0 / length)
}

impl CurveClass {
    /// The exponent of ψ: 1 for L2, and 0 for L∞.
    fn r(self) -> f64 {
        1.0 / (self.p - 1.0)
    }

    /// ∫ |φ|^q tᵏ dt for k = 0, 1, 2. Where φ is negative, the integrand is multiplied by `negative_sign`: by −1 for an
    /// odd function such as ψ, and by 1 for an even one. On an edge-convex curve it is zero there.
    fn moments(self, q: f64, rho: f64, negative_sign: f64) -> [f64; 3] {
        let d = 1.0 - rho;
        if d * q.max(1.0) < SERIES_BELOW {
            // The closed form cancels here; the binomial series converges fast.
            let mut sums = [0.0; 3];
            let mut term = 1.0f64;
            for n in (0..18).map(f64::from) {
                sums = [0, 1, 2].map(|k| sums[k] + term / (n + k as f64 + 1.0));
                term *= -d * (q - n) / (n + 1.0);
                if term.abs() < NEGLIGIBLE_TERM {
                    break;
                }
            }
            return sums;
        }
        let end = if rho < 0.0 {
            if self.is_convex { 0.0 } else { -negative_sign * (-rho).powf(q + 1.0) }
        } else {
            rho.powf(q + 1.0)
        };
        let [s0, s1, s2] =
            [(1.0 - end) / (q + 1.0), (1.0 - end * rho) / (q + 2.0), (1.0 - end * rho * rho) / (q + 3.0)];
        [s0 / d, (s0 - s1) / (d * d), (s0 - 2.0 * s1 + s2) / (d * d * d)]
    }

    /// The ρ at which the smaller gap is `ratio` times the larger.
    fn rho(self, ratio: f64) -> f64 {
        let r = self.r();
        // If this is at most 1, it is the fraction of an edge-convex curve that bends. The rest is straight.
        let bent = (r + 2.0) * ratio / (1.0 + ratio);
        let cubic = (2.0 * ratio - 1.0) / (2.0 - ratio);
        if self.is_convex && bent <= 1.0 {
            return 1.0 - 1.0 / bent;
        } else if r == 1.0 {
            return cubic;
        } else if r == 0.0 {
            let (sum, difference) = (1.0 + ratio, 1.0 - ratio);
            return 1.0 - 2.0 / (1.0 + sum / (difference + difference.hypot(sum)));
        }
        self.rho_by_newton(ratio, cubic)
    }

    /// Finds ρ where it has no closed form, starting from the cubic's. A step that leaves the bracket bisects it
    /// instead.
    fn rho_by_newton(self, ratio: f64, cubic: f64) -> f64 {
        let r = self.r();
        let mut low = if self.is_convex { 0.0 } else { -1.0 };
        let mut high = 1.0;
        let mut rho = (cubic.signum() * cubic.abs().powf(1.0 / r)).max(low);
        for _ in 0..60 {
            let [i0, i1, _] = self.moments(r, rho, -1.0);
            let [_, j1, j2] = self.moments(r - 1.0, rho, 1.0);
            // The larger gap is in proportion to i0 − i1, and the smaller to i1.
            let residual = i1 - ratio * (i0 - i1);
            if residual > 0.0 {
                high = rho;
            } else {
                low = rho;
            }
            let next = rho - residual / (r * (j2 - ratio * (j1 - j2)));
            if (next - rho).abs() < RHO_ACCURACY {
                return next.clamp(low, high);
            }
            rho = if low < next && next < high { next } else { (low + high) / 2.0 };
        }
        rho
    }

    /// The curve of least cost. For an edge-convex one, a gap that is not positive is taken for rounding.
    pub fn optimal_curve(self, gaps: Xy, length: f64) -> OptimalCurve {
        let gaps = if self.is_convex { Xy::new(gaps.x.max(0.0), gaps.y.max(0.0)) } else { gaps };
        let is_reversed = gaps.y.abs() > gaps.x.abs();
        let (large, small) = if is_reversed { (gaps.y, gaps.x) } else { (gaps.x, gaps.y) };
        let min_ratio = if self.is_convex { MIN_RATIO } else { -1.0 };
        let ratio = if large == 0.0 { 1.0 } else { (small / large).max(min_ratio) };
        let rho = self.rho(ratio);
        let [i0, i1, _] = self.moments(self.r(), rho, -1.0);
        OptimalCurve { class: self, length, is_reversed, peak: large / (length * (i0 - i1)), rho }
    }
}

impl OptimalCurve {
    /// Its cost and the derivatives that a Newton step needs. Only for a finite p.
    pub(super) fn cost(&self) -> Cost {
        let p = self.class.p;
        let r = self.class.r();
        let size = self.peak.abs().max(rounding::MIN_SCALE);
        let power = size.powf(p - 2.0);
        let [i0, i1, _] = self.class.moments(r, self.rho, -1.0);
        let [j0, j1, j2] = self.class.moments(r - 1.0, self.rho, 1.0);
        // The gradient is the pair of end values of φ, before it was scaled to 1 at the larger gap.
        let near = self.peak * power;
        let far = near * self.rho;
        // The Hessian is the inverse of the derivative of the gaps by those end values.
        let scale = power / (self.length * r * (j0 * j2 - j1 * j1));
        let (own, across, other) = (j2 * scale, (j2 - j1) * scale, (j0 - 2.0 * j1 + j2) * scale);
        let value = self.length * size * size * power * (i0 - i1 + self.rho * i1);
        if self.is_reversed {
            Cost { value, gradient: Xy::new(far, near), hessian: SymmetricMatrix::new(other, across, own) }
        } else {
            Cost { value, gradient: Xy::new(near, far), hessian: SymmetricMatrix::new(own, across, other) }
        }
    }

    /// Converts between a fraction from the edge's start and one from its larger gap, either way.
    fn oriented(&self, t: f64) -> f64 {
        if self.is_reversed { 1.0 - t } else { t }
    }

    /// Where it turns straight, or in L∞ turns the other way, as a fraction from the edge's start.
    pub fn knot(&self) -> Option<f64> {
        let has_knot = self.rho < -KNOT_MARGIN && (self.class.is_convex || self.class.p.is_infinite());
        has_knot.then(|| self.oriented(1.0 / (1.0 - self.rho)))
    }

    /// The height above the chord, at a fraction from the edge's start.
    pub fn rise(&self, t: f64) -> f64 {
        let above_tangent = |t: f64| {
            let [i0, i1, _] = self.class.moments(self.class.r(), 1.0 - (1.0 - self.rho) * t, -1.0);
            t * t * (i0 - i1)
        };
        let t = self.oriented(t);
        self.peak * self.length * self.length * (above_tangent(t) - t * above_tangent(1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn costs_match_their_closed_forms() {
        let cost = |p, is_convex, a, b| CurveClass { p, is_convex }.optimal_curve(Xy::new(a, b), 2.0).cost().value;
        assert!((cost(2.0, false, 1.0, -3.0) - 2.0 * 13.0).abs() < 1e-12);
        // p = 3: r = 1/2 and τ = 1/4.
        assert!((cost(3.0, true, 1.0, 9.0) - 1000.0 * 1.5f64.powi(3) / (0.25 * 2.5)).abs() < 1e-8);
        assert!(
            (CurveClass { p: f64::INFINITY, is_convex: false }.optimal_curve(Xy::new(3.5, 0.5), 2.0).peak - 4.0).abs()
                < 1e-12
        );
    }

    #[test]
    fn derivatives_match_differences() {
        for (p, is_convex) in [1.3, 2.0, 3.0, 9.0].into_iter().flat_map(|p| [(p, true), (p, false)]) {
            for gaps in [[1.0, 0.99], [0.7, 1.0], [1.0, 0.1], [-0.4, 1.0]]
                .map(Xy::from)
                .into_iter()
                .filter(|g| g.x > 0.0 || !is_convex)
            {
                let cost = |gaps| CurveClass { p, is_convex }.optimal_curve(gaps, 1.5).cost();
                let step = Xy::new(1e-6, -2e-6);
                let (here, ahead, behind) = (cost(gaps), cost(gaps + step), cost(gaps - step));
                assert!(
                    ((ahead.value - behind.value) / (2.0 * p * here.gradient.dot(step)) - 1.0).abs() < 1e-4,
                    "{p} {gaps}"
                );
                let change = here.hessian.times(step) * 2.0;
                assert!((ahead.gradient - behind.gradient - change).length() < 1e-4 * change.length(), "{p} {gaps}");
            }
        }
    }
}
