//! From one frame to another: a change of units and, between two reference systems, a projection.
//!
//! Heights only ever change their unit. They are levels above a datum of their own, which a shift in plan does not touch.

use super::{Datum, System, SystemKind};
use crate::base::parallel;
use crate::geometry::{Point, Xy, checked, rounding};
use proj4rs::Proj;
use rayon::prelude::*;

/// What some coordinates mean. Units are lengths in metres.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Frame {
    pub system: Option<System>,
    /// The unit of x and y, unless they are angles.
    pub plan: Option<f64>,
    /// The unit of z, if that is known apart from the plan's.
    pub heights: Option<f64>,
}

impl Frame {
    pub fn in_system(system: System) -> Self {
        Self {
            plan: system.unit.filter(|_| system.kind != SystemKind::Geographic),
            heights: None,
            system: Some(system),
        }
    }

    pub fn is(&self, kind: SystemKind) -> bool {
        self.system.as_ref().is_some_and(|system| system.kind == kind)
    }

    /// Heights beside degrees are in metres, and others in the unit of the plan, unless something says otherwise.
    pub fn height_unit(&self) -> Option<f64> {
        self.heights.or(self.plan).or(self.is(SystemKind::Geographic).then_some(1.0))
    }

    /// The factor from its x and y to those of its system, as PROJ takes them.
    fn system_scale(&self) -> f64 {
        let unit = self.system.as_ref().and_then(|system| system.unit);
        if self.is(SystemKind::Geographic) { unit.unwrap_or(1.0).to_radians() } else { ratio(self.plan, unit) }
    }
}

/// The factor from one unit to another; 1 unless both are known and differ.
fn ratio(from: Option<f64>, to: Option<f64>) -> f64 {
    from.zip(to).map(|(from, to)| from / to).filter(|ratio| (ratio - 1.0).abs() > rounding::SAME_UNIT).unwrap_or(1.0)
}

/// Whether two units are the same, or are the two feet, which files mix up freely.
pub(crate) fn are_alike(one: f64, other: f64) -> bool {
    (one / other - 1.0).abs() < rounding::ALIKE_UNITS
}

#[derive(Debug, Clone)]
pub(crate) struct Conversion {
    /// The factor on x and y; before any projection.
    pub plan: f64,
    pub heights: f64,
    projection: Option<Projection>,
    /// How far a change of datum can be trusted.
    pub remark: Option<String>,
}

#[derive(Debug, Clone)]
struct Projection {
    /// From and to. A [`Proj`] cannot be shared between threads, so each makes its own.
    definitions: [String; 2],
    /// The factor on x and y afterwards.
    scale: f64,
}

/// A conversion that is ready to run on one thread.
pub(crate) struct Converter<'a> {
    conversion: &'a Conversion,
    projections: Option<[Proj; 2]>,
}

impl Conversion {
    /// Fails with the cause, as a clause.
    pub fn between(from: &Frame, to: &Frame) -> std::result::Result<Self, String> {
        let heights = Some(ratio(from.height_unit(), to.height_unit())).filter(|&factor| !are_alike(factor, 1.0));
        let units =
            Self { plan: ratio(from.plan, to.plan), heights: heights.unwrap_or(1.0), projection: None, remark: None };
        let Some((source, target)) = from.system.as_ref().zip(to.system.as_ref()).filter(|(a, b)| !a.is_same_as(b))
        else {
            return Ok(units);
        };
        let ([source, target], remark) = on_known_datums(source, target)?;
        let definition = |system: &System| {
            let usable = system.definition.clone().filter(|text| {
                Proj::from_proj_string(text).is_ok_and(|it| it.has_inverse() || it.is_latlong() || it.is_geocent())
            });
            usable.ok_or_else(|| format!("the projection of {system} is not known"))
        };
        let projection =
            Projection { definitions: [definition(&source)?, definition(&target)?], scale: 1.0 / to.system_scale() };
        Ok(Self { plan: from.system_scale(), projection: Some(projection), remark, ..units })
    }

    pub fn projects(&self) -> bool {
        self.projection.is_some()
    }

    /// Whether it changes nothing.
    pub fn is_idle(&self) -> bool {
        !self.projects() && self.plan == 1.0 && self.heights == 1.0
    }

    pub fn converter(&self) -> Converter<'_> {
        let parse = |text: &String| Proj::from_proj_string(text).ok();
        let projections =
            self.projection.as_ref().and_then(|it| Some([parse(&it.definitions[0])?, parse(&it.definitions[1])?]));
        Converter { conversion: self, projections }
    }

    /// Converts points in place. Fails with the index of the first that has no place in the new system.
    pub fn apply(&self, points: &mut [Point]) -> std::result::Result<(), usize> {
        if self.is_idle() {
            return Ok(());
        }
        let failures = points.par_chunks_mut(parallel::CHUNK).enumerate().filter_map(|(n, chunk)| {
            let converter = self.converter();
            let failed = chunk.iter_mut().position(|point| converter.convert(*point).map(|new| *point = new).is_none());
            Some(n * parallel::CHUNK + failed?)
        });
        failures.min().map_or(Ok(()), Err)
    }
}

impl Converter<'_> {
    /// A height that is NaN stays so.
    pub fn convert(&self, point: Point) -> Option<Point> {
        let Conversion { plan, heights, projection, .. } = self.conversion;
        let (mut place, mut z) = (point.xy() * *plan, point.z * heights);
        if let Some(projection) = projection {
            let [from, to] = self.projections.as_ref()?;
            if from.is_latlong() && (place.y.abs() > 90f64.to_radians() || place.x.abs() > 360f64.to_radians()) {
                return None;
            }
            let mut moved = (place.x, place.y, if from.is_geocent() { point.z * plan } else { 0.0 });
            proj4rs::transform::transform(from, to, &mut moved).ok()?;
            place = Xy::new(moved.0, moved.1) * projection.scale;
            if from.is_geocent() {
                z = moved.2 * heights / plan;
            }
        }
        Some(Point::new(checked(place.x).ok()?, checked(place.y).ok()?, if z.is_nan() { z } else { checked(z).ok()? }))
    }
}

/// The two systems, ready for PROJ, with a remark if their datums differ. Fails if the shift between those is not known.
fn on_known_datums(source: &System, target: &System) -> std::result::Result<([System; 2], Option<String>), String> {
    if let Some(blank) = [source, target].into_iter().find(|system| system.definition.is_none()) {
        return Err(format!("the projection of {blank} is not known"));
    }
    let are_on_one_ellipsoid = source.ellipsoid() == target.ellipsoid();
    let remark = match (source.datum(), target.datum()) {
        (Datum::Unknown, _) | (_, Datum::Unknown) if are_on_one_ellipsoid => {
            let is_sure =
                source.datum_words() == target.datum_words() && (source.code.is_none() || target.code.is_none());
            let remark = (!is_sure)
                .then(|| format!("{source} and {target} are taken to have one datum, since no shift is known"));
            return Ok(([source.on_datum_of(target), target.clone()], remark));
        }
        (Datum::Unknown, _) | (_, Datum::Unknown) => return Err("the shift between their datums is not known".into()),
        (one, other) if one == other => None,
        (Datum::Shifted(_), _) | (_, Datum::Shifted(_)) => Some(format!(
            "it is brought from {source} to {target} by a mean shift of datum, which is often some metres off, and may be more"
        )),
        _ => Some(format!(
            "it is brought from {source} to {target} with no shift of datum, which between modern datums is a metre or two off"
        )),
    };
    Ok(([source.clone(), target.clone()], remark))
}
