//! The guard's pass over the patches: creasing triangles that stray from the heights around them.
//!
//! A triangle's band is the range of heights at and next to its corners, with some slack. A creased patch depends on
//! its edge curves alone, so creasing one triangle moves no other.

use super::kind::Kind;
use super::quilt::Quilt;
use crate::base::parallel;
use crate::geometry::{Bounds, Interval, rounding};
use crate::triangulation::{TriangleId, VertexId};

/// A triangle may pass the heights around it by this share of their range, so that hilltops stay round.
/// Tuned on real surveys, like [`OVERALL_SLACK`].
const LOCAL_SLACK: f64 = 0.25;
/// And by this share of the whole height range, so that ripples on level ground are left alone.
const OVERALL_SLACK: f64 = 1e-3;

/// Creases the triangles that leave their band, which for a fair one spans all heights.
/// Returns every triangle's bulge, which this work yields on the way.
pub(super) fn crease(quilt: &mut Quilt, is_fair: &[bool]) -> Vec<f32> {
    crease_part(quilt, is_fair, quilt.network.cloud_heights())
}

/// As [`crease`]. If the quilt covers only a part of the site, `site_heights` are those of the whole.
pub(super) fn crease_part(quilt: &mut Quilt, is_fair: &[bool], site_heights: Option<Interval>) -> Vec<f32> {
    let triangulation = &*quilt.network.triangulation;
    let bounds = Bounds::of(triangulation.points());
    let range = site_heights.unwrap_or(bounds.heights()).size();
    let slack = OVERALL_SLACK * range + rounding::negligible_swing(&bounds);
    let heights = |t: TriangleId| Interval::of(triangulation.corners(t).map(|corner| corner.z));
    let nearby = |v: VertexId| triangulation.heights_around(v);
    let band = |range: Interval| range.widened(LOCAL_SLACK * range.size() + slack);
    let mut bulges = parallel::map(triangulation.triangle_count(), |t| {
        let t = TriangleId::new(t);
        quilt.read_ahead_of(t);
        let own = heights(t);
        let bulge = quilt.bulge(t);
        // Nearly every triangle stays within the band of its own corners, which is narrower.
        let allowed = || match is_fair.get(t.index()) {
            Some(true) => bounds.heights(),
            _ => triangulation.vertices(t).map(nearby).into_iter().fold(own, Interval::join),
        };
        let strays = !band(own).contains(own.widened(bulge)) && quilt.piece(t).leaves(band(allowed()));
        // NaN marks the triangle for the pass below, which may change the quilt.
        if strays { f32::NAN } else { super::stored_bulge(bulge) }
    });
    for (t, bulge) in bulges.iter_mut().enumerate().filter(|(_, bulge)| bulge.is_nan()) {
        quilt.kinds[t] = Kind::Creased;
        *bulge = super::stored_bulge(quilt.bulge(TriangleId::new(t)));
    }
    bulges
}
