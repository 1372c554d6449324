//! Places in plan at which to sample a surface.

use super::Source;
use super::layers::choose_layers;
use crate::base::{Result, Warning};
use crate::data::{Layer, ReadOptions};
use crate::formats::entry::RowContent;
use crate::geometry::Xy;
use crate::surface::Surface;

/// The rows of a file of places, in their order.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Places {
    /// One for each row.
    pub places: Vec<Xy>,
    /// What was suspicious.
    pub warnings: Vec<Warning>,
}

/// Reads places to sample at, from rows that need only x and y. Without a header, they follow the order of the
/// surface's points; degrees are projected as those were.
pub(crate) fn read_places(surface: &Surface, source: Source, options: &ReadOptions) -> Result<Places> {
    options.check()?;
    let mut all = Places { places: Vec::new(), warnings: Vec::new() };
    let mut choices = choose_layers(source, RowContent::Places, options)?;
    for choice in &mut choices {
        choice.keep_places();
        all.warnings.append(&mut choice.warnings);
    }
    for Layer { table: mut rows, .. } in choices.into_iter().flat_map(|choice| choice.layers) {
        rows.refuse_skipped("correct or remove the row")?;
        for point in &mut rows.points {
            point.z = 0.0;
        }
        let conversion = rows.infer_conversion(&surface.metadata.reference, &surface.site_stats().bounds)?;
        rows.apply_conversion(&conversion)?;
        all.places.extend(rows.points.iter().map(|point| point.xy()));
        all.warnings.append(&mut rows.warnings);
    }
    Ok(all)
}
