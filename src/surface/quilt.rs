//! Quartic patches over a curve network. Only gradients, twists and a flag for each triangle are stored.
//!
//! The layers of ordinates are those of Vlachkova, "Extremal Scattered Data Interpolation in R³ using Triangular
//! Bézier Surfaces"; docs/method.md has the formulas. Every ordinate here is a height above the flat triangle.

use super::Split;
use super::kind::Kind;
use super::piece::{Piece, Relief};
use super::twists::Twists;
use crate::base::parallel;
use crate::geometry::predicates::Girth;
use crate::geometry::{Bounds, Patch, Quartic, Xy, rounding};
use crate::network::{EdgeCurve, Network};
use crate::triangulation::{TriangleId, VertexId};

/// The patches of an interpolating surface, as the little from which [`Quilt::piece`] computes them.
#[derive(Debug, Clone)]
pub(super) struct Quilt {
    pub network: Network,
    /// For each triangle.
    pub kinds: Vec<Kind>,
    twists: Twists,
}

impl Quilt {
    /// Decides how each triangle is filled, and solves for the twists. Slivers and triangles beside a breakline are
    /// creased; `guard` widens what counts as a sliver.
    pub fn new(network: Network, split: Split, guard: bool) -> Self {
        let triangulation = &*network.triangulation;
        // Without the guard too, a triangle must have room for a centroid with coordinates of its own.
        let thin_share = if guard { rounding::THIN_SHARE } else { 0.0 };
        let room = rounding::centroid_room(&Bounds::of(triangulation.points()));
        let forces_split = parallel::map(triangulation.vertex_count(), |v| {
            split == Split::All
                || !triangulation.is_on_border(VertexId::new(v))
                    && triangulation.fan(VertexId::new(v)).count().is_multiple_of(2)
        });
        let mut kinds = parallel::map(triangulation.triangle_count(), |t| {
            let t = TriangleId::new(t);
            let girth = Girth::of(triangulation.plan(t));
            if girth.altitude < room.max(thin_share * girth.longest)
                || t.half_edges().iter().any(|&h| network.is_on_breakline(h))
            {
                Kind::Creased
            } else if triangulation.vertices(t).iter().any(|&v| forces_split[v]) {
                Kind::Split
            } else {
                Kind::Whole
            }
        });
        let twists = Twists::solve(&network, &mut kinds, split == Split::Auto);
        Self { network, kinds, twists }
    }

    /// For a loop over the triangles' pieces in order; see [`parallel::read_ahead`].
    #[inline(always)]
    pub fn read_ahead_of(&self, t: TriangleId) {
        let [a, b, c] = self.network.triangulation.vertices(t);
        let lowest = a.min(b).min(c).index();
        parallel::read_ahead(self.network.triangulation.points(), lowest);
        parallel::read_ahead(&self.network.gradients, lowest);
        self.twists.read_ahead_of(t);
    }

    /// Computes a triangle's patches, layer by layer from the edge curves inwards.
    pub fn piece(&self, t: TriangleId) -> Piece {
        let triangulation = &*self.network.triangulation;
        let corners = triangulation.corners(t);
        let sides = t.half_edges();
        let curves = thrice(
            #[inline(always)]
            |m| self.network.edge_curve(sides[m]),
        );
        if self.kinds[t] == Kind::Creased {
            return Piece { corners, relief: Relief::Whole(creased(curves)) };
        }
        let gradients = triangulation.vertices(t).map(|v| self.network.gradients[v]);
        let runs: [Xy; 3] = thrice(|m| (corners[(m + 1) % 3] - corners[m]).xy());
        let twice_area = runs[0].cross(runs[1]);
        // The ordinate beside a corner, on the way to the centroid.
        let b301: [f64; 3] = thrice(|m| -(curves[m].a + curves[(m + 2) % 3].b) / 12.0);
        // For each side, the two ordinates of the second layer: near its start and near its end.
        let second: [[f64; 2]; 3] = thrice(
            #[inline(always)]
            |m| {
                let next = (m + 1) % 3;
                let before = (m + 2) % 3;
                let curve = curves[m];
                let per_square = 1.0 / runs[m].square();
                let wish = runs[m].cross(gradients[next] - gradients[m]) * per_square;
                let [near, far] = self.twists.changes(triangulation, sides[m]).map(|change| wish + change);
                // The arms to the centroid, as shares of this side.
                let along = (runs[m] - runs[before]).dot(runs[m]) * per_square / 3.0;
                [
                    b301[m] - curve.a / 4.0 + (curve.bend_at_start() * along + near * twice_area / 3.0) / 12.0,
                    b301[next] - curve.b / 4.0
                        + (curve.reversed().bend_at_start() * (1.0 - along) - far * twice_area / 3.0) / 12.0,
                ]
            },
        );
        let relief = match self.kinds[t] {
            Kind::Split => Relief::Split(split(curves, b301, second)),
            _ => Relief::Whole(whole(curves, thrice(|m| 3.0 * second[m][0] + curves[m].a / 4.0 - curves[m].middle))),
        };
        Piece { corners, relief }
    }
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
fn split(curves: [EdgeCurve; 3], b301: [f64; 3], second: [[f64; 2]; 3]) -> [Quartic; 3] {
    let (next, before) = (|m: usize| (m + 1) % 3, |m: usize| (m + 2) % 3);
    let b202: [f64; 3] = thrice(|m| (b301[m] + second[m][0] + second[before(m)][1]) / 3.0);
    let b112: [f64; 3] = thrice(|m| {
        let d0 = (curves[m].a + curves[m].b) / 12.0;
        let d1 = (b301[m] - second[m][0] - second[m][1] + b301[next(m)]) / 2.0;
        (b202[m] + b202[next(m)]) / 2.0 - (2.0 * d1 - d0) / 2.0
    });
    let b103: [f64; 3] = thrice(|m| (b202[m] + b112[m] + b112[before(m)]) / 3.0);
    let b004 = (b103[0] + b103[1] + b103[2]) / 3.0;
    thrice(|m| {
        let [_, b310, b220, b130, _] = curves[m].ordinates();
        let [b211, b121] = second[m];
        let n = next(m);
        Patch([
            0.0, b310, b301[m], b220, b211, b202[m], b130, b121, b112[m], b103[m], 0.0, b301[n], b202[n], b103[n], b004,
        ])
    })
}
