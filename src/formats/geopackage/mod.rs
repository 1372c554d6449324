//! GeoPackage: a database in which each table of features is a layer, with a reference system of its own.

mod database;
mod geometry;

use super::Input;
use super::entry::{FormatDescriptor, ReadRequest};
use super::features::{Features, Value};
use crate::base::{Cause, Result};
use crate::crs::DeclaredCrs;
use crate::data::{Layer, LayerCollector, printable_name};
use database::Database;
use rusqlite::types::ValueRef;
use std::collections::HashMap;

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "GeoPackage",
    extensions: &["gpkg"],
    recognise: |head| head.starts_with(b"SQLite format 3\0"),
    has_columns: true,
    read_points: Some(read),
    read_lines: Some(read),
    ..FormatDescriptor::DEFAULT
};

/// What tables without geometry are said to hold. QGIS keeps its styles in one, so they need no warning.
const ATTRIBUTES: [&str; 2] = ["attributes", "aspatial"];

/// Where a table has its geometry, and in which system.
struct GeometryColumn {
    name: String,
    srs_id: i64,
}

fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    let file = input.name().to_owned();
    let mut features = Features::new(&file, request)?;
    let database = Database::open(input)?;
    if !database.has_table("gpkg_contents") {
        let problem = "it is an SQLite database, but no GeoPackage; export the layer as one, or as CSV";
        return Err(database.error(problem).because(Cause::WrongFormat));
    }
    let mut geometries = geometry_columns(&database)?;
    let mut declared = HashMap::new();
    let mut unread = Vec::new();
    let mut tables = Vec::new();
    database.for_each_row("gpkg_contents", &["table_name", "data_type"], |row| {
        tables.push((text(row[0]), text(row[1])));
        Ok(())
    })?;
    for (table, data_type) in tables {
        let geometry = geometries.remove(&table.to_lowercase());
        let is_chosen = request.names.allows(&table);
        match geometry {
            Some(geometry) if is_chosen && database.has_table(&table) => {
                add_features(&database, &table, &geometry.name, &mut features)?;
                declared.insert(table, reference_system(&database, geometry.srs_id)?);
            }
            _ => {
                let remark = format!("{} {}", printable_name(&table), why_unread(&data_type));
                if request.names.includes(&table) {
                    return Err(database.error(remark).because(Cause::WrongFormat));
                } else if is_chosen && !ATTRIBUTES.contains(&data_type.as_str()) {
                    features.warn(Cause::LeftOut { count: 1 }, remark);
                }
                unread.push(Layer::unread(&file, &table));
            }
        }
    }
    let blank = LayerCollector::in_binary(&file, ENTRY.name);
    let mut layers = features.finish(blank, |table| declared.get(table).cloned().unwrap_or_default())?;
    layers.append(&mut unread);
    Ok(layers)
}

/// Why a table that is said to hold this is not read, and the remedy.
fn why_unread(data_type: &str) -> &'static str {
    match data_type {
        "features" => "is a view or has no geometry, so it is not read; export it as a table",
        _ if ATTRIBUTES.contains(&data_type) => "has no geometry, so it is not read; export it as CSV",
        _ => "is a raster, so it is not read; export it as GeoTIFF",
    }
}

fn text(value: ValueRef) -> String {
    String::from_utf8_lossy(value.as_bytes().unwrap_or_default()).into_owned()
}

/// By the name of the table, in lower case.
fn geometry_columns(database: &Database) -> Result<HashMap<String, GeometryColumn>> {
    const TABLE: &str = "gpkg_geometry_columns";
    let mut columns = HashMap::new();
    if database.has_table(TABLE) {
        database.for_each_row(TABLE, &["table_name", "column_name", "srs_id"], |row| {
            let column = GeometryColumn { name: text(row[1]), srs_id: row[2].as_i64().unwrap_or(0) };
            columns.insert(text(row[0]).to_lowercase(), column);
            Ok(())
        })?;
    }
    Ok(columns)
}

fn add_features(database: &Database, table: &str, geometry: &str, features: &mut Features) -> Result<()> {
    let columns = database.columns(table)?;
    let fields = columns.iter().map(String::as_str).filter(|name| !name.eq_ignore_ascii_case(geometry));
    let wanted: Vec<&str> = [geometry].into_iter().chain(fields.clone()).collect();
    let mut number = 0;
    features.announce(table, fields.clone())?;
    database.for_each_row(table, &wanted, |row| {
        number += 1;
        let parts = match row[0] {
            ValueRef::Null => Ok(Vec::new()),
            other => geometry::parts(other.as_bytes().unwrap_or_default()),
        };
        let parts = parts.map_err(|problem| {
            let others = "or choose other tables with #NAME after the file's name";
            database.error(format!("feature {number} of {} {problem}, {others}", printable_name(table)))
        })?;
        let values = row[1..].iter().map(|value| match *value {
            ValueRef::Integer(number) => Value::Number(number as f64),
            ValueRef::Real(number) => Value::Number(number),
            ValueRef::Text(text) => Value::Text(text),
            ValueRef::Null | ValueRef::Blob(_) => Value::Empty,
        });
        features.add(number, table, parts, wanted[1..].iter().copied().zip(values))
    })
}

/// What the file says of one of its systems. Coordinates have x or longitude first, whatever order that has itself.
fn reference_system(database: &Database, id: i64) -> Result<DeclaredCrs> {
    const TABLE: &str = "gpkg_spatial_ref_sys";
    /// An extension has this column for systems that only the newer well-known text can describe.
    const WKT2_COLUMN: &str = "definition_12_063";
    // The standard keeps these two for layers without a system.
    if matches!(id, -1 | 0) {
        return Ok(DeclaredCrs::default());
    }
    let mut wanted = vec!["srs_id", "srs_name", "organization", "organization_coordsys_id", "definition"];
    if database.columns(TABLE)?.iter().any(|name| name == WKT2_COLUMN) {
        wanted.push(WKT2_COLUMN);
    }
    let remark = format!("it does not define its reference system number {id}");
    let mut declared = DeclaredCrs { warnings: vec![remark.into()], ..DeclaredCrs::default() };
    database.for_each_row(TABLE, &wanted, |row| {
        if row[0].as_i64().ok() != Some(id) {
            return Ok(());
        }
        let definition =
            row[4..].iter().map(|&value| text(value)).find(|wkt| !wkt.trim().eq_ignore_ascii_case("undefined"));
        let from_wkt = DeclaredCrs::from_wkt(&definition.unwrap_or_default());
        let code = row[3].as_i64().ok().filter(|_| text(row[2]).eq_ignore_ascii_case("EPSG"));
        declared = match code.and_then(|code| u32::try_from(code).ok()).map(DeclaredCrs::from_epsg) {
            // GDAL's own way to say that there is none.
            _ if text(row[1]).eq_ignore_ascii_case("Undefined SRS") => DeclaredCrs::default(),
            // A text with a code is surest: of a compound system, it gives the two parts.
            Some(from_code) if from_wkt.system.as_ref().is_none_or(|system| system.code.is_none()) => {
                let is_listed = from_code.system.as_ref().is_some_and(|system| system.definition.is_some());
                if is_listed { from_code.or(from_wkt) } else { from_wkt.or(from_code) }
            }
            _ => from_wkt,
        };
        Ok(())
    })?;
    Ok(declared)
}
