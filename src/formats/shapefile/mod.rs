//! Esri shapefiles: the shapes in `.shp`, found through `.shx`, with their fields in `.dbf` and their system in `.prj`.

mod dbf;
mod geometry;
mod records;
mod rings;

use super::Input;
use super::entry::{FormatDescriptor, ReadRequest, RowContent};
use super::features::Features;
use crate::base::{Cause, Failure, Result};
use crate::crs::DeclaredCrs;
use crate::data::{Column, Layer, LayerCollector};
use dbf::Table;
use std::io::Read;

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "shapefile",
    extensions: &["shp"],
    recognise: |head| head.starts_with(&records::MAGIC),
    has_columns: true,
    read_points: Some(read),
    read_lines: Some(read),
    ..FormatDescriptor::DEFAULT
};

/// A `.prj` or `.cpg` file is read this far. They hold a line or two.
const MAX_SIDECAR_SIZE: u64 = 1 << 16;

fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    let file = input.name().to_owned();
    let mut features = Features::new(&file, request)?;
    records::refuse_index(&input)?;
    let declared = DeclaredCrs::from_wkt(&sidecar_text(&input, "prj")?);
    let code_page = request.options.encoding.clone().map_or_else(|| sidecar_text(&input, "cpg"), Ok)?;
    let mut table = input.sidecar("dbf")?.map(|dbf| Table::open(dbf, &code_page)).transpose()?;
    let index = input.sidecar("shx")?;
    let bytes = input.into_bytes()?;
    let records = records::locate(&file, &bytes, index)?;

    if let Some(table) = &table {
        table.require_rows(records.len())?;
        features.set_fallback_encoding(table.encoding);
    }
    features.announce("", table.iter().flat_map(Table::names))?;
    let mut has_z = false;
    for (record, number) in records.into_iter().zip(1..) {
        if table.as_mut().map(Table::advance).transpose()? == Some(dbf::Row::Deleted) {
            continue;
        }
        let parts = geometry::parts_of(record, request.wanted == RowContent::Lines)
            .map_err(|problem| Failure::in_file(&file, format!("shape {number} {problem}; export the layer again")))?;
        has_z = has_z || parts.iter().flat_map(|part| &part.points).any(|point| point.z.abs() > 0.0);
        features.add(number, "", parts, table.iter().flat_map(Table::values))?;
    }
    match table {
        Some(table) => table.finish()?,
        None => report_missing_table(&file, has_z, request, &mut features)?,
    }
    features.finish(LayerCollector::in_binary(&file, ENTRY.name), |_| declared.clone())
}

/// The text of a small companion, or nothing if there is none.
fn sidecar_text(input: &Input, extension: &str) -> Result<String> {
    let Some(companion) = input.sidecar(extension)? else { return Ok(String::new()) };
    let (name, mut bytes) = (companion.name().to_owned(), Vec::new());
    let read = companion.into_reader().take(MAX_SIDECAR_SIZE).read_to_end(&mut bytes);
    read.map_err(|error| Failure::unreadable(&name, &error))?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

/// A missing `.dbf` file is an error if the heights would have to come from it, and otherwise a warning.
fn report_missing_table(file: &str, has_z: bool, request: &ReadRequest, features: &mut Features) -> Result<()> {
    let stem = file.len().checked_sub(4).and_then(|end| file.split_at_checked(end));
    let stem = stem.filter(|(_, extension)| extension.eq_ignore_ascii_case(".shp"));
    let name = stem.map_or("its .dbf file".into(), |(stem, _)| format!("{stem}.dbf"));
    let names_field =
        matches!(&request.options.columns.0[2], Some((_, Column::Named(field))) if !field.eq_ignore_ascii_case("z"));
    if request.wanted == RowContent::Points && (names_field || !has_z) {
        let problem = format!(
            "{name} is missing, and the heights would be in its fields; keep the files of a shapefile together, in \
             one folder or one zip archive"
        );
        return Err(Failure::in_file(file, problem));
    }
    features.warn(Cause::BadContent, format!("{name} is missing, so it has no fields, and any deleted shapes count"));
    Ok(())
}
