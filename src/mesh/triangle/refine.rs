//! Filling a region with facets, by inserting the worst point of the worst facet until all are within the tolerance.

use super::local_delaunay::{IntPoint, LocalDelaunay};
use super::region::{Cut, MeshVertex, Region, vertex_at};
use crate::geometry::{CORNERS, Peak, TaylorExpansion, Weights, compose_weights};
use crate::mesh::chunk::{Chunk, Sharing};
use crate::surface::{Displacement, Piece};
use std::collections::BinaryHeap;

/// Whether a facet is a thin strip along one side of its triangle.
fn is_along_a_side(facet: &[Weights; 3]) -> bool {
    const MAX_WIDTH: f64 = 0.02;
    (0..3).any(|m| facet.iter().all(|corner| corner[m] < MAX_WIDTH))
}

/// A facet that is too far from the surface.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The bits of positive numbers sort as the numbers do.
    distance_bits: u64,
    facet: usize,
    /// When it was tested. If its slot has been tested since, this entry is stale.
    round: usize,
}

/// When a facet was last tested, and what was found.
#[derive(Clone, Copy)]
struct FacetTest {
    round: usize,
    /// Where it is furthest from the surface, in the region's weights.
    worst: Weights,
}

/// Scratch space for filling regions.
#[derive(Default)]
pub(crate) struct Refiner {
    delaunay: LocalDelaunay,
    /// One for each point of `delaunay`.
    vertices: Vec<MeshVertex>,
    /// Facets that are too far off, the worst first.
    queue: BinaryHeap<Candidate>,
    /// For each facet, its latest test.
    tests: Vec<FacetTest>,
}

impl Refiner {
    /// Inserts the worst point of the worst facet, until every facet is certain to be within the tolerance.
    pub fn fill(&mut self, region: &Region, piece: &Piece, tolerance: f64, chunk: &mut Chunk) {
        self.delaunay.reset();
        self.tests.clear();
        self.vertices.clear();
        self.vertices.extend(region.corners);
        for (side, cuts) in region.sides.iter().enumerate() {
            self.add_cuts(side, cuts);
        }
        let region_corners = region.corners.map(|corner| corner.at);
        // Testing a facet against one patch is several times quicker than against three.
        let unsplit = piece.displacement.unsplit().filter(|&(_, distance)| distance <= 0.2 * tolerance);
        let (displacement, limit) = match &unsplit {
            Some((whole, distance)) => (whole, tolerance - distance),
            None => (&piece.displacement, tolerance),
        };
        // A high degree is slow to test, so a quartic stands in for it wherever it can.
        let mut expansion =
            if let Displacement::AnyDegree(patch) = displacement { Some(TaylorExpansion::new(patch)) } else { None };
        let mut peak = |facet: &[Weights; 3], heights: [f64; 3]| {
            let exact = || displacement.peak(facet, heights, limit);
            let peak =
                expansion.as_mut().map_or_else(exact, |expansion| expansion.peak(facet, heights, limit, exact))?;
            // A chord of a side with an inflection leaves little room. With the stand-in's smaller limit there might be
            // none, and points would then crowd towards that side without end.
            if unsplit.is_some() && is_along_a_side(facet) {
                piece.displacement.peak(facet, heights, tolerance)
            } else {
                Some(peak)
            }
        };
        for round in 1.. {
            self.queue_changed(&mut peak, round);
            let Some(Candidate { facet, round: queued_in, .. }) = self.queue.pop() else { break };
            let point = IntPoint::inside(self.tests[facet].worst);
            if self.tests[facet].round == queued_in && self.delaunay.insert(point, facet) {
                self.vertices.push(vertex_at(piece, compose_weights(&region_corners, point.weights()), Sharing::Own));
                // Rounding may have put the point into a neighbour and left this facet as it was.
                self.delaunay.changed.push(facet);
            }
        }
        let first = chunk.points.len() as u32;
        for vertex in &self.vertices {
            chunk.add_point(vertex.point, vertex.sharing);
        }
        let facets = (0..self.delaunay.facet_count()).map(|facet| self.delaunay.corners(facet));
        chunk.facets.extend(facets.map(|corners| corners.map(|n| first + n as u32)));
    }

    /// Tests each changed facet once, and queues those that have a peak, given their corners and heights.
    #[inline]
    fn queue_changed(&mut self, mut peak: impl FnMut(&[Weights; 3], [f64; 3]) -> Option<Peak>, round: usize) {
        self.tests.resize(self.delaunay.facet_count(), FacetTest { round: 0, worst: CORNERS[0] });
        while let Some(facet) = self.delaunay.changed.pop() {
            if std::mem::replace(&mut self.tests[facet].round, round) == round {
                continue;
            }
            let corners = self.delaunay.corners(facet);
            if let Some(peak) =
                peak(&corners.map(|n| self.vertices[n].at), corners.map(|n| self.vertices[n].displacement))
            {
                self.tests[facet].worst = compose_weights(&corners.map(|n| self.delaunay.points[n].weights()), peak.at);
                self.queue.push(Candidate { distance_bits: peak.magnitude.to_bits(), facet, round });
            }
        }
    }

    /// Inserts a side's cuts. The middle one goes first, which keeps the flips few.
    fn add_cuts(&mut self, side: usize, cuts: &[Cut]) {
        if let Some(cut) = cuts.get(cuts.len() / 2) {
            if self.delaunay.insert_on_side(side, cut.t) {
                self.vertices.push(cut.vertex);
            }
            self.add_cuts(side, &cuts[..cuts.len() / 2]);
            self.add_cuts(side, &cuts[cuts.len() / 2 + 1..]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Patch, Point};
    use crate::triangulation::TriangleId;

    #[test]
    fn vertices_do_not_crowd_towards_a_side_with_an_inflection() {
        // The first side swings by 0.69 each way, so it is not cut. The three patches are nearly one.
        let mut whole = Patch([0.0; 15]);
        (whole.0[1], whole.0[6], whole.0[4], whole.0[7]) = (1.79, -1.79, 4.0, -4.0);
        let mut thirds = whole.split_at_centroid();
        for third in &mut thirds {
            third.0[14] += 0.199;
        }
        let corners = [Point::default(), Point::new(1.0, 0.0, 0.0), Point::new(0.0, 1.0, 0.0)];
        let piece = Piece { corners, displacement: Displacement::Split(thirds) };
        let corners = CORNERS.map(|at| vertex_at(&piece, at, Sharing::Own));
        let region = Region { triangle: TriangleId::new(0), corners, sides: Default::default() };
        let mut refiner = Refiner::default();
        refiner.fill(&region, &piece, 1.0, &mut Chunk::default());
        let nearest = refiner.vertices[3..].iter().map(|vertex| vertex.at[2]).fold(1.0, f64::min);
        assert!(nearest > 1e-4, "{nearest}");
    }
}
