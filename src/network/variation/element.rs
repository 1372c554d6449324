//! The Clough-Tocher element: three cubics over a triangle, which meet at its centroid and join their neighbours smoothly.

use crate::geometry::predicates::TriangleShape;
use crate::geometry::{Hessian, WeightGradients, Xy};

/// A height and a gradient for each corner, and then a twist for each side.
pub(super) const VALUES: usize = 12;
/// Where the twists begin. A side's twist is that at its start, less its target; at its end the difference is the opposite.
pub(super) const FIRST_TWIST: usize = 9;
pub(super) const RESIDUALS: usize = 24;

/// The weight of the bending beside that of its variation. It only decides what the variation leaves free, as it does for
/// points that are too few, or that lie on one conic.
const BENDING_WEIGHT: f64 = 1e-4;
/// A triangle that is thinner than this share of its longest side is weighed down. Its third derivatives grow so fast with
/// its thinness that they would drown its neighbours' in rounding.
const FULL_WEIGHT_THINNESS: f64 = 0.03;

/// The Hessians that decide all others. A cubic's Hessian is linear, and at the centroid the three cubics have the same.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Hessians {
    /// For the cubic on each side, at that side's start and at its end.
    pub sides: [[Hessian; 2]; 3],
    pub centre: Hessian,
}

impl Hessians {
    pub const COUNT: usize = 7;

    pub fn all(&self) -> [Hessian; Self::COUNT] {
        let [[a, b], [c, d], [e, f]] = self.sides;
        [a, b, c, d, e, f, self.centre]
    }

    /// The least second derivative anywhere in the triangle.
    pub fn least_curvature(&self) -> f64 {
        // `max` turns a NaN into the worst that there is.
        self.all()
            .into_iter()
            .map(|hessian| hessian.least_curvature(1.0).max(f64::NEG_INFINITY))
            .fold(f64::INFINITY, f64::min)
    }
}

/// The shape of one triangle.
#[derive(Debug, Clone)]
pub(super) struct Element {
    /// From each corner to the next.
    runs: [Xy; 3],
    /// Of the sector on each side.
    sectors: [WeightGradients; 3],
    pub area: f64,
    pub altitude: f64,
    /// A factor on its residuals.
    pub weight: f64,
}

impl Element {
    pub fn new(runs: [Xy; 3]) -> Self {
        let shape = TriangleShape::of([Xy::ZERO, runs[0], -runs[2]]);
        Self {
            runs,
            sectors: std::array::from_fn(|m| WeightGradients::new(runs[m], (runs[m] - runs[(m + 2) % 3]) / 3.0)),
            area: runs[0].cross(runs[1]) / 2.0,
            altitude: shape.altitude,
            weight: (shape.altitude / shape.longest_side / FULL_WEIGHT_THINNESS).min(1.0).powi(2),
        }
    }

    /// They are linear in the values. All ordinates here are heights above the flat triangle, and have the names of the
    /// cubic over a side's start, its end and the centroid.
    pub fn hessians(&self, values: &[f64; VALUES]) -> Hessians {
        let (next, before) = (|m: usize| (m + 1) % 3, |m: usize| (m + 2) % 3);
        let gradient = |m: usize| Xy::new(values[3 * m + 1], values[3 * m + 2]);
        let runs = self.runs;
        // The two gaps of each side, times its length.
        let gaps: [[f64; 2]; 3] = std::array::from_fn(|m| {
            let climb = values[3 * next(m)] - values[3 * m];
            [climb - gradient(m).dot(runs[m]), gradient(next(m)).dot(runs[m]) - climb]
        });
        let c201: [f64; 3] = std::array::from_fn(|m| -(gaps[m][0] + gaps[before(m)][1]) / 9.0);
        let c111: [f64; 3] = std::array::from_fn(|m| {
            let [a, b] = gaps[m];
            let inverse_square_length = 1.0 / runs[m].length_squared();
            let twist =
                runs[m].cross(gradient(next(m)) - gradient(m)) * inverse_square_length + values[FIRST_TWIST + m];
            // The mixed derivative along the side and towards the centroid, from the side's curvature and its twist.
            let centroid_share = (runs[m] - runs[before(m)]).dot(runs[m]) * inverse_square_length / 3.0;
            let mixed = (4.0 * a - 2.0 * b) * centroid_share + twist * 2.0 * self.area / 3.0;
            c201[m] - a / 3.0 + mixed / 6.0
        });
        let c102: [f64; 3] = std::array::from_fn(|m| (c201[m] + c111[m] + c111[before(m)]) / 3.0);
        let c003 = (c102[0] + c102[1] + c102[2]) / 3.0;
        let sides = std::array::from_fn(|m| {
            let [c210, c120] = gaps[m].map(|gap| -gap / 3.0);
            let (c021, c012) = (c201[next(m)], c102[next(m)]);
            [
                self.sectors[m].hessian(3, [0.0, c210, c201[m], c120, c111[m], c102[m]]),
                self.sectors[m].hessian(3, [c210, c120, c111[m], 0.0, c021, c012]),
            ]
        });
        Hessians { sides, centre: self.sectors[0].hessian(3, [c201[0], c111[0], c102[0], c201[1], c102[1], c003]) }
    }

