//! The one place where units and reference systems are applied: every file is brought to the frame of the run.
//!
//! Longitudes and latitudes are projected to a UTM zone. Lines and places follow the points that they go with.

use super::{Crs, Reference, Rows, Unit, could_be_degrees};
use crate::base::{Cause, Result};
use crate::geometry::{Bounds, Interval, Point, Xy};
use proj4rs::Proj;
use rayon::prelude::*;

/// Degrees further from a zone's middle than this are not projected: the scale is 15% off there.
const WIDEST: f64 = 30.0;

/// Brings the files of a run's points to one frame.
pub(crate) fn to_one_frame(files: &mut [Rows]) -> Result<()> {
    let Some(first) = files.iter().find(|file| file.in_degrees) else { return Ok(()) };
    if let Some(other) = files.iter().find(|file| !file.in_degrees) {
        let name = &first.summary.name;
        let problem = format!("it is not in degrees, but {name} is; give all inputs in the same coordinates");
        return Err(other.error(problem).because(Cause::Reference));
    }
    let crs = Some(Crs::around(files));
    files.iter_mut().try_for_each(|file| file.project(crs))
}

impl Crs {
    /// The UTM zone at the centre of some rows in degrees, which may lie across the date line.
    pub(crate) fn around(files: &[Rows]) -> Self {
        let points = || files.iter().flat_map(|file| &file.points);
        let span = |west: f64| Interval::of(points().map(|point| (point.x - west).rem_euclid(360.0) + west));
        let (usual, pacific, latitudes) = (span(-180.0), span(0.0), Interval::of(points().map(|point| point.y)));
        let longitudes = if pacific.size() < usual.size() - 1e-6 { pacific } else { usual };
        let zone = (((longitudes.low + longitudes.high) / 2.0 + 180.0).rem_euclid(360.0) / 6.0) as u32 % 60 + 1;
        Self(if latitudes.low + latitudes.high < 0.0 { 32700 } else { 32600 } + zone)
    }
}

impl Rows {
    /// Turns longitudes and latitudes into the metres of a UTM zone.
    pub fn project(&mut self, crs: Option<Crs>) -> Result<()> {
        let Some((zone, is_south)) = crs.and_then(Crs::utm) else {
            return Err(self
                .error(
                    "it is in degrees, but the points are not in a known UTM zone; give both in the same coordinates",
                )
                .because(Cause::Reference));
        };
        let from_middle = |point: &Point| (point.x - (6.0 * f64::from(zone) - 183.0) + 180.0).rem_euclid(360.0) - 180.0;
        let first = |is_bad: &dyn Fn(&Point) -> bool| {
            self.points.iter().position(is_bad).map(|n| (self.numbering.line(n), self.points[n].xy()))
        };
        if let Some((line, place)) = first(&|point| point.y.abs() > 90.0 || point.x.abs() > 360.0) {
            let remedy = "check which column is which, or take them as they are with --columns x=COLUMN,y=COLUMN";
            return Err(self.error_at(line, format!("{place} is not a longitude and a latitude; {remedy}")));
        } else if let Some((line, place)) = first(&|point| from_middle(point).abs() > WIDEST) {
            let remedy = "remove stray points, or project the data with a GIS";
            return Err(
                self.error_at(line, format!("{place} is over {WIDEST}° from the middle of UTM zone {zone}; {remedy}"))
            );
        } else if first(&|point| from_middle(point).abs() > 8.0 || !(-80.0..=84.0).contains(&point.y)).is_some() {
            self.warn(
                Cause::Reference,
                format!("it reaches well beyond UTM zone {zone}, where distances are distorted"),
            );
        }
        let utm = format!("+proj=utm +zone={zone} +ellps=WGS84{}", if is_south { " +south" } else { "" });
        let project = |points: &mut [Point]| {
            let (from, to) = (Proj::from_proj_string("+proj=longlat +ellps=WGS84")?, Proj::from_proj_string(&utm)?);
            points.iter_mut().try_for_each(|point| {
                let longitude = if point.x > 180.0 { point.x - 360.0 } else { point.x };
                let (x, y) = proj4rs::adaptors::transform_xy(&from, &to, longitude.to_radians(), point.y.to_radians())?;
                *point = Xy::new(x, if y.abs() < 1e-30 { 0.0 } else { y }).at(point.z);
                Ok(())
            })
        };
        let projected: std::result::Result<(), proj4rs::errors::Error> =
            self.points.par_chunks_mut(4096).try_for_each(project);
        projected
            .map_err(|error| self.error(format!("it cannot be projected to UTM ({error}); project it with a GIS")))?;
        (self.in_degrees, self.reference.crs, self.reference.unit) = (false, crs, Some(Unit::Metre));
        Ok(())
    }

    /// Brings a file of places or lines into the coordinates of the points that it goes with.
    pub fn follow(&mut self, points: Reference) -> Result<()> {
        if !self.is_labelled && points.northing_first {
            self.points.iter_mut().for_each(|point| (point.x, point.y) = (point.y, point.x));
        }
        // No place in a UTM zone has coordinates as small as degrees.
        let is_in_degrees =
            self.in_degrees || points.crs.and_then(Crs::utm).is_some() && could_be_degrees(&Bounds::of(&self.points));
        if is_in_degrees { self.project(points.crs) } else { Ok(()) }
    }

    /// Warns where the values speak against the choice of columns.
    pub fn check_plausibility(&mut self) {
        let bounds = Bounds::of(&self.points);
        let (Bounds { min, max }, extent) = (bounds, bounds.plan_extent());
        let offset = [(min.x, max.x), (min.y, max.y)].map(|(low, high)| low.max(-high));
        let distance = offset[0].max(offset[1]);
        let is_angular =
            distance > extent && bounds.height_range() > 5.0 * extent || extent < 0.1 && distance > 100.0 * extent;
        let turned = Bounds { min: Point::new(min.y, min.x, 0.0), max: Point::new(max.y, max.x, 0.0) };
        if self.in_degrees || extent == 0.0 || self.reference.crs.is_some() {
        } else if is_angular && (could_be_degrees(&bounds) || could_be_degrees(&turned)) {
            self.warn(Cause::Reference, "x and y look like degrees, but are taken as lengths; if they are degrees, add --columns lon=COLUMN,lat=COLUMN");
        } else if min.x > 2.5e6 && max.x < 1e7 && min.y > 1.6e5 && max.y < 8.4e5 {
            self.warn(Cause::AmbiguousColumns { choices: Vec::new() }, "x looks like a northing and y like an easting; if so the site is mirrored, and --columns x=COLUMN,y=COLUMN swaps them");
        }
    }
}
