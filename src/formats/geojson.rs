//! The lines and polygons of a GeoJSON file, with its reference system and the heights in its properties.

use super::entry::{Entry, Request};
use super::fields::{self, HeightField};
use super::{Input, is_json, without_mark};
use crate::base::wording::{counted, quoted};
use crate::base::{Cause, Error, Result};
use crate::data::{Declared, Layer, Layers, Rows, Unit};
use crate::geometry::Point;
use geojson::{Feature, GeoJson, Geometry, GeometryValue, Position};
use serde_json::Value;
use std::collections::BTreeSet;

pub(super) const ENTRY: Entry =
    Entry { name: "GeoJSON", extensions: &["geojson"], recognise, read_lines: Some(read), ..Entry::NOTHING };

/// JSON behind a comment or a Markdown fence counts too. It is then refused, where text would be read as other lines.
fn recognise(head: &[u8]) -> bool {
    let text = without_mark(head);
    let Some(brace) = memchr::memchr(b'{', text) else { return false };
    let is_remark = |line: &[u8]| matches!(line.trim_ascii(), [] | [b'/', b'/' | b'*', ..] | [b'#' | b'*' | b'`', ..]);
    let mut before = text[..brace].rsplit(|&byte| byte == b'\n');
    let begins_a_line = before.next().is_some_and(|start| start.trim_ascii().is_empty());
    begins_a_line && before.all(is_remark) && is_json(&text[brace..])
}

fn read(input: Input, _: &Request) -> Result<Vec<Layer>> {
    let name = input.name().to_owned();
    let file: GeoJson = serde_json::from_slice(without_mark(&input.into_bytes()?)).map_err(|error| {
        let cause: String = error.to_string().chars().take(200).collect();
        Error::in_file(&name, format!("it is not valid GeoJSON ({cause}); export it again"))
    })?;
    let (members, features) = match file {
        GeoJson::Geometry(geometry) => (geometry.foreign_members.clone(), vec![Feature::from(geometry)]),
        GeoJson::Feature(feature) => (feature.foreign_members.clone(), vec![feature]),
        GeoJson::FeatureCollection(all) => (all.foreign_members, all.features),
    };
    let mut layer = Layer::in_file(&name);
    if let Some(crs) = members.as_ref().and_then(|members| members.get("crs")).filter(|crs| !crs.is_null()) {
        layer.rows.declared = declared(crs);
    }
    let mut layers = add_lines(&features, &mut layer)?.finish(&layer.rows.declared);
    layers[0].rows.warnings = layer.rows.warnings;
    Ok(layers)
}

/// One line or ring of a geometry.
struct Part<'a> {
    positions: &'a [Position],
    is_inner: bool,
}

fn parts(geometry: &Geometry) -> Vec<Part<'_>> {
    fn rings(polygon: &[Vec<Position>]) -> impl Iterator<Item = Part<'_>> {
        polygon.iter().enumerate().map(|(n, positions)| Part { positions, is_inner: n > 0 })
    }
    match &geometry.value {
        GeometryValue::LineString { coordinates } => vec![Part { positions: coordinates, is_inner: false }],
        GeometryValue::MultiLineString { coordinates } => {
            coordinates.iter().map(|positions| Part { positions, is_inner: false }).collect()
        }
        GeometryValue::Polygon { coordinates } => rings(coordinates).collect(),
        GeometryValue::MultiPolygon { coordinates } => coordinates.iter().flat_map(|polygon| rings(polygon)).collect(),
        GeometryValue::GeometryCollection { geometries } => geometries.iter().flat_map(parts).collect(),
        GeometryValue::Point { .. } | GeometryValue::MultiPoint { .. } => Vec::new(),
    }
}

fn point(position: &Position) -> Option<Point> {
    match *position.as_slice() {
        [x, y] => Some(Point::new(x, y, f64::NAN)),
        [x, y, z, ..] => Some(Point::new(x, y, z)),
        _ => None,
    }
}

