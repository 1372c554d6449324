//! spade's constrained Delaunay triangulation (CDT), over this crate's vertices.

use super::VertexId;
use crate::geometry::Point;
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{HasPosition, Point2, Triangulation as _};

/// A triangle as spade knows it.
pub(super) type FaceHandle = FixedFaceHandle<InnerTag>;

/// A vertex as spade holds it.
#[derive(Debug, Clone, Copy)]
pub(super) struct CdtVertex {
    position: Point2<f64>,
    pub id: VertexId,
}

impl CdtVertex {
    pub fn new(point: Point, id: VertexId) -> Self {
        Self { position: Point2::new(point.x, point.y), id }
    }
}

impl HasPosition for CdtVertex {
    type Scalar = f64;
    fn position(&self) -> Point2<f64> {
        self.position
    }
}

/// A triangulation that is Delaunay but for the edges that it is told to keep.
pub(super) type Cdt = spade::ConstrainedDelaunayTriangulation<CdtVertex>;

/// The biased randomised insertion order (BRIO) for points that are in Hilbert order: random rounds of growing size,
/// each along the curve. In plain order, or through spade's own bulk loaders, dense straight scan lines take quadratic
/// time.
pub(super) fn brio_order(count: usize) -> impl Iterator<Item = usize> {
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
pub(super) fn bulk_load<T: spade::Triangulation<Vertex = CdtVertex>>(
    points: &[Point],
    count: usize,
    id: impl Fn(usize) -> VertexId,
) -> (T, Vec<FixedVertexHandle>) {
    let mut triangulation = T::with_capacity(count, 3 * count, 2 * count);
    let mut handles = vec![FixedVertexHandle::from_index(0); count];
    for n in brio_order(count) {
        let vertex = CdtVertex::new(points[id(n)], id(n));
        handles[n] = triangulation.insert(vertex).expect("coordinates are checked when they are read");
    }
    (triangulation, handles)
}

/// The regions that hold some seeds. A region is a set of faces that are connected without crossing a constraint.
pub(super) fn regions_around(triangulation: &Cdt, seeds: impl Iterator<Item = FaceHandle>) -> Vec<Vec<FaceHandle>> {
    let mut seen = vec![false; triangulation.num_all_faces()];
    let flood_fill = |seed| {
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
    seeds.map(flood_fill).filter(|faces| !faces.is_empty()).collect()
}
