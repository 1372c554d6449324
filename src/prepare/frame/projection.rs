//! Choosing a map projection for points in degrees, and warning of one that distorts the site.

use crate::base::{Cause, Result, message};
use crate::crs::{CoordinateFrame, System, SystemKind};
use crate::data::PointTable;
use crate::geometry::{Interval, Point, Xy};

/// A projection that stretches lengths at the site by more than this share gets a warning. Maps for surveying keep
/// within 1/1000, and Web Mercator is at a half in Europe.
const MAX_SILENT_SCALE_ERROR: f64 = 0.008;
/// Points more degrees than this from a UTM zone's central meridian are not projected: the scale is 15% off there.
const MAX_DEGREES_FROM_MERIDIAN: f64 = 30.0;
/// Beyond so many degrees they get a warning. The zone itself reaches 3 degrees to each side.
const MAX_SILENT_DEGREES_FROM_MERIDIAN: f64 = 8.0;
/// UTM is defined between these latitudes.
const UTM_LATITUDES: std::ops::RangeInclusive<f64> = -80.0..=84.0;

/// The UTM zone at the centre of the files that are in the same system as the first. They may lie across the date line.
pub(super) fn utm_zone(files: &mut [PointTable], frames: &[CoordinateFrame], system: &System) -> Result<System> {
    let alike = || files.iter().zip(frames).filter(|(_, frame)| frame.system == frames[0].system).map(|(file, _)| file);
    let prime_meridian = Xy::new(system.prime_meridian(), 0.0);
    let to_degrees = |point: &Point| match system.kind {
        SystemKind::Geocentric => {
            Xy::new(point.y.atan2(point.x), point.z.atan2(point.xy().length())) * 1f64.to_degrees()
        }
        _ => point.xy() * system.unit.unwrap_or(1.0) + prime_meridian,
    };
    let places = || alike().flat_map(|file| &file.points).map(to_degrees);

    // A site across the date line is narrower in longitudes from 0 to 360 than in those from -180 to 180.
    let longitudes_from = |west: f64| Interval::of(places().map(|place| (place.x - west).rem_euclid(360.0) + west));
    let usual = longitudes_from(-180.0);
    let pacific = longitudes_from(0.0);
    let longitudes = if pacific.length() < usual.length() - 1e-6 { pacific } else { usual };
    let latitudes = Interval::of(places().map(|place| place.y));
    let utm = system.utm_zone(Xy::new(longitudes.low + longitudes.high, latitudes.low + latitudes.high) / 2.0);

    let zone: f64 = utm.proj_parameter("+zone=").and_then(|zone| zone.parse().ok()).unwrap_or_default();
    let central_meridian = 6.0 * zone - 183.0;
    let from_meridian = |place: Xy| ((place.x - central_meridian + 180.0).rem_euclid(360.0) - 180.0).abs();
    for file in alike() {
        file.require_degrees(system)?;
        let is_too_far = |point: &Point| from_meridian(to_degrees(point)) > MAX_DEGREES_FROM_MERIDIAN;
        if let Some(row) = file.points.iter().position(is_too_far) {
            let place = file.points[row].xy();
            let problem = message!(
                "{} is over {}° from the middle of UTM zone {}; remove stray points, or choose a map with --to-crs \
                 EPSG:CODE",
                place,
                MAX_DEGREES_FROM_MERIDIAN,
                zone
            );
            let failure = file.error_at(file.line_numbers.of_row(row), problem);
            return Err(failure.because(Cause::Reference).with_place([place.x, place.y]));
        }
    }
    let is_distorted =
        |place: Xy| from_meridian(place) > MAX_SILENT_DEGREES_FROM_MERIDIAN || !UTM_LATITUDES.contains(&place.y);
    if places().any(is_distorted) {
        let remark = format!("it reaches well beyond UTM zone {zone}, where distances are distorted");
        files[0].warn(Cause::Reference, remark);
    }
    if !system.is_tied_to_wgs84() {
        let remark = format!("the shift from its datum to WGS 84 is not known, so it is put in {utm}");
        files[0].warn(Cause::Reference, remark);
    } else if system.kind == SystemKind::Geocentric {
        let remark = format!("it is centred on the Earth, so it is put in {utm}, with heights above the ellipsoid");
        files[0].warn(Cause::Reference, remark);
    }
    Ok(utm)
}

/// Warns if a frame's projection noticeably stretches lengths at the first point of a file, which is in that frame.
pub(super) fn warn_of_scale_factor(file: &mut PointTable, frame: &CoordinateFrame) {
    let Some(&start) = file.points.first() else { return };
    let Some(scale) = scale_factor(frame, start).filter(|scale| (scale - 1.0).abs() > MAX_SILENT_SCALE_ERROR) else {
        return;
    };
    let (Some(system), Some([place])) = (&frame.system, frame.to_geographic([start])) else { return };
    let utm = System::wgs84().utm_zone(place);
    // Far from its central meridian, UTM has had a warning of its own.
    if !file.in_degrees && !utm.is_same_as(system) {
        let remark = message!(
            "in {}, lengths here are {} times those on the ground, so slopes, areas and volumes are off; --to-crs {} \
             corrects that",
            system,
            format!("{scale:.2}"),
            utm
        );
        file.warn(Cause::Reference, remark);
    }
}

/// The length on the map of a metre on the ground at a point, along whichever axis that is further from 1.
fn scale_factor(frame: &CoordinateFrame, start: Point) -> Option<f64> {
    /// On a sphere of the Earth's mean radius.
    const METRES_IN_A_DEGREE: f64 = 111_195.0;
    let metre = 1.0 / frame.horizontal_unit?;
    let [here, east, north] =
        frame.to_geographic([start, start + Point::new(metre, 0.0, 0.0), start + Point::new(0.0, metre, 0.0)])?;
    let scale_towards = |there: Xy| {
        1.0 / (METRES_IN_A_DEGREE * ((there.x - here.x) * here.y.to_radians().cos()).hypot(there.y - here.y))
    };
    [scale_towards(east), scale_towards(north)].into_iter().max_by(|a, b| (a - 1.0).abs().total_cmp(&(b - 1.0).abs()))
}
