//! Finished triangles with gaps between them, and the filling of those gaps from a constrained triangulation.
//!
//! Only the gaps go through spade, so the cost follows their size. Their rims are constraints there, which lets the new
//! triangles be joined to the old ones edge for edge.

use super::{HalfEdgeId, VertexId};
use crate::geometry::Point;
use spade::handles::{FixedDirectedEdgeHandle, FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{HasPosition, Point2, Triangulation as _};

/// A vertex as spade holds it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Site {
    position: Point2<f64>,
    pub id: VertexId,
}

impl Site {
    pub fn new(point: Point, id: VertexId) -> Self {
        Self { position: Point2::new(point.x, point.y), id }
    }
}

impl HasPosition for Site {
    type Scalar = f64;
    fn position(&self) -> Point2<f64> {
        self.position
    }
}

/// A triangulation that is Delaunay but for the edges that it is told to keep.
pub(super) type Constrained = spade::ConstrainedDelaunayTriangulation<Site>;

/// The order in which to insert points that are in Hilbert order: random rounds of growing size, each along the curve.
/// In plain order, or through spade's bulk loaders, dense straight scan lines take quadratic time.
pub(super) fn in_rounds(count: usize) -> impl Iterator<Item = usize> {
    const ROUNDS: usize = 8;
    let mut rounds: [Vec<u32>; ROUNDS] = Default::default();
    for n in 0..count as u32 {
        // SplitMix64's mixing. Each round is about eight times the one before.
        let mut hash = (u64::from(n) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        hash = (hash ^ hash >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        hash = (hash ^ hash >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        rounds[(hash.leading_zeros() as usize / 3).min(ROUNDS - 1)].push(n);
    }
    rounds.into_iter().rev().flatten().map(|n| n as usize)
}

/// Triangulates the vertices `id(0)` to `id(count - 1)`, which must be in Hilbert order, and gives their handles.
pub(super) fn insert_in_rounds<T: spade::Triangulation<Vertex = Site>>(
    points: &[Point],
    count: usize,
    id: impl Fn(usize) -> VertexId,
) -> (T, Vec<FixedVertexHandle>) {
    let mut triangulation = T::with_capacity(count, 3 * count, 2 * count);
    let mut handles = vec![FixedVertexHandle::from_index(0); count];
    for n in in_rounds(count) {
        let site = Site::new(points[id(n)], id(n));
        handles[n] = triangulation.insert(site).expect("coordinates are checked when they are read");
    }
    (triangulation, handles)
}

/// Triangles that need not cover anything in particular. A half-edge beside a gap has no twin.
#[derive(Default)]
pub(super) struct Patchwork {
    /// For each half-edge, where it starts.
    pub origins: Vec<VertexId>,
    /// For each half-edge, the one that runs the other way, or [`HalfEdgeId::NONE`].
    pub twins: Vec<HalfEdgeId>,
}

/// The vertices around and within a patchwork's gaps, triangulated so that the gaps' rims are edges.
pub(super) struct Gaps {
    pub triangulation: Constrained,
    /// Each of the patchwork's half-edges beside a gap, with its ends in `triangulation`.
    rim: Vec<(HalfEdgeId, [FixedVertexHandle; 2])>,
}

impl Patchwork {
    pub fn with_capacity(triangles: usize) -> Self {
        Self { origins: Vec::with_capacity(3 * triangles), twins: Vec::with_capacity(3 * triangles) }
    }

    /// Adds these faces of a spade triangulation, joined to each other. Returns where each of its half-edges went.
    pub fn copy<T: spade::Triangulation<Vertex = Site>>(
        &mut self,
        triangulation: &T,
        faces: &[FixedFaceHandle<InnerTag>],
    ) -> Vec<HalfEdgeId> {
        let mut copies = vec![HalfEdgeId::NONE; triangulation.num_directed_edges()];
        let mut edges: Vec<FixedDirectedEdgeHandle> = Vec::with_capacity(3 * faces.len());
        self.origins.reserve(3 * faces.len());
        for &face in faces {
            for edge in triangulation.face(face).adjacent_edges() {
                copies[edge.fix().index()] = HalfEdgeId::new(self.origins.len());
                self.origins.push(edge.from().data().id);
                edges.push(edge.fix());
            }
        }
        self.twins.extend(edges.iter().map(|edge| copies[edge.rev().index()]));
        copies
    }

    /// `loose` holds, in ascending order, every vertex of a gap. `rim` holds the half-edges beside the gaps.
    pub fn gaps(&self, points: &[Point], loose: &[VertexId], rim: impl Iterator<Item = HalfEdgeId>) -> Gaps {
        let (mut triangulation, handles) = insert_in_rounds::<Constrained>(points, loose.len(), |n| loose[n]);
        let handle = |h: HalfEdgeId| handles[loose.partition_point(|&v| v < self.origins[h])];
        let rim: Vec<_> = rim.map(|h| (h, [handle(h), handle(h.next())])).collect();
        for &(_, [from, to]) in &rim {
            triangulation.try_add_constraint(from, to);
        }
        Gaps { triangulation, rim }
    }

    /// The half-edges without a twin.
    pub fn open_sides(&self) -> impl Iterator<Item = HalfEdgeId> {
        (0..self.twins.len()).map(HalfEdgeId::new).filter(|&h| self.twins[h] == HalfEdgeId::NONE)
    }

    /// Adds the faces of `gaps` that the patchwork does not cover. `None` if a rim is no longer an edge there.
    pub fn fill(&mut self, gaps: &Gaps) -> Option<()> {
        let behind = gaps.rim.iter().filter_map(|&(_, [from, to])| {
            Some(gaps.triangulation.get_edge_from_neighbors(from, to)?.face().as_inner()?.fix())
        });
        let mut covered = vec![false; gaps.triangulation.num_all_faces()];
        components(&gaps.triangulation, behind).iter().flatten().for_each(|face| covered[face.index()] = true);
        self.join(
            gaps,
            &gaps.triangulation.fixed_inner_faces().filter(|face| !covered[face.index()]).collect::<Vec<_>>(),
        )
    }

    /// Adds these faces of `gaps`. `None` if a rim is no longer an edge there.
    pub fn join(&mut self, gaps: &Gaps, faces: &[FixedFaceHandle<InnerTag>]) -> Option<()> {
        let copies = self.copy(&gaps.triangulation, faces);
        for &(h, [from, to]) in &gaps.rim {
            if let Some(twin) = copies[gaps.triangulation.get_edge_from_neighbors(to, from)?.index()].some() {
                (self.twins[h], self.twins[twin]) = (twin, h);
            }
        }
        Some(())
    }
}

/// The sets of faces that hang together without crossing a constraint, around some seeds.
pub(super) fn components(
    triangulation: &Constrained,
    seeds: impl Iterator<Item = FixedFaceHandle<InnerTag>>,
) -> Vec<Vec<FixedFaceHandle<InnerTag>>> {
    let mut seen = vec![false; triangulation.num_all_faces()];
    let grow = |seed| {
        let mut stack = vec![triangulation.face(seed)];
        let mut faces = Vec::new();
        while let Some(face) = stack.pop() {
            if !std::mem::replace(&mut seen[face.index()], true) {
                faces.push(face.fix());
                let open = face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge());
                stack.extend(open.filter_map(|edge| edge.rev().face().as_inner()));
            }
        }
        faces
    };
    seeds.map(grow).filter(|faces| !faces.is_empty()).collect()
}
