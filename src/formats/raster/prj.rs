//! The `.prj` file beside a grid: well-known text, or the lines of keywords that ArcInfo and ArcGIS write for grids.

use super::sidecar_text;
use crate::base::Result;
use crate::base::wording::quoted;
use crate::crs::{DeclaredCrs, Unit};
use crate::formats::Input;

/// A datum in ArcInfo's word, with the EPSG codes of its degrees and of its UTM zone 0, and its last such zone.
const DATUMS: [(&str, u32, u32, i32); 3] =
    [("WGS84", 4326, 32600, 60), ("NAD83", 4269, 26900, 23), ("NAD27", 4267, 26700, 22)];

/// What the file declares, or nothing if there is none.
pub(in crate::formats) fn read_prj(input: &Input) -> Result<DeclaredCrs> {
    let text = input.sidecar("prj")?.map(sidecar_text).transpose()?.unwrap_or_default();
    Ok(from_keywords(&text.to_uppercase()).unwrap_or_else(|| DeclaredCrs::from_wkt(&text)))
}

/// Of the systems, only degrees and UTM zones are understood. The units always are.
fn from_keywords(text: &str) -> Option<DeclaredCrs> {
    let value = |key: &str| {
        text.lines()
            .map(str::split_whitespace)
            .find_map(|mut words| words.next().filter(|&word| word == key).and(words.next()))
    };
    // A number is a count of units to the metre. ArcInfo's feet are the US survey's.
    let length = |key: &str| match value(key)? {
        "METERS" => Some(1.0),
        "FEET" => Some(Unit::SurveyFoot.metres()),
        count => count.parse().ok().filter(|count: &f64| count.is_normal() && *count > 0.0).map(f64::recip),
    };
    let projection = value("PROJECTION")?;
    let datum = DATUMS.iter().find(|row| Some(row.0) == value("DATUM"));
    let is_shifted = ["XSHIFT", "YSHIFT"].into_iter().filter_map(value).any(|shift| shift.parse() != Ok(0.0));
    let zone = value("ZONE").and_then(|zone| zone.parse::<i32>().ok()).filter(|_| !is_shifted);
    let is_in_degrees = projection == "GEOGRAPHIC" && value("UNITS").is_none_or(|unit| unit == "DD");
    let code = match (projection, datum, zone) {
        _ if is_in_degrees => Some(datum.map_or(4326, |datum| datum.1)),
        ("UTM", Some(&(_, _, first, last)), Some(zone)) if (1..=last).contains(&zone) => Some(first + zone as u32),
        ("UTM", Some(("WGS84", ..)), Some(zone @ -60..=-1)) => Some(32700 + zone.unsigned_abs()),
        _ => None,
    };
    let mut declared = code.map(DeclaredCrs::from_epsg).unwrap_or_default();
    declared.horizontal_unit = length("UNITS").filter(|_| !is_in_degrees);
    declared.vertical_unit = length("ZUNITS");
    if code.is_none() {
        declared
            .warnings
            .push(format!("its reference system {} is not understood", quoted(projection.as_bytes())).into());
    } else if datum.is_none() {
        declared.warnings.push("it is in degrees on a datum that is not known, and is taken as WGS 84".into());
    }
    Some(declared)
}
