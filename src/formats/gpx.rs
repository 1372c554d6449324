//! GPX: waypoints, tracks and routes, in longitude and latitude on WGS 84 with elevations in metres.
//!
//! A track is a walk over the ground and no feature of it, so it gives points unless lines are wanted.

use super::Input;
use super::entry::{Entry, Request, Wanted};
use super::xml::{Element, Parsed, Xml, chosen_name, height, layer_name, number, root};
use crate::base::Result;
use crate::crs::Declared;
use crate::data::{Layer, Layers};
use crate::geometry::Point;

pub(super) const ENTRY: Entry = Entry {
    name: "GPX",
    extensions: &["gpx"],
    recognise: |head| root(head).is("gpx"),
    read_points: Some(read),
    read_lines: Some(read),
    ..Entry::NOTHING
};

/// One point, with its line of the file.
struct Fix {
    line: u64,
    point: Parsed<Point>,
}

/// A track or a route.
#[derive(Default)]
struct Path {
    name: String,
    segments: Vec<Vec<Fix>>,
}

fn read(input: Input, request: &Request) -> Result<Vec<Layer>> {
    let mut layers = Layers::in_text(input.name(), "GPX");
    Xml::read(input, request.options, |xml, root| {
        while let Some(element) = xml.child(root)? {
            match element.name.as_str() {
                "wpt" => Fix::read(xml, &element)?.add_to(layers.points("waypoints")),
                "trk" => Path::read(xml, &element)?.add_to(&mut layers, "tracks", request),
                "rte" => Path::read(xml, &element)?.add_to(&mut layers, "routes", request),
                _ => {}
            }
        }
        Ok(())
    })?;
    let mut layers = layers.finish(&Declared { heights: Some(1.0), ..Declared::epsg(4326) });
    for layer in &mut layers {
        (layer.rows.in_degrees, layer.rows.summary.columns) = (true, "lon, lat, ele".into());
    }
    Ok(layers)
}

impl Fix {
    fn read(xml: &mut Xml, element: &Element) -> Result<Self> {
        let mut elevation = Ok(f64::NAN);
        while let Some(child) = xml.child(element)? {
            if child.name == "ele" {
                elevation = height(&xml.text(&child)?);
            }
        }
        let angle = |name: &str| number(element.get(name).ok_or_else(|| format!("a {} has no {name}", element.name))?);
        let point = elevation.and_then(|z| Ok(Point::new(angle("lon")?, angle("lat")?, z)));
        Ok(Self { line: element.line, point })
    }

    /// Its point. If it has none, the layer is told why.
    fn sound(self, layer: &mut Layer) -> Option<Point> {
        self.point.map_err(|reason| layer.rows.damaged.add(self.line, || reason)).ok()
    }

    fn add_to(self, layer: &mut Layer) {
        let line = self.line;
        self.sound(layer).into_iter().for_each(|point| layer.add_point(line, point));
    }
}

impl Path {
    fn read(xml: &mut Xml, element: &Element) -> Result<Self> {
        let (mut path, mut own) = (Self::default(), Vec::new());
        while let Some(child) = xml.child(element)? {
            match child.name.as_str() {
                "name" => path.name = layer_name(&xml.text(&child)?),
                "trkseg" => path.segments.extend(Self::read(xml, &child)?.segments),
                "trkpt" | "rtept" => own.push(Fix::read(xml, &child)?),
                _ => {}
            }
        }
        path.segments.push(own);
        Ok(path)
    }

    /// `kind` names the layer if the path has no name, and chooses all of its kind.
    fn add_to(self, layers: &mut Layers, kind: &str, request: &Request) {
        let usual = if self.name.is_empty() { kind } else { &self.name };
        let name = chosen_name(request.names, usual, [kind], |other| _ = layers.points(other));
        for segment in self.segments.into_iter().filter(|segment| !segment.is_empty()) {
            if request.wanted == Wanted::Lines {
                let (layer, line) = (layers.lines(name), segment[0].line);
                let points: Vec<Point> = segment.into_iter().filter_map(|fix| fix.sound(layer)).collect();
                layer.add_line(line, points, false);
            } else {
                let layer = layers.points(name);
                segment.into_iter().for_each(|fix| fix.add_to(layer));
            }
        }
    }
}
