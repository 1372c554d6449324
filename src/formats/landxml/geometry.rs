//! Points and lines as LandXML spells them: northing first, by coordinates or by a survey point's name, and in segments
//! that may be curved.

use crate::base::Result;
use crate::base::wording::quoted;
use crate::formats::xml::{Element, Parsed, XmlReader, height, number};
use crate::geometry::{Point, Xy};
use std::collections::HashMap;
use std::f64::consts::TAU;

/// A curve is cut into chords of at most one degree, which stay within 1/26,000 of its radius.
const MAX_CHORD_ANGLE: f64 = TAU / 360.0;
/// A spiral is cut into this many chords. Those of roads turn by a few degrees.
const SPIRAL_CHORDS: usize = 64;
/// Segments whose ends are this close, in the file's unit, are one line. Some programs write only three decimals.
const JOIN_TOLERANCE: f64 = 0.0015;
/// A point may name one that names another. More steps than this are taken for a cycle.
const MAX_REFERENCE_CHAIN: usize = 8;

/// From "northing easting elevation". A missing elevation is NaN.
pub(super) fn position(text: &str) -> Parsed<Point> {
    let mut words = text.split_whitespace();
    match std::array::from_fn(|_| words.next()) {
        [Some(north), Some(east), elevation, None] => {
            Ok(Point::new(number(east)?, number(north)?, height(elevation.unwrap_or_default())?))
        }
        _ => Err(format!("{} is not a northing, an easting and an elevation", quoted(text.as_bytes()))),
    }
}

/// The points of a `PntList3D`, or those of a `PntList2D` at the height `level`.
pub(super) fn point_list(xml: &mut XmlReader, element: &Element, level: f64) -> Result<Parsed<Vec<Point>>> {
    let width = if element.name == "PntList3D" { 3 } else { 2 };
    let numbers: Parsed<Vec<f64>> = xml.text(element)?.split_whitespace().map(height).collect();
    let point = |tuple: &[f64]| Point::new(tuple[1], tuple[0], *tuple.get(2).unwrap_or(&level));
    Ok(numbers.and_then(|numbers| match numbers.len() % width {
        0 => Ok(numbers.chunks(width).map(point).collect()),
        _ => Err(format!("a {} has {} numbers, which is not {width} for each point", element.name, numbers.len())),
    }))
}

/// A point, as an element gives it.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum PointRef {
    At(Point),
    /// Wherever the survey point of this name is.
    Named(String),
    /// With the reason why it cannot be read.
    Damaged(String),
}

impl PointRef {
    pub fn read(xml: &mut XmlReader, element: &Element) -> Result<Self> {
        let text = xml.text(element)?;
        Ok(match element.get("pntRef") {
            Some(name) if text.is_empty() => Self::Named(name.into()),
            _ => position(&text).map_or_else(Self::Damaged, Self::At),
        })
    }

    pub fn is_reference(&self) -> bool {
        matches!(self, Self::Named(_))
    }
}

/// The survey points, by name.
#[derive(Default)]
pub(super) struct PointIndex(HashMap<String, PointRef>);

impl PointIndex {
    /// A position replaces a reference of the same name. Two positions that differ make the name unusable.
    pub fn add(&mut self, name: &str, point_ref: &PointRef) {
        let bits = |point_ref: &PointRef| {
            if let PointRef::At(point) = point_ref { Some(point.to_array().map(f64::to_bits)) } else { None }
        };
        let known = self.0.entry(name.into()).or_insert_with(|| point_ref.clone());
        if known.is_reference() {
            *known = point_ref.clone();
        } else if !point_ref.is_reference() && bits(known) != bits(point_ref) {
            *known = PointRef::Damaged(format!("several points are called {}", quoted(name.as_bytes())));
        }
    }

    /// The point, after following any references.
    pub fn resolve<'a>(&'a self, mut point_ref: &'a PointRef) -> Parsed<Point> {
        for _ in 0..MAX_REFERENCE_CHAIN {
            point_ref = match point_ref {
                PointRef::At(point) => return Ok(*point),
                PointRef::Damaged(reason) => return Err(reason.clone()),
                PointRef::Named(name) => {
                    self.0.get(name).ok_or_else(|| format!("there is no CgPoint called {}", quoted(name.as_bytes())))?
                }
            };
        }
        Err("its pntRef leads in a circle".into())
    }
}

/// A part of a `CoordGeom`.
pub(super) struct Segment {
    pub line: u64,
    /// From its start to its end.
    point_refs: Vec<PointRef>,
    curvature: Parsed<Curvature>,
}

enum Curvature {
    Straight,
    /// `turn` is 1 to the left, and -1 to the right.
    Arc {
        centre: PointRef,
        turn: f64,
    },
    /// Its curvature at each end, times its length. It is positive to the left.
    Spiral([f64; 2]),
}

