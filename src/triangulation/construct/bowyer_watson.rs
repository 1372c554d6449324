//! The Delaunay triangulation of one block of a large cloud, by Bowyer and Watson's method.
//!
//! Each new point empties its *cavity*, the triangles whose circumcircles hold it, and is joined to the cavity's rim.
//! Everything happens within one *super-triangle*, so no point is ever outside. Near the block's hull the result is
//! therefore not that of the points alone, and the caller must drop the triangles at the super-triangle's corners.

use crate::geometry::predicates::{is_in_circle, orient};
use crate::geometry::{Bounds, Point, Xy};
use crate::triangulation::cdt::brio_order;
use crate::triangulation::partial::PartialTriangulation;
use crate::triangulation::{HalfEdgeId, TriangleId, VertexId};

/// Triangles that fill a super-triangle. Vertices count from the block's first point.
pub(super) struct BowyerWatson {
    /// The points, and then the corners of the super-triangle.
    pub places: Vec<Xy>,
    pub triangles: PartialTriangulation,
}

/// The lists of one insertion, kept so that they are allocated only once.
#[derive(Default)]
struct Cavity {
    /// Its sides that may have more of it behind them.
    stack: Vec<HalfEdgeId>,
    triangles: Vec<TriangleId>,
    /// Counter-clockwise.
    rim: Vec<RimSide>,
}

/// A side of a cavity.
#[derive(Clone, Copy)]
struct RimSide {
    start: VertexId,
    /// The half-edge outside the cavity.
    twin: HalfEdgeId,
}

/// Whether a place beyond a triangle's first side is strictly within its circumcircle.
#[inline(always)]
fn is_in_conflict([a, b, c]: [Xy; 3], place: Xy) -> bool {
    // Grids are full of rectangles, and exact arithmetic is slow to find that their corners are on one circle.
    let p = Xy::new(a.x, b.y);
    let q = Xy::new(b.x, a.y);
    let is_rectangle = place == p && c == q || place == q && c == p;
    !is_rectangle && is_in_circle([a, b, c], place)
}

impl BowyerWatson {
    /// The points must be distinct in plan, in Hilbert order, and within `bounds`, which must have some extent.
    pub fn new(points: &[Point], bounds: &Bounds) -> Self {
        let count = points.len();
        let corner = |x, y| bounds.min.xy() + Xy::new(x, y) * bounds.plan_extent();
        let super_triangle = [corner(-16.0, -16.0), corner(48.0, -16.0), corner(-16.0, 48.0)];
        let mut triangles = PartialTriangulation::with_capacity(2 * count + 1);
        triangles.origins.extend((count..count + 3).map(VertexId::new));
        triangles.twins.extend([HalfEdgeId::NONE; 3]);
        let mut result =
            Self { places: points.iter().map(|point| point.xy()).chain(super_triangle).collect(), triangles };
        let mut cavity = Cavity::default();
        for v in brio_order(count).map(VertexId::new) {
            let place = result.places[v];
            result.find_cavity(result.locate(place), place, &mut cavity);
            result.fill_cavity(v, &mut cavity);
        }
        result
    }

    #[inline(always)]
    fn origin_place(&self, h: HalfEdgeId) -> Xy {
        self.places[self.triangles.origins[h]]
    }

    /// A visibility walk from the newest triangle to one that holds the place. Among Delaunay triangles it always ends.
    #[inline]
    fn locate(&self, place: Xy) -> TriangleId {
        let twins = &self.triangles.twins;
        let mut entry = HalfEdgeId::new(twins.len() - 3);
        if orient(self.origin_place(entry), self.origin_place(entry.next()), place) < 0.0 {
            entry = twins[entry];
        }
        loop {
            let (next, previous) = (entry.next(), entry.previous());
            let apex = self.origin_place(previous);
            entry = if orient(self.origin_place(next), apex, place) < 0.0 {
                twins[next]
            } else if orient(apex, self.origin_place(entry), place) < 0.0 {
                twins[previous]
            } else {
                return entry.triangle();
            };
        }
    }

    /// Finds the cavity of a place in `first`. No vertex is inside it, so the search meets no triangle twice.
    #[inline]
    fn find_cavity(&self, first: TriangleId, place: Xy, Cavity { stack, triangles, rim }: &mut Cavity) {
        triangles.clear();
        rim.clear();
        triangles.push(first);
        for mut h in first.half_edges() {
            loop {
                let twin = self.triangles.twins[h];
                if twin != HalfEdgeId::NONE
                    && is_in_conflict(
                        [self.origin_place(twin), self.origin_place(h), self.origin_place(twin.previous())],
                        place,
                    )
                {
                    triangles.push(twin.triangle());
                    stack.push(twin.previous());
                    h = twin.next();
                } else {
                    rim.push(RimSide { start: self.triangles.origins[h], twin });
                    let Some(next) = stack.pop() else { break };
                    h = next;
                }
            }
        }
    }

    /// Joins a vertex to the rim of its cavity. That takes the cavity's triangles and two more.
    #[inline]
    fn fill_cavity(&mut self, v: VertexId, Cavity { triangles, rim, .. }: &mut Cavity) {
        let PartialTriangulation { origins, twins } = &mut self.triangles;
        let newest = TriangleId::new(origins.len() / 3 + 1);
        triangles.extend([TriangleId::new(newest.index() - 1), newest]);
        origins.extend([v; 6]);
        twins.extend([HalfEdgeId::NONE; 6]);
        debug_assert_eq!(triangles.len(), rim.len());
        // `inward` runs to the new vertex in the triangle before the current one. The last comes before the first.
        let mut inward = newest.half_edges()[1];
        for (t, &RimSide { start, twin }) in triangles.iter().zip(&*rim) {
            let [side, next_inward, outward] = t.half_edges();
            origins[side] = start;
            origins[inward] = start;
            origins[outward] = v;
            twins[side] = twin;
            twins[inward] = outward;
            twins[outward] = inward;
            if twin != HalfEdgeId::NONE {
                twins[twin] = side;
            }
            inward = next_inward;
        }
    }
}
