//! The geometries of a placemark, taken apart into points, lines, rings and tracks.

use crate::base::Result;
use crate::base::wording::quoted;
use crate::formats::xml::{Element, Parsed, XmlReader, height, number};
use crate::geometry::Point;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum GeometryKind {
    Point,
    Line,
    OuterRing,
    InnerRing,
    Track,
}

/// What a geometry's altitudes are measured from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum AltitudeMode {
    /// It does not say. Viewers then ignore them, but many programs write true heights all the same.
    Unspecified,
    /// It says that they are to be ignored.
    Clamped,
    /// The ground or the sea floor.
    Relative,
    /// The sea's level.
    Absolute,
}

pub(super) struct Part {
    pub kind: GeometryKind,
    pub mode: AltitudeMode,
    pub line: u64,
    /// A missing altitude is NaN.
    pub points: Parsed<Vec<Point>>,
}

impl Part {
    /// Whether it has an altitude other than 0.
    pub fn has_nonzero_altitude(&self) -> bool {
        self.points.iter().flatten().any(|point| point.z.abs() > 0.0)
    }

    /// Whether it has altitudes that can be taken for elevations.
    pub fn has_elevations(&self) -> bool {
        self.has_nonzero_altitude() && self.mode != AltitudeMode::Relative
    }
}

/// Adds the parts of an element, if it is a geometry.
pub(super) fn add_parts(xml: &mut XmlReader, element: &Element, parts: &mut Vec<Part>, models: &mut u64) -> Result<()> {
    *models += u64::from(element.name == "Model");
    let kind = match element.name.as_str() {
        "Point" => GeometryKind::Point,
        "Track" => GeometryKind::Track,
        "LinearRing" => GeometryKind::OuterRing,
        "LineString" | "Polygon" | "outerBoundaryIs" | "innerBoundaryIs" => GeometryKind::Line,
        "MultiGeometry" | "GeometryCollection" | "MultiTrack" => GeometryKind::Line,
        _ => return Ok(()),
    };
    let first = parts.len();
    let mut mode = AltitudeMode::Unspecified;
    let mut offset = Ok(0.0);
    let mut track = Vec::new();
    while let Some(child) = xml.child(element)? {
        match child.name.as_str() {
            "altitudeMode" => mode = mode_named(&xml.text(&child)?),
            "altitudeOffset" => offset = number(&xml.text(&child)?),
            "coordinates" => {
                let points = coordinates(&xml.text(&child)?);
                let points = if kind == GeometryKind::OuterRing { points.map(closed) } else { points };
                parts.push(Part { kind, mode: AltitudeMode::Unspecified, line: child.line, points });
            }
            "coord" => {
                let text = xml.text(&child)?;
                // An empty one is a moment without a position.
                if !text.is_empty() {
                    track.push(coord(&text));
                }
            }
            _ => add_parts(xml, &child, parts, models)?,
        }
    }
    if !track.is_empty() {
        parts.push(Part { kind, mode, line: element.line, points: track.into_iter().collect() });
    }
    for part in &mut parts[first..] {
        // A polygon's mode holds for its rings, whatever they say.
        if part.mode == AltitudeMode::Unspecified || element.name == "Polygon" && mode != AltitudeMode::Unspecified {
            part.mode = mode;
        }
        if element.name == "innerBoundaryIs" {
            part.kind = GeometryKind::InnerRing;
        }
        match &offset {
            Ok(offset) => {
                for point in part.points.iter_mut().flatten() {
                    point.z += offset;
                }
            }
            Err(reason) => part.points = Err(reason.clone()),
        }
    }
    if element.name == "Polygon" {
        parts[first..].sort_by_key(|ring| ring.kind == GeometryKind::InnerRing);
    }
    Ok(())
}

fn mode_named(word: &str) -> AltitudeMode {
    match word.to_lowercase() {
        word if word == "absolute" => AltitudeMode::Absolute,
        word if word.starts_with("relative") => AltitudeMode::Relative,
        _ => AltitudeMode::Clamped,
    }
}

fn closed(mut ring: Vec<Point>) -> Vec<Point> {
    if let Some(&first) = ring.first()
        && first.xy() != ring[ring.len() - 1].xy()
    {
        ring.push(first);
    }
    ring
}

fn position<'a>(text: &str, mut words: impl Iterator<Item = &'a str>) -> Parsed<Point> {
    match std::array::from_fn(|_| words.next()) {
        [Some(lon), Some(lat), altitude, None] => {
            Ok(Point::new(number(lon)?, number(lat)?, height(altitude.unwrap_or_default())?))
        }
        _ => Err(format!("{} is not a longitude, a latitude and an altitude", quoted(text.as_bytes()))),
    }
}

/// A track's positions have spaces between their numbers, though some programs write commas.
fn coord(text: &str) -> Parsed<Point> {
    position(text, text.split([' ', ',', '\t', '\r', '\n']).filter(|word| !word.is_empty()))
}

/// Positions have commas within them and space between them. Space beside a comma is against the rules, but common.
fn coordinates(text: &str) -> Parsed<Vec<Point>> {
    let without_spaces = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    without_spaces.split_whitespace().map(|tuple| position(tuple, tuple.trim_end_matches(',').split(','))).collect()
}
