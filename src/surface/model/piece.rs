//! The surface over one triangle of the triangulation.
//!
//! It is held as the flat triangle plus a vertical *displacement*, so that small ripples on a high mountain keep
//! their digits. The three patches of a split triangle (a Clough-Tocher split) lie over its *sectors*.

use crate::geometry::predicates::orient;
use crate::geometry::{
    BezierCurve, CORNERS, ControlNet, Interval, Patch, Peak, Point, Quartic, WeightGradients, Weights, Xy,
    compose_weights,
};

/// The height above the flat triangle.
#[derive(Debug, Clone)]
#[expect(clippy::large_enum_variant, reason = "a piece lives on the stack for a moment; boxing would allocate")]
pub(crate) enum Displacement {
    /// One patch over the whole triangle.
    Whole(Quartic),
    /// Patch m lies over corner m, corner m + 1 and the centroid.
    Split([Quartic; 3]),
    /// Of any degree: a part of a spline's cell.
    AnyDegree(Patch<Vec<f64>>),
}

/// The surface over one triangle: the flat triangle through its corners, plus a displacement.
#[derive(Debug, Clone)]
pub(crate) struct Piece {
    pub corners: [Point; 3],
    pub displacement: Displacement,
}

/// Which of a split triangle's patches a place is in: the one opposite the corner with the least weight.
#[inline]
pub(crate) fn sector(at: Weights) -> usize {
    if at[2] <= at[0] && at[2] <= at[1] { 0 } else { 1 + usize::from(at[1] < at[0]) }
}

/// A place's weights in one of a split triangle's patches.
#[inline]
pub(crate) fn in_sector(m: usize, at: Weights) -> Weights {
    let opposite = at[(m + 2) % 3];
    [at[m] - opposite, at[(m + 1) % 3] - opposite, 3.0 * opposite]
}

/// The peak of a patch's distance from the plane that has `heights` at the corners of `part`, in that part's weights.
fn peak_over<N: ControlNet>(patch: &Patch<N>, part: &[Weights; 3], heights: [f64; 3], limit: f64) -> Option<Peak> {
    patch.subpatch(part).plus_plane(heights.map(|height| -height)).peak_above(limit)
}

/// The part of a facet within one sector, as a polygon in the facet's own weights, with its number of corners.
/// This is Sutherland-Hodgman clipping against the sector's two inner edges.
fn clip_to_sector(facet: &[Weights; 3], m: usize) -> ([Weights; 6], usize) {
    let mut polygon: [Weights; 6] = std::array::from_fn(|n| CORNERS[n % 3]);
    let mut count = 3;
    for axis in 0..2 {
        let depths = facet.map(|corner| in_sector(m, corner)[axis]);
        let depth = |at: Weights| at[0] * depths[0] + at[1] * depths[1] + at[2] * depths[2];
        let unclipped = polygon;
        let unclipped_count = std::mem::take(&mut count);
        for n in 0..unclipped_count {
            let (here, next) = (unclipped[n], unclipped[(n + 1) % unclipped_count]);
            let (a, b) = (depth(here), depth(next));
            if a >= 0.0 && count < polygon.len() {
                polygon[count] = here;
                count += 1;
            }
            if a * b < 0.0 && count < polygon.len() {
                polygon[count] = std::array::from_fn(|i| here[i] + a / (a - b) * (next[i] - here[i]));
                count += 1;
            }
        }
    }
    (polygon, count)
}

impl Displacement {
    pub const FLAT: Self = Self::Whole(Patch([0.0; 15]));

    /// The height above the flat triangle, at these weights of its corners.
    pub fn at(&self, at: Weights) -> f64 {
        match self {
            Self::Whole(patch) => patch.at(at),
            Self::AnyDegree(patch) => patch.at(at),
            Self::Split(patches) => patches[sector(at)].at(in_sector(sector(at), at)),
        }
    }

    /// The derivatives by the triangle's three weights.
    fn partials(&self, at: Weights) -> [f64; 3] {
        match self {
            Self::Whole(patch) => patch.partials(at),
            Self::AnyDegree(patch) => patch.partials(at),
            Self::Split(patches) => {
                let m = sector(at);
                let [u, v, w] = patches[m].partials(in_sector(m, at));
                std::array::from_fn(|n| [u, v, 3.0 * w - u - v][(n + 3 - m) % 3])
            }
        }
    }

