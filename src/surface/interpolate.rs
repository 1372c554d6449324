//! From points to the surface through them, or near them.

use super::build::Builder;
use super::model::Surface;
use super::options::SurfaceOptions;
use super::thin::{Thinner, ThinningTarget};
use super::window::{clip_to_window, seam_gap_warning};
use crate::base::Result;
use crate::network::FairingBudget;
use crate::prepare::Points;

/// The smooth surface through every point, or with [`thin`](SurfaceOptions::thin) near every point.
pub(crate) fn interpolate(points: &Points, options: &SurfaceOptions) -> Result<Surface> {
    interpolate_resolved(points, &options.resolved_for(points)?, FairingBudget::FULL)
}

/// Flat triangles that are folded along the lines which the points were read from, as the strings of a
/// [design](Points::is_design) are meant. The breaklines of the options count too.
pub(crate) fn fold_along_lines(points: &Points, options: &SurfaceOptions) -> Result<Surface> {
    let mut options = options.clone().with_flat(true);
    let Some(lines) = points.source_lines() else { return interpolate(points, &options) };
    options.breaklines.push(lines);
    interpolate(&points.without_added_points(), &options)
}

/// The surface that [resolved](SurfaceOptions::resolved_for) options ask for, clipped to the points' window if they
/// have one.
pub(super) fn interpolate_resolved(
    points: &Points,
    options: &SurfaceOptions,
    fairing_budget: FairingBudget,
) -> Result<Surface> {
    let builder = Builder { points, options, fairing_budget };
    let mut whole = match options.thin {
        None => builder.surface()?,
        Some(limit) => Thinner::from_builder(builder, points)?
            .surface(ThinningTarget { limit, max_faces: usize::MAX }, &mut None)?
            .expect("there is no limit on triangles"),
    };
    if let Some(warning) = seam_gap_warning(&whole, points, options) {
        whole = whole.with_warning(warning);
    }
    clip_to_window(whole)
}