impl Segment {
    /// `None` if the element is no geometry.
    pub fn read(xml: &mut XmlReader, element: &Element) -> Result<Option<Self>> {
        let line = element.line;
        if element.name == "Chain" {
            let point_refs = xml.text(element)?.split_whitespace().map(|name| PointRef::Named(name.into())).collect();
            return Ok(Some(Self { line, point_refs, curvature: Ok(Curvature::Straight) }));
        } else if !matches!(element.name.as_str(), "Line" | "IrregularLine" | "Curve" | "Spiral") {
            return Ok(None);
        }
        let missing = |part: &str| PointRef::Damaged(format!("a {} has no {part}", element.name));
        let (mut start, mut centre, mut end, mut between) = (None, None, None, Vec::new());
        while let Some(child) = xml.child(element)? {
            match child.name.as_str() {
                "Start" => start = Some(PointRef::read(xml, &child)?),
                "Center" => centre = Some(PointRef::read(xml, &child)?),
                "End" => end = Some(PointRef::read(xml, &child)?),
                "PntList2D" | "PntList3D" => match point_list(xml, &child, f64::NAN)? {
                    Ok(points) => between.extend(points.into_iter().map(PointRef::At)),
                    Err(reason) => between.push(PointRef::Damaged(reason)),
                },
                _ => {}
            }
        }
        let curvature = match element.name.as_str() {
            "Curve" => {
                turn(element).map(|turn| Curvature::Arc { centre: centre.unwrap_or_else(|| missing("Center")), turn })
            }
            "Spiral" => spiral_curvature(element),
            _ => Ok(Curvature::Straight),
        };
        let needs_ends = between.is_empty();
        let [start, end] = [(start, "Start"), (end, "End")]
            .map(|(point_ref, part)| point_ref.or_else(|| needs_ends.then(|| missing(part))));
        Ok(Some(Self { line, point_refs: start.into_iter().chain(between).chain(end).collect(), curvature }))
    }

    /// Whether it only joins survey points.
    pub fn is_reference(&self) -> bool {
        self.point_refs.iter().all(PointRef::is_reference)
    }

    pub fn points(&self, point_index: &PointIndex) -> Parsed<Vec<Point>> {
        let points =
            self.point_refs.iter().map(|point_ref| point_index.resolve(point_ref)).collect::<Parsed<Vec<_>>>()?;
        Ok(match (self.curvature.as_ref().map_err(String::clone)?, &points[..]) {
            (Curvature::Arc { centre, turn }, &[start, end]) => {
                arc(start, point_index.resolve(centre)?.xy(), end, *turn)
            }
            (Curvature::Spiral(curvatures), &[start, end]) => spiral(start, end, *curvatures),
            _ => points,
        })
    }
}

fn turn(element: &Element) -> Parsed<f64> {
    match element.get("rot").map(str::to_lowercase).as_deref() {
        Some("ccw") => Ok(1.0),
        Some("cw") => Ok(-1.0),
        _ => Err(format!("a {} does not say whether it turns cw or ccw", element.name)),
    }
}

fn spiral_curvature(element: &Element) -> Parsed<Curvature> {
    if let Some(kind) = element.get("spiType").filter(|kind| !kind.eq_ignore_ascii_case("clothoid")) {
        return Err(format!("a Spiral is of the type {}, and only clothoids are read", quoted(kind.as_bytes())));
    }
    let length = turn(element)? * number(element.get("length").ok_or("a Spiral has no length")?)?;
    // A straight end has the radius INF, or with some programs 0.
    let curvature = |attribute: &str| match element.get(attribute).filter(|radius| !radius.eq_ignore_ascii_case("inf"))
    {
        Some(radius) => number(radius).map(|radius| if radius == 0.0 { 0.0 } else { length / radius.abs() }),
        None => Ok(0.0),
    };
    Ok(Curvature::Spiral([curvature("radiusStart")?, curvature("radiusEnd")?]))
}

/// An arc that ends where it starts is a whole circle.
fn arc(start: Point, centre: Xy, end: Point, turn: f64) -> Vec<Point> {
    let (from, to) = (start.xy() - centre, end.xy() - centre);
    let sweep = if from == to { TAU } else { (turn * from.cross(to).atan2(from.dot(to))).rem_euclid(TAU) };
    let chords = (sweep / MAX_CHORD_ANGLE).ceil() as usize;
    let between = (1..chords).map(|step| {
        let share = step as f64 / chords as f64;
        let (sin, cos) = (turn * sweep * share).sin_cos();
        (centre + from * cos + from.perpendicular() * sin).with_z(start.z + (end.z - start.z) * share)
    });
    [start].into_iter().chain(between).chain([end]).collect()
}

/// A clothoid is traced along the x axis, and then laid between its ends.
fn spiral(start: Point, end: Point, [first, last]: [f64; 2]) -> Vec<Point> {
    let share = |step: f64| step / SPIRAL_CHORDS as f64;
    let mut trace = vec![Xy::ZERO];
    for step in 0..SPIRAL_CHORDS {
        // The curvature is linear along a clothoid, so the heading is quadratic. It is taken at the middle of each
        // step.
        let along = share(step as f64 + 0.5);
        let (sin, cos) = (along * (first + (last - first) * along / 2.0)).sin_cos();
        trace.push(trace[step] + Xy::new(cos, sin));
    }
    let traced = trace[SPIRAL_CHORDS];
    let chord = end - start;
    // This is the similarity transform that takes the traced chord to the true one.
    let between = (1..SPIRAL_CHORDS).map(|step| {
        let offset = chord.xy() * traced.dot(trace[step]) + chord.xy().perpendicular() * traced.cross(trace[step]);
        start + (offset / traced.length_squared()).with_z(chord.z * share(step as f64))
    });
    [start].into_iter().chain(between).chain([end]).collect()
}

/// Whether two ends are one point. One of them may lack its height.
pub(super) fn coincide(one: Point, other: Point) -> bool {
    let step = (one.z - other.z).abs();
    (one - other).xy().length() <= JOIN_TOLERANCE && (step.is_nan() || step <= JOIN_TOLERANCE)
}

/// Adds points to the end of a line, with those that meet made one.
pub(super) fn append_merged(line: &mut Vec<Point>, points: Vec<Point>) {
    for point in points {
        match line.last_mut().filter(|last| coincide(**last, point)) {
            Some(last) if last.z.is_nan() => last.z = point.z,
            Some(_) => {}
            None => line.push(point),
        }
    }
}
