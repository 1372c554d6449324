//! DXF drawings: lines are read, and meshes and polylines are written.

mod read;
mod write;

use super::entry::{Coordinates, Entry, SurfaceWriter};
use super::text_start;

pub(super) const ENTRY: Entry = Entry {
    name: "DXF",
    extensions: &["dxf"],
    recognise,
    read_lines: Some(read::read),
    write_surface: Some(SurfaceWriter::Mesh(|_| Box::new(write::Dxf))),
    write_network: Some(write::network),
    write_curve: Some(write::curve),
    coordinates: Coordinates::Placed,
    ..Entry::NOTHING
};

/// A drawing begins with a section, perhaps after comments.
fn recognise(head: &[u8]) -> bool {
    let text = text_start(head);
    let lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).take(20).collect();
    text.starts_with(b"AutoCAD Binary DXF") || lines.windows(2).any(|pair| pair[0] == b"0" && pair[1] == b"SECTION")
}
