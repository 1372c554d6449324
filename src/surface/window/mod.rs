//! The surface of a tile: made from the points in its margin too, and then clipped to its window.
//!
//! Only this module looks into a [`Window`](crate::data::Window). Breaklines and outlines ask a [`Coverage`] what part
//! of the site is theirs, and `seams` warns where a neighbouring tile may not join.

mod coverage;
mod seams;

pub(super) use coverage::Coverage;
pub(super) use seams::{reaches_a_seam, seam_gap_warning};

use super::model::{Surface, Trimmed};
use crate::base::{Cause, Failure, Message, Result, Warning, message};
use crate::data::{Seam, empty_tile_error};
use crate::geometry::{Bounds, Interval, Point, Xy, rounding};
use std::sync::Arc;

/// The part within the window, if the surface was made from tiles. Any other surface is returned as it is.
pub(crate) fn clip_to_window(mut surface: Surface) -> Result<Surface> {
    let Some(window) = surface.metadata.window.clone() else { return Ok(surface) };
    let seams = window.seams();
    if surface.metadata.thinning.is_some() && seams.iter().any(|seam| seam.has_neighbour) {
        let remark = message!(
            "--thin acts on each tile by itself, so neighbours may miss each other by about twice its distance"
        );
        surface = surface.with_warning(Warning::new(Cause::GapAtSeam, remark));
    }
    let snap = rounding::snap_distance(&surface.bounds);
    let cuts = cuts_along(&seams, &surface, snap);
    let is_inside = |place| window.contains(place);
    let Some(clipped) = surface.triangulation.clipped_axis_aligned(surface.locator(), &cuts, is_inside, &surface, snap)
    else {
        let problem = message!("it cannot be cut to its window; cut with another --size");
        return Err(Failure::in_file(surface.metadata.name(), problem));
    };
    if clipped.parents.is_empty() {
        return Err(empty_tile_error(surface.metadata.name(), "none of its surface lies in its window"));
    }
    if let Some(inputs) = &mut surface.build_inputs {
        let ranges = window.ranges();
        Arc::make_mut(inputs).slivers.retain(|corners| overlaps(ranges, corners));
    }
    // The whole surface lives on inside the part, but is not searched there, so its locator can be freed.
    surface.locator.take();
    Ok(Trimmed::part_of(surface, clipped))
}

/// The seams that meet a surface. They are shortened to a little more than its bounds, since a window may be far larger
/// than the data, and its corners then too far away to compute with.
fn cuts_along(seams: &[Seam], surface: &Surface, snap: f64) -> Vec<[Xy; 2]> {
    let Bounds { min, max } = surface.bounds;
    let padding = 0.01 * surface.bounds.plan_extent();
    let clamped =
        |end: Xy| Xy::new(end.x.clamp(min.x - padding, max.x + padding), end.y.clamp(min.y - padding, max.y + padding));
    let meets_surface = |&ends: &[Xy; 2]| {
        ends[0] != ends[1] && !surface.locator().near_segment(&surface.triangulation, ends, snap).is_empty()
    };
    seams.iter().map(|seam| seam.ends.map(clamped)).filter(meets_surface).collect()
}

/// Whether the box around some points meets these ranges of x and y.
fn overlaps(ranges: [Interval; 2], points: &[Point]) -> bool {
    let own = [Interval::of(points.iter().map(|p| p.x)), Interval::of(points.iter().map(|p| p.y))];
    (0..2).all(|axis| own[axis].low <= ranges[axis].high && ranges[axis].low <= own[axis].high)
}

impl Surface {
    /// The failure for an empty result. For a tile that is no fault, and says only that it gives no output; for any
    /// other surface it is `otherwise`.
    pub(crate) fn empty_result_failure(&self, why: impl Into<Message>, otherwise: Failure) -> Failure {
        if self.site_stats().is_tile { empty_tile_error(self.metadata.name(), why) } else { otherwise }
    }
}
