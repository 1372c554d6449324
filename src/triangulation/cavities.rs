//! The Delaunay triangulation of one block of a large cloud, by Bowyer and Watson's method.
//!
//! Each new point empties its *cavity*, the triangles whose circumcircles hold it, and is joined to the cavity's rim.
//! Everything happens within one great triangle, so no point is ever outside. The triangles near the block's hull are
//! therefore not Delaunay's own, and the caller must not keep those that have a corner of the great one.

use super::patchwork::{Patchwork, in_rounds};
use super::{HalfEdgeId, TriangleId, VertexId};
use crate::geometry::predicates::{is_in_circle, orient};
use crate::geometry::{Bounds, Point, Xy};

/// Triangles that fill a great triangle. Vertices count from the block's first point.
pub(super) struct Enclosed {
    /// The points, and then the corners of the great triangle.
    pub places: Vec<Xy>,
    pub triangles: Patchwork,
}

/// The lists of one insertion, kept for their memory.
#[derive(Default)]
struct Cavity {
    /// Its sides that may have more of it behind them.
    due: Vec<HalfEdgeId>,
    triangles: Vec<TriangleId>,
    /// Counter-clockwise: where each side starts, and its twin outside.
    rim: Vec<(VertexId, HalfEdgeId)>,
}

/// Whether a place beyond a triangle's first side is strictly within its circumcircle.
#[inline(always)]
fn is_disturbed([a, b, c]: [Xy; 3], place: Xy) -> bool {
    // Grids are full of rectangles, and exact arithmetic is slow to find that their corners are on one circle.
    let (p, q) = (Xy::new(a.x, b.y), Xy::new(b.x, a.y));
    !(place == p && c == q || place == q && c == p) && is_in_circle([a, b, c], place)
}

impl Enclosed {
    /// The points must be distinct in plan, in Hilbert order, and within `bounds`, which must have some extent.
    pub fn new(points: &[Point], bounds: &Bounds) -> Self {
        let count = points.len();
        let corner = |x, y| bounds.min.xy() + Xy::new(x, y) * bounds.plan_extent();
        let great = [corner(-16.0, -16.0), corner(48.0, -16.0), corner(-16.0, 48.0)];
        let mut triangles = Patchwork::with_capacity(2 * count + 1);
        triangles.origins.extend((count..count + 3).map(VertexId::new));
        triangles.twins.extend([HalfEdgeId::NONE; 3]);
        let mut enclosed = Self { places: points.iter().map(|point| point.xy()).chain(great).collect(), triangles };
        let mut cavity = Cavity::default();
        for v in in_rounds(count).map(VertexId::new) {
            let place = enclosed.places[v];
            enclosed.dig(enclosed.locate(place), place, &mut cavity);
            enclosed.fill(v, &mut cavity);
        }
        enclosed
    }

    #[inline(always)]
    fn start(&self, h: HalfEdgeId) -> Xy {
        self.places[self.triangles.origins[h]]
    }

    /// Walks from the newest triangle to one that holds the place. Among Delaunay triangles such a walk cannot circle.
    #[inline]
    fn locate(&self, place: Xy) -> TriangleId {
        let twins = &self.triangles.twins;
        let mut entry = HalfEdgeId::new(twins.len() - 3);
        if orient(self.start(entry), self.start(entry.next()), place) < 0.0 {
            entry = twins[entry];
        }
        loop {
            let (next, previous) = (entry.next(), entry.previous());
            let apex = self.start(previous);
            entry = if orient(self.start(next), apex, place) < 0.0 {
                twins[next]
            } else if orient(apex, self.start(entry), place) < 0.0 {
                twins[previous]
            } else {
                return entry.triangle();
            };
        }
    }

    /// Finds the cavity of a place in `first`. No vertex is inside it, so the search meets no triangle twice.
    #[inline]
    fn dig(&self, first: TriangleId, place: Xy, Cavity { due, triangles, rim }: &mut Cavity) {
        triangles.clear();
        rim.clear();
        triangles.push(first);
        for mut h in first.half_edges() {
            loop {
                let twin = self.triangles.twins[h];
                if twin != HalfEdgeId::NONE
                    && is_disturbed([self.start(twin), self.start(h), self.start(twin.previous())], place)
                {
                    triangles.push(twin.triangle());
                    due.push(twin.previous());
                    h = twin.next();
                } else {
                    rim.push((self.triangles.origins[h], twin));
                    let Some(next) = due.pop() else { break };
                    h = next;
                }
            }
        }
    }

    /// Joins a vertex to the rim of its cavity. That takes the cavity's triangles and two more.
    #[inline]
    fn fill(&mut self, v: VertexId, Cavity { triangles, rim, .. }: &mut Cavity) {
        let Patchwork { origins, twins } = &mut self.triangles;
        let newest = TriangleId::new(origins.len() / 3 + 1);
        triangles.extend([TriangleId::new(newest.index() - 1), newest]);
        origins.extend([v; 6]);
        twins.extend([HalfEdgeId::NONE; 6]);
        let mut inward = newest.half_edges()[1];
        for (t, &(start, twin)) in triangles.iter().zip(&*rim) {
            let [side, next_inward, outward] = t.half_edges();
            (origins[side], origins[inward], origins[outward]) = (start, start, v);
            (twins[side], twins[inward], twins[outward]) = (twin, outward, inward);
            if twin != HalfEdgeId::NONE {
                twins[twin] = side;
            }
            inward = next_inward;
        }
    }
}
