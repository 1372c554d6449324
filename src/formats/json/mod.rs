//! Our own files in JSON: surface files, which are read again, and network files. docs/formats.md describes them.

mod read;
mod reference;
mod write;

pub(super) use reference::{reference_in, reference_object};

use super::entry::{Entry, Receipt, SurfaceWriter};
use super::geojson::has_its_members;
use super::is_json;

pub(super) const ENTRY: Entry = Entry {
    name: "JSON",
    extensions: &["json"],
    recognise: |head| is_json(head) && !has_its_members(head),
    read_surface: Some(read::read),
    write_surface: Some(SurfaceWriter::Exact(|order, out| {
        write::surface(order.surface, order.unit(), out).map(|()| Receipt::default())
    })),
    write_network: Some(write::network),
    write_curve: Some(write::curve),
    ..Entry::NOTHING
};

/// What a surface file calls itself.
const FORMAT: &str = "scatterloft-surface";
const VERSION: u64 = 1;
