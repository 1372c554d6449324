//! Esri ASCII grids: a header of keywords, then the cells' numbers row by row from the north.

mod header;
mod read;
mod words;
mod write;

use super::entry::{Entry, SurfaceWriter};

pub(super) const ENTRY: Entry = Entry {
    name: "Esri ASCII",
    extensions: &["asc"],
    recognise: header::begins,
    read_points: Some(read::read),
    write_surface: Some(SurfaceWriter::Grid(write::write)),
    maps_differences: true,
    companion: write::projection,
    ..Entry::NOTHING
};
