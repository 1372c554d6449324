//! The area of a surface along its slopes, which has no closed form.
//!
//! A quadrature rule of degree 2 is applied to each third of a triangle, where the surface is one polynomial. A part is
//! quartered until that no longer changes its area.

use crate::base::parallel;
use crate::geometry::{CORNERS, Weights, compose_weights};
use crate::surface::{Piece, Surface};
use crate::triangulation::TriangleId;

/// A part is done when quartering it changes its area by a smaller share. The quarters are about 16 times as exact.
const RELATIVE_TOLERANCE: f64 = 1e-5;
const MAX_DEPTH: usize = 6;

/// The mean ratio of sloping area to plan area over a part of a piece.
fn mean_area_ratio(piece: &Piece, part: &[Weights; 3]) -> f64 {
    // The rule has three equal weights, at (2/3, 1/6, 1/6) and its permutations.
    let samples = CORNERS.map(|corner| compose_weights(part, corner.map(|weight| 1.0 / 6.0 + weight / 2.0)));
    samples.iter().map(|&at| (1.0 + piece.gradient(at).length_squared()).sqrt()).sum::<f64>() / 3.0
}

/// Improves on `coarse`, the part's own mean ratio, by adaptive subdivision.
fn refined_area_ratio(piece: &Piece, part: &[Weights; 3], coarse: f64, depth: usize) -> f64 {
    let [a, b, c] = *part;
    let [ab, bc, ca] = [[0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.5, 0.0, 0.5]].map(|at| compose_weights(part, at));
    let quarters = [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]];
    let ratios = quarters.map(|quarter| mean_area_ratio(piece, &quarter));
    let finer = ratios.iter().sum::<f64>() / 4.0;
    if depth == MAX_DEPTH || (finer - coarse).abs() <= RELATIVE_TOLERANCE * finer {
        return finer;
    }
    quarters
        .iter()
        .zip(ratios)
        .map(|(quarter, coarse)| refined_area_ratio(piece, quarter, coarse, depth + 1))
        .sum::<f64>()
        / 4.0
}

impl Surface {
    /// Its area along the slopes, as for turf or a liner, to about six digits.
    pub fn area(&self) -> f64 {
        parallel::sum(self.triangulation.triangle_count(), |t| {
            let triangle = TriangleId::new(t);
            let piece = self.piece(triangle);
            let thirds = [0, 1, 2].map(|m| [CORNERS[m], CORNERS[(m + 1) % 3], [1.0 / 3.0; 3]]);
            let ratios = thirds.map(|third| refined_area_ratio(&piece, &third, mean_area_ratio(&piece, &third), 0));
            self.triangulation.area(triangle) * ratios.iter().sum::<f64>() / 3.0
        })
    }
}
