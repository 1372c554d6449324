//! STL, binary and ASCII: read as a TIN, and written from any surface.

mod ascii;
mod binary;
mod write;

use super::entry::{FormatDescriptor, OutputCoordinates, ReadRequest, SurfaceWriter};
use super::{Input, model};
use crate::base::{Result, Setting};
use crate::data::Layer;

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "STL",
    extensions: &["stl"],
    recognise: |head| binary::is_stl(head) || ascii::is_stl(head),
    read_points: Some(read),
    read_lines: Some(read),
    write_surface: Some(SurfaceWriter::Mesh(|request| Box::new(write::Stl::new(request)))),
    coordinates: OutputCoordinates::SinglePrecision,
    honours: &[Setting::Ascii],
    ..FormatDescriptor::DEFAULT
};

/// The triangles of a file, put back by its placement comment if it is one of ours.
struct Solids {
    layers: Vec<Layer>,
    comment: Option<model::PlacementComment>,
}

fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    model::refuse_curve(&input, request, "STL")?;
    // The header of a binary file may begin with "solid" too.
    let read = if binary::is_stl(input.head()) { binary::read } else { ascii::read };
    let file = input.name().to_owned();
    let Solids { mut layers, comment } = read(&file, input.into_bytes()?)?;
    // In a model, unlike a drawing, a height of 0 is meant.
    for layer in &mut layers {
        layer.is_from_drawing = false;
    }
    match comment {
        Some(comment) => comment.report_in(&mut layers),
        None => model::warn_if_on_its_side(&mut layers),
    }
    Ok(layers)
}
