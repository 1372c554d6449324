//! Making a finished surface again, from the [`BuildInputs`] that it keeps.
//!
//! There are two reasons to: a triangle budget has no room for all the vertices that fairing added, or a boundary takes
//! in slivers that were peeled off the border. Both happen here and nowhere else, before anything is meshed, measured
//! or written. Either way the surface is then clipped and trimmed again as it was before.

use super::interpolate::interpolate_resolved;
use super::model::{BuildInputs, Surface, TrimLines, Trimmed};
use super::trim::{Trimming, fill_pockets};
use super::window::clip_to_window;
use crate::base::Result;
use crate::data::Lines;
use crate::network::FairingBudget;
use std::sync::Arc;

/// Solves again, with fairing allowed to add at most `max_added` vertices. `None` if it had added none.
pub(crate) fn rebuild_with_fewer_vertices(surface: &Surface, max_added: usize) -> Result<Option<Surface>> {
    let Some(inputs) = surface.build_inputs.as_deref().filter(|_| surface.added_vertex_count() > 0) else {
        return Ok(None);
    };
    let fairing_budget = FairingBudget { max_added_vertices: max_added, ..FairingBudget::FULL };
    let whole = interpolate_resolved(&inputs.points, &inputs.options, fairing_budget)?;
    trim_again(whole, &inputs.trims).map(Some)
}

/// The part that is within any of the boundaries, if there are some, and within none of the holes. Each line is a
/// ring, either way round and closed or not; lines of one file that join end to end are one ring. Nothing is added
/// where a boundary reaches beyond the data, but if it takes in slivers that the guard peeled off the border, the
/// surface is carried on across them. No height changes. A ring that misses a point, the border or another ring
/// only by the rounding of its coordinates is moved onto it.
pub(crate) fn trim(mut surface: Surface, boundaries: &[Lines], holes: &[Lines]) -> Result<Surface> {
    let trimming = Trimming::new(&surface, boundaries, holes)?;
    if let Some(inputs) = surface.build_inputs.clone()
        && trimming.takes_in_any(&inputs.slivers)
    {
        surface = restore_slivers(surface, &inputs)?;
    }
    trimming.apply(surface)
}

/// The same surface, but out to the hull of its points.
fn restore_slivers(surface: Surface, inputs: &BuildInputs) -> Result<Surface> {
    let mut whole = surface.untrimmed().clone();
    let Some(filled) = fill_pockets(&whole, &inputs.slivers, inputs.options.flat) else { return Ok(surface) };
    whole.metadata = surface.metadata;
    // With no slivers left to restore, trimming it again cannot come back here.
    whole.build_inputs = Some(Arc::new(BuildInputs { slivers: Vec::new(), trims: Vec::new(), ..inputs.clone() }));
    let extended = Trimmed::with_pockets(whole, filled.triangulation, filled.patches);
    let restored = trim_again(clip_to_window(extended)?, &inputs.trims)?;
    // The earlier trimmings have given their warnings already.
    Ok(Surface { warnings: surface.warnings, ..restored })
}

fn trim_again(mut surface: Surface, trims: &[TrimLines]) -> Result<Surface> {
    for lines in trims {
        surface = trim(surface, &lines.boundaries, &lines.holes)?;
    }
    Ok(surface)
}
