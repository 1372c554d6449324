//! A surface as a list of patches that share vertices, for the exact formats.

use super::kind::PatchKind;
use super::{Model, Surface};
use crate::geometry::{CORNERS, Point, Quartic, Xy, barycentric_weights};
use crate::triangulation::{SurfaceHeights, TriangleId, Triangulation, VertexId};

/// Numbers the patches' vertices: first the triangulation's, then the centroids of split triangles.
pub(crate) struct PatchList<'a> {
    surface: &'a Surface,
    /// The split triangles, in order.
    split: Vec<TriangleId>,
}

/// A patch with its true heights.
pub(crate) struct PlacedPatch {
    /// Counter-clockwise, in the numbering of [`PatchList`].
    pub vertices: [usize; 3],
    pub patch: Quartic,
}

impl<'a> PatchList<'a> {
    pub fn of(surface: &'a Surface) -> Self {
        Self {
            surface,
            split: surface.triangulation.triangles().filter(|&t| surface.kind(t) == PatchKind::Split).collect(),
        }
    }

    pub fn vertex_count(&self) -> usize {
        self.surface.triangulation.vertex_count() + self.split.len()
    }

    /// The place of the vertex with this number.
    pub fn vertex(&self, n: usize) -> Xy {
        let points = self.surface.triangulation.points();
        match points.get(n) {
            Some(point) => point.xy(),
            None => self.surface.piece(self.split[n - points.len()]).centroid(),
        }
    }

    /// The patches as the triangles of a triangulation, in their order.
    pub fn triangulation(&self) -> Triangulation {
        let triangulation = &*self.surface.triangulation;
        let centroids = self.split.iter().filter_map(|&t| self.surface.centre(t));
        let points: Vec<Point> = triangulation.points().iter().copied().chain(centroids).collect();
        let triangles: Vec<_> = triangulation
            .triangles()
            .flat_map(|t| self.over(t))
            .map(|placed| placed.vertices.map(VertexId::new))
            .collect();
        Triangulation::from_triangles(&points, &triangles).expect("splitting triangles repeats no edge")
    }

    /// A triangle's one or three patches.
    pub fn over(&self, t: TriangleId) -> Vec<PlacedPatch> {
        let vertices = self.surface.triangulation.vertices(t).map(|v| v.index());
        if let Model::Stored { patches, .. } = &self.surface.model {
            return vec![PlacedPatch { vertices, patch: patches[t] }];
        }
        let piece = self.surface.piece(t);
        let Ok(rank) = self.split.binary_search(&t) else {
            return vec![PlacedPatch { vertices, patch: piece.patch_over(0, &CORNERS) }];
        };
        // In map coordinates the centroid is rounded noticeably, so the polynomials are restated for where it lands.
        let centre = self.surface.triangulation.vertex_count() + rank;
        let at = barycentric_weights(piece.centroid(), piece.plan());
        let placed = |m: usize| PlacedPatch {
            vertices: [vertices[m], vertices[(m + 1) % 3], centre],
            patch: piece.patch_over(m, &[CORNERS[m], CORNERS[(m + 1) % 3], at]),
        };
        (0..3).map(placed).collect()
    }
}
