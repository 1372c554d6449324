//! Bringing lines and places to the frame of the points that they go with.
//!
//! Such files often declare nothing, or declare carelessly. So each frame that they could be in is tried, and the one in
//! which they fit the points best is taken. A declared system is always believed.

use super::Rows;
use crate::base::wording::brief;
use crate::base::{Cause, Message, Result, message};
use crate::crs::{Conversion, Converter, Frame, Reference, System, SystemKind, Unit, are_alike, could_be_degrees};
use crate::geometry::{Bounds, Interval, Point, Xy};

/// A straight edge is a curve in another system. It is halved until its chords are this close to that curve, as a share
/// of the points' extent, which is 5 mm on a site of a kilometre.
const CHORD_SHARE: f64 = 5e-6;
const MOST_HALVINGS: usize = 12;

/// One way to read a file's coordinates.
struct Reading {
    frame: Frame,
    /// What to say if it is taken.
    remark: Option<Message>,
}

/// From 0 for boxes that are apart in plan, to 1 for the same box. Both are widened, so that a point has an area.
fn overlap(one: &Bounds, other: &Bounds) -> f64 {
    let margin = 0.01 * other.plan_extent();
    let sides = |axis: fn(Point) -> f64| {
        [one, other].map(|it| Interval { low: axis(it.min), high: axis(it.max) }.widened(margin))
    };
    let share = |[a, b]: [Interval; 2]| a.within(b).size().max(0.0) / a.join(b).size();
    share(sides(|point| point.x)) * share(sides(|point| point.y))
}

impl Rows {
    /// The conversion to the frame of some points with these bounds. The columns are put in order on the way.
    pub fn way_to(&mut self, points: &Reference, bounds: &Bounds) -> Result<Conversion> {
        if !self.is_labelled && points.northing_first {
            self.points.iter_mut().for_each(|point| (point.x, point.y) = (point.y, point.x));
        }
        let (own, target) = (self.declared_frame(), points.frame());
        // Points of no known unit are in metres, where a file needs that to be known.
        let target = Frame {
            plan: target.plan.or(Some(1.0)).filter(|_| target.plan.is_some() || own.system.is_none()),
            ..target
        };
        let mut readings = self.readings(own, points, bounds)?;
        let site = points.site.or_else(|| Some(target.on_globe([(bounds.min + bounds.max) / 2.0])?[0]));
        let fits: Vec<f64> = readings.iter().map(|reading| self.fit(&reading.frame, &target, bounds, site)).collect();
        let best = (0..fits.len()).fold(0, |best, n| if fits[n] > fits[best] { n } else { best });
        let Reading { frame, remark } = readings.swap_remove(best);
        remark.into_iter().for_each(|remark| self.warn(Cause::Reference, remark));
        let mut conversion = self.conversion(&frame, &target, site)?;
        if self.declared.heights.is_none() {
            conversion.heights = self.height_factor(conversion.heights, points, bounds);
        }
        Ok(conversion)
    }

    /// The frames that the file could be in, the likeliest first.
    fn readings(&self, own: Frame, points: &Reference, bounds: &Bounds) -> Result<Vec<Reading>> {
        let (target, plain) = (points.frame(), |frame: Frame| Reading { frame, remark: None });
        let is_tied = |frame: &Frame| frame.system.as_ref().is_some_and(|system| system.definition.is_some());
        let seems_degrees = could_be_degrees(&Bounds::of(&self.points)) && !could_be_degrees(bounds);
        match &own.system {
            Some(_) if is_tied(&own) && is_tied(&target) => return Ok(vec![plain(own)]),
            Some(system) if system.kind == SystemKind::Geographic => {
                let problem = message!(
                    "it is in degrees, but the points' reference system is not known; name that with --crs EPSG:CODE"
                );
                return Err(self.error(problem).because(Cause::Reference));
            }
            Some(system) => {
                let is_sure =
                    system.kind == SystemKind::Local || target.system.as_ref().is_some_and(|it| it.is_same_as(system));
                let remark = (!is_sure).then(|| {
                    message!(
                        "it declares {}, and the points are taken to be in that too; --crs says what they are in",
                        system
                    )
                });
                return Ok(vec![Reading { frame: Frame { system: None, ..own }, remark }]);
            }
            None => {}
        }
        let mut readings = Vec::new();
        if seems_degrees && is_tied(&target) {
            // Degrees beside the points' own are on the same datum, but those of a GIS file are on WGS 84.
            let like_source = points.source.clone().filter(|source| source.is(SystemKind::Geographic) && !self.binary);
            readings.push(plain(Frame {
                heights: own.heights,
                ..like_source.unwrap_or(Frame::in_system(System::wgs84()))
            }));
        }
        for like in points.source.iter().filter(|source| !source.is(SystemKind::Geographic)).chain([&target]) {
            let as_it_stands = Frame { heights: own.heights.or(like.heights), ..like.clone() };
            let assumed = like.plan.unwrap_or(1.0);
            let Some(unit) = own.plan.filter(|&unit| !are_alike(unit, assumed)) else {
                readings.push(plain(if own.plan.is_some() {
                    Frame { heights: own.heights, ..as_it_stands }
                } else {
                    as_it_stands
                }));
                continue;
            };
            let name = Unit::describe(unit);
            let remark = like.plan.is_none().then(|| {
                message!(
                    "it is converted from {}, and the points are taken to be in metres; --units says what they are in",
                    name
                )
            });
            readings.push(Reading { frame: Frame { plan: Some(unit), heights: own.heights, ..like.clone() }, remark });
            if self.declared.is_careless || like.plan.is_none() {
                let remark = Some(format!(
                    "it declares the unit {name}, but fits the points better as it stands, so it is not converted"
                ));
                readings.push(Reading {
                    frame: Frame { heights: None, ..as_it_stands },
                    remark: remark.map(Message::from),
                });
            }
        }
        Ok(readings)
    }

