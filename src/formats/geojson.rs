//! The lines and polygons of a GeoJSON file.

use super::entry::{Entry, Request};
use super::{Input, is_json};
use crate::base::{Error, Result};
use crate::data::Layer;
use crate::formats::without_mark;
use crate::geometry::Point;
use geojson::{GeoJson, Geometry, GeometryValue, Position};

pub(super) const ENTRY: Entry =
    Entry { name: "GeoJSON", extensions: &["geojson"], recognise: is_json, read_lines: Some(read), ..Entry::NOTHING };

fn read(input: Input, _: &Request) -> Result<Vec<Layer>> {
    let name = input.name().to_owned();
    let mut layer = Layer::in_file(&name);
    let file: GeoJson = serde_json::from_slice(without_mark(&input.into_bytes()?)).map_err(|error| {
        let cause: String = error.to_string().chars().take(200).collect();
        Error::in_file(&name, format!("it is not valid GeoJSON ({cause}); export it again"))
    })?;
    let geometries = match file {
        GeoJson::Geometry(geometry) => vec![geometry],
        GeoJson::Feature(feature) => feature.geometry.into_iter().collect(),
        GeoJson::FeatureCollection(all) => all.features.into_iter().filter_map(|feature| feature.geometry).collect(),
    };
    geometries.iter().for_each(|geometry| add(geometry, &mut layer));
    Ok(vec![layer])
}

fn add(geometry: &Geometry, layer: &mut Layer) {
    let point =
        |position: &Position| Point::from([0, 1, 2].map(|n| position.as_slice().get(n).copied().unwrap_or(f64::NAN)));
    let mut push = |line: &Vec<Position>, is_inner| layer.add_drawn_line(line.iter().map(point).collect(), is_inner);
    match &geometry.value {
        GeometryValue::LineString { coordinates } => push(coordinates, false),
        GeometryValue::MultiLineString { coordinates } => coordinates.iter().for_each(|line| push(line, false)),
        GeometryValue::Polygon { coordinates } => {
            coordinates.iter().enumerate().for_each(|(n, ring)| push(ring, n > 0))
        }
        GeometryValue::MultiPolygon { coordinates } => {
            coordinates.iter().flat_map(|rings| rings.iter().enumerate()).for_each(|(n, ring)| push(ring, n > 0));
        }
        GeometryValue::GeometryCollection { geometries } => geometries.iter().for_each(|part| add(part, layer)),
        GeometryValue::Point { .. } | GeometryValue::MultiPoint { .. } => {}
    }
}
