//! Points → Triangulation: half-edges in flat arrays.
//!
//! Triangle t owns the half-edges 3t, 3t + 1 and 3t + 2, so only each half-edge's origin and twin are stored. This file
//! holds the structure and the ways to walk it. `delaunay` builds one, `given` takes over a TIN's,
//! and `edit` has the local changes, on which
//! `convexity`, `peel` and `refine` rest. `breaklines` and `clip` redo a region through `patchwork` and `stitch`,
//! once `snap` has moved their lines onto the points. `sides` cuts one open along its breaklines.
//! `sketch` is the coarse, changing triangulation that thinning works on.

mod breaklines;
mod cavities;
mod clip;
mod convexity;
mod delaunay;
mod edit;
mod footprint;
mod given;
mod ids;
mod locate;
mod patchwork;
mod peel;
mod pieces;
mod refine;
mod sides;
pub(crate) mod sketch;
mod snap;
mod span;
mod stitch;

pub(crate) use breaklines::{Breakline, Broken, Conflict, Tangle};
pub(crate) use clip::{Clipped, Drape, Parent};
pub(crate) use convexity::{Hull, Obstacle, Sense};
pub(crate) use ids::{HalfEdgeId, TriangleId, VertexId};
pub(crate) use locate::Locator;
pub(crate) use peel::Peel;
pub(crate) use refine::{Goal, LineEdges, Refinement, Replaced};

use crate::base::parallel;
use crate::geometry::{Interval, Point, Xy};
use std::sync::Arc;

/// Counter-clockwise triangles. Each vertex has exactly one fan of triangles around it: where a surface touches
/// itself at a point, two vertices stand at that place.
#[derive(Debug, Clone)]
pub(crate) struct Triangulation {
    /// For each vertex, its point. Shared with the data until one of them changes.
    points: Arc<Vec<Point>>,
    /// For each half-edge, where it starts.
    origins: Vec<VertexId>,
    /// For each half-edge, the one that runs the other way.
    twins: Vec<HalfEdgeId>,
    /// For each vertex, the half-edge that begins its fan. On the border, that is the one without a twin.
    firsts: Vec<HalfEdgeId>,
}

/// An edge as one of its ends sees it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spoke {
    /// One of its halves.
    pub edge: HalfEdgeId,
    /// Its other end.
    pub to: VertexId,
}

impl Triangulation {
    /// Every vertex must have exactly one fan.
    fn new(points: Arc<Vec<Point>>, origins: Vec<VertexId>, twins: Vec<HalfEdgeId>) -> Self {
        let mut firsts = Vec::with_capacity(Self::room_for(points.len()));
        firsts.resize(points.len(), HalfEdgeId::NONE);
        // Two passes, because one would need a branch that cannot be foreseen.
        origins.iter().enumerate().rev().for_each(|(n, &origin)| firsts[origin] = HalfEdgeId::new(n));
        for (n, _) in twins.iter().enumerate().filter(|&(_, &twin)| twin == HalfEdgeId::NONE) {
            firsts[origins[n]] = HalfEdgeId::new(n);
        }
        Self { points, origins, twins, firsts }
    }

