//! A triangle of the surface, or a part of one, with its sides cut; and the filling of its inside with facets.
//!
//! The cuts on the sides are fixed first, and filling adds vertices only inside, so neighbours meet without cracks.

use super::chunk::{Chunk, Sharing};
use super::cuts::{EDGE_SHARE, cuts, needs_only_halving};
use super::lattice::{Lattice, Spot};
use crate::geometry::{CORNERS, Curve, Expansion, Peak, Point, Weights, mix};
use crate::surface::{Piece, Relief, Surface};
use crate::triangulation::{HalfEdgeId, TriangleId};
use std::collections::BinaryHeap;

/// A vertex of the mesh on a region's outline.
#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    /// Its weights in the whole triangle.
    pub at: Weights,
    /// The height above the flat triangle.
    pub rise: f64,
    /// In input coordinates. On an edge, both triangles get the same bits.
    pub point: Point,
    pub sharing: Sharing,
}

/// A node between two corners, at the fraction `t` of the way.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cut {
    pub t: f64,
    pub node: Node,
}

/// A triangular part of one of the surface's triangles, whose outline is settled.
#[derive(Debug, Clone)]
pub(super) struct Region {
    pub triangle: TriangleId,
    pub corners: [Node; 3],
    /// From each corner to the next.
    pub sides: [Vec<Cut>; 3],
}

/// Whether a triangle is one facet, with no cut on its sides.
pub(super) fn is_calm(surface: &Surface, t: TriangleId, tolerance: f64) -> bool {
    f64::from(surface.bulges[t]) <= EDGE_SHARE * tolerance
}

/// A cut of a half-edge: the fraction of the way from its start, the height above the chord, and the point.
pub(super) type EdgeCut = (f64, f64, Point);

/// The curve of an edge's leading half. `None` beside a calm triangle, where it is never cut.
#[inline(always)]
fn restless_curve(surface: &Surface, h: HalfEdgeId, tolerance: f64) -> Option<Curve> {
    let is_calm = |half: HalfEdgeId| is_calm(surface, half.triangle(), tolerance);
    let is_restless = !is_calm(h) && !surface.triangulation.twin(h).is_some_and(is_calm);
    is_restless.then(|| surface.side(surface.triangulation.leading(h)))
}

/// The cut at the fraction `t` of the curve of an edge's leading half.
#[inline(always)]
fn cut_at(surface: &Surface, h: HalfEdgeId, curve: &Curve, t: f64) -> EdgeCut {
    let leading = surface.triangulation.leading(h);
    let ([from, to], rise) = (surface.triangulation.ends(leading), curve.at(t));
    (if leading == h { t } else { 1.0 - t }, rise, from + ((to - from) * t + Point::new(0.0, 0.0, rise)))
}

/// The cuts of a half-edge, from its start.
pub(super) fn edge_cuts(surface: &Surface, h: HalfEdgeId, tolerance: f64) -> Vec<EdgeCut> {
    let Some(curve) = restless_curve(surface, h, tolerance) else { return Vec::new() };
    let fractions = cuts(&curve, EDGE_SHARE * tolerance);
    let mut found: Vec<_> = fractions.into_iter().map(|t| cut_at(surface, h, &curve, t)).collect();
    if surface.triangulation.leading(h) != h {
        found.reverse();
    }
    found
}

/// The same as [`edge_cuts`], if that is one cut at the midpoint or none. Otherwise `None`.
#[inline(always)]
pub(super) fn midpoint_cut(surface: &Surface, h: HalfEdgeId, tolerance: f64) -> Option<Option<EdgeCut>> {
    let Some(curve) = restless_curve(surface, h, tolerance) else { return Some(None) };
    Some(needs_only_halving(&curve, EDGE_SHARE * tolerance)?.then(|| cut_at(surface, h, &curve, 0.5)))
}

/// The weights at the fraction `t` of the way from `a` to `b`.
pub(super) fn between(a: Weights, b: Weights, t: f64) -> Weights {
    std::array::from_fn(|n| a[n] + t * (b[n] - a[n]))
}

/// The node on the surface at these weights.
pub(super) fn node(piece: &Piece, at: Weights, sharing: Sharing) -> Node {
    let rise = piece.relief.at(at);
    Node { at, rise, point: piece.flat(at) + Point::new(0.0, 0.0, rise), sharing }
}

impl Region {
    /// All of a triangle, with its edges cut to the tolerance.
    pub fn whole(surface: &Surface, triangle: TriangleId, tolerance: f64) -> Self {
        let triangulation = &*surface.triangulation;
        let sides = triangle.half_edges();
        let corner = |m: usize| {
            let v = triangulation.origin(sides[m]);
            Node { at: CORNERS[m], rise: 0.0, point: triangulation.point(v), sharing: Sharing::Vertex(v) }
        };
        let side = |m: usize| {
            let at = |t| between(CORNERS[m], CORNERS[(m + 1) % 3], t);
            let cut = |(t, rise, point)| Cut { t, node: Node { at: at(t), rise, point, sharing: Sharing::Pair } };
            edge_cuts(surface, sides[m], tolerance).into_iter().map(cut).collect()
        };
        Self { triangle, corners: std::array::from_fn(corner), sides: std::array::from_fn(side) }
    }
}

/// Whether a facet is a thin strip along one side of its triangle.
fn is_along_a_side(facet: &[Weights; 3]) -> bool {
    const WIDEST: f64 = 0.02;
    (0..3).any(|m| facet.iter().all(|corner| corner[m] < WIDEST))
}

