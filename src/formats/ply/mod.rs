//! PLY: its vertices are read as points, and a mesh is written in double precision.

mod read;
pub(crate) mod tile;
mod write;

use super::entry::{FormatDescriptor, OutputCoordinates, SurfaceWriter};
use super::skip_bom_and_whitespace;
use crate::base::Setting;

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "PLY",
    extensions: &["ply"],
    recognise,
    has_columns: true,
    read_points: Some(|input, request| Ok(vec![read::read(input, request.options)?.into()])),
    write_surface: Some(SurfaceWriter::Mesh(|request| {
        Box::new(write::Ply { ascii: request.options.ascii, normals: request.options.normals })
    })),
    coordinates: OutputCoordinates::Placed,
    honours: &[Setting::Ascii, Setting::Normals],
    ..FormatDescriptor::DEFAULT
};

fn recognise(head: &[u8]) -> bool {
    let text = skip_bom_and_whitespace(head);
    text.len() > 3 && text[..3].eq_ignore_ascii_case(b"ply") && text[3].is_ascii_whitespace()
}
