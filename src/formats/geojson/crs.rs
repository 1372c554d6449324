//! The reference system of a GeoJSON file: the one that it names, or else what its coordinates look like.
//!
//! RFC 7946 allows only degrees on WGS 84, but people also write the metres of a site, without saying so. A site in
//! degrees spans little, lies far from 0,0 for its size, and needs many decimals.

use crate::base::wording::{brief, quoted};
use crate::base::{Cause, message};
use crate::crs::{DeclaredCrs, System, SystemKind, could_be_degrees};
use crate::data::{Layer, ReadOptions};
use crate::geometry::{Bounds, Interval, Point, Xy};
use serde_json::Value;

/// In degrees, this is 55 km, and more than any site. In metres, it is less than any.
const MAX_SITE_SPAN: f64 = 0.5;
/// No more than this is taken for degrees: it is about the width of a UTM zone.
const MAX_REGION_SPAN: f64 = 5.0;
/// Lengths are seldom given to more than a thousandth, which in degrees is over 100 m.
const COARSE_STEP: f64 = 1e-3;

/// Decides whether the points of a file that names no system are in degrees, and warns where that is a guess.
pub(super) fn guess_degrees(layers: &mut [Layer], options: &ReadOptions) {
    let points = || layers.iter().flat_map(|layer| &layer.table.points);
    // A receiver without a fix writes 0,0.
    let places = || points().map(|point| point.xy()).filter(|&place| place != Xy::ZERO);
    let (x, y) = (Interval::of(places().map(|place| place.x)), Interval::of(places().map(|place| place.y)));
    let bounds = Bounds { min: Point::new(x.low, y.low, 0.0), max: Point::new(x.high, y.high, 0.0) };
    let is_known_geographic = options.crs.is_some_and(|crs| System::from_crs(crs).kind == SystemKind::Geographic);
    if is_known_geographic || x.length() < 0.0 || !could_be_degrees(&bounds) {
        return;
    }
    let across_date_line = Interval::of(places().map(|place| place.x.rem_euclid(360.0)));
    let span = x.length().min(across_date_line.length()).max(y.length());
    let is_fine = |value: f64| (value / COARSE_STEP - (value / COARSE_STEP).round()).abs() > 1e-6;
    let has_decimals = places().any(|place| is_fine(place.x) || is_fine(place.y));
    let is_far = x.magnitude().max(y.magnitude()) > 3.0 * span;
    let in_degrees = is_far && if has_decimals { span <= MAX_REGION_SPAN } else { span > 0.0 && span <= MAX_SITE_SPAN };

    let is_sure = if in_degrees {
        has_decimals && span <= MAX_SITE_SPAN
    } else {
        options.crs.is_some() || options.units.is_some()
    };
    for layer in layers.iter_mut() {
        layer.table.in_degrees = in_degrees;
    }
    if !is_sure && let Some(first) = layers.first_mut() {
        let guess = if in_degrees {
            message!("degrees; if they are lengths, add --columns x=x,y=y")
        } else {
            message!("lengths; --units confirms that, and --crs EPSG:4326 says that they are degrees")
        };
        let remark = format!("it names no reference system, and its x and y, which span {}, are taken as", brief(span));
        first.table.warn(Cause::Reference, message!("{} {}", remark, guess));
    }
}

fn code(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())
}

/// What a `crs` member says. Positions have x or longitude first, whatever order the system itself has.
pub(super) fn declared(crs: &Value) -> DeclaredCrs {
    let properties = &crs["properties"];
    let name = match (crs["type"].as_str(), code(&properties["code"])) {
        (Some(authority), Some(code)) => format!("{authority}:{code}"),
        _ => [&properties["name"], &properties["urn"], &properties["href"], crs]
            .into_iter()
            .find_map(Value::as_str)
            .map_or_else(|| crs.to_string(), str::to_owned),
    };
    match epsg_codes(&name.trim().to_uppercase())[..] {
        [plan] => DeclaredCrs::from_epsg(plan),
        [plan, heights] => {
            let mut declared = DeclaredCrs::from_epsg(plan);
            declared.set_vertical_system(heights);
            declared
        }
        _ => {
            let remark = format!("its reference system {} is not understood", quoted(name.as_bytes()));
            DeclaredCrs { warnings: vec![remark.into()], ..DeclaredCrs::default() }
        }
    }
}

/// The codes in a name, URN or address in upper case: one, or two if the heights have a system too.
fn epsg_codes(name: &str) -> Vec<u32> {
    const OGC_NAMES: [(&str, u32); 5] =
        [("CRS84", 4326), ("CRS84H", 4326), ("CRS:84", 4326), ("CRS83", 4269), ("CRS27", 4267)];
    if let Some(&(_, code)) = OGC_NAMES.iter().find(|(ending, _)| name.ends_with(ending)) {
        return vec![code];
    }
    // A version of the register may stand before the code. Well-known text has codes for all its parts.
    let code = |part: &str| part.split([':', '/', '#']).rev().find_map(|word| word.trim().parse().ok());
    let after_authority = name.split_once("EPSG").filter(|_| !name.contains('[')).map(|(_, rest)| rest);
    after_authority.into_iter().flat_map(|rest| rest.split([',', '+'])).filter_map(code).collect()
}
