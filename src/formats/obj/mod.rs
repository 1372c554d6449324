//! Wavefront OBJ: faces, lines and vertices are read, and meshes and curve networks are written.

mod read;
mod statements;
mod write;

use super::entry::{Coordinates, Entry, SurfaceWriter};

pub(super) const ENTRY: Entry = Entry {
    name: "OBJ",
    extensions: &["obj"],
    recognise: statements::is_obj,
    read_points: Some(read::read),
    read_lines: Some(read::read),
    write_surface: Some(SurfaceWriter::Mesh(|order| Box::new(write::Obj { normals: order.options.normals }))),
    write_network: Some(write::network),
    coordinates: Coordinates::Placed,
    has_normals: true,
    ..Entry::NOTHING
};
