//! The overlay of two surfaces' patches.
//!
//! Where two patches overlap, their difference is one polynomial over a convex polygon. That is cut into triangles, and
//! both patches are reparametrised over each, so that their Bézier ordinates can be subtracted.

use crate::geometry::{ControlNet, Patch, Point, Quartic, Weights, Xy};
use crate::surface::{Displacement, Piece};

/// A patch with its true heights, over a triangle that runs counter-clockwise.
pub(super) struct PlacedPatch<N> {
    pub corners: [Xy; 3],
    pub patch: Patch<N>,
}

/// Storage for the ordinates of patches that are elevated to a common degree, as subtracting them requires. Quartics,
/// the usual case, need no allocation.
pub(super) trait CommonDegreeNet: ControlNet + Send {
    fn from_quartic(patch: Quartic, degree: usize) -> Patch<Self>;
    fn from_any(patch: Patch<Vec<f64>>, degree: usize) -> Patch<Self>;
}

impl CommonDegreeNet for [f64; 15] {
    fn from_quartic(patch: Quartic, _: usize) -> Quartic {
        patch
    }

    fn from_any(patch: Patch<Vec<f64>>, _: usize) -> Quartic {
        let quartic = patch.elevated(4);
        Patch(std::array::from_fn(|n| quartic.0[n]))
    }
}

impl CommonDegreeNet for Vec<f64> {
    fn from_quartic(patch: Quartic, degree: usize) -> Patch<Self> {
        Patch(patch.0.to_vec()).elevated(degree)
    }

    fn from_any(patch: Patch<Vec<f64>>, degree: usize) -> Patch<Self> {
        patch.elevated(degree)
    }
}

impl<N: CommonDegreeNet> PlacedPatch<N> {
    /// Adds the one or three patches of a piece to a list. Their corners are measured from `origin`, to keep digits.
    pub fn push_patches_of(piece: &Piece, origin: Xy, degree: usize, list: &mut Vec<Self>) {
        let corners = piece.plan().map(|corner| corner - origin);
        match piece.with_true_heights() {
            Displacement::Whole(patch) => list.push(Self { corners, patch: N::from_quartic(patch, degree) }),
            Displacement::AnyDegree(patch) => list.push(Self { corners, patch: N::from_any(patch, degree) }),
            Displacement::Split(patches) => list.extend((0..3).map(|m| Self {
                corners: [corners[m], corners[(m + 1) % 3], (corners[0] + corners[1] + corners[2]) / 3.0],
                patch: N::from_quartic(patches[m], degree),
            })),
        }
    }

    /// Calls `visit` with the area of each triangle of the overlap with another patch, and this one minus that over it.
    pub fn visit_differences(&self, other: &Self, mut visit: impl FnMut(f64, &Patch<N>)) {
        for (area, part) in ConvexPolygon::intersection(self.corners, other.corners).fan() {
            let restricted =
                |placed: &Self| placed.patch.subpatch(&part.map(|place| barycentric(placed.corners, place)));
            let mut difference = restricted(self);
            let subtrahend = restricted(other);
            for (ordinate, subtracted) in difference.0.as_mut().iter_mut().zip(subtrahend.ordinates()) {
                *ordinate -= subtracted;
            }
            visit(area, &difference);
        }
    }
}

/// The barycentric coordinates of a place in a triangle. If rounding has put it just outside, they are clamped.
fn barycentric(corners: [Xy; 3], place: Xy) -> Weights {
    let [a, b, c] = corners.map(|corner| corner - place);
    let areas = [b.cross(c), c.cross(a), a.cross(b)].map(|area| area.max(0.0));
    let total: f64 = areas.iter().sum();
    if total > 0.0 { areas.map(|area| area / total) } else { [1.0 / 3.0; 3] }
}

/// The intersection of two triangles has at most six corners, and rounding may repeat some.
const MAX_CORNERS: usize = 9;

/// A convex polygon, counter-clockwise, that needs no allocation.
pub(super) struct ConvexPolygon {
    corners: [Xy; MAX_CORNERS],
    count: usize,
}

impl ConvexPolygon {
    /// What two triangles have in common, by Sutherland–Hodgman clipping of one against each side of the other.
    pub fn intersection(one: [Xy; 3], other: [Xy; 3]) -> Self {
        let triangle = Self { corners: std::array::from_fn(|n| one[n % 3]), count: 3 };
        (0..3).fold(triangle, |polygon, side| polygon.clipped_to_left_of(other[side], other[(side + 1) % 3]))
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
    /// must be the intersection of those two.
    pub fn visit_plane_differences(&self, triangles: [[Point; 3]; 2], mut visit: impl FnMut(f64, [f64; 3])) {
        let height = |corners: [Point; 3], place: Xy| {
            let [_, v, w] = barycentric(corners.map(Point::xy), place);
            corners[0].z + v * (corners[1].z - corners[0].z) + w * (corners[2].z - corners[0].z)
        };
        for (area, part) in self.fan() {
            visit(area, part.map(|place| height(triangles[0], place) - height(triangles[1], place)));
        }
    }

    /// Ignores a corner for which there is no space.
    fn push(&mut self, corner: Xy) {
        if self.count < MAX_CORNERS {
            self.corners[self.count] = corner;
            self.count += 1;
        }
    }

    /// The part on the left of a directed line.
    fn clipped_to_left_of(&self, from: Xy, to: Xy) -> Self {
        let mut kept = Self { corners: self.corners, count: 0 };
        for n in 0..self.count {
            let (here, next) = (self.corners[n], self.corners[(n + 1) % self.count]);
            let [a, b] = [here, next].map(|corner| (to - from).cross(corner - from));
            if a >= 0.0 {
                kept.push(here);
            }
            if a * b < 0.0 {
                kept.push(here + (next - here) * (a / (a - b)));
            }
        }
        kept
    }
}
