//! Quartic patches over a curve network. Only gradients, twists and a flag for each triangle are stored.
//!
//! The layers of ordinates are those of Vlachkova, "Extremal Scattered Data Interpolation in R³ using Triangular
//! Bézier Surfaces"; docs/method.md has the formulas. Every ordinate here is a height above the flat triangle.

use super::kind::PatchKind;
use super::piece::{Displacement, Piece};
use super::twists::Twists;
use crate::base::parallel;
use crate::geometry::predicates::TriangleShape;
use crate::geometry::{Bounds, Patch, Point, Quartic, Xy, rounding};
use crate::network::{EdgeCurve, Network};
use crate::surface::options::Split;
use crate::triangulation::{TriangleId, VertexId};

/// Multiplying is quicker than dividing.
const THIRD: f64 = 1.0 / 3.0;
const TWELFTH: f64 = 1.0 / 12.0;

/// The patches of an interpolating surface, as the little from which [`QuarticPatches::piece`] computes them.
#[derive(Debug, Clone)]
pub(crate) struct QuarticPatches {
    pub network: Network,
    /// For each triangle.
    pub kinds: Vec<PatchKind>,
    twists: Twists,
    /// Every patch has been proved to have the shape of the network, convex or concave.
    pub is_convex_everywhere: bool,
}

impl QuarticPatches {
    /// Decides how each triangle is filled, and solves for the twists. Slivers and triangles beside a breakline are
    /// creased; `guard` widens what counts as a sliver.
    pub fn new(network: Network, split: Split, guard: bool) -> Self {
        let triangulation = &*network.triangulation;
        // Without the guard too, a triangle must have room for a centroid with coordinates of its own.
        let thin_share = if guard { rounding::THIN_SHARE } else { 0.0 };
        let min_altitude = rounding::min_splittable_width(&Bounds::of(triangulation.points()));
        // Around an inner vertex with an even number of edges, the conditions on the twists have no solution in
        // general.
        let mut forces_split = parallel::map(triangulation.vertex_count(), |v| {
            let v = VertexId::new(v);
            split == Split::All || !triangulation.is_on_border(v) && triangulation.fan(v).count().is_multiple_of(2)
        });
        // A whole triangle would pass its twists on to its neighbours, and ripple level ground.
        for &v in &network.level_rim {
            forces_split[v] = true;
        }
        let mut kinds = parallel::map(triangulation.triangle_count(), |t| {
            let t = TriangleId::new(t);
            triangulation.prefetch(t);
            let size = TriangleShape::of(triangulation.plan(t));
            if size.altitude < min_altitude.max(thin_share * size.longest_side)
                || t.half_edges().iter().any(|&h| network.is_on_breakline(h))
            {
                PatchKind::Creased
            } else if triangulation.vertices(t).iter().fold(false, |any, &v| any | forces_split[v]) {
                PatchKind::Split
            } else {
                PatchKind::Whole
            }
        });
        let twists = if network.twist_changes.is_empty() {
            Twists::solve(&network, &mut kinds, split == Split::Auto)
        } else {
            debug_assert!(split == Split::All, "only split triangles join smoothly whatever their twists");
            Twists::given(&network)
        };
        Self { network, kinds, twists, is_convex_everywhere: false }
    }

    /// For a loop over the triangles' pieces in order; see [`parallel::read_ahead`].
    #[inline(always)]
    pub fn read_ahead_of(&self, t: TriangleId) {
        parallel::read_ahead(&self.network.gradients, self.network.triangulation.prefetch(t));
    }

    /// Computes a triangle's patches, layer by layer from the edge curves inwards.
    pub fn piece(&self, t: TriangleId) -> Piece {
        Piece {
            corners: self.network.triangulation.corners(t),
            displacement: self.with_patches(t, Displacement::Whole, Displacement::Split),
        }
    }

    /// The displacement bound of a triangle's piece. It is much quicker than the piece, since
    /// most ordinates need not be computed.
    pub fn displacement_bound(&self, t: TriangleId) -> f64 {
        self.with_patches(t, |patch| patch.ordinate_range().magnitude(), split_displacement_bound)
    }

    /// Every triangle's displacement bound, as a surface stores it.
    pub fn displacement_bounds(&self) -> Vec<f32> {
        parallel::map(self.kinds.len(), |t| super::stored_bound(self.displacement_bound(TriangleId::new(t))))
    }

