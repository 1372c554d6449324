//! GPX: waypoints, tracks and routes, in longitude and latitude on WGS 84 with elevations in metres.
//!
//! A track is a walk over the ground and no feature of it, so it gives points unless lines are wanted.

use super::Input;
use super::entry::{FormatDescriptor, ReadRequest, RowContent};
use super::xml::{Element, Parsed, XmlReader, chosen_name, height, layer_name, number, root};
use crate::base::Result;
use crate::crs::DeclaredCrs;
use crate::data::{Layer, LayerCollector};
use crate::geometry::Point;

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "GPX",
    extensions: &["gpx"],
    recognise: |head| root(head).is("gpx"),
    read_points: Some(read),
    read_lines: Some(read),
    ..FormatDescriptor::DEFAULT
};

/// A `wpt`, `trkpt` or `rtept`, with its line of the file.
struct Waypoint {
    line: u64,
    point: Parsed<Point>,
    /// These two are empty unless it is a `wpt` that has them. The code is its `type`, or else its `desc`.
    name: String,
    code: String,
}

/// A track or a route.
#[derive(Default)]
struct Path {
    name: String,
    segments: Vec<Vec<Waypoint>>,
}

fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    let mut layers = LayerCollector::in_text(input.name(), "GPX");
    XmlReader::read(input, request.options, |xml, root| {
        while let Some(element) = xml.child(root)? {
            match element.name.as_str() {
                "wpt" => Waypoint::read(xml, &element)?.add_to(layers.points("waypoints")),
                "trk" => Path::read(xml, &element)?.add_to(&mut layers, "tracks", request),
                "rte" => Path::read(xml, &element)?.add_to(&mut layers, "routes", request),
                _ => {}
            }
        }
        Ok(())
    })?;
    let mut layers = layers.finish(&DeclaredCrs { vertical_unit: Some(1.0), ..DeclaredCrs::from_epsg(4326) });
    for layer in &mut layers {
        layer.table.in_degrees = true;
        layer.table.summary.columns = "lon, lat, ele".into();
    }
    Ok(layers)
}

impl Waypoint {
    fn read(xml: &mut XmlReader, element: &Element) -> Result<Self> {
        let mut elevation = Ok(f64::NAN);
        let [mut name, mut kind, mut description] = [const { String::new() }; 3];
        while let Some(child) = xml.child(element)? {
            match (element.name.as_str(), child.name.as_str()) {
                (_, "ele") => elevation = height(&xml.text(&child)?),
                ("wpt", "name") => name = xml.text(&child)?,
                ("wpt", "type") => kind = xml.text(&child)?,
                ("wpt", "desc") => description = xml.text(&child)?,
                _ => {}
            }
        }
        let angle = |name: &str| number(element.get(name).ok_or_else(|| format!("a {} has no {name}", element.name))?);
        let point = elevation.and_then(|z| Ok(Point::new(angle("lon")?, angle("lat")?, z)));
        Ok(Self { line: element.line, point, name, code: if kind.is_empty() { description } else { kind } })
    }

    /// Its point. If it has none, the layer is told why.
    fn point_or_skip(&self, layer: &mut Layer) -> Option<Point> {
        if let Err(reason) = &self.point {
            layer.table.damaged.add(self.line, || reason.clone());
        }
        self.point.as_ref().ok().copied()
    }

    fn add_to(self, layer: &mut Layer) {
        if let Some(point) = self.point_or_skip(layer) {
            let count_before = layer.table.points.len();
            layer.add_point(self.line, point);
            layer.table.describe_added(count_before, &self.name, &self.code);
        }
    }
}

impl Path {
    fn read(xml: &mut XmlReader, element: &Element) -> Result<Self> {
        let mut path = Self::default();
        let mut waypoints = Vec::new();
        while let Some(child) = xml.child(element)? {
            match child.name.as_str() {
                "name" => path.name = layer_name(&xml.text(&child)?),
                "trkseg" => path.segments.extend(Self::read(xml, &child)?.segments),
                "trkpt" | "rtept" => waypoints.push(Waypoint::read(xml, &child)?),
                _ => {}
            }
        }
        path.segments.push(waypoints);
        Ok(path)
    }

    /// `kind` names the layer if the path has no name, and chooses all of its kind.
    fn add_to(self, layers: &mut LayerCollector, kind: &str, request: &ReadRequest) {
        let default_name = if self.name.is_empty() { kind } else { &self.name };
        let name = chosen_name(request.names, default_name, [kind], |other| _ = layers.points(other));
        for segment in self.segments.into_iter().filter(|segment| !segment.is_empty()) {
            if request.wanted == RowContent::Lines {
                let layer = layers.lines(name);
                let line = segment[0].line;
                let points: Vec<Point> =
                    segment.into_iter().filter_map(|waypoint| waypoint.point_or_skip(layer)).collect();
                layer.add_line(line, points, false);
            } else {
                let layer = layers.points(name);
                for waypoint in segment {
                    waypoint.add_to(layer);
                }
            }
        }
    }
}
