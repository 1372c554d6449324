//! Laying the patches of two surfaces over each other.
//!
//! Where two patches overlap, their difference is one polynomial over a convex polygon. That is cut into triangles, and
//! both patches are restated over each.

use crate::geometry::{Net, Patch, Point, Quartic, Weights, Xy};
use crate::surface::{Piece, Relief};

/// A patch with its true heights, over a triangle that runs counter-clockwise.
pub(super) struct Placed<N> {
    pub corners: [Xy; 3],
    pub patch: Patch<N>,
}

/// The storage of patches whose difference is taken, which must have one degree.
pub(super) trait Common: Net + Send {
    fn from_quartic(patch: Quartic, degree: usize) -> Patch<Self>;
    fn from_any(patch: Patch<Vec<f64>>, degree: usize) -> Patch<Self>;
}

impl Common for [f64; 15] {
    fn from_quartic(patch: Quartic, _: usize) -> Quartic {
        patch
    }

    fn from_any(patch: Patch<Vec<f64>>, _: usize) -> Quartic {
        let quartic = patch.elevated(4);
        Patch(std::array::from_fn(|n| quartic.0[n]))
    }
}

impl Common for Vec<f64> {
    fn from_quartic(patch: Quartic, degree: usize) -> Patch<Self> {
        Patch(patch.0.to_vec()).elevated(degree)
    }

    fn from_any(patch: Patch<Vec<f64>>, degree: usize) -> Patch<Self> {
        patch.elevated(degree)
    }
}

impl<N: Common> Placed<N> {
    /// Adds the one or three patches of a piece to a list. Their corners are measured from `origin`, to keep digits.
    pub fn add_all(piece: &Piece, origin: Xy, degree: usize, list: &mut Vec<Self>) {
        let corners = piece.plan().map(|corner| corner - origin);
        match piece.raised() {
            Relief::Whole(patch) => list.push(Self { corners, patch: N::from_quartic(patch, degree) }),
            Relief::High(patch) => list.push(Self { corners, patch: N::from_any(patch, degree) }),
            Relief::Split(patches) => list.extend((0..3).map(|m| Self {
                corners: [corners[m], corners[(m + 1) % 3], (corners[0] + corners[1] + corners[2]) / 3.0],
                patch: N::from_quartic(patches[m], degree),
            })),
        }
    }

    /// Calls `visit` with the area of each triangle of the overlap with another patch, and this one minus that over it.
    pub fn differences(&self, other: &Self, mut visit: impl FnMut(f64, &Patch<N>)) {
        for (area, part) in Polygon::overlap(self.corners, other.corners).fan() {
            let [mut top, under] = [self, other].map(|it| it.patch.over(&part.map(|place| weights(it.corners, place))));
            top.0.as_mut().iter_mut().zip(under.ordinates()).for_each(|(top, under)| *top -= under);
            visit(area, &top);
        }
    }
}

/// Of a place that is in a triangle, but for rounding.
fn weights(corners: [Xy; 3], place: Xy) -> Weights {
    let [a, b, c] = corners.map(|corner| corner - place);
    let areas = [b.cross(c), c.cross(a), a.cross(b)].map(|area| area.max(0.0));
    let whole: f64 = areas.iter().sum();
    if whole > 0.0 { areas.map(|area| area / whole) } else { [1.0 / 3.0; 3] }
}

/// A convex polygon. Two triangles overlap in at most six corners, and rounding may repeat some.
pub(super) struct Polygon {
    corners: [Xy; 9],
    count: usize,
}

impl Polygon {
    /// What two triangles have in common, by cutting one with each side of the other.
    pub fn overlap(one: [Xy; 3], other: [Xy; 3]) -> Self {
        let whole = Self { corners: std::array::from_fn(|n| one[n % 3]), count: 3 };
        (0..3).fold(whole, |polygon, side| polygon.left_of(other[side], other[(side + 1) % 3]))
    }

    pub fn area(&self) -> f64 {
        let [first, others @ ..] = &self.corners;
        let sides = others[..self.count.saturating_sub(1)].windows(2);
        sides.map(|side| (side[0] - *first).cross(side[1] - *first)).sum::<f64>() / 2.0
    }

    /// The triangles of a fan from its first corner, each with its area.
    fn fan(&self) -> impl Iterator<Item = (f64, [Xy; 3])> {
        let parts = (2..self.count).map(|n| [0, n - 1, n].map(|n| self.corners[n]));
        parts.map(|part @ [a, b, c]| ((b - a).cross(c - a) / 2.0, part)).filter(|&(area, _)| area > 0.0)
    }

    /// Calls `visit` with the area of each of its triangles, and one flat triangle minus another at its corners. It
    /// must be the overlap of those two.
    pub fn flat_differences(&self, flats: [[Point; 3]; 2], mut visit: impl FnMut(f64, [f64; 3])) {
        let height = |corners: [Point; 3], place: Xy| {
            let [_, v, w] = weights(corners.map(Point::xy), place);
            corners[0].z + v * (corners[1].z - corners[0].z) + w * (corners[2].z - corners[0].z)
        };
        for (area, part) in self.fan() {
            visit(area, part.map(|place| height(flats[0], place) - height(flats[1], place)));
        }
    }

    fn left_of(&self, from: Xy, to: Xy) -> Self {
        let mut kept = Self { corners: self.corners, count: 0 };
        for n in 0..self.count {
            let (here, next) = (self.corners[n], self.corners[(n + 1) % self.count]);
            let [a, b] = [here, next].map(|corner| (to - from).cross(corner - from));
            let crossing = (a * b < 0.0).then(|| here + (next - here) * (a / (a - b)));
            for corner in (a >= 0.0).then_some(here).into_iter().chain(crossing).take(9 - kept.count) {
                kept.corners[kept.count] = corner;
                kept.count += 1;
            }
        }
        kept
    }
}
