//! Points and lines as LandXML spells them: northing first, by coordinates or by a survey point's name, and in pieces
//! that may be curved.

use crate::base::Result;
use crate::base::wording::quoted;
use crate::formats::xml::{Element, Parsed, Xml, height, number};
use crate::geometry::{Point, Xy};
use std::collections::HashMap;
use std::f64::consts::TAU;

/// A curve is cut into chords of at most one degree, which stay within 1/26,000 of its radius.
const LONGEST_ARC: f64 = TAU / 360.0;
/// A spiral is cut into this many chords. Those of roads turn by a few degrees.
const SPIRAL_CHORDS: usize = 64;
/// Pieces whose ends are this close, in the file's unit, are one line. Some programs write only three decimals.
const JOINT: f64 = 0.0015;
/// A point may name one that names another. More steps than this are a circle.
const MOST_REFERENCES: usize = 8;

/// From "northing easting elevation". A missing elevation is NaN.
pub(super) fn position(text: &str) -> Parsed<Point> {
    let mut words = text.split_whitespace();
    match std::array::from_fn(|_| words.next()) {
        [Some(north), Some(east), up, None] => {
            Ok(Point::new(number(east)?, number(north)?, height(up.unwrap_or_default())?))
        }
        _ => Err(format!("{} is not a northing, an easting and an elevation", quoted(text.as_bytes()))),
    }
}

/// The points of a `PntList3D`, or those of a `PntList2D` at the height `level`.
pub(super) fn list(xml: &mut Xml, element: &Element, level: f64) -> Result<Parsed<Vec<Point>>> {
    let width = if element.name == "PntList3D" { 3 } else { 2 };
    let numbers: Parsed<Vec<f64>> = xml.text(element)?.split_whitespace().map(height).collect();
    Ok(numbers.and_then(|numbers| match numbers.len() % width {
        0 => Ok(numbers.chunks(width).map(|it| Point::new(it[1], it[0], *it.get(2).unwrap_or(&level))).collect()),
        _ => Err(format!("a {} has {} numbers, which is not {width} for each point", element.name, numbers.len())),
    }))
}

/// A point, as an element gives it.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Spot {
    At(Point),
    /// Wherever the survey point of this name is.
    Named(String),
    /// With the reason why it cannot be read.
    Damaged(String),
}

impl Spot {
    pub fn read(xml: &mut Xml, element: &Element) -> Result<Self> {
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
pub(super) struct Register(HashMap<String, Spot>);

impl Register {
    pub fn add(&mut self, name: &str, spot: &Spot) {
        let place = |spot: &Spot| if let Spot::At(point) = spot { Some(point.array().map(f64::to_bits)) } else { None };
        let known = self.0.entry(name.into()).or_insert_with(|| spot.clone());
        if known.is_reference() {
            *known = spot.clone();
        } else if !spot.is_reference() && place(known) != place(spot) {
            *known = Spot::Damaged(format!("several points are called {}", quoted(name.as_bytes())));
        }
    }

    pub fn find<'a>(&'a self, mut spot: &'a Spot) -> Parsed<Point> {
        for _ in 0..MOST_REFERENCES {
            spot = match spot {
                Spot::At(point) => return Ok(*point),
                Spot::Damaged(reason) => return Err(reason.clone()),
                Spot::Named(name) => {
                    self.0.get(name).ok_or_else(|| format!("there is no CgPoint called {}", quoted(name.as_bytes())))?
                }
            };
        }
        Err("its pntRef leads in a circle".into())
    }
}

/// A part of a `CoordGeom`.
pub(super) struct Piece {
    pub line: u64,
    /// From its start to its end.
    spots: Vec<Spot>,
    bend: Parsed<Bend>,
}

enum Bend {
    Straight,
    /// `turn` is 1 to the left, and -1 to the right.
    Arc {
        centre: Spot,
        turn: f64,
    },
    /// Its curvature at each end, times its length. It is positive to the left.
    Spiral([f64; 2]),
}

impl Piece {
    /// `None` if the element is no geometry.
    pub fn read(xml: &mut Xml, element: &Element) -> Result<Option<Self>> {
        let line = element.line;
        if element.name == "Chain" {
            let spots = xml.text(element)?.split_whitespace().map(|name| Spot::Named(name.into())).collect();
            return Ok(Some(Self { line, spots, bend: Ok(Bend::Straight) }));
        } else if !matches!(element.name.as_str(), "Line" | "IrregularLine" | "Curve" | "Spiral") {
            return Ok(None);
        }
        let lacking = |part: &str| Spot::Damaged(format!("a {} has no {part}", element.name));
        let (mut start, mut centre, mut end, mut between) = (None, None, None, Vec::new());
        while let Some(child) = xml.child(element)? {
            match child.name.as_str() {
                "Start" => start = Some(Spot::read(xml, &child)?),
                "Center" => centre = Some(Spot::read(xml, &child)?),
                "End" => end = Some(Spot::read(xml, &child)?),
                "PntList2D" | "PntList3D" => match list(xml, &child, f64::NAN)? {
                    Ok(points) => between.extend(points.into_iter().map(Spot::At)),
                    Err(reason) => between.push(Spot::Damaged(reason)),
                },
                _ => {}
            }
        }
        let bend = match element.name.as_str() {
            "Curve" => {
                turn(element).map(|turn| Bend::Arc { centre: centre.unwrap_or_else(|| lacking("Center")), turn })
            }
            "Spiral" => spiral_bend(element),
            _ => Ok(Bend::Straight),
        };
        let needs_ends = between.is_empty();
        let [start, end] =
            [(start, "Start"), (end, "End")].map(|(spot, part)| spot.or_else(|| needs_ends.then(|| lacking(part))));
        Ok(Some(Self { line, spots: start.into_iter().chain(between).chain(end).collect(), bend }))
    }

