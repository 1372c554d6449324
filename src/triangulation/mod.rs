//! Points → Triangulation: half-edges in flat arrays.
//!
//! Triangle t owns the half-edges 3t, 3t + 1 and 3t + 2, so only each half-edge's origin and twin are stored. This file
//! holds the structure and the ways to walk it.
//!
//! - `construct` makes one: from points, from a TIN, from a list of triangles, or from polygons.
//! - `edit` changes one: flips and splits, and peeling, refinement and the convex hull, which rest on those.
//! - `constraints` makes breaklines and outlines edges, by triangulating the region around them again.
//! - `coarse` is the changing triangulation of some of the points, on which thinning works.
//! - `locate` finds the triangles at a place, and `components` the connected parts and their borders.
//! - `cdt` and `partial` are the bridge to spade's constrained Delaunay triangulation.
//! - `invariants` checks the results in builds with debug assertions.

mod cdt;
pub(crate) mod coarse;
mod components;
mod constraints;
mod construct;
mod edit;
mod ids;
mod invariants;
mod locate;
mod partial;

pub(crate) use constraints::{
    Breakline, Clipped, ConstrainedTriangulation, HeightConflict, ParentTriangle, SurfaceHeights, UnresolvedLine,
};
pub(crate) use edit::{
    ConvexHull, ConvexitySign, ConvexityViolation, PeelCriteria, Refinement, RefinementCriteria, ReplacedTriangle,
};
pub(crate) use ids::{HalfEdgeId, TriangleId, VertexId};
pub(crate) use locate::Locator;

use crate::base::parallel;
use crate::geometry::{Interval, Point, Xy};
use std::collections::HashSet;
use std::sync::Arc;

/// The edges along breaklines, each with its lower vertex first.
pub(crate) type LineEdges = HashSet<[VertexId; 2]>;

/// An edge's ends as [`LineEdges`] holds them, whichever way it runs.
#[inline]
pub(crate) fn edge_key([a, b]: [VertexId; 2]) -> [VertexId; 2] {
    [a.min(b), a.max(b)]
}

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
    fan_starts: Vec<HalfEdgeId>,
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
        let mut fan_starts = Vec::with_capacity(Self::vertex_capacity(points.len()));
        fan_starts.resize(points.len(), HalfEdgeId::NONE);
        // Each vertex gets its lowest half-edge, and then its border half-edge if it has one. A single pass would need
        // a branch that the processor cannot predict.
        for (n, &origin) in origins.iter().enumerate().rev() {
            fan_starts[origin] = HalfEdgeId::new(n);
        }
        for (n, _) in twins.iter().enumerate().filter(|&(_, &twin)| twin == HalfEdgeId::NONE) {
            fan_starts[origins[n]] = HalfEdgeId::new(n);
        }
        Self { points, origins, twins, fan_starts }
    }

    /// The capacity of an array for so many vertices. It allows for those that refinement adds, since an array that
    /// must grow is in memory twice for a moment, while capacity that is never touched costs no memory.
    pub fn vertex_capacity(vertex_count: usize) -> usize {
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
        self.half_edges().filter(|&h| self.canonical(h) == h)
    }

    /// The half-edges without a twin. They have the surface on their left.
    pub fn border(&self) -> impl Iterator<Item = HalfEdgeId> {
        self.half_edges().filter(|&h| self.twin(h).is_none())
    }

    /// The half that stands for the whole edge: the one with the lower number.
    pub fn canonical(&self, h: HalfEdgeId) -> HalfEdgeId {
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

    /// The ends of a half-edge's edge, as [`LineEdges`] holds them.
    #[inline]
    fn key_of(&self, h: HalfEdgeId) -> [VertexId; 2] {
        edge_key([self.origin(h), self.target(h)])
    }

    /// The points where a half-edge starts and ends.
    pub fn ends(&self, h: HalfEdgeId) -> [Point; 2] {
        [self.point(self.origin(h)), self.point(self.target(h))]
    }

    /// The half-edge that runs the other way. `None` on the border.
    pub fn twin(&self, h: HalfEdgeId) -> Option<HalfEdgeId> {
        self.twins[h].to_option()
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

    /// Prefetches points for a loop over the triangles in order; see [`parallel::read_ahead`]. Returns the index of
    /// the triangle's lowest vertex.
    #[inline(always)]
    pub fn prefetch(&self, t: TriangleId) -> usize {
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
        self.twin(self.fan_starts[v]).is_none()
    }

    /// The half-edge from one vertex to another, if there is one.
    pub fn half_edge(&self, [from, to]: [VertexId; 2]) -> Option<HalfEdgeId> {
        self.fan(from).find(|&h| self.target(h) == to)
    }

    /// The half-edges that leave a vertex, counter-clockwise: one for each triangle there.
    pub fn fan(&self, v: VertexId) -> impl Iterator<Item = HalfEdgeId> {
        self.fan_from(self.fan_starts[v])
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
}
