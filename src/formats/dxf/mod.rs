//! DXF drawings: points, lines and faces are read, and meshes and polylines are written.
//!
//! Reading goes in steps: `parse` splits the bytes into records, `entities` gives each entity its geometry, `blocks`
//! explodes the block inserts, and `read` sorts the result into layers.

mod attribute_fields;
mod blocks;
mod entities;
mod parse;
mod read;
mod unit;
mod write;

use super::entry::{FormatDescriptor, OutputCoordinates, SurfaceWriter};

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "DXF",
    extensions: &["dxf"],
    recognise: parse::is_drawing,
    has_columns: true,
    read_points: Some(read::read),
    read_lines: Some(read::read),
    write_surface: Some(SurfaceWriter::Mesh(|_| Box::new(write::Dxf))),
    write_network: Some(write::network),
    write_curve: Some(write::curve),
    write_contours: Some(write::contours),
    write_sections: Some(write::sections),
    coordinates: OutputCoordinates::Placed,
    ..FormatDescriptor::DEFAULT
};
