//! Second derivatives of polynomials over a triangle.

use super::patch::Quartic;
use super::point::Xy;

/// A symmetric matrix of second derivatives, as its mean curvature and the two parts of its deviation from that:
/// (xx + yy)/2, (xx − yy)/2 and xy. In this form the convex ones are a second-order cone.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Hessian(pub [f64; 3]);

impl Hessian {
    /// Half of the trace.
    pub fn mean(self) -> f64 {
        self.0[0]
    }

    /// The least second derivative in any direction, after the heights are multiplied by `sign`.
    pub fn least_curvature(self, sign: f64) -> f64 {
        let [mean, difference, mixed] = self.0;
        sign * mean - (difference * difference + mixed * mixed).sqrt()
    }
}

/// The gradients of a triangle's second and third barycentric weights. They turn differences of Bézier ordinates into
/// derivatives along x and y.
#[derive(Debug, Clone, Copy)]
pub(crate) struct WeightGradients([Xy; 2]);

impl WeightGradients {
    /// From the vectors that lead from the first corner to the other two.
    pub fn new(first: Xy, second: Xy) -> Self {
        let twice_area = first.cross(second);
        Self([-second.perpendicular() / twice_area, first.perpendicular() / twice_area])
    }

    /// Of the linear function with these values at the corners.
    pub fn gradient(&self, [a, b, c]: [f64; 3]) -> Xy {
        self.0[0] * (b - a) + self.0[1] * (c - a)
    }

    /// One control point of the Hessian of a patch of this degree. It comes from six neighbouring ordinates, in the order of
    /// a quadratic's: 200, 110, 101, 020, 011, 002.
    pub fn hessian(&self, degree: usize, [b200, b110, b101, b020, b011, b002]: [f64; 6]) -> Hessian {
        let factor = (degree * (degree - 1)) as f64;
        let along_first = factor * ((b020 - b110) - (b110 - b200));
        let along_second = factor * ((b002 - b101) - (b101 - b200));
        let across = factor * ((b011 - b101) - (b110 - b200));
        let [p, q] = self.0;
        let xx = along_first * p.x * p.x + 2.0 * across * p.x * q.x + along_second * q.x * q.x;
        let yy = along_first * p.y * p.y + 2.0 * across * p.y * q.y + along_second * q.y * q.y;
        let xy = along_first * p.x * p.y + across * (p.x * q.y + p.y * q.x) + along_second * q.x * q.y;
        Hessian([(xx + yy) / 2.0, (xx - yy) / 2.0, xy])
    }

    /// The six control points of a quartic's Hessian. Everywhere on the patch the Hessian is a weighted mean of them, so
    /// the patch is convex if they all are.
    pub fn hessian_net(&self, patch: &Quartic) -> [Hessian; 6] {
        // The ordinate with the weight j on the second corner and k on the third.
        let ordinate = |j: usize, k: usize| patch.0[(j + k) * (j + k + 1) / 2 + k];
        const QUADRATIC: [(usize, usize); 6] = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)];
        QUADRATIC.map(|(j, k)| self.hessian(4, QUADRATIC.map(|(more_j, more_k)| ordinate(j + more_j, k + more_k))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Patch;

    #[test]
    fn a_power_of_one_weight_has_the_hessian_of_its_closed_form() {
        // Over this triangle the second weight is v = (x − y)/2, so v⁴ has the Hessian 3v² (1, −1; −1, 1).
        let gradients = WeightGradients::new(Xy::new(2.0, 0.0), Xy::new(1.0, 1.0));
        let net = gradients.hessian_net(&Patch(std::array::from_fn(|n| f64::from(n == 10))));
        for (index, hessian) in net.into_iter().enumerate() {
            assert_eq!(hessian, if index == 3 { Hessian([3.0, 0.0, -3.0]) } else { Hessian::default() });
        }
        assert_eq!([1.0, -1.0].map(|sign| net[3].least_curvature(sign)), [0.0, -6.0]);
    }
}
