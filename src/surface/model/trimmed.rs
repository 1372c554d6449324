//! The model of a part of another surface.
//!
//! Each of its triangles remembers its parent in the whole surface, whose polynomial it restates on demand.

use super::{Displacement, Model, PatchKind, Piece, Surface};
use crate::geometry::{Point, Quartic, Weights, barycentric_weights};
use crate::triangulation::{Clipped, HalfEdgeId, ParentTriangle, TriangleId, Triangulation};
use std::collections::HashMap;
use std::sync::Arc;

/// The model of a trimmed surface.
#[derive(Debug, Clone)]
pub(crate) struct Trimmed {
    /// The surface before this trimming.
    pub whole: Surface,
    /// For each triangle, where it lies in `whole`.
    parents: Vec<ParentTriangle>,
    /// The weights of a triangle's corners in its parent, where those of their places would be wrong.
    weights: HashMap<TriangleId, [Weights; 3]>,
    /// For each triangle after those with a parent, the height above it. Such triangles fill the border's pockets.
    pockets: Vec<Quartic>,
}

impl Trimmed {
    /// The part of a surface over a clipped copy of its triangulation.
    pub fn part_of(whole: Surface, Clipped { triangulation, parents, weights, .. }: Clipped) -> Surface {
        Self { whole, parents, weights, pockets: Vec::new() }.into_surface(triangulation)
    }

    /// A surface with further triangles after its own, each with a patch from `pockets`.
    pub fn with_pockets(whole: Surface, triangulation: Triangulation, pockets: Vec<Quartic>) -> Surface {
        let parents =
            whole.triangulation.triangles().map(|triangle| ParentTriangle { triangle, sector: None }).collect();
        Self { whole, parents, weights: HashMap::new(), pockets }.into_surface(triangulation)
    }

    /// The new surface takes over the metadata, the build inputs and the warnings of the whole.
    fn into_surface(mut self, triangulation: Triangulation) -> Surface {
        debug_assert_eq!(self.parents.len() + self.pockets.len(), triangulation.triangle_count());
        let metadata = self.whole.metadata.clone();
        let build_inputs = self.whole.build_inputs.take();
        let warnings = std::mem::take(&mut self.whole.warnings);
        // A triangle that was not cut keeps its displacement bound. NaN marks those that must be measured.
        let inherited = |parent: &ParentTriangle| {
            if parent.sector.is_none() { self.whole.displacement_bounds[parent.triangle] } else { f32::NAN }
        };
        let known: Vec<f32> = self.parents.iter().map(inherited).collect();
        let known_bound = |t: usize| known.get(t).copied().filter(|bound| !bound.is_nan());
        let surface = Surface::new(Arc::new(triangulation), Model::Trimmed(Box::new(self)), known_bound);
        Surface { metadata, build_inputs, warnings, ..surface }
    }

    /// The parent's polynomial, restated over these corners if the triangle was cut.
    pub fn piece(&self, t: TriangleId, corners: [Point; 3]) -> Piece {
        let Some(&ParentTriangle { triangle, sector }) = self.parents.get(t.index()) else {
            return Piece { corners, displacement: Displacement::Whole(self.pockets[t.index() - self.parents.len()]) };
        };
        let parent = self.whole.piece(triangle);
        let Some(sector) = sector else { return parent };
        let of_places = || corners.map(|corner| barycentric_weights(corner.xy(), parent.plan()));
        parent.part(sector.into(), corners, self.weights.get(&t).copied().unwrap_or_else(of_places))
    }

    /// As the parent's, except that a part of a split triangle lies within one patch.
    pub fn kind(&self, t: TriangleId) -> PatchKind {
        let Some(&ParentTriangle { triangle, sector }) = self.parents.get(t.index()) else { return PatchKind::Creased };
        match self.whole.kind(triangle) {
            PatchKind::Split if sector.is_some() => PatchKind::Whole,
            kind => kind,
        }
    }

    /// Whether the parents of two neighbouring triangles meet at a crease.
    pub fn is_crease(&self, triangles: [TriangleId; 2]) -> bool {
        let [Some(here), Some(there)] = triangles.map(|t| self.parents.get(t.index())) else { return true };
        let is_between =
            |&h: &HalfEdgeId| self.whole.triangulation.twin(h).is_some_and(|twin| twin.triangle() == there.triangle);
        here.triangle.half_edges().into_iter().filter(is_between).any(|h| self.whole.is_crease(h))
    }
}
