//! From one frame to another: a change of units and, between two reference systems, a projection.
//!
//! Heights only ever change their unit. They are levels above a datum of their own, which a shift in plan does not
//! touch.

use super::datum_shift::DatumShift;
use super::{System, SystemKind};
use crate::base::parallel;
use crate::geometry::{Point, Xy, checked_coordinate, rounding};
use proj4rs::Proj;

/// What some coordinates mean. Units are lengths in metres.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct CoordinateFrame {
    pub system: Option<System>,
    /// The unit of x and y, unless they are angles.
    pub horizontal_unit: Option<f64>,
    /// The unit of z, if that is known apart from the plan's.
    pub vertical_unit: Option<f64>,
}

impl CoordinateFrame {
    pub fn in_system(system: System) -> Self {
        Self {
            horizontal_unit: system.unit.filter(|_| system.kind != SystemKind::Geographic),
            vertical_unit: None,
            system: Some(system),
        }
    }

    pub fn has_kind(&self, kind: SystemKind) -> bool {
        self.system.as_ref().is_some_and(|system| system.kind == kind)
    }

    /// Heights beside degrees are in metres, and others in the unit of the plan, unless something says otherwise.
    pub fn effective_vertical_unit(&self) -> Option<f64> {
        self.vertical_unit.or(self.horizontal_unit).or(self.has_kind(SystemKind::Geographic).then_some(1.0))
    }

    /// The longitudes and latitudes of some of its points, on its own datum and from Greenwich.
    pub fn to_geographic<const N: usize>(&self, mut points: [Point; N]) -> Option<[Xy; N]> {
        let degrees = Self::in_system(self.system.as_ref()?.with_projection("degrees", "+proj=longlat")?);
        Conversion::between(self, &degrees, None).ok()?.apply(&mut points).ok()?;
        Some(points.map(Point::xy))
    }

    /// The factor from its x and y to those of its system, as PROJ takes them.
    fn factor_to_proj_units(&self) -> f64 {
        let unit = self.system.as_ref().and_then(|system| system.unit);
        if self.has_kind(SystemKind::Geographic) {
            unit.unwrap_or(1.0).to_radians()
        } else {
            unit_ratio(self.horizontal_unit, unit)
        }
    }
}

/// The factor from one unit to another; 1 unless both are known and differ.
fn unit_ratio(from: Option<f64>, to: Option<f64>) -> f64 {
    from.zip(to).map(|(from, to)| from / to).filter(|ratio| (ratio - 1.0).abs() > rounding::SAME_UNIT).unwrap_or(1.0)
}

/// Whether two units are the same, or are the two feet, which files mix up freely.
pub(crate) fn units_are_alike(one: f64, other: f64) -> bool {
    (one / other - 1.0).abs() < rounding::ALIKE_UNITS
}

/// How to bring points from one frame to another.
#[derive(Debug, Clone)]
pub(crate) struct Conversion {
    /// The factor on x and y, before any projection.
    pub horizontal_factor: f64,
    /// The factor on z.
    pub vertical_factor: f64,
    projection: Option<Reprojection>,
    /// A sentence on how far a change of datum can be trusted.
    pub accuracy_note: Option<String>,
}

#[derive(Debug, Clone)]
struct Reprojection {
    /// The PROJ strings of the source and the target. Each thread parses them, since a [`Proj`] cannot be shared.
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
    pub fn between(from: &CoordinateFrame, to: &CoordinateFrame, site: Option<Xy>) -> Result<Self, String> {
        let heights = Some(unit_ratio(from.effective_vertical_unit(), to.effective_vertical_unit()))
            .filter(|&factor| !units_are_alike(factor, 1.0));
        let units = Self {
            horizontal_factor: unit_ratio(from.horizontal_unit, to.horizontal_unit),
            vertical_factor: heights.unwrap_or(1.0),
            projection: None,
            accuracy_note: None,
        };
        let Some((source, target)) = from.system.as_ref().zip(to.system.as_ref()) else { return Ok(units) };
        if source.is_same_as(target) {
            let has_two_names = source.kind == SystemKind::Local && source.name != target.name;
            let remark = has_two_names.then(|| format!("its site grid {source} is taken to be the same as {target}"));
            return Ok(Self { accuracy_note: remark, ..units });
        }
        if let Some(unknown) = [source, target].into_iter().find(|system| system.projection().is_none()) {
            return Err(format!("the projection of {unknown} is not known"));
        }
        let DatumShift { helmerts, accuracy_note } =
            DatumShift::between(source, target, site).ok_or("the shift between their datums is not known")?;
        let definitions = match helmerts {
            Some([first, second]) => [definition_with_shift(source, &first), definition_with_shift(target, &second)],
            None => [source, target].map(definition_without_shift),
        };
        let projection = Reprojection { definitions, scale: 1.0 / to.factor_to_proj_units() };
        Ok(Self {
            horizontal_factor: from.factor_to_proj_units(),
            projection: Some(projection),
            accuracy_note,
            ..units
        })
    }