    /// Along the side from corner `side` to the next.
    pub fn side(&self, side: usize) -> BezierCurve {
        match self {
            Self::Whole(patch) => patch.side_curve(side),
            Self::AnyDegree(patch) => patch.side_curve(side),
            Self::Split(patches) => patches[side].side_curve(0),
        }
    }

    /// One patch with the same edges as a split displacement, and a bound on their distance.
    pub fn unsplit(&self) -> Option<(Self, f64)> {
        let Self::Split(patches) = self else { return None };
        let [p, q, r] = patches.map(|patch| patch.0);
        // The patch that leaves a corner and the one that arrives there each imply a value for the whole patch's inner
        // ordinate beside that corner. This is their mean.
        let inner = |leaving: [f64; 15], arriving: [f64; 15]| {
            (3.0 * (leaving[4] + arriving[7]) - leaving[1] - leaving[3] - arriving[6] - arriving[3]) / 2.0
        };
        let whole = Patch([
            p[0],
            p[1],
            r[6],
            p[3],
            inner(p, r),
            r[3],
            p[6],
            inner(q, p),
            inner(r, q),
            r[1],
            q[0],
            q[1],
            q[3],
            q[6],
            r[0],
        ]);
        let thirds = whole.split_at_centroid();
        let differences = (0..3).flat_map(|m| thirds[m].0.iter().zip(&patches[m].0).map(|(a, b)| a - b));
        Some((Self::Whole(whole), Interval::of(differences).magnitude()))
    }

    /// The mean over the triangle.
    pub fn mean(&self) -> f64 {
        match self {
            Self::Whole(patch) => patch.mean(),
            Self::AnyDegree(patch) => patch.mean(),
            Self::Split(patches) => patches.iter().map(Patch::mean).sum::<f64>() / 3.0,
        }
    }

    /// A bound on its size, since a Bézier patch lies within the convex hull of its control points.
    pub fn bound(&self) -> f64 {
        match self {
            Self::Whole(patch) => patch.ordinate_range().magnitude(),
            Self::AnyDegree(patch) => patch.ordinate_range().magnitude(),
            Self::Split([a, b, c]) => {
                a.ordinate_range().union(b.ordinate_range()).union(c.ordinate_range()).magnitude()
            }
        }
    }

    /// `None` if the facet, whose corners are at `heights`, is certain to stay within `limit` of the displacement.
    /// Otherwise a place where it does not, or only just, in the facet's own weights.
    pub fn peak(&self, facet: &[Weights; 3], heights: [f64; 3], limit: f64) -> Option<Peak> {
        let patches = match self {
            Self::Whole(patch) => return peak_over(patch, facet, heights, limit),
            Self::AnyDegree(patch) => return peak_over(patch, facet, heights, limit),
            Self::Split(patches) => patches,
        };
        let m = sector(facet[0]);
        if sector(facet[1]) == m && sector(facet[2]) == m {
            return peak_over(&patches[m], &facet.map(|corner| in_sector(m, corner)), heights, limit);
        }
        let mut worst: Option<Peak> = None;
        for (m, patch) in patches.iter().enumerate() {
            let (polygon, count) = clip_to_sector(facet, m);
            for part in (2..count).map(|n| [polygon[0], polygon[n - 1], polygon[n]]) {
                let plane = part.map(|at| at[0] * heights[0] + at[1] * heights[1] + at[2] * heights[2]);
                let peak = peak_over(patch, &part.map(|at| in_sector(m, compose_weights(facet, at))), plane, limit);
                if let Some(peak) = peak.filter(|peak| worst.is_none_or(|worst| peak.magnitude > worst.magnitude)) {
                    worst = Some(Peak { at: compose_weights(&part, peak.at), ..peak });
                }
            }
        }
        worst
    }
}

impl Piece {
    /// Its corners in plan.
    pub fn plan(&self) -> [Xy; 3] {
        self.corners.map(Point::xy)
    }

    /// The point of the flat triangle.
    pub fn flat(&self, at: Weights) -> Point {
        let [a, b, c] = self.corners;
        a + ((b - a) * at[1] + (c - a) * at[2])
    }

    /// The true height: that of the flat triangle plus the displacement.
    pub fn height(&self, at: Weights) -> f64 {
        self.flat(at).z + self.displacement.at(at)
    }

