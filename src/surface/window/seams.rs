//! The seams between tiles, and the gaps in the points that may keep two tiles from joining there.

use super::overlaps;
use crate::base::wording::brief;
use crate::base::{Cause, Warning, message};
use crate::data::{Seam, TileSide};
use crate::geometry::kd_tree::KdTree;
use crate::geometry::{Interval, Xy, circumcentre};
use crate::prepare::Points;
use crate::surface::model::Surface;
use crate::surface::options::SurfaceOptions;
use std::cell::LazyCell;

/// Whether a surface ends somewhere only because its window does.
pub(crate) fn reaches_a_seam(surface: &Surface) -> bool {
    let Some(window) = &surface.metadata.window else { return false };
    let is_reached = |seam: &Seam| !surface.locator().near_segment(&surface.triangulation, seam.ends, 0.0).is_empty();
    window.seams().iter().any(|seam| seam.has_neighbour && is_reached(seam))
}

/// Tells of the first seam at which the points have a gap, if the surface was made from tiles.
pub(crate) fn seam_gap_warning(surface: &Surface, points: &Points, options: &SurfaceOptions) -> Option<Warning> {
    let window = points.window.as_deref()?;
    let margin = window.cloud.margin;
    // Thinning has a warning of its own, and no gap wider than `max_gap` is bridged.
    if options.thin.is_some() || options.max_gap.is_some_and(|gap| gap <= margin) {
        return None;
    }
    let mut shared_seams = window.seams().into_iter().filter(|seam| seam.has_neighbour);
    let (side, place) = shared_seams.find_map(|seam| Some((seam.side, gap_at(&seam, margin, surface, points)?)))?;
    let (axis, along) = if matches!(side, TileSide::West | TileSide::East) { ("y", place.y) } else { ("x", place.x) };
    let remark = message!(
        "at its {} seam, near {} = {}, the points have a gap wider than the margin of {}, so the next tile may not \
         join it; cut with a wider --margin, or leave gaps out with a --max-gap below the margin",
        side.name(),
        axis,
        (along * 100.0).round() / 100.0,
        brief(margin)
    );
    Some(Warning::in_file(surface.metadata.name(), Cause::GapAtSeam, remark))
}

/// A place where the tile across a seam may bridge a gap in another way.
///
/// A triangle is the same in both as long as the empty circle through its corners lies within their margins. Along
/// the cloud's own border the circles are wide too, but there they lie beside the surface. Next to a breakline
/// a circle may be wide and full of points, and that is no gap.
fn gap_at(seam: &Seam, margin: f64, surface: &Surface, points: &Points) -> Option<Xy> {
    let triangulation = &*surface.triangulation;
    let crossed = surface.locator().near_segment(triangulation, seam.ends, 0.0);
    if crossed.is_empty() {
        return Some((seam.ends[0] + seam.ends[1]) / 2.0);
    }
    let nearby = LazyCell::new(|| {
        let along = |axis: fn(Xy) -> f64| Interval::of(seam.ends.map(axis)).widened(margin);
        let strip = [along(|end| end.x), along(|end| end.y)];
        let in_strip = points.as_slice().iter().filter(|&&point| overlaps(strip, &[point]));
        KdTree::new(in_strip.map(|&point| (point, ())).collect())
    });
    // A little less than the circle, which may pass through the triangle's own corners.
    let is_empty_around = |place: Xy| !nearby.any_within(place, 0.49 * margin, |_, _| true);
    crossed.iter().find_map(|&t| {
        let plan = triangulation.plan(t);
        let centre = circumcentre(plan);
        let centroid = (plan[0] + plan[1] + plan[2]) / 3.0;
        // Look half a margin towards the circumcentre, or at the circumcentre itself if that is nearer.
        let to_centre = centre - centroid;
        let probe = centroid + to_centre * (0.5 * margin / to_centre.length()).min(1.0);
        let is_wide = (centre - plan[0]).length() > 0.5 * margin && probe.length().is_finite();
        let is_gap = is_wide && surface.locator().locate(triangulation, probe).is_some() && is_empty_around(probe);
        is_gap.then_some(centroid)
    })
}
