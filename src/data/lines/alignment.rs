//! Aligning lines and places with the frame of the points that they go with.
//!
//! Such files often declare nothing, or declare carelessly. So each frame that they could be in is tried, and the one
//! in which they fit the points best is taken. A declared system is always believed.

use crate::base::wording::brief;
use crate::base::{Cause, Message, Result, message};
use crate::crs::{
    Conversion, CoordinateFrame, Georeferencing, System, SystemKind, Unit, could_be_degrees, units_are_alike,
};
use crate::data::PointTable;
use crate::geometry::{Bounds, Interval, Point, Xy};

/// A frame that a file could be in.
struct Candidate {
    frame: CoordinateFrame,
    /// What to say if it is taken.
    remark: Option<Message>,
}

impl From<CoordinateFrame> for Candidate {
    fn from(frame: CoordinateFrame) -> Self {
        Self { frame, remark: None }
    }
}

/// Intersection over union along x, times that along y: from 0 for boxes that are apart in plan, to 1 for the same box.
/// Both are widened, so that a point has an area.
fn overlap(one: &Bounds, other: &Bounds) -> f64 {
    let margin = 0.01 * other.plan_extent();
    let share = |axis: fn(Point) -> f64| {
        let [a, b] =
            [one, other].map(|bounds| Interval { low: axis(bounds.min), high: axis(bounds.max) }.widened(margin));
        a.intersection(b).length().max(0.0) / a.union(b).length()
    };
    share(|point| point.x) * share(|point| point.y)
}

/// Whether a frame has a reference system that can be converted to others.
fn is_georeferenced(frame: &CoordinateFrame) -> bool {
    frame.system.as_ref().is_some_and(|system| system.definition.is_some())
}

impl PointTable {
    /// The conversion to the frame of some points with these bounds. The columns are put in order on the way.
    pub fn infer_conversion(&mut self, points: &Georeferencing, bounds: &Bounds) -> Result<Conversion> {
        if !self.has_labelled_axes && points.northing_first {
            for point in &mut self.points {
                std::mem::swap(&mut point.x, &mut point.y);
            }
        }
        let own = self.declared_frame();
        let mut target = points.frame();
        // Points of no known unit are taken to be in metres, unless the file declares a system, which they then share.
        if target.horizontal_unit.is_none() && own.system.is_none() {
            target.horizontal_unit = Some(1.0);
        }
        let mut candidates = match own.system {
            Some(_) => vec![self.declared_candidate(own, &points.frame())?],
            None => self.guessed_candidates(&own, points, bounds),
        };
        let site = points.site.or_else(|| Some(target.to_geographic([(bounds.min + bounds.max) / 2.0])?[0]));
        let scores: Vec<f64> =
            candidates.iter().map(|candidate| self.overlap_in(&candidate.frame, &target, bounds, site)).collect();
        // Of equal scores the first wins, since that candidate is the likelier.
        let best = (0..scores.len()).fold(0, |best, n| if scores[n] > scores[best] { n } else { best });
        let Candidate { frame, remark } = candidates.swap_remove(best);
        if let Some(remark) = remark {
            self.warn(Cause::Reference, remark);
        }
        let mut conversion = self.conversion_between(&frame, &target, site)?;
        if self.declared.vertical_unit.is_none() {
            conversion.vertical_factor = self.height_factor(conversion.vertical_factor, points, bounds);
        }
        Ok(conversion)
    }

    /// The only candidate for a file that declares a reference system.
    fn declared_candidate(&self, own: CoordinateFrame, target: &CoordinateFrame) -> Result<Candidate> {
        let Some(system) = own.system.as_ref().filter(|_| !is_georeferenced(&own) || !is_georeferenced(target)) else {
            return Ok(own.into());
        };
        if system.kind == SystemKind::Geographic {
            let problem = message!(
                "it is in degrees, but the points' reference system is not known; name that with --crs EPSG:CODE"
            );
            return Err(self.error(problem).because(Cause::Reference));
        }
        // Nothing can be projected, so only the units are converted.
        let is_sure =
            system.kind == SystemKind::Local || target.system.as_ref().is_some_and(|other| other.is_same_as(system));
        let remark = (!is_sure).then(|| {
            message!("it declares {}, and the points are taken to be in that too; --crs says what they are in", system)
        });
        Ok(Candidate { frame: CoordinateFrame { system: None, ..own }, remark })
    }

    /// The frames that a file without a reference system could be in, the likeliest first: degrees, the frame that the
    /// points were read in, and the one that they are in now.
    fn guessed_candidates(&self, own: &CoordinateFrame, points: &Georeferencing, bounds: &Bounds) -> Vec<Candidate> {
        let target = points.frame();
        let mut candidates = Vec::new();
        let seems_degrees = could_be_degrees(&Bounds::of(&self.points)) && !could_be_degrees(bounds);
        if seems_degrees && is_georeferenced(&target) {
            // Degrees beside the points' own are on the same datum, but those of a GIS file are on WGS 84.
            let like_source =
                points.source_frame.clone().filter(|source| source.has_kind(SystemKind::Geographic) && !self.is_binary);
            let geographic = like_source.unwrap_or(CoordinateFrame::in_system(System::wgs84()));
            candidates.push(CoordinateFrame { vertical_unit: own.vertical_unit, ..geographic }.into());
        }
        for model in
            points.source_frame.iter().filter(|source| !source.has_kind(SystemKind::Geographic)).chain([&target])
        {
            let Some(unit) = own.horizontal_unit else {
                candidates.push(
                    CoordinateFrame { vertical_unit: own.vertical_unit.or(model.vertical_unit), ..model.clone() }
                        .into(),
                );
                continue;
            };
            if units_are_alike(unit, model.horizontal_unit.unwrap_or(1.0)) {
                candidates.push(CoordinateFrame { vertical_unit: own.vertical_unit, ..model.clone() }.into());
                continue;
            }
            let name = Unit::describe(unit);
            let remark = model.horizontal_unit.is_none().then(|| {
                message!(
                    "it is converted from {}, and the points are taken to be in metres; --units says what they are in",
                    name
                )
            });
            let in_declared_unit =
                CoordinateFrame { horizontal_unit: Some(unit), vertical_unit: own.vertical_unit, ..model.clone() };
            candidates.push(Candidate { frame: in_declared_unit, remark });
            if self.declared.unit_may_be_default || model.horizontal_unit.is_none() {
                let remark = format!(
                    "it declares the unit {name}, but fits the points better as it stands, so it is not converted"
                );
                let unconverted = CoordinateFrame { vertical_unit: None, ..model.clone() };
                candidates.push(Candidate { frame: unconverted, remark: Some(remark.into()) });
            }
        }
        candidates
    }

    /// How well the file covers the points if it is in this frame.
    fn overlap_in(&self, frame: &CoordinateFrame, target: &CoordinateFrame, bounds: &Bounds, site: Option<Xy>) -> f64 {
        let Bounds { min, max } = Bounds::of(&self.points);
        let mut corners =
            [(min.x, min.y), (min.x, max.y), (max.x, min.y), (max.x, max.y)].map(|(x, y)| Point::new(x, y, 0.0));
        let is_converted =
            Conversion::between(frame, target, site).is_ok_and(|conversion| conversion.apply(&mut corners).is_ok());
        if is_converted { overlap(&Bounds::of(&corners), bounds) } else { 0.0 }
    }

    /// The factor for heights of no declared unit: the `usual` one, unless they only meet the points' heights when they
    /// are converted as those were, or not at all.
    fn height_factor(&mut self, usual: f64, points: &Georeferencing, bounds: &Bounds) -> f64 {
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
