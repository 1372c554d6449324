//! PLY: its vertices are read as points, and a mesh is written in double precision.

mod read;
pub(crate) mod tile;
mod write;

use super::entry::{Coordinates, Entry, SurfaceWriter};
use super::text_start;

pub(super) const ENTRY: Entry = Entry {
    name: "PLY",
    extensions: &["ply"],
    recognise,
    has_columns: true,
    read_points: Some(|input, request| Ok(vec![read::read(input, request.options)?.into()])),
    write_surface: Some(SurfaceWriter::Mesh(|order| {
        Box::new(write::Ply { ascii: order.options.ascii, normals: order.options.normals })
    })),
    coordinates: Coordinates::Placed,
    has_normals: true,
    ..Entry::NOTHING
};

fn recognise(head: &[u8]) -> bool {
    let text = text_start(head);
    text.len() > 3 && text[..3].eq_ignore_ascii_case(b"ply") && text[3].is_ascii_whitespace()
}