    /// Whether it only joins survey points.
    pub fn is_reference(&self) -> bool {
        self.spots.iter().all(Spot::is_reference)
    }

    pub fn points(&self, register: &Register) -> Parsed<Vec<Point>> {
        let points = self.spots.iter().map(|spot| register.find(spot)).collect::<Parsed<Vec<_>>>()?;
        Ok(match (self.bend.as_ref().map_err(String::clone)?, &points[..]) {
            (Bend::Arc { centre, turn }, &[start, end]) => arc(start, register.find(centre)?.xy(), end, *turn),
            (Bend::Spiral(curvatures), &[start, end]) => spiral(start, end, *curvatures),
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

fn spiral_bend(element: &Element) -> Parsed<Bend> {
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
    Ok(Bend::Spiral([curvature("radiusStart")?, curvature("radiusEnd")?]))
}

/// An arc that ends where it starts is a whole circle.
fn arc(start: Point, centre: Xy, end: Point, turn: f64) -> Vec<Point> {
    let (from, to) = (start.xy() - centre, end.xy() - centre);
    let sweep = if from == to { TAU } else { (turn * from.cross(to).atan2(from.dot(to))).rem_euclid(TAU) };
    let chords = (sweep / LONGEST_ARC).ceil() as usize;
    let between = (1..chords).map(|step| {
        let share = step as f64 / chords as f64;
        let (sin, cos) = (turn * sweep * share).sin_cos();
        (centre + from * cos + from.left() * sin).at(start.z + (end.z - start.z) * share)
    });
    [start].into_iter().chain(between).chain([end]).collect()
}

/// A clothoid is traced along the x axis, and then laid between its ends.
fn spiral(start: Point, end: Point, [first, last]: [f64; 2]) -> Vec<Point> {
    let share = |step: f64| step / SPIRAL_CHORDS as f64;
    let mut trace = vec![Xy::ZERO];
    for step in 0..SPIRAL_CHORDS {
        let along = share(step as f64 + 0.5);
        let (sin, cos) = (along * (first + (last - first) * along / 2.0)).sin_cos();
        trace.push(trace[step] + Xy::new(cos, sin));
    }
    let (traced, chord) = (trace[SPIRAL_CHORDS], end - start);
    let between = (1..SPIRAL_CHORDS).map(|step| {
        let offset = chord.xy() * traced.dot(trace[step]) + chord.xy().left() * traced.cross(trace[step]);
        start + (offset / traced.square()).at(chord.z * share(step as f64))
    });
    [start].into_iter().chain(between).chain([end]).collect()
}

/// Whether two ends are one point. One of them may lack its height.
pub(super) fn meet(one: Point, other: Point) -> bool {
    let step = (one.z - other.z).abs();
    (one - other).xy().length() <= JOINT && (step.is_nan() || step <= JOINT)
}

/// Adds points to the end of a line, with those that meet made one.
pub(super) fn extend(line: &mut Vec<Point>, points: Vec<Point>) {
    for point in points {
        match line.last_mut().filter(|last| meet(**last, point)) {
            Some(last) if last.z.is_nan() => last.z = point.z,
            Some(_) => {}
            None => line.push(point),
        }
    }
}
