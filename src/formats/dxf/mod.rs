//! DXF drawings: points, lines and faces are read, and meshes and polylines are written.
//!
//! Reading goes in steps: `groups.rs` splits the bytes, `drawing.rs` sorts the records into sections, `shape.rs` gives
//! each entity its geometry, `content.rs` reads each block once, `walk.rs` puts the blocks in place, and `read.rs` sorts
//! the shapes into layers. For points, `symbol.rs` tells the blocks that mark a point from those that hold a drawing.

mod arcs;
mod attributes;
mod axes;
mod content;
mod drawing;
mod faces;
mod groups;
mod hatch;
mod labels;
mod read;
mod shape;
mod sketch;
mod spline;
mod symbol;
mod unit;
mod walk;
mod write;

use super::entry::{Coordinates, Entry, SurfaceWriter};

pub(super) const ENTRY: Entry = Entry {
    name: "DXF",
    extensions: &["dxf"],
    recognise: groups::is_drawing,
    has_columns: true,
    read_points: Some(read::read),
    read_lines: Some(read::read),
    write_surface: Some(SurfaceWriter::Mesh(|_| Box::new(write::Dxf))),
    write_network: Some(write::network),
    write_curve: Some(write::curve),
    write_contours: Some(write::contours),
    write_sections: Some(write::sections),
    coordinates: Coordinates::Placed,
    ..Entry::NOTHING
};
