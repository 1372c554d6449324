//! The facets near certain heights, without the cost of the others.

use super::chunk::Chunk;
use super::jobs::Tessellation;
use super::triangle::{Refiner, Region, is_flat_enough};
use crate::geometry::{Interval, Point};
use crate::surface::{Piece, Surface};
use crate::triangulation::TriangleId;

/// A region that is further from flat than this many tolerances is divided, so that parts of it can be left out.
const WORTH_DIVIDING: f64 = 100.0;

/// Makes parts of a mesh that meet without cracks: a vertex has the same bits in all its facets.
pub(crate) struct LevelTessellator<'a> {
    tessellation: Tessellation<'a>,
    refiner: Refiner,
    chunk: Chunk,
}

impl<'a> LevelTessellator<'a> {
    pub fn new(surface: &'a Surface, tolerance: f64) -> Self {
        Self { tessellation: Tessellation { surface, tolerance }, refiner: Refiner::default(), chunk: Chunk::default() }
    }

    /// Visits those facets of a triangle that reach a wanted height, and some others. `clearance` tells how far a range
    /// of heights is from the nearest that is wanted.
    pub fn visit_facets_near_levels(
        &mut self,
        t: TriangleId,
        clearance: impl Fn(Interval) -> f64,
        mut visit: impl FnMut([Point; 3]),
    ) {
        let Tessellation { surface, tolerance } = self.tessellation;
        if is_flat_enough(surface, t, tolerance) {
            visit(surface.triangulation.corners(t));
            return;
        }
        if self.tessellation.weight(t.index()) <= WORTH_DIVIDING {
            self.chunk.clear();
            self.tessellation.add_triangle(t, &mut self.refiner, &mut self.chunk);
            for facet in self.chunk.triangles() {
                visit(facet);
            }
            return;
        }
        let piece = surface.piece(t);
        let mut regions = vec![Region::whole(surface, t, tolerance)];
        while let Some(region) = regions.pop() {
            let margin = clearance(Interval::of(region.corners.map(|corner| corner.point.z))) - tolerance;
            if margin > 0.0 && stays_within(&region, &piece, margin) {
                continue;
            }
            if let Some(parts) = region.divided(&piece, tolerance, WORTH_DIVIDING) {
                regions.extend(parts);
            } else {
                self.chunk.clear();
                self.refiner.fill(&region, &piece, tolerance, &mut self.chunk);
                for facet in self.chunk.triangles() {
                    visit(facet);
                }
            }
        }
    }
}

/// Whether the surface is certain to stay this near the flat triangle between a region's corners.
fn stays_within(region: &Region, piece: &Piece, margin: f64) -> bool {
    piece
        .displacement
        .peak(&region.corners.map(|corner| corner.at), region.corners.map(|corner| corner.displacement), margin)
        .is_none()
}
