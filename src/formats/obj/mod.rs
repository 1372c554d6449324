//! Wavefront OBJ: faces, lines and vertices are read, and meshes and curve networks are written.

mod read;
mod statements;
mod write;

use super::entry::{FormatDescriptor, OutputCoordinates, SurfaceWriter};
use crate::base::Setting;

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "OBJ",
    extensions: &["obj"],
    recognise: statements::is_obj,
    read_points: Some(read::read),
    read_lines: Some(read::read),
    write_surface: Some(SurfaceWriter::Mesh(|request| Box::new(write::Obj { normals: request.options.normals }))),
    write_network: Some(write::network),
    coordinates: OutputCoordinates::Placed,
    honours: &[Setting::Normals],
    ..FormatDescriptor::DEFAULT
};
