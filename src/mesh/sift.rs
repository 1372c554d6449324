//! The facets near certain heights, without the cost of the others.

use super::chunk::Chunk;
use super::jobs::Tessellation;
use super::region::{Filler, Region, is_calm};
use crate::geometry::{Interval, Point};
use crate::surface::{Piece, Surface};
use crate::triangulation::TriangleId;

/// A region that is further from flat than this many tolerances is divided, so that parts of it can be left out.
const WORTH_DIVIDING: f64 = 100.0;

/// Makes parts of a mesh that meet without cracks: a vertex has the same bits in all its facets.
pub(crate) struct Sifter<'a> {
    tessellation: Tessellation<'a>,
    filler: Filler,
    chunk: Chunk,
}

impl<'a> Sifter<'a> {
    pub fn new(surface: &'a Surface, tolerance: f64) -> Self {
        Self { tessellation: Tessellation { surface, tolerance }, filler: Filler::default(), chunk: Chunk::default() }
    }

    /// Visits those facets of a triangle that reach a wanted height, and some others. `clearance` tells how far a range
    /// of heights is from the nearest that is wanted.
    pub fn sift(&mut self, t: TriangleId, clearance: impl Fn(Interval) -> f64, mut visit: impl FnMut([Point; 3])) {
        let Tessellation { surface, tolerance } = self.tessellation;
        if is_calm(surface, t, tolerance) {
            return visit(surface.triangulation.corners(t));
        }
        if self.tessellation.weight(t.index()) <= WORTH_DIVIDING {
            self.chunk.clear();
            self.tessellation.add_triangle(t, &mut self.filler, &mut self.chunk);
            return self.chunk.triangles().for_each(visit);
        }
        let (piece, mut regions) = (surface.piece(t), vec![Region::whole(surface, t, tolerance)]);
        while let Some(region) = regions.pop() {
            let room = clearance(Interval::of(region.corners.map(|corner| corner.point.z))) - tolerance;
            if room > 0.0 && stays_within(&region, &piece, room) {
                continue;
            }
            if let Some(parts) = region.divided(&piece, tolerance, WORTH_DIVIDING) {
                regions.extend(parts);
            } else {
                self.chunk.clear();
                self.filler.fill(&region, &piece, tolerance, &mut self.chunk);
                self.chunk.triangles().for_each(&mut visit);
            }
        }
    }
}

/// Whether the surface is certain to stay this near the flat triangle between a region's corners.
fn stays_within(region: &Region, piece: &Piece, room: f64) -> bool {
    piece.relief.peak(&region.corners.map(|corner| corner.at), region.corners.map(|corner| corner.rise), room).is_none()
}
