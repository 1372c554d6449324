//! Reading breaklines, boundaries and holes.

use super::Source;
use super::layers::choose_layers_for;
use crate::base::Result;
use crate::data::{Layer, LayerContent, Lines, NameFilter, ReadOptions, Tin};
use crate::formats::entry::{ReadRequest, RowContent};
use crate::triangulation::Triangulation;

/// Reads any [`Format`](crate::Format) that holds lines. Text has x,y or x,y,z rows, with an empty row between lines.
///
/// Text without a header follows the column order of the points that it is used with. Other units and reference
/// systems are converted to theirs.
pub(crate) fn read_lines(source: Source) -> Result<Lines> {
    read(source, false)
}

/// The same for boundaries or holes. Of a file that says what its lines are, as LandXML does, it takes the
/// boundaries, the parcels or the outline of the surface, and never the breaklines.
pub(crate) fn read_outlines(source: Source) -> Result<Lines> {
    read(source, true)
}

fn read(source: Source, wants_outlines: bool) -> Result<Lines> {
    let request = ReadRequest {
        wanted: RowContent::Lines,
        options: &ReadOptions::default(),
        names: &NameFilter::default(),
        wants_outlines,
    };
    let mut choices = choose_layers_for(source, request)?;
    for choice in &mut choices {
        choice.keep_lines();
    }
    if choices.iter().all(|choice| choice.layers.is_empty()) {
        let problem = if choices[0].listing.iter().any(|layer| layer.is_hidden && layer.count > 0) {
            "it holds no lines that are visible; thaw their layers, or name them as FILE#NAME"
        } else {
            "it holds no lines; give rows of x,y, or the lines or polygons of a drawing or a GIS layer"
        };
        return Err(choices[0].error(problem));
    }
    let warnings = choices.iter_mut().flat_map(|choice| std::mem::take(&mut choice.warnings)).collect();
    let layers = choices.into_iter().flat_map(|choice| choice.layers).map(tin_to_outline).collect::<Result<_>>()?;
    Lines::from_layers(layers, warnings)
}

/// The outline of a TIN, as lines. Any other layer stays as it is.
fn tin_to_outline(layer: Layer) -> Result<Layer> {
    let LayerContent::Tin(faces) = &layer.content else { return Ok(layer) };
    let tin = Tin::welded("", &[(&layer.table.points, faces)]).0;
    let triangulation = Triangulation::from_tin(&tin)
        .map_err(|flaw| layer.table.error(format!("it holds no lines, and has no outline, since {flaw}")))?;
    let mut outline = Layer::in_file(&layer.table.summary.name);
    outline.table.declared = layer.table.declared;
    outline.table.in_degrees = layer.table.in_degrees;
    for rings in &triangulation.connected_components().1 {
        // The first ring of a piece is its outer one.
        for (index, ring) in rings.iter().enumerate() {
            let corners = ring.iter().chain(ring.first()).map(|&half_edge| triangulation.ends(half_edge)[0]);
            outline.add_line(1, corners, index > 0);
        }
    }
    Ok(outline)
}