    /// The capacity of an array for so many vertices. It leaves room for those that refinement adds, since an array
    /// that must move is in memory twice, and room that is never used costs none.
    pub fn room_for(vertex_count: usize) -> usize {
        vertex_count + vertex_count / 8
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn vertex_count(&self) -> usize {
        self.points.len()
    }

    pub fn triangle_count(&self) -> usize {
        self.origins.len() / 3
    }

    pub fn edge_count(&self) -> usize {
        (self.origins.len() + self.twins.iter().filter(|&&twin| twin == HalfEdgeId::NONE).count()) / 2
    }

    pub fn triangles(&self) -> impl Iterator<Item = TriangleId> + use<> {
        (0..self.triangle_count()).map(TriangleId::new)
    }

    pub fn half_edges(&self) -> impl Iterator<Item = HalfEdgeId> + use<> {
        (0..self.origins.len()).map(HalfEdgeId::new)
    }

    /// One half of each edge.
    pub fn edges(&self) -> impl Iterator<Item = HalfEdgeId> {
        self.half_edges().filter(|&h| self.leading(h) == h)
    }

    /// The half-edges without a twin. They have the surface on their left.
    pub fn border(&self) -> impl Iterator<Item = HalfEdgeId> {
        self.half_edges().filter(|&h| self.twin(h).is_none())
    }

    /// The half that stands for the whole edge.
    pub fn leading(&self, h: HalfEdgeId) -> HalfEdgeId {
        h.min(self.twins[h])
    }

    pub fn point(&self, v: VertexId) -> Point {
        self.points[v]
    }

    pub fn origin(&self, h: HalfEdgeId) -> VertexId {
        self.origins[h]
    }

    /// The vertex where a half-edge ends.
    pub fn target(&self, h: HalfEdgeId) -> VertexId {
        self.origins[h.next()]
    }

    /// The points where a half-edge starts and ends.
    pub fn ends(&self, h: HalfEdgeId) -> [Point; 2] {
        [self.point(self.origin(h)), self.point(self.target(h))]
    }

    /// The half-edge that runs the other way. `None` on the border.
    pub fn twin(&self, h: HalfEdgeId) -> Option<HalfEdgeId> {
        self.twins[h].some()
    }

    /// Counter-clockwise, in the order of the half-edges that start at them.
    #[inline]
    pub fn vertices(&self, t: TriangleId) -> [VertexId; 3] {
        let first = 3 * t.index();
        let ids = &self.origins.as_slice()[first..first + 3];
        [ids[0], ids[1], ids[2]]
    }

    #[inline]
    pub fn corners(&self, t: TriangleId) -> [Point; 3] {
        let [a, b, c] = self.vertices(t);
        [self.point(a), self.point(b), self.point(c)]
    }

    /// For a loop over the triangles' corners in order; see [`parallel::read_ahead`]. Returns the lowest of them.
    #[inline(always)]
    pub fn read_ahead_of(&self, t: TriangleId) -> usize {
        let [a, b, c] = self.vertices(t);
        let lowest = a.min(b).min(c).index();
        parallel::read_ahead(&self.points, lowest);
        lowest
    }

    /// The places of a triangle's corners.
    #[inline]
    pub fn plan(&self, t: TriangleId) -> [Xy; 3] {
        let [a, b, c] = self.corners(t);
        [a.xy(), b.xy(), c.xy()]
    }

    /// The area in plan.
    pub fn area(&self, t: TriangleId) -> f64 {
        let [a, b, c] = self.plan(t);
        (b - a).cross(c - a) / 2.0
    }

    pub fn is_on_border(&self, v: VertexId) -> bool {
        self.twin(self.firsts[v]).is_none()
    }

    /// The half-edges that leave a vertex, counter-clockwise: one for each triangle there.
    pub fn fan(&self, v: VertexId) -> impl Iterator<Item = HalfEdgeId> {
        self.fan_from(self.firsts[v])
    }

    /// The edges at a vertex. On the border there is one more than there are triangles.
    pub fn spokes(&self, v: VertexId) -> impl Iterator<Item = Spoke> {
        self.fan(v).flat_map(|h| {
            let leaving = Spoke { edge: h, to: self.target(h) };
            let back = h.previous();
            std::iter::once(leaving)
                .chain(self.twin(back).is_none().then(|| Spoke { edge: back, to: self.origin(back) }))
        })
    }

    /// The heights of a vertex and its neighbours.
    pub fn heights_around(&self, v: VertexId) -> Interval {
        Interval::of(self.fan(v).flat_map(|h| self.corners(h.triangle())).map(|corner| corner.z))
    }

    /// Turns counter-clockwise about the origin of `first`, to the border or all the way.
    fn fan_from(&self, first: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> {
        std::iter::successors(Some(first), move |h| self.twin(h.previous()).filter(|&next| next != first))
    }

    /// Panics unless every invariant holds.
    #[cfg(test)]
    pub fn check(&self) {
        for h in self.half_edges() {
            if let Some(twin) = self.twin(h) {
                assert_eq!((self.twin(twin), self.origin(twin)), (Some(h), self.target(h)));
            }
        }
        for t in self.triangles() {
            let [a, b, c] = self.plan(t);
            assert!(crate::geometry::predicates::orient(a, b, c) > 0.0, "{t:?} is not counter-clockwise");
        }
        let vertices = || (0..self.vertex_count()).map(VertexId::new);
        assert!(vertices().all(|v| self.fan(v).all(|h| self.origin(h) == v)));
        assert_eq!(vertices().map(|v| self.fan(v).count()).sum::<usize>(), self.origins.len());
    }
}
