//! Esri ASCII grids: a header of keywords, then the cells' numbers row by row from the north.

mod header;
mod read;
mod tokenizer;
mod write;

use super::entry::{FormatDescriptor, SurfaceWriter};

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "Esri ASCII",
    extensions: &["asc"],
    recognise: header::is_esri_grid,
    read_points: Some(read::read),
    write_surface: Some(SurfaceWriter::Grid(write::write)),
    writes_differences: true,
    sidecar: write::prj_file,
    ..FormatDescriptor::DEFAULT
};