    pub fn projects(&self) -> bool {
        self.projection.is_some()
    }

    /// Whether it changes nothing.
    pub fn is_identity(&self) -> bool {
        !self.projects() && self.horizontal_factor == 1.0 && self.vertical_factor == 1.0
    }

    pub fn converter(&self) -> Converter<'_> {
        let parse = |text: &String| Proj::from_proj_string(text).ok();
        let projections = self
            .projection
            .as_ref()
            .and_then(|Reprojection { definitions: [from, to], .. }| Some([parse(from)?, parse(to)?]));
        Converter { conversion: self, projections }
    }

    /// Converts points in place. Fails with the index of the first that has no place in the new system.
    pub fn apply(&self, points: &mut [Point]) -> Result<(), usize> {
        if self.is_identity() {
            return Ok(());
        }
        let failures = parallel::tasks(points.chunks_mut(parallel::CHUNK).enumerate(), |(n, chunk)| {
            let converter = self.converter();
            for (index, point) in chunk.iter_mut().enumerate() {
                match converter.convert(*point) {
                    Some(converted) => *point = converted,
                    None => return Some(n * parallel::CHUNK + index),
                }
            }
            None
        });
        failures.into_iter().flatten().min().map_or(Ok(()), Err)
    }
}

impl Converter<'_> {
    /// `None` if the point has no place in the new system. A height that is NaN stays so.
    pub fn convert(&self, point: Point) -> Option<Point> {
        let Conversion { horizontal_factor: plan, vertical_factor: heights, projection, .. } = self.conversion;
        let mut place = point.xy() * *plan;
        let mut z = point.z * heights;
        if let Some(projection) = projection {
            let [from, to] = self.projections.as_ref()?;
            if from.is_latlong() && (place.y.abs() > 90f64.to_radians() || place.x.abs() > 360f64.to_radians()) {
                return None;
            }
            // Only a geocentric z takes part: it is a coordinate like x and y, and comes back as an ellipsoidal height.
            let mut moved = (place.x, place.y, if from.is_geocent() { point.z * plan } else { 0.0 });
            proj4rs::transform::transform(from, to, &mut moved).ok()?;
            place = Xy::new(moved.0, moved.1) * projection.scale;
            if from.is_geocent() {
                z = moved.2 * heights / plan;
            }
        }
        let z = if z.is_nan() { z } else { checked_coordinate(z).ok()? };
        Some(Point::new(checked_coordinate(place.x).ok()?, checked_coordinate(place.y).ok()?, z))
    }
}

/// A system's definition with no shift of datum, so that PROJ leaves longitudes and latitudes as they are.
fn definition_without_shift(system: &System) -> String {
    system.definition_without(&["+towgs84="]).unwrap_or_default()
}

/// A system's definition with this Helmert transformation as its `+towgs84`.
fn definition_with_shift(system: &System, helmert: &str) -> String {
    // Web Mercator's sphere belongs to the projection. Its longitudes and latitudes are those of WGS 84.
    let is_on_sphere = system.ellipsoid().is_some_and(|ellipsoid| ellipsoid.inverse_flattening == 0.0);
    if is_on_sphere && system.epsg_datum().is_some_and(|datum| datum.is_modern) {
        format!("{} +nadgrids=@null", definition_without_shift(system))
    } else {
        format!("{} +towgs84={helmert}", definition_without_shift(system))
    }
}
