//! From one frame to another: a change of units and, between two reference systems, a projection.
//!
//! Heights only ever change their unit. They are levels above a datum of their own, which a shift in plan does not touch.

use super::shift::Shift;
use super::{System, SystemKind};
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

    /// The longitudes and latitudes of some of its points, on its own datum and from Greenwich.
    pub fn on_globe<const N: usize>(&self, mut points: [Point; N]) -> Option<[Xy; N]> {
        let degrees = Self::in_system(self.system.as_ref()?.with_projection("degrees", "+proj=longlat")?);
        Conversion::between(self, &degrees, None).ok()?.apply(&mut points).ok()?;
        Some(points.map(Point::xy))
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
    /// `site` is the longitude and latitude by which a shift of datum is chosen. Fails with the cause, as a clause.
    pub fn between(from: &Frame, to: &Frame, site: Option<Xy>) -> std::result::Result<Self, String> {
        let heights = Some(ratio(from.height_unit(), to.height_unit())).filter(|&factor| !are_alike(factor, 1.0));
        let units =
            Self { plan: ratio(from.plan, to.plan), heights: heights.unwrap_or(1.0), projection: None, remark: None };
        let Some((source, target)) = from.system.as_ref().zip(to.system.as_ref()) else { return Ok(units) };
        if source.is_same_as(target) {
            let has_two_names = source.kind == SystemKind::Local && source.name != target.name;
            let remark = has_two_names.then(|| format!("its site grid {source} is taken to be the same as {target}"));
            return Ok(Self { remark, ..units });
        }
        if let Some(blank) = [source, target].into_iter().find(|system| system.projection().is_none()) {
            return Err(format!("the projection of {blank} is not known"));
        }
        let Shift { helmerts, remark } =
            Shift::between(source, target, site).ok_or("the shift between their datums is not known")?;
        let definitions = match helmerts {
            Some([first, second]) => [shifted(source, &first), shifted(target, &second)],
            None => [source, target].map(unshifted),
        };
        let projection = Projection { definitions, scale: 1.0 / to.system_scale() };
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

/// A system's definition with no word on its datum, so that PROJ leaves longitudes and latitudes as they are.
fn unshifted(system: &System) -> String {
    system.without(&["+towgs84="]).unwrap_or_default()
}

fn shifted(system: &System, helmert: &str) -> String {
    // Web Mercator's sphere belongs to the projection. Its longitudes and latitudes are those of WGS 84.
    let is_on_sphere = system.ellipsoid().is_some_and(|it| it.inverse_flattening == 0.0);
    if is_on_sphere && system.listed_datum().is_some_and(|datum| datum.is_modern) {
        format!("{} +nadgrids=@null", unshifted(system))
    } else {
        format!("{} +towgs84={helmert}", unshifted(system))
    }
}
