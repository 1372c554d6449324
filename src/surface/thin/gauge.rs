//! The heights of one piece at many places, several times as fast as de Casteljau's algorithm gives them.

use crate::geometry::{Patch, Xy};
use crate::surface::piece::{Piece, Relief, in_sector, sector};
use crate::triangulation::sketch::areas;

/// The multinomial coefficients of degree 4, in the order of the ordinates.
const FACTORS: [f64; 15] = [1.0, 4.0, 4.0, 6.0, 12.0, 6.0, 4.0, 12.0, 12.0, 4.0, 1.0, 4.0, 6.0, 4.0, 1.0];

pub(super) struct Gauge {
    plan: [Xy; 3],
    /// Turns areas into weights.
    share: f64,
    /// The height of the first corner, which the patches are counted from.
    datum: f64,
    /// For each third, its ordinates times [`FACTORS`]. All three are the same if the piece is whole.
    patches: [[f64; 15]; 3],
    is_split: bool,
}

impl Gauge {
    /// `None` unless the piece is made of quartics.
    pub fn new(mut piece: Piece) -> Option<Self> {
        let (plan, datum) = (piece.plan(), piece.corners[0].z);
        piece.corners.iter_mut().for_each(|corner| corner.z -= datum);
        let (patches, is_split) = match piece.raised() {
            Relief::Whole(patch) => ([patch; 3], false),
            Relief::Split(patches) => (patches, true),
            Relief::High(_) => return None,
        };
        let patches = patches.map(|Patch(ordinates)| std::array::from_fn(|n| ordinates[n] * FACTORS[n]));
        Some(Self { plan, share: 1.0 / areas(plan[0], plan)[0], datum, patches, is_split })
    }

    #[inline]
    pub fn height(&self, place: Xy) -> f64 {
        let [a, b, c] = areas(place, self.plan);
        let at = [a * self.share, b * self.share, c * self.share];
        let m = if self.is_split { sector(at) } else { 0 };
        let ([u, v, w], p) = (if self.is_split { in_sector(m, at) } else { at }, &self.patches[m]);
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
