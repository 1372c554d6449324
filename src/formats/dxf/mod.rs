//! DXF drawings: lines are read, and meshes and polylines are written.
//!
//! Reading goes in steps: `groups.rs` splits the bytes, `drawing.rs` sorts the records into sections, `shape.rs` gives
//! each entity its geometry, `walk.rs` puts the blocks in place, and `read.rs` keeps the shapes that are wanted.

mod arcs;
mod axes;
mod drawing;
mod groups;
mod hatch;
mod read;
mod shape;
mod spline;
mod walk;
mod write;

use super::entry::{Coordinates, Entry, SurfaceWriter};

pub(super) const ENTRY: Entry = Entry {
    name: "DXF",
    extensions: &["dxf"],
    recognise: groups::is_drawing,
    read_lines: Some(read::read),
    write_surface: Some(SurfaceWriter::Mesh(|_| Box::new(write::Dxf))),
    write_network: Some(write::network),
    write_curve: Some(write::curve),
    coordinates: Coordinates::Placed,
    ..Entry::NOTHING
};