fn add_lines(features: &[Feature], layer: &mut Layer) -> Result<Layers> {
    let (field, mut lines, mut uses) =
        (height_field(features), Layers::in_binary(&layer.rows.summary.name, "GeoJSON"), FieldUses::default());
    for (feature, number) in features.iter().zip(1..) {
        let value = field.and_then(|field| feature.property(field.name)).filter(|value| !is_blank(value));
        // A drawing that was converted to GeoJSON keeps its layers in this property.
        let group = ["Layer", "layer"].iter().find_map(|key| feature.property(key)?.as_str()).unwrap_or_default();
        for Part { positions, is_inner } in feature.geometry.iter().flat_map(parts) {
            let mut points: Vec<Point> = positions.iter().map(point).collect::<Option<_>>().ok_or_else(|| {
                layer.rows.error(format!("feature {number} has a position without both x and y; correct it"))
            })?;
            if let Some(value) = value.filter(|_| points.iter().all(|point| point.z.is_nan() || point.z == 0.0)) {
                uses.numbers += u64::from(numeric(value).is_some());
                uses.words += u64::from(numeric(value).is_none());
                let height = numeric(value).and_then(fields::height).unwrap_or(f64::NAN);
                points.iter_mut().for_each(|point| point.z = height);
            }
            lines.lines(group).add_line(number, points, is_inner);
        }
    }
    if let Some(field) = field {
        uses.note(field, &mut layer.rows);
    }
    Ok(lines)
}

/// For how many lines the property with the heights was needed, by what it held.
#[derive(Default)]
struct FieldUses {
    numbers: u64,
    words: u64,
}

impl FieldUses {
    /// Declares the property's unit, and warns of what is unsure.
    fn note(&self, field: HeightField, rows: &mut Rows) {
        let name = quoted(field.name.as_bytes());
        if self.numbers > 0 {
            rows.declared.heights = field.unit.map(Unit::metres).or(rows.declared.heights);
        }
        if self.numbers > 0 && field.is_doubtful() {
            let remark = format!("the property {name} is taken for the lines' elevation; rename it if it is not that");
            rows.warn(Cause::BadContent, remark);
        }
        if self.words > 0 {
            let count = counted(self.words, "line");
            let remark = format!("the property {name} is not a number for {count}, so it gives no height there");
            rows.warn(Cause::BadContent, remark);
        }
    }
}

fn is_blank(value: &Value) -> bool {
    value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty())
}

fn numeric(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())
}

/// The property with the heights. One that is 0 or empty throughout has none, and one of mere words comes last.
fn height_field(features: &[Feature]) -> Option<HeightField<'_>> {
    let among = |counts: fn(&Value) -> bool| {
        let properties = features.iter().flat_map(|feature| feature.properties.iter().flatten());
        let names: BTreeSet<&str> = properties.filter(|(_, value)| counts(value)).map(|(key, _)| &key[..]).collect();
        HeightField::among(names)
    };
    among(|value| numeric(value).is_some_and(|number| number != 0.0))
        .or_else(|| among(|value| value.is_string() && !is_blank(value)))
}

/// What a `crs` member says. Positions have x or longitude first, whatever order the system itself has.
fn declared(crs: &Value) -> Declared {
    let properties = &crs["properties"];
    let name = match (crs["type"].as_str(), numeric(&properties["code"])) {
        (Some(authority), Some(code)) => format!("{authority}:{code}"),
        _ => [&properties["name"], &properties["urn"], &properties["href"], crs]
            .into_iter()
            .find_map(Value::as_str)
            .map_or_else(|| crs.to_string(), str::to_owned),
    };
    match epsg_codes(&name.trim().to_uppercase())[..] {
        [plan] => Declared::epsg(plan),
        [plan, heights] => {
            let mut declared = Declared::epsg(plan);
            declared.set_height_system(heights);
            declared
        }
        _ => {
            let doubt = format!("its reference system {} is not understood", quoted(name.as_bytes()));
            Declared { doubts: vec![doubt], ..Declared::default() }
        }
    }
}

/// The codes in a name, URN or address in upper case: one, or two if the heights have a system too.
fn epsg_codes(name: &str) -> Vec<u32> {
    const OGC_NAMES: [(&str, u32); 5] =
        [("CRS84", 4326), ("CRS84H", 4326), ("CRS:84", 4326), ("CRS83", 4269), ("CRS27", 4267)];
    if let Some(&(_, code)) = OGC_NAMES.iter().find(|(ending, _)| name.ends_with(ending)) {
        return vec![code];
    }
    // A version of the register may stand before the code. Well-known text has codes for all its parts.
    let code = |part: &str| part.split([':', '/', '#']).rev().find_map(|word| word.trim().parse().ok());
    let after_authority = name.split_once("EPSG").filter(|_| !name.contains('[')).map(|(_, rest)| rest);
    after_authority.into_iter().flat_map(|rest| rest.split([',', '+'])).filter_map(code).collect()
}
