//! Esri ASCII grids: a header of keywords, then the cells' numbers row by row from the north.

mod header;
mod read;
mod words;

use super::entry::Entry;

pub(super) const ENTRY: Entry = Entry {
    name: "Esri ASCII",
    extensions: &["asc"],
    recognise: header::begins,
    read_points: Some(read::read),
    ..Entry::NOTHING
};
