//! Our own files in JSON: surface files, which are read again, and network files. docs/formats.md describes them.

mod read;
mod reference;
mod write;

pub(super) use reference::{reference_in, reference_object};

use super::entry::{FormatDescriptor, SurfaceWriter, WriteOutcome};
use super::geojson::has_geojson_members;
use super::is_json;

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "JSON",
    extensions: &["json"],
    recognise: |head| is_json(head) && !has_geojson_members(head),
    read_surface: Some(read::read),
    write_surface: Some(SurfaceWriter::Exact(|request, out| {
        write::surface(request.surface, request.unit(), out).map(|()| WriteOutcome::default())
    })),
    write_network: Some(write::network),
    write_curve: Some(write::curve),
    ..FormatDescriptor::DEFAULT
};

/// What a surface file calls itself.
const FORMAT: &str = "scatterloft-surface";
const VERSION: u64 = 1;
