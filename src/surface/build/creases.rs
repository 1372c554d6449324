//! The guard's pass over the patches: creasing triangles that overshoot the heights around them.
//!
//! A triangle's band is the range of heights at and next to its corners, with some slack. A creased patch depends on
//! its edge curves alone, so creasing one triangle moves no other.

use crate::base::parallel;
use crate::geometry::{Bounds, Interval, rounding};
use crate::surface::model::{PatchKind, QuarticPatches, stored_bound};
use crate::triangulation::{TriangleId, VertexId};

/// A triangle may pass the heights around it by this share of their range, so that hilltops stay round.
/// Tuned on real surveys, like [`OVERALL_SLACK`].
const LOCAL_SLACK: f64 = 0.25;
/// And by this share of the whole height range, so that ripples on level ground are left alone.
const OVERALL_SLACK: f64 = 1e-3;

/// Creases the triangles that leave their band, which for a fair one spans all heights. If the patches cover only a
/// part of the site, `site_heights` are those of the whole.
///
/// Returns every triangle's displacement bound, which this work yields on the way.
pub(super) fn crease_overshoots(
    quartics: &mut QuarticPatches,
    is_fair: &[bool],
    site_heights: Option<Interval>,
) -> Vec<f32> {
    let triangulation = &*quartics.network.triangulation;
    let bounds = Bounds::of(triangulation.points());
    let range = site_heights.unwrap_or(bounds.heights()).length();
    let slack = OVERALL_SLACK * range + rounding::negligible_swing(&bounds);
    let heights = |t: TriangleId| Interval::of(triangulation.corners(t).map(|corner| corner.z));
    let nearby = |v: VertexId| triangulation.heights_around(v);
    let band = |range: Interval| range.widened(LOCAL_SLACK * range.length() + slack);
    let mut displacement_bounds = parallel::map(triangulation.triangle_count(), |t| {
        let t = TriangleId::new(t);
        quartics.read_ahead_of(t);
        let own = heights(t);
        let bound = quartics.displacement_bound(t);
        // Nearly every triangle stays within the band of its own corners, which is narrower.
        let allowed = || match is_fair.get(t.index()) {
            Some(true) => bounds.heights(),
            _ => triangulation.vertices(t).map(nearby).into_iter().fold(own, Interval::union),
        };
        let overshoots = !band(own).contains(own.widened(bound)) && quartics.piece(t).leaves(band(allowed()));
        // NaN marks the triangle for the pass below, which may change the patches.
        if overshoots { f32::NAN } else { stored_bound(bound) }
    });
    for (t, bound) in displacement_bounds.iter_mut().enumerate().filter(|(_, bound)| bound.is_nan()) {
        quartics.kinds[t] = PatchKind::Creased;
        *bound = stored_bound(quartics.displacement_bound(TriangleId::new(t)));
    }
    displacement_bounds
}