/// Scratch space for filling regions.
#[derive(Default)]
pub(super) struct Filler {
    lattice: Lattice,
    /// One for each of the lattice's spots.
    nodes: Vec<Node>,
    /// Facets that are too far off, the worst first: the distance's bits, the facet and the round of its making.
    queue: BinaryHeap<(u64, usize, usize)>,
    /// For each facet, the round of its making and its worst spot.
    worst: Vec<(usize, Weights)>,
}

impl Filler {
    /// Inserts the worst spot of the worst facet, until every facet is certain to be within the tolerance.
    pub fn fill(&mut self, region: &Region, piece: &Piece, tolerance: f64, chunk: &mut Chunk) {
        self.lattice.reset();
        self.worst.clear();
        self.nodes.clear();
        self.nodes.extend(region.corners);
        (0..3).for_each(|side| self.add_cuts(side, &region.sides[side]));
        let frame = region.corners.map(|corner| corner.at);
        // Testing a facet against one patch is several times quicker than against three.
        let unsplit = piece.relief.unsplit().filter(|&(_, distance)| distance <= 0.2 * tolerance);
        let (relief, limit) =
            unsplit.as_ref().map_or((&piece.relief, tolerance), |(whole, distance)| (whole, tolerance - distance));
        // A high degree is slow to test, so a quartic stands in for it wherever it can.
        let mut expansion = if let Relief::High(patch) = relief { Some(Expansion::new(patch)) } else { None };
        let mut peak = |facet: &[Weights; 3], heights: [f64; 3]| {
            let exact = || relief.peak(facet, heights, limit);
            let peak =
                expansion.as_mut().map_or_else(exact, |expansion| expansion.peak(facet, heights, limit, exact))?;
            // A chord of a side with an inflection leaves little room. With the stand-in's smaller limit there might be
            // none, and spots would then crowd towards that side without end.
            if unsplit.is_some() && is_along_a_side(facet) {
                piece.relief.peak(facet, heights, tolerance)
            } else {
                Some(peak)
            }
        };
        for round in 1.. {
            self.queue_changed(&mut peak, round);
            let Some((_, facet, made)) = self.queue.pop() else { break };
            let spot = Spot::inside(self.worst[facet].1);
            if self.worst[facet].0 == made && self.lattice.insert(spot, facet) {
                self.nodes.push(node(piece, mix(&frame, spot.weights()), Sharing::Own));
                // Rounding may have put the spot into a neighbour and left this facet as it was.
                self.lattice.changed.push(facet);
            }
        }
        let first = chunk.points.len() as u32;
        self.nodes.iter().for_each(|node| chunk.add_point(node.point, node.sharing));
        chunk
            .facets
            .extend((0..self.lattice.facet_count()).map(|facet| self.lattice.corners(facet).map(|n| first + n as u32)));
    }

    /// Tests each changed facet once, and queues those that have a peak, given their corners and heights.
    #[inline]
    fn queue_changed(&mut self, mut peak: impl FnMut(&[Weights; 3], [f64; 3]) -> Option<Peak>, round: usize) {
        self.worst.resize(self.lattice.facet_count(), (0, CORNERS[0]));
        while let Some(facet) = self.lattice.changed.pop() {
            if std::mem::replace(&mut self.worst[facet].0, round) == round {
                continue;
            }
            let corners = self.lattice.corners(facet);
            if let Some(peak) = peak(&corners.map(|n| self.nodes[n].at), corners.map(|n| self.nodes[n].rise)) {
                self.worst[facet].1 = mix(&corners.map(|n| self.lattice.spots[n].weights()), peak.at);
                self.queue.push((peak.size.to_bits(), facet, round));
            }
        }
    }

    /// Inserts a side's cuts. The middle one goes first, which keeps the flips few.
    fn add_cuts(&mut self, side: usize, cuts: &[Cut]) {
        if let Some(cut) = cuts.get(cuts.len() / 2) {
            if self.lattice.insert_on_side(side, cut.t) {
                self.nodes.push(cut.node);
            }
            self.add_cuts(side, &cuts[..cuts.len() / 2]);
            self.add_cuts(side, &cuts[cuts.len() / 2 + 1..]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Patch;

    #[test]
    fn vertices_do_not_crowd_towards_a_side_with_an_inflection() {
        // The first side swings by 0.69 each way, so it is not cut. The three patches are nearly one.
        let mut whole = Patch([0.0; 15]);
        (whole.0[1], whole.0[6], whole.0[4], whole.0[7]) = (1.79, -1.79, 4.0, -4.0);
        let mut thirds = whole.thirds();
        for third in &mut thirds {
            third.0[14] += 0.199;
        }
        let corners = [Point::default(), Point::new(1.0, 0.0, 0.0), Point::new(0.0, 1.0, 0.0)];
        let piece = Piece { corners, relief: Relief::Split(thirds) };
        let corners = CORNERS.map(|at| node(&piece, at, Sharing::Own));
        let region = Region { triangle: TriangleId::new(0), corners, sides: Default::default() };
        let mut filler = Filler::default();
        filler.fill(&region, &piece, 1.0, &mut Chunk::default());
        let nearest = filler.nodes[3..].iter().map(|node| node.at[2]).fold(1.0, f64::min);
        assert!(nearest > 1e-4, "{nearest}");
    }
}
