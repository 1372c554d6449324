//! A quick way for the triangles whose sides are cut at their midpoints or not at all, as most are in dense data.
//!
//! Such a triangle has at most four facets, in a fixed pattern. Its displacement is nearly a quadratic, whose distance
//! from a facet follows from the middles of the facet's sides. If that proves the facets close enough, no search is
//! needed.

use super::edge_cuts::{EdgeCut, midpoint_cut};
use crate::geometry::{CORNERS, Quartic, Weights};
use crate::mesh::chunk::{Chunk, Sharing};
use crate::surface::{Displacement, Surface};
use crate::triangulation::TriangleId;

/// A triangle whose displacement bound is more tolerances than this is not worth the try.
pub(crate) const MAX_WEIGHT_FOR_MIDPOINTS: f64 = 6.0;

/// The corners, and then the midpoint of each side.
const NODES: [Weights; 6] = [CORNERS[0], CORNERS[1], CORNERS[2], [0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.5, 0.0, 0.5]];

/// The facets as [`NODES`], by the sides that are cut: one bit for each.
const PATTERNS: [&[[usize; 3]]; 8] = [
    &[[0, 1, 2]],
    &[[0, 3, 2], [3, 1, 2]],
    &[[1, 4, 0], [4, 2, 0]],
    &[[3, 1, 4], [2, 0, 3], [2, 3, 4]],
    &[[2, 5, 1], [5, 0, 1]],
    &[[5, 0, 3], [1, 2, 5], [1, 5, 3]],
    &[[4, 2, 5], [0, 1, 4], [0, 4, 5]],
    &[[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
];

/// The quadratic that is zero at the corners, by its heights at the midpoints of the sides.
#[derive(Clone, Copy)]
struct Quadratic([f64; 3]);

impl Quadratic {
    /// A bound on its distance from a displacement. `None` unless the displacement is quartic.
    fn distance_from(self, displacement: &Displacement) -> Option<f64> {
        let d = self.0;
        match displacement {
            Displacement::Whole(patch) => Some(largest_difference(patch, d.map(|d| 2.0 * d), 0.0)),
            Displacement::Split(patches) => {
                let inward = [d[2] + d[0], d[0] + d[1], d[1] + d[2]].map(|sum| sum * (2.0 / 3.0));
                let centre = (d[0] + d[1] + d[2]) * (4.0 / 9.0);
                let of =
                    |m: usize| largest_difference(&patches[m], [2.0 * d[m], inward[(m + 1) % 3], inward[m]], centre);
                Some(larger(larger(of(0), of(1)), of(2)))
            }
            Displacement::AnyDegree(_) => None,
        }
    }

    /// No point of a facet with its corners on the quadratic is further from it.
    #[inline]
    fn distance_of(self, [a, b, c]: [usize; 3]) -> f64 {
        let sag = |from: usize, to: usize| {
            let [u, v, w]: Weights = std::array::from_fn(|n| NODES[to][n] - NODES[from][n]);
            (self.0[0] * u * v + self.0[1] * v * w + self.0[2] * w * u).abs()
        };
        // Exact where the three are equal, and where one is zero. Between those the distance is convex in the least.
        let [p, q, r] = [sag(a, b), sag(b, c), sag(c, a)];
        larger(larger(p, q), r) - larger(larger(-p, -q), -r) * (1.0 / 3.0)
    }
}

/// A plain comparison compiles to one instruction; `f64::max` does not.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The largest difference of a patch's ordinates from those of a quadratic, raised to its degree. The quadratic's own
/// are zero at the first two corners, `last` at the third, and `sides` between them.
#[inline(always)]
fn largest_difference(patch: &Quartic, sides: [f64; 3], last: f64) -> f64 {
    // For each ordinate, the powers of the first weight and of the third.
    const I: [f64; 15] = [4., 3., 3., 2., 2., 2., 1., 1., 1., 1., 0., 0., 0., 0., 0.];
    const K: [f64; 15] = [0., 0., 1., 0., 1., 2., 0., 1., 2., 3., 0., 1., 2., 3., 4.];
    let mut largest = [0.0; 4];
    for n in 0..15 {
        let (i, j, k) = (I[n], 4.0 - I[n] - K[n], K[n]);
        let raised = sides[0] * (i * j / 6.0) + sides[1] * (j * k / 6.0) + sides[2] * (k * i / 6.0);
        largest[n % 4] = larger(largest[n % 4], (patch.0[n] - raised - last * (k * (k - 1.0) / 12.0)).abs());
    }
    larger(larger(largest[0], largest[1]), larger(largest[2], largest[3]))
}

/// Whether a pattern is certain to stay within the tolerance. `displacements` has the heights of the midpoints that are
/// cut.
fn fits(displacement: &Displacement, displacements: [Option<f64>; 3], pattern: &[[usize; 3]], tolerance: f64) -> bool {
    let middle = |side: usize| {
        let [p, q, r] = match displacement {
            Displacement::Whole(patch) => [[1, 3, 6], [11, 12, 13], [9, 5, 2]][side].map(|n| patch.0[n]),
            Displacement::Split(patches) => [1, 3, 6].map(|n| patches[side].0[n]),
            Displacement::AnyDegree(_) => [0.0; 3],
        };
        0.25 * (p + r) + 0.375 * q
    };
    let quadratic = Quadratic(std::array::from_fn(|side| displacements[side].unwrap_or_else(|| middle(side))));
    quadratic
        .distance_from(displacement)
        .is_some_and(|rest| pattern.iter().all(|&facet| quadratic.distance_of(facet) + rest <= tolerance))
}

/// Adds a triangle's facets, or returns `None` and adds nothing if no pattern is certain to fit.
pub(crate) fn add_midpoint_pattern(surface: &Surface, t: TriangleId, tolerance: f64, chunk: &mut Chunk) -> Option<()> {
    let [a, b, c] = t.half_edges();
    let cut = |h| midpoint_cut(surface, h, tolerance);
    let cuts: [Option<EdgeCut>; 3] = [cut(a)?, cut(b)?, cut(c)?];
    let pattern = PATTERNS[(0..3).map(|side| usize::from(cuts[side].is_some()) << side).sum::<usize>()];
    // With no cut on its sides, a triangle may use the whole tolerance, and its patches need not be made.
    let is_flat = pattern.len() == 1 && f64::from(surface.displacement_bounds[t]) <= tolerance;
    let displacements = cuts.map(|cut| cut.map(|cut| cut.displacement));
    if !is_flat && !fits(&surface.piece(t).displacement, displacements, pattern, tolerance) {
        return None;
    }
    let first = chunk.add_corners(&surface.triangulation, t);
    let mut numbers = [first, first + 1, first + 2, 0, 0, 0];
    for (side, cut) in cuts.into_iter().enumerate() {
        numbers[3 + side] = chunk.points.len() as u32;
        if let Some(cut) = cut {
            chunk.add_point(cut.point, Sharing::Pair);
        }
    }
    chunk.facets.extend(pattern.iter().map(|&[a, b, c]| [numbers[a], numbers[b], numbers[c]]));
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Patch, Xy, compose_weights};
    use crate::testing::Random;

    #[test]
    fn patterns_cover_the_triangle_and_never_fit_a_tolerance_that_they_break() {
        let mut random = Random::new(1);
        let mut tight = 0;
        for round in 0..400 {
            let (bits, noise) = (round % 8, [0.0, 0.05][round / 8 % 2]);
            let [p, q, r] = [(); 3].map(|()| random.next() - 0.4);
            let raised =
                |(i, j, k): (i32, i32, i32)| (p * f64::from(i * j) + q * f64::from(j * k) + r * f64::from(k * i)) / 3.0;
            let places = (0..5).flat_map(|row| (0..=row).map(move |k| (4 - row, row - k, k)));
            let whole: Quartic = Patch(places.map(raised).collect::<Vec<_>>().try_into().unwrap());
            let mut perturbed = |patch: Quartic| Patch(patch.0.map(|b| b + noise * (random.next() - 0.5)));
            let displacement = if round < 200 {
                Displacement::Whole(perturbed(whole))
            } else {
                Displacement::Split(whole.split_at_centroid().map(perturbed))
            };
            let height = |node: usize| if node < 3 { 0.0 } else { displacement.at(NODES[node]) };
            let (mut area, mut worst) = (0.0, 0.0f64);
            for facet in PATTERNS[bits] {
                assert!(facet.iter().all(|&node| node < 3 || bits >> (node - 3) & 1 == 1));
                let [a, b, c] = facet.map(|node| Xy::new(NODES[node][1], NODES[node][2]));
                area += (b - a).cross(c - a);
                for (v, w) in (0..=12).flat_map(|v| (0..=12 - v).map(move |w| (v, w))) {
                    let at = [12 - v - w, v, w].map(|n| f64::from(n) / 12.0);
                    let flat: f64 = (0..3).map(|m| at[m] * height(facet[m])).sum();
                    worst =
                        worst.max((displacement.at(compose_weights(&facet.map(|node| NODES[node]), at)) - flat).abs());
                }
            }
            let displacements = std::array::from_fn(|side| (bits >> side & 1 == 1).then(|| height(3 + side)));
            assert!(area == 1.0 && !fits(&displacement, displacements, PATTERNS[bits], 0.999 * worst));
            tight += usize::from(noise == 0.0 && fits(&displacement, displacements, PATTERNS[bits], 1.34 * worst));
        }
        assert_eq!(tight, 200);
    }
}
