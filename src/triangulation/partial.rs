//! Finished triangles with gaps between them, and the filling of those gaps from a constrained triangulation.
//!
//! Only the gaps go through spade, so the cost follows their size. Their rims are constraints there, which lets the new
//! triangles be joined to the old ones edge for edge.

use super::cdt::{Cdt, CdtVertex, FaceHandle, bulk_load, regions_around};
use super::{HalfEdgeId, VertexId};
use crate::geometry::Point;
use spade::Triangulation as _;
use spade::handles::{FixedDirectedEdgeHandle, FixedVertexHandle};

/// Triangles that need not cover anything in particular. A half-edge beside a gap has no twin.
#[derive(Default)]
pub(super) struct PartialTriangulation {
    /// For each half-edge, where it starts.
    pub origins: Vec<VertexId>,
    /// For each half-edge, the one that runs the other way, or [`HalfEdgeId::NONE`].
    pub twins: Vec<HalfEdgeId>,
}

/// The vertices around and within the gaps, triangulated so that the gaps' rims are edges.
pub(super) struct GapTriangulation {
    pub cdt: Cdt,
    /// Each finished half-edge beside a gap, with its ends in `cdt`.
    rim: Vec<(HalfEdgeId, [FixedVertexHandle; 2])>,
}

impl PartialTriangulation {
    pub fn with_capacity(triangles: usize) -> Self {
        Self { origins: Vec::with_capacity(3 * triangles), twins: Vec::with_capacity(3 * triangles) }
    }

    /// Adds these faces of a spade triangulation, joined to each other. Returns where each of its half-edges went.
    pub fn append_faces<T: spade::Triangulation<Vertex = CdtVertex>>(
        &mut self,
        triangulation: &T,
        faces: &[FaceHandle],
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

    /// `gap_vertices` holds, in ascending order, every vertex of a gap. `rim` holds the half-edges beside the gaps.
    pub fn triangulate_gaps(
        &self,
        points: &[Point],
        gap_vertices: &[VertexId],
        rim: impl Iterator<Item = HalfEdgeId>,
    ) -> GapTriangulation {
        debug_assert!(gap_vertices.is_sorted());
        let (mut cdt, handles) = bulk_load::<Cdt>(points, gap_vertices.len(), |n| gap_vertices[n]);
        let handle = |h: HalfEdgeId| handles[gap_vertices.partition_point(|&v| v < self.origins[h])];
        let rim: Vec<_> = rim.map(|h| (h, [handle(h), handle(h.next())])).collect();
        for &(_, [from, to]) in &rim {
            cdt.try_add_constraint(from, to);
        }
        GapTriangulation { cdt, rim }
    }

    /// The half-edges without a twin.
    pub fn open_sides(&self) -> impl Iterator<Item = HalfEdgeId> {
        (0..self.twins.len()).map(HalfEdgeId::new).filter(|&h| self.twins[h] == HalfEdgeId::NONE)
    }

    /// Adds the faces of `gaps` that are not covered yet. `None` if a rim is no longer an edge there.
    pub fn fill_gaps(&mut self, gaps: &GapTriangulation) -> Option<()> {
        // The faces on the left of the rims, and all that they reach, lie over finished triangles.
        let behind = gaps
            .rim
            .iter()
            .filter_map(|&(_, [from, to])| Some(gaps.cdt.get_edge_from_neighbors(from, to)?.face().as_inner()?.fix()));
        let mut covered = vec![false; gaps.cdt.num_all_faces()];
        for face in regions_around(&gaps.cdt, behind).iter().flatten() {
            covered[face.index()] = true;
        }
        let uncovered: Vec<_> = gaps.cdt.fixed_inner_faces().filter(|face| !covered[face.index()]).collect();
        self.attach_faces(gaps, &uncovered)
    }

    /// Adds these faces of `gaps`. `None` if a rim is no longer an edge there.
    pub fn attach_faces(&mut self, gaps: &GapTriangulation, faces: &[FaceHandle]) -> Option<()> {
        let copies = self.append_faces(&gaps.cdt, faces);
        for &(h, [from, to]) in &gaps.rim {
            if let Some(twin) = copies[gaps.cdt.get_edge_from_neighbors(to, from)?.index()].to_option() {
                self.twins[h] = twin;
                self.twins[twin] = h;
            }
        }
        Some(())
    }
}
