//! Esri shapefiles: the shapes in `.shp`, found through `.shx`, with their fields in `.dbf` and their system in `.prj`.

mod dbf;
mod records;
mod rings;
mod shapes;

use super::Input;
use super::entry::{Entry, Request, Wanted};
use super::features::Features;
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Result};
use crate::crs::Declared;
use crate::data::{Column, Layer, Layers};
use dbf::Table;
use std::io::Read;

pub(super) const ENTRY: Entry = Entry {
    name: "shapefile",
    extensions: &["shp"],
    recognise: |head| head.starts_with(&records::MAGIC),
    has_columns: true,
    read_points: Some(read),
    read_lines: Some(read),
    ..Entry::NOTHING
};

/// A `.prj` or `.cpg` file is read this far. They hold a line or two.
const LONGEST_NOTE: u64 = 1 << 16;

fn read(input: Input, request: &Request) -> Result<Vec<Layer>> {
    let file = input.name().to_owned();
    let mut features = Features::new(&file, request)?;
    records::require_shapes(&input)?;
    let declared = Declared::from_wkt(&note(&input, "prj")?);
    let code_page = request.options.encoding.clone().map_or_else(|| note(&input, "cpg"), Ok)?;
    let mut table = input.companion("dbf")?.map(|dbf| Table::open(dbf, &code_page)).transpose()?;
    let index = input.companion("shx")?;
    let bytes = input.into_bytes()?;
    let records = records::all(&file, &bytes, index)?;

    table.iter().try_for_each(|table| table.require_rows(records.len()))?;
    features.announce("", table.iter().flat_map(Table::names))?;
    let mut has_z = false;
    for (record, number) in records.into_iter().zip(1..) {
        if table.as_mut().map(Table::advance).transpose()? == Some(dbf::Row::Deleted) {
            continue;
        }
        let shapes = shapes::of(record, request.wanted == Wanted::Lines)
            .map_err(|problem| Failure::in_file(&file, format!("shape {number} {problem}; export the layer again")))?;
        has_z = has_z || shapes.iter().flat_map(|shape| &shape.points).any(|point| point.z.abs() > 0.0);
        features.add(number, "", shapes, table.iter().flat_map(Table::values))?;
    }
    match table {
        Some(table) => table.finish()?,
        None => do_without_table(&file, has_z, request, &mut features)?,
    }
    features.finish(Layers::in_binary(&file, ENTRY.name), |_| declared.clone())
}

/// The text of a small companion, or nothing if there is none.
fn note(input: &Input, extension: &str) -> Result<String> {
    let Some(companion) = input.companion(extension)? else { return Ok(String::new()) };
    let (name, mut bytes) = (companion.name().to_owned(), Vec::new());
    let read = companion.into_reader().take(LONGEST_NOTE).read_to_end(&mut bytes);
    read.map_err(|error| Failure::unreadable(&name, &error))?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

/// A missing `.dbf` file is an error if the heights would have to come from it, and otherwise a warning.
fn do_without_table(file: &str, has_z: bool, request: &Request, features: &mut Features) -> Result<()> {
    let stem = file.len().checked_sub(4).and_then(|end| file.split_at_checked(end));
    let stem = stem.filter(|(_, extension)| extension.eq_ignore_ascii_case(".shp"));
    let name = stem.map_or("its .dbf file".into(), |(stem, _)| format!("{stem}.dbf"));
    let names_field =
        matches!(&request.options.columns.0[2], Some((_, Column::Named(it))) if !it.eq_ignore_ascii_case("z"));
    if request.wanted == Wanted::Points && (names_field || !has_z) {
        let problem = format!(
            "{name} is missing, and the heights would be in its fields; keep the files of a shapefile together, in \
             one folder or one zip archive"
        );
        return Err(Failure::in_file(file, problem));
    }
    features.warn(Cause::BadContent, format!("{name} is missing, so it has no fields, and any deleted shapes count"));
    Ok(())
}

impl Table {
    fn require_rows(&self, shapes: usize) -> Result<()> {
        if self.rows() == shapes as u64 {
            return Ok(());
        }
        let (rows, shapes) = (counted(self.rows(), "row"), counted(shapes as u64, "shape"));
        Err(self.error(format!("it has {rows} for {shapes}, so they cannot be matched; export the layer again")))
    }
}
