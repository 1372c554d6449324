//! GeoJSON: a collection, a feature, a geometry, or a sequence of those. Features are taken one at a time.

mod crs;
mod stream;
mod write;

use super::entry::{FormatDescriptor, ReadRequest};
use super::features::{Features, Part, PartKind, Value};
use super::{Input, is_json, without_bom};
use crate::base::{Cause, Failure, Result};
use crate::crs::DeclaredCrs;
use crate::data::{Layer, LayerCollector};
use crate::geometry::Point;
use geojson::{Feature, Geometry, GeometryValue, JsonObject, JsonValue, Position};

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "GeoJSON",
    extensions: &["geojson"],
    recognise,
    has_columns: true,
    read_points: Some(read),
    read_lines: Some(read),
    write_contours: Some(write::contours),
    contour_warning: write::remark_on_contours,
    ..FormatDescriptor::DEFAULT
};

/// Members that GeoJSON has and our own files in JSON have not.
const MEMBERS: [&str; 5] = ["features", "geometry", "geometries", "coordinates", "properties"];

/// JSON behind a comment or a Markdown fence counts too. It is then refused, where text would be read as other lines.
fn recognise(head: &[u8]) -> bool {
    let wide = encoding_rs::Encoding::for_bom(head).map(|(encoding, _)| encoding.decode(head).0);
    let text = wide.as_ref().map_or(without_bom(head), |text| text.as_bytes());
    let Some(brace) = memchr::memchr(b'{', text).filter(|&brace| is_json(&text[brace..])) else { return false };
    if matches!(text[..brace].trim_ascii(), [] | [b'[' | stream::RECORD_SEPARATOR]) {
        return has_geojson_members(text);
    }
    let is_comment = |line: &[u8]| matches!(line.trim_ascii(), [] | [b'/', b'/' | b'*', ..] | [b'#' | b'*' | b'`', ..]);
    let mut before = text[..brace].rsplit(|&byte| byte == b'\n');
    before.next().is_some_and(|start| start.trim_ascii().is_empty()) && before.all(is_comment)
}

/// Whether the start of some JSON has a member that marks it as GeoJSON, and none that marks it as a file of ours.
pub(super) fn has_geojson_members(head: &[u8]) -> bool {
    let has = |key: &str, value: &str| {
        let key = format!("\"{key}\"");
        memchr::memmem::find_iter(head, &key).any(|at| {
            let rest = head[at + key.len()..].trim_ascii_start().strip_prefix(b":");
            rest.is_some_and(|rest| rest.trim_ascii_start().starts_with(value.as_bytes()))
        })
    };
    (has("type", "\"Feature") || MEMBERS.iter().any(|key| has(key, ""))) && !has("format", "\"scatterloft-")
}

fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    let file = input.name().to_owned();
    // Where all is on one line, it tells more to count the features.
    let has_lines = input.head().trim_ascii().contains(&b'\n');
    let features = Features::new(&file, request)?;
    let mut collector = Collector { file: &file, features, has_lines, count: 0, crs: None };
    stream::read(input, request.options, &mut collector)?;

    let Collector { features, crs, .. } = collector;
    let declared = crs.as_ref().map_or_else(DeclaredCrs::default, crs::declared);
    // Lines and places are tried against the points that they go with, which is surer than a guess.
    let needs_guess = crs.is_none() && !features.is_plan_kind_given() && request.wanted.is_surface_data();
    let blank = if has_lines {
        LayerCollector::in_text(&file, ENTRY.name)
    } else {
        LayerCollector::in_binary(&file, ENTRY.name)
    };
    let mut layers = features.finish(blank, |_| declared.clone())?;
    if needs_guess {
        crs::guess_degrees(&mut layers, request.options);
    }
    Ok(layers)
}

/// What has been read so far.
struct Collector<'a> {
    file: &'a str,
    features: Features<'a>,
    /// Features are known by their lines, and not by their count.
    has_lines: bool,
    count: u64,
    crs: Option<JsonValue>,
}