    /// Their squares add up to the triangle's cost: the variation of the Hessian within each cubic, its jumps between them,
    /// and a little of its distance from `usual`.
    pub fn residuals(&self, hessians: &Hessians, usual: Hessian) -> [f64; RESIDUALS] {
        let mut residuals = [0.0; RESIDUALS];
        let (variation, rest) = residuals.split_at_mut(18);
        let (jumps, bending) = rest.split_at_mut(3);
        let root_of_sector_area = (self.area / 3.0).sqrt();
        for (m, [start, end]) in hessians.sides.into_iter().enumerate() {
            for part in 0..3 {
                let slope = self.sectors[m].gradient([start.0[part], end.0[part], hessians.centre.0[part]]);
                variation[6 * m + 2 * part] = root_of_sector_area * slope.x;
                variation[6 * m + 2 * part + 1] = root_of_sector_area * slope.y;
            }
            // Along an inner edge the jump falls to zero at the centroid, so its mean square is a third of that at the corner.
            jumps[m] = jump(start, hessians.sides[(m + 2) % 3][1]) / 3f64.sqrt();
        }
        for (part, residual) in bending.iter_mut().enumerate() {
            *residual = (BENDING_WEIGHT * self.area).sqrt() * (hessians.centre.0[part] - usual.0[part]);
        }
        residuals.map(|residual| self.weight * residual)
    }
}

/// The signed size of the jump in the Hessian across an edge. On a smooth surface only the second derivative square to the
/// edge can jump, and that changes the mean and the deviation by the same amount.
pub(super) fn jump(one: Hessian, other: Hessian) -> f64 {
    std::f64::consts::SQRT_2 * (one.mean() - other.mean())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_is_reproduced_without_jumps() {
        // z = x³ + 2x²y − y³ + xy
        let value = |Xy { x, y }: Xy| {
            [
                x * x * x + 2.0 * x * x * y - y * y * y + x * y,
                3.0 * x * x + 4.0 * x * y + y,
                2.0 * x * x - 3.0 * y * y + x,
            ]
        };
        let second = |Xy { x, y }: Xy| [6.0 * x + 4.0 * y, 4.0 * x + 1.0, -6.0 * y];
        let corners = [Xy::new(0.2, 0.1), Xy::new(1.5, 0.4), Xy::new(0.6, 1.3)];
        let runs = [0, 1, 2].map(|m| corners[(m + 1) % 3] - corners[m]);
        let mut values = [0.0; VALUES];
        for m in 0..3 {
            values[3 * m..3 * m + 3].copy_from_slice(&value(corners[m]));
            let twist_at = |place: Xy| {
                let ([xx, xy, yy], Xy { x, y }) = (second(place), runs[m]);
                ((yy - xx) * x * y + xy * (x * x - y * y)) / runs[m].length_squared()
            };
            values[FIRST_TWIST + m] = (twist_at(corners[m]) - twist_at(corners[(m + 1) % 3])) / 2.0;
        }

        let element = Element::new(runs);
        let hessians = element.hessians(&values);
        let places =
            [0, 1, 1, 2, 2, 0].map(|m| corners[m]).into_iter().chain([(corners[0] + corners[1] + corners[2]) / 3.0]);
        for (found, [xx, xy, yy]) in hessians.all().into_iter().zip(places.map(second)) {
            let expected = [(xx + yy) / 2.0, (xx - yy) / 2.0, xy];
            assert!(
                found.0.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-12),
                "{found:?}"
            );
        }
        // The parts of the Hessian have the gradients (3, −1), (3, 5) and (4, 0).
        let cost: f64 = element.residuals(&hessians, hessians.centre).iter().map(|residual| residual * residual).sum();
        assert!((cost - 60.0 * element.area).abs() < 1e-11, "{cost}");
    }
}
