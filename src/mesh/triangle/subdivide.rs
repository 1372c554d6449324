//! Dividing a triangle that would have too many facets into regions that meet without cracks.
//!
//! A region is split at cuts that its sides have already, so its neighbours are not affected. Each new inner line, a
//! *divider*, is cut once and shared by the parts on its two sides.

use super::edge_cuts::{EDGE_SHARE, halve};
use super::region::{Cut, MeshVertex, Region, between, vertex_at};
use crate::geometry::{Xy, compose_weights};
use crate::mesh::chunk::Sharing;
use crate::surface::Piece;

/// The cuts of a line within a triangle.
fn divider(piece: &Piece, from: MeshVertex, to: MeshVertex, tolerance: f64) -> Vec<Cut> {
    let at = |t: f64| vertex_at(piece, between(from.at, to.at, t), Sharing::Pair);
    let fits = |start: f64, end: f64| {
        let (a, b) = (at(start), at(end));
        // A chord is tested as a facet without area.
        piece
            .displacement
            .peak(&[a.at, b.at, b.at], [a.displacement, b.displacement, b.displacement], EDGE_SHARE * tolerance)
            .is_none()
    };
    let mut ends = Vec::new();
    halve(0.0, 1.0, &fits, &mut ends);
    ends[..ends.len() - 1].iter().map(|&t| Cut { t, vertex: at(t) }).collect()
}

/// The cuts with their fractions counted from `start` to `end`, which may lie the other way round.
fn rescaled(cuts: &[Cut], start: f64, end: f64) -> Vec<Cut> {
    let mut cuts: Vec<_> = cuts.iter().map(|cut| Cut { t: (cut.t - start) / (end - start), ..*cut }).collect();
    if end < start {
        cuts.reverse();
    }
    cuts
}

/// A side, split at one of its cuts.
struct Halves {
    first: Vec<Cut>,
    middle: MeshVertex,
    second: Vec<Cut>,
}

impl Halves {
    /// `None` if no cut is near the middle.
    fn of(side: &[Cut]) -> Option<Self> {
        let n = side.partition_point(|cut| cut.t < 0.5);
        let &Cut { t, vertex } = side.get(n).filter(|cut| cut.t < 0.75)?;
        let first = rescaled(&side[..n], 0.0, t);
        let second = rescaled(&side[n + 1..], t, 1.0);
        Some(Self { first, middle: MeshVertex { sharing: Sharing::Many, ..vertex }, second })
    }
}

impl Region {
    /// Smaller regions, if this one is further from flat than `max_weight` tolerances.
    pub fn divided(&self, piece: &Piece, tolerance: f64, max_weight: f64) -> Option<Vec<Self>> {
        let region_corners = self.corners.map(|corner| corner.at);
        // A sliver has few facets however it is bent. Every division shrinks the area, so this also ends them.
        let [p, q, r] = region_corners.map(|at| Xy::new(at[1], at[2]));
        if (q - p).cross(r - p) * piece.displacement.bound() <= max_weight * tolerance / 2.0 {
            return None;
        }
        // Without a peak beyond that limit, it is flat enough to stay whole.
        piece.displacement.peak(
            &region_corners,
            self.corners.map(|corner| corner.displacement),
            max_weight * tolerance,
        )?;
        let divider = |from, to| divider(piece, from, to, tolerance);
        let halves = self.sides.each_ref().map(|side| Halves::of(side));
        let counts = self.sides.each_ref().map(Vec::len);
        // Where the surface bends much more along one side than another, thin parts across that side suit it.
        if let [Some(a), Some(b), Some(c)] = &halves
            && *counts.iter().max()? < 3 * counts.iter().min()?
        {
            return Some(self.quarters([a, b, c], divider));
        }
        let halved = halves.into_iter().enumerate().filter_map(|(m, halves)| Some((m, halves?)));
        Some(match halved.max_by_key(|&(m, _)| self.sides[m].len()) {
            Some((m, halves)) => self.bisected(m, halves, divider),
            None => {
                self.thirds(vertex_at(piece, compose_weights(&region_corners, [1.0 / 3.0; 3]), Sharing::Many), divider)
            }
        })
    }

    /// Parts of about the region's own shape. Thinner ones would need more facets.
    fn quarters(&self, halves: [&Halves; 3], divider: impl Fn(MeshVertex, MeshVertex) -> Vec<Cut>) -> Vec<Self> {
        let triangle = self.triangle;
        let middles = halves.map(|halves| halves.middle);
        let dividers = [0, 1, 2].map(|m| divider(middles[m], middles[(m + 2) % 3]));
        let at_corner = |m: usize| Self {
            triangle,
            corners: [self.corners[m], middles[m], middles[(m + 2) % 3]],
            sides: [&halves[m].first, &dividers[m], &halves[(m + 2) % 3].second].map(Vec::clone),
        };
        let inner = Self { triangle, corners: middles, sides: [1, 2, 0].map(|m| rescaled(&dividers[m], 1.0, 0.0)) };
        (0..3).map(at_corner).chain([inner]).collect()
    }

    /// Cut from the middle of side `m` to the opposite corner.
    fn bisected(&self, m: usize, halves: Halves, divider: impl Fn(MeshVertex, MeshVertex) -> Vec<Cut>) -> Vec<Self> {
        let triangle = self.triangle;
        let Halves { first, middle, second } = halves;
        let [a, b, c] = [0, 1, 2].map(|n| self.corners[(m + n) % 3]);
        let [bc, ca] = [1, 2].map(|n| self.sides[(m + n) % 3].clone());
        let divider = divider(middle, c);
        vec![
            Self { triangle, corners: [middle, b, c], sides: [second, bc, rescaled(&divider, 1.0, 0.0)] },
            Self { triangle, corners: [a, middle, c], sides: [first, divider, ca] },
        ]
    }

    /// Cut from the centre to each corner, for when no side has a cut near its middle.
    fn thirds(&self, centre: MeshVertex, divider: impl Fn(MeshVertex, MeshVertex) -> Vec<Cut>) -> Vec<Self> {
        let spokes = self.corners.map(|corner| divider(centre, corner));
        let part = |n: usize| Self {
            triangle: self.triangle,
            corners: [self.corners[n], self.corners[(n + 1) % 3], centre],
            sides: [self.sides[n].clone(), rescaled(&spokes[(n + 1) % 3], 1.0, 0.0), spokes[n].clone()],
        };
        (0..3).map(part).collect()
    }
}