    /// Hands a triangle's one patch, or its three, to the function for that case.
    #[inline(always)]
    fn with_patches<T>(&self, t: TriangleId, one: impl Fn(Quartic) -> T, three: impl Fn([Quartic; 3]) -> T) -> T {
        let triangulation = &*self.network.triangulation;
        let corners = triangulation.corners(t);
        let sides = t.half_edges();
        let vertices = triangulation.vertices(t);
        let gradients: [Xy; 3] = thrice(|m| self.network.gradients[vertices[m]]);
        let steps: [Point; 3] = thrice(|m| corners[(m + 1) % 3] - corners[m]);
        let curves = thrice(
            #[inline(always)]
            |m| self.network.edge_curve_from(sides[m], steps[m], [gradients[m], gradients[(m + 1) % 3]]),
        );
        if self.kinds[t] == PatchKind::Creased {
            return one(creased(curves));
        }
        let runs: [Xy; 3] = thrice(|m| steps[m].xy());
        let twice_area = runs[0].cross(runs[1]);
        // The ordinate beside a corner, on the way to the centroid.
        let b301: [f64; 3] = thrice(|m| -(curves[m].a + curves[(m + 2) % 3].b) * TWELFTH);
        // For each side, the two ordinates of the second layer: near its start and near its end.
        let second: [[f64; 2]; 3] = thrice(
            #[inline(always)]
            |m| {
                let next = (m + 1) % 3;
                let before = (m + 2) % 3;
                let curve = curves[m];
                let inverse_square_length = 1.0 / runs[m].length_squared();
                let target_twist = runs[m].cross(gradients[next] - gradients[m]) * inverse_square_length;
                let [near, far] = self.twists.changes(triangulation, sides[m]);
                let [near, far] = [target_twist + near, target_twist + far];
                // How far along this side the centroid lies, as a share of its length.
                let along = (runs[m] - runs[before]).dot(runs[m]) * inverse_square_length * THIRD;
                [
                    b301[m] - curve.a / 4.0
                        + (curve.scaled_curvature_at_start() * along + near * twice_area * THIRD) * TWELFTH,
                    b301[next] - curve.b / 4.0
                        + (curve.reversed().scaled_curvature_at_start() * (1.0 - along) - far * twice_area * THIRD)
                            * TWELFTH,
                ]
            },
        );
        match self.kinds[t] {
            PatchKind::Split => three(split(curves, b301, second)),
            _ => one(whole(curves, thrice(|m| 3.0 * second[m][0] + curves[m].a / 4.0 - curves[m].middle))),
        }
    }
}

/// The largest ordinate of a split triangle. The others are zero, or means of b310, b220, b130, b211, b121 and b112.
#[inline(always)]
fn split_displacement_bound(patches: [Quartic; 3]) -> f64 {
    let larger = |a: f64, b: f64| if a.abs() > b.abs() { a.abs() } else { b.abs() };
    let [p, q, r] = thrice(|m| {
        let b = &patches[m].0;
        larger(larger(larger(b[1], b[3]), larger(b[6], b[4])), larger(b[7], b[8]))
    });
    larger(larger(p, q), r)
}

/// For each corner or side. Written out, so that every index is a constant.
#[inline(always)]
fn thrice<T>(f: impl Fn(usize) -> T) -> [T; 3] {
    [f(0), f(1), f(2)]
}

/// The patch with these edge curves and, at each corner, this inner ordinate.
fn whole([p, q, r]: [EdgeCurve; 3], [b211, b121, b112]: [f64; 3]) -> Quartic {
    let ([_, b310, b220, b130, _], [_, b031, b022, b013, _], [_, b103, b202, b301, _]) =
        (p.ordinates(), q.ordinates(), r.ordinates());
    Patch([0.0, b310, b301, b220, b211, b202, b130, b121, b112, b103, 0.0, b031, b022, b013, 0.0])
}

/// The patch whose inner ordinates follow from its own edge curves alone, with no regard for its neighbours.
fn creased(curves: [EdgeCurve; 3]) -> Quartic {
    let inner = |m: usize| {
        let (leaving, opposite, arriving) = (curves[m], curves[(m + 1) % 3], curves[(m + 2) % 3]);
        -(leaving.a + arriving.b) / 8.0 - (leaving.b + arriving.a + opposite.a + opposite.b) / 24.0
    };
    whole(curves, thrice(inner))
}

/// Three patches that join smoothly. Index m goes with the inner edge from corner m, or with the patch on side m.
#[inline(always)]
fn split(curves: [EdgeCurve; 3], b301: [f64; 3], second: [[f64; 2]; 3]) -> [Quartic; 3] {
    let (next, before) = (|m: usize| (m + 1) % 3, |m: usize| (m + 2) % 3);
    let b202: [f64; 3] = thrice(|m| (b301[m] + second[m][0] + second[before(m)][1]) * THIRD);
    let b112: [f64; 3] = thrice(|m| {
        let d0 = (curves[m].a + curves[m].b) * TWELFTH;
        let d1 = (b301[m] - second[m][0] - second[m][1] + b301[next(m)]) / 2.0;
        (b202[m] + b202[next(m)]) / 2.0 - (2.0 * d1 - d0) / 2.0
    });
    let b103: [f64; 3] = thrice(|m| (b202[m] + b112[m] + b112[before(m)]) * THIRD);
    let b004 = (b103[0] + b103[1] + b103[2]) * THIRD;
    thrice(|m| {
        let [_, b310, b220, b130, _] = curves[m].ordinates();
        let [b211, b121] = second[m];
        let n = next(m);
        Patch([
            0.0, b310, b301[m], b220, b211, b202[m], b130, b121, b112[m], b103[m], 0.0, b301[n], b202[n], b103[n], b004,
        ])
    })
}
