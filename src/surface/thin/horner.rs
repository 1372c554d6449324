//! The heights of one piece at many places by Horner's scheme, which is several times as fast as de Casteljau's.

use crate::geometry::{Patch, Xy};
use crate::surface::model::{Displacement, Piece, in_sector, sector};
use crate::triangulation::coarse::sub_areas;

/// The multinomial coefficients of degree 4, in the order of the ordinates.
const MULTINOMIALS: [f64; 15] = [1.0, 4.0, 4.0, 6.0, 12.0, 6.0, 4.0, 12.0, 12.0, 4.0, 1.0, 4.0, 6.0, 4.0, 1.0];

/// A piece, prepared for evaluation.
pub(super) struct HornerEvaluator {
    plan: [Xy; 3],
    /// Turns areas into weights.
    inverse_area: f64,
    /// The height of the first corner, which the patches are counted from.
    datum: f64,
    /// For each third, its ordinates times [`MULTINOMIALS`]. All three are the same if the piece is whole.
    patches: [[f64; 15]; 3],
    is_split: bool,
}

impl HornerEvaluator {
    /// `None` unless the piece is made of quartics.
    pub fn new(mut piece: Piece) -> Option<Self> {
        let plan = piece.plan();
        let datum = piece.corners[0].z;
        for corner in &mut piece.corners {
            corner.z -= datum;
        }
        let (patches, is_split) = match piece.with_true_heights() {
            Displacement::Whole(patch) => ([patch; 3], false),
            Displacement::Split(patches) => (patches, true),
            Displacement::AnyDegree(_) => return None,
        };
        let patches = patches.map(|Patch(ordinates)| std::array::from_fn(|n| ordinates[n] * MULTINOMIALS[n]));
        Some(Self { plan, inverse_area: 1.0 / sub_areas(plan[0], plan)[0], datum, patches, is_split })
    }

    #[inline]
    pub fn height(&self, place: Xy) -> f64 {
        let [a, b, c] = sub_areas(place, self.plan);
        let at = [a * self.inverse_area, b * self.inverse_area, c * self.inverse_area];
        let m = if self.is_split { sector(at) } else { 0 };
        let [u, v, w] = if self.is_split { in_sector(m, at) } else { at };
        let p = &self.patches[m];
        let (w2, w3) = (w * w, w * w * w);
        let rows = [
            p[1] * v + p[2] * w,
            (p[3] * v + p[4] * w) * v + p[5] * w2,
            ((p[6] * v + p[7] * w) * v + p[8] * w2) * v + p[9] * w3,
            (((p[10] * v + p[11] * w) * v + p[12] * w2) * v + p[13] * w3) * v + p[14] * w2 * w2,
        ];
        self.datum + ((((p[0] * u + rows[0]) * u + rows[1]) * u + rows[2]) * u + rows[3])
    }
}
