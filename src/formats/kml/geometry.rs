//! The geometries of a placemark, taken apart into points, lines, rings and tracks.

use crate::base::Result;
use crate::base::wording::quoted;
use crate::formats::xml::{Element, Parsed, Xml, height, number};
use crate::geometry::Point;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Point,
    Line,
    OuterRing,
    InnerRing,
    Track,
}

/// What a geometry's altitudes are measured from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// It does not say. Viewers then ignore them, but many programs write true heights all the same.
    Unsaid,
    /// It says that they are to be ignored.
    Clamped,
    /// The ground or the sea floor.
    Relative,
    /// The sea's level.
    Absolute,
}

pub(super) struct Part {
    pub form: Form,
    pub mode: Mode,
    pub line: u64,
    /// A missing altitude is NaN.
    pub points: Parsed<Vec<Point>>,
}

impl Part {
    /// Whether it has an altitude other than 0.
    pub fn is_raised(&self) -> bool {
        self.points.iter().flatten().any(|point| point.z.abs() > 0.0)
    }
}

/// Adds the parts of an element, if it is a geometry.
pub(super) fn add_parts(xml: &mut Xml, element: &Element, parts: &mut Vec<Part>, models: &mut u64) -> Result<()> {
    *models += u64::from(element.name == "Model");
    let form = match element.name.as_str() {
        "Point" => Form::Point,
        "Track" => Form::Track,
        "LinearRing" => Form::OuterRing,
        "LineString" | "Polygon" | "outerBoundaryIs" | "innerBoundaryIs" => Form::Line,
        "MultiGeometry" | "GeometryCollection" | "MultiTrack" => Form::Line,
        _ => return Ok(()),
    };
    let (first, mut mode, mut offset, mut track) = (parts.len(), Mode::Unsaid, Ok(0.0), Vec::new());
    while let Some(child) = xml.child(element)? {
        match child.name.as_str() {
            "altitudeMode" => mode = mode_named(&xml.text(&child)?),
            "altitudeOffset" => offset = number(&xml.text(&child)?),
            "coordinates" => {
                let points =
                    coordinates(&xml.text(&child)?).map(|it| if form == Form::OuterRing { closed(it) } else { it });
                parts.push(Part { form, mode: Mode::Unsaid, line: child.line, points });
            }
            // An empty one is a moment without a position.
            "coord" => track.extend(Some(xml.text(&child)?).filter(|text| !text.is_empty()).map(|text| coord(&text))),
            _ => add_parts(xml, &child, parts, models)?,
        }
    }
    if !track.is_empty() {
        parts.push(Part { form, mode, line: element.line, points: track.into_iter().collect() });
    }
    for part in &mut parts[first..] {
        // A polygon's mode holds for its rings, whatever they say.
        if part.mode == Mode::Unsaid || element.name == "Polygon" && mode != Mode::Unsaid {
            part.mode = mode;
        }
        if element.name == "innerBoundaryIs" {
            part.form = Form::InnerRing;
        }
        match &offset {
            Ok(offset) => part.points.iter_mut().flatten().for_each(|point| point.z += offset),
            Err(reason) => part.points = Err(reason.clone()),
        }
    }
    if element.name == "Polygon" {
        parts[first..].sort_by_key(|ring| ring.form == Form::InnerRing);
    }
    Ok(())
}

fn mode_named(word: &str) -> Mode {
    match word.to_lowercase() {
        word if word == "absolute" => Mode::Absolute,
        word if word.starts_with("relative") => Mode::Relative,
        _ => Mode::Clamped,
    }
}

fn closed(mut ring: Vec<Point>) -> Vec<Point> {
    ring.extend(ring.first().copied().filter(|first| first.xy() != ring[ring.len() - 1].xy()));
    ring
}

fn position<'a>(text: &str, mut words: impl Iterator<Item = &'a str>) -> Parsed<Point> {
    match std::array::from_fn(|_| words.next()) {
        [Some(lon), Some(lat), up, None] => Ok(Point::new(number(lon)?, number(lat)?, height(up.unwrap_or_default())?)),
        _ => Err(format!("{} is not a longitude, a latitude and an altitude", quoted(text.as_bytes()))),
    }
}

/// A track's positions have spaces between their numbers, though some programs write commas.
fn coord(text: &str) -> Parsed<Point> {
    position(text, text.split([' ', ',', '\t', '\r', '\n']).filter(|word| !word.is_empty()))
}

/// Positions have commas within them and space between them. Space beside a comma is against the rules, but common.
fn coordinates(text: &str) -> Parsed<Vec<Point>> {
    let tidy = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    tidy.split_whitespace().map(|tuple| position(tuple, tuple.trim_end_matches(',').split(','))).collect()
}
