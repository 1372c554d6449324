//! The area of a surface along its slopes, which has no closed form.
//!
//! A rule of degree 2 is applied to each third of a triangle, where the surface is one polynomial. A part is quartered
//! until that no longer changes its area.

use crate::base::parallel;
use crate::geometry::{CORNERS, Weights, mix};
use crate::surface::{Piece, Surface};
use crate::triangulation::TriangleId;

/// A part is done when quartering it changes its area by a smaller share. The quarters are about 16 times as exact.
const ACCURACY: f64 = 1e-5;
const DEEPEST: usize = 6;

/// The mean ratio of sloping area to plan area over a part of a piece.
fn mean_stretch(piece: &Piece, part: &[Weights; 3]) -> f64 {
    let samples = CORNERS.map(|corner| mix(part, corner.map(|weight| 1.0 / 6.0 + weight / 2.0)));
    samples.iter().map(|&at| (1.0 + piece.gradient(at).square()).sqrt()).sum::<f64>() / 3.0
}

/// Improves on `rough`, the part's own mean stretch.
fn refined_stretch(piece: &Piece, part: &[Weights; 3], rough: f64, depth: usize) -> f64 {
    let ([a, b, c], [ab, bc, ca]) =
        (*part, [[0.5, 0.5, 0.0], [0.0, 0.5, 0.5], [0.5, 0.0, 0.5]].map(|at| mix(part, at)));
    let quarters = [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]];
    let stretches = quarters.map(|quarter| mean_stretch(piece, &quarter));
    let finer = stretches.iter().sum::<f64>() / 4.0;
    if depth == DEEPEST || (finer - rough).abs() <= ACCURACY * finer {
        return finer;
    }
    quarters
        .iter()
        .zip(stretches)
        .map(|(quarter, rough)| refined_stretch(piece, quarter, rough, depth + 1))
        .sum::<f64>()
        / 4.0
}

impl Surface {
    /// Its area along the slopes, as for turf or a liner, to about six digits.
    pub fn area(&self) -> f64 {
        parallel::sum(self.triangulation.triangle_count(), |t| {
            let (area, piece) = (self.triangulation.area(TriangleId::new(t)), self.piece(TriangleId::new(t)));
            let thirds = [0, 1, 2].map(|m| [CORNERS[m], CORNERS[(m + 1) % 3], [1.0 / 3.0; 3]]);
            let stretches = thirds.map(|third| refined_stretch(&piece, &third, mean_stretch(&piece, &third), 0));
            area * stretches.iter().sum::<f64>() / 3.0
        })
    }
}