impl stream::Sink for Collector<'_> {
    fn add_feature(&mut self, line: u64, feature: &Feature) -> Result<()> {
        self.count += 1;
        let mut parts = Vec::new();
        if let Some(members) = &feature.foreign_members {
            self.add_members(members)?;
        }
        if let Some(geometry) = &feature.geometry {
            self.add_parts(geometry, &mut parts)?;
        }
        // A drawing that was converted to GeoJSON keeps its layers in this property.
        let layer = ["Layer", "layer"].iter().find_map(|key| feature.property(key)?.as_str()).unwrap_or_default();
        let values = feature.properties.iter().flatten().map(|(name, value)| {
            let number = value.as_f64().map_or(Value::Empty, Value::Number);
            (name.as_str(), value.as_str().map_or(number, |text| Value::Text(text.as_bytes())))
        });
        self.features.add(if self.has_lines { line } else { self.count }, layer, parts, values)
    }

    fn add_members(&mut self, members: &JsonObject) -> Result<()> {
        // ArcGIS servers put this flag among the members of the collection, or in its properties.
        let objects = [Some(members), members.get("properties").and_then(JsonValue::as_object)];
        if objects.iter().flatten().any(|object| object.get("exceededTransferLimit") == Some(&JsonValue::Bool(true))) {
            let remark = "its server says that it sent only some of the features (exceededTransferLimit)";
            self.features.warn(Cause::BadContent, remark);
        }
        let Some(crs) = members.get("crs").filter(|crs| !crs.is_null()) else { return Ok(()) };
        let first = self.crs.get_or_insert_with(|| crs.clone());
        if first != crs && crs::declared(first) != crs::declared(crs) {
            let problem = "its features name different reference systems; export them in one";
            return Err(Failure::in_file(self.file, problem).because(Cause::Reference));
        }
        Ok(())
    }
}

impl Collector<'_> {
    fn add_parts(&mut self, geometry: &Geometry, parts: &mut Vec<Part>) -> Result<()> {
        fn rings(polygon: &[Vec<Position>]) -> impl Iterator<Item = (PartKind, &[Position])> {
            polygon
                .iter()
                .enumerate()
                .map(|(n, ring)| (if n == 0 { PartKind::Line } else { PartKind::InnerRing }, &ring[..]))
        }
        // PostGIS names the system in each geometry.
        if let Some(members) = &geometry.foreign_members {
            stream::Sink::add_members(self, members)?;
        }
        let sequences: Vec<(PartKind, &[Position])> = match &geometry.value {
            GeometryValue::Point { coordinates } => vec![(PartKind::Points, std::slice::from_ref(coordinates))],
            GeometryValue::MultiPoint { coordinates } => vec![(PartKind::Points, coordinates)],
            GeometryValue::LineString { coordinates } => vec![(PartKind::Line, coordinates)],
            GeometryValue::MultiLineString { coordinates } => {
                coordinates.iter().map(|line| (PartKind::Line, &line[..])).collect()
            }
            GeometryValue::Polygon { coordinates } => rings(coordinates).collect(),
            GeometryValue::MultiPolygon { coordinates } => {
                coordinates.iter().flat_map(|polygon| rings(polygon)).collect()
            }
            GeometryValue::GeometryCollection { geometries } => {
                for member in geometries {
                    self.add_parts(member, parts)?;
                }
                return Ok(());
            }
        };
        for (kind, positions) in sequences {
            let Some(points) = positions.iter().map(point).collect() else {
                let problem = format!("feature {} has a position without both x and y; correct it", self.count);
                return Err(Failure::in_file(self.file, problem));
            };
            parts.push(Part { kind, points });
        }
        Ok(())
    }
}

fn point(position: &Position) -> Option<Point> {
    match *position.as_slice() {
        [x, y] => Some(Point::new(x, y, f64::NAN)),
        [x, y, z, ..] => Some(Point::new(x, y, z)),
        _ => None,
    }
}