    /// How well the file covers the points if it is in this frame.
    fn fit(&self, frame: &Frame, target: &Frame, bounds: &Bounds, site: Option<Xy>) -> f64 {
        let Bounds { min, max } = Bounds::of(&self.points);
        let mut corners =
            [(min.x, min.y), (min.x, max.y), (max.x, min.y), (max.x, max.y)].map(|(x, y)| Point::new(x, y, 0.0));
        let is_converted =
            Conversion::between(frame, target, site).is_ok_and(|conversion| conversion.apply(&mut corners).is_ok());
        if is_converted { overlap(&Bounds::of(&corners), bounds) } else { 0.0 }
    }

    /// The factor for heights of no declared unit: the `usual` one, unless they only meet the points' heights when they
    /// are taken like those were, or as they stand.
    fn height_factor(&mut self, usual: f64, points: &Reference, bounds: &Bounds) -> f64 {
        let heights = Interval::of(self.points.iter().map(|point| point.z).filter(|z| !z.is_nan() && *z != 0.0));
        let ground = bounds.heights().widened(bounds.height_range() + 0.1 * bounds.height_magnitude());
        let meets = |factor: &f64| heights.low * factor <= ground.high && heights.high * factor >= ground.low;
        let factor = [usual].into_iter().chain(points.height_factor()).chain([1.0]).find(meets).unwrap_or(usual);
        if factor != usual {
            let remark = format!(
                "its heights are multiplied by {}, not {}, because only then do they meet the points'",
                brief(factor),
                brief(usual)
            );
            self.warn(Cause::Reference, remark);
        }
        factor
    }
}

/// A converted line, with corners added where an edge has become a curve. `line` is as it was read.
pub(super) fn curved(line: &[Point], converted: &[Point], converter: &Converter, bounds: &Bounds) -> Vec<Point> {
    let mut points = vec![converted[0]];
    for (ends, new_ends) in line.windows(2).zip(converted.windows(2)) {
        // An edge across the date line is short on the ground, and is left as it is.
        let wraps = could_be_degrees(&Bounds::of(ends)) && (ends[1].x - ends[0].x).abs() > 180.0;
        let halvings = if wraps { 0 } else { MOST_HALVINGS };
        let tolerance = CHORD_SHARE * bounds.plan_extent();
        add_chords([ends[0], ends[1]], [new_ends[0], new_ends[1]], converter, tolerance, halvings, &mut points);
    }
    points
}

/// Adds the end of each chord of one edge.
fn add_chords(
    edge: [Point; 2],
    chord: [Point; 2],
    converter: &Converter,
    tolerance: f64,
    halvings: usize,
    points: &mut Vec<Point>,
) {
    let (middle, run) = ((edge[0] + edge[1]) / 2.0, (chord[1] - chord[0]).xy());
    let is_off =
        |on_curve: &Point| halvings > 0 && run.cross((*on_curve - chord[0]).xy()).abs() > tolerance * run.length();
    let Some(on_curve) = converter.convert(middle).filter(is_off) else { return points.push(chord[1]) };
    add_chords([edge[0], middle], [chord[0], on_curve], converter, tolerance, halvings - 1, points);
    add_chords([middle, edge[1]], [on_curve, chord[1]], converter, tolerance, halvings - 1, points);
}