    /// The derivatives of the true height along x and y.
    pub fn gradient(&self, at: Weights) -> Xy {
        let [a, b, c] = self.corners;
        let [u, v, w] = self.displacement.partials(at);
        let first = (b - a).xy();
        let second = (c - a).xy();
        let twice_area = orient(a.xy(), b.xy(), c.xy());
        (first.perpendicular() * (c.z - a.z + w - u) - second.perpendicular() * (b.z - a.z + v - u)) / twice_area
    }

    /// Where a split triangle's patches meet, as nearly as coordinates can say.
    pub fn centroid(&self) -> Xy {
        self.flat([1.0 / 3.0; 3]).xy()
    }

    /// A lower bound on its second derivative in any direction, after the heights are multiplied by `sign`. It is exact for
    /// cubics. `None` unless the triangle is split.
    pub fn curvature_bound(&self, sign: f64) -> Option<f64> {
        let Displacement::Split(patches) = &self.displacement else { return None };
        let plan = self.plan();
        let hessians = (0..3).flat_map(|m| {
            let (along, back) = (plan[(m + 1) % 3] - plan[m], plan[(m + 2) % 3] - plan[m]);
            WeightGradients::new(along, (along + back) / 3.0).hessian_net(&patches[m])
        });
        // `max` turns a NaN into the worst that there is.
        Some(hessians.map(|hessian| hessian.least_curvature(sign).max(f64::NEG_INFINITY)).fold(f64::INFINITY, f64::min))
    }

    /// The patches with their true heights.
    pub fn with_true_heights(&self) -> Displacement {
        let z = self.corners.map(|corner| corner.z);
        let middle = (z[0] + z[1] + z[2]) / 3.0;
        match &self.displacement {
            Displacement::Whole(patch) => Displacement::Whole(patch.plus_plane(z)),
            Displacement::AnyDegree(patch) => Displacement::AnyDegree(patch.clone().plus_plane(z)),
            Displacement::Split(patches) => {
                Displacement::Split(std::array::from_fn(|m| patches[m].plus_plane([z[m], z[(m + 1) % 3], middle])))
            }
        }
    }

    /// Whether the surface leaves a band of heights.
    pub fn leaves(&self, band: Interval) -> bool {
        match self.with_true_heights() {
            Displacement::Whole(patch) => patch.leaves_band(band),
            Displacement::AnyDegree(patch) => patch.leaves_band(band),
            Displacement::Split(patches) => patches.iter().any(|patch| patch.leaves_band(band)),
        }
    }

    /// The range of its heights joined with `known`. It may be a little too wide, but is never too narrow.
    pub fn heights(&self, known: Interval) -> Interval {
        match self.with_true_heights() {
            Displacement::Whole(patch) => patch.value_range(known),
            Displacement::AnyDegree(patch) => patch.value_range(known),
            Displacement::Split(patches) => patches.iter().fold(known, |known, patch| patch.value_range(known)),
        }
    }

    /// The polynomial of sector `m`, or the only one, restated over another triangle. Its `corners` lie on this piece,
    /// at the weights `part`.
    pub fn part(&self, m: usize, corners: [Point; 3], part: [Weights; 3]) -> Self {
        let plane = std::array::from_fn(|n| self.flat(part[n]).z - corners[n].z);
        let displacement = match &self.displacement {
            Displacement::Whole(patch) => Displacement::Whole(patch.subpatch(&part).plus_plane(plane)),
            Displacement::AnyDegree(patch) => Displacement::AnyDegree(patch.subpatch(&part).plus_plane(plane)),
            Displacement::Split(patches) => {
                Displacement::Whole(patches[m].subpatch(&part.map(|at| in_sector(m, at))).plus_plane(plane))
            }
        };
        Self { corners, displacement }
    }

    /// The true heights of the polynomial of one sector (0 if the piece is whole), over any triangle.
    pub fn patch_over(&self, m: usize, part: &[Weights; 3]) -> Quartic {
        let displacement = match &self.displacement {
            Displacement::Whole(patch) => patch.subpatch(part),
            Displacement::AnyDegree(_) => unreachable!("a spline is written as it is, not as quartics"),
            Displacement::Split(patches) => patches[m].subpatch(&part.map(|at| in_sector(m, at))),
        };
        let z = self.corners.map(|corner| corner.z);
        // A corner keeps its height to the last bit, which interpolating would not promise.
        let flat_height = |at: Weights| match CORNERS.iter().position(|&corner| corner == at) {
            Some(n) => z[n],
            None => self.flat(at).z,
        };
        displacement.plus_plane(part.map(flat_height))
    }
}
