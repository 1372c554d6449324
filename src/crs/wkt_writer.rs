//! A projected system in version 1 of well-known text, as GDAL writes it.

use super::registry::{ListedDatum, ListedSystem, WGS84};
use super::{Declared, System, Unit};

/// A parameter's name, its key in a PROJ definition, and its value where that is left out.
type Parameter = (&'static str, &'static str, f64);

const LATITUDE: Parameter = ("latitude_of_origin", "+lat_0=", 0.0);
const MERIDIAN: Parameter = ("central_meridian", "+lon_0=", 0.0);
const CENTRE_LATITUDE: Parameter = ("latitude_of_center", "+lat_0=", 0.0);
const CENTRE_LONGITUDE: Parameter = ("longitude_of_center", "+lon_0=", 0.0);
const FIRST_PARALLEL: Parameter = ("standard_parallel_1", "+lat_1=", 0.0);
const SECOND_PARALLEL: Parameter = ("standard_parallel_2", "+lat_2=", 0.0);
const TRUE_PARALLEL: Parameter = ("standard_parallel_1", "+lat_ts=", 0.0);
const SCALE: Parameter = ("scale_factor", "+k=", 1.0);
const AZIMUTH: Parameter = ("azimuth", "+alpha=", 90.0);
const GRID_ANGLE: Parameter = ("rectified_grid_angle", "+gamma=", 90.0);
const OBLIQUE: &[Parameter] = &[CENTRE_LATITUDE, ("longitude_of_center", "+lonc=", 0.0), AZIMUTH, GRID_ANGLE, SCALE];

/// The name of a system's method of projection, and its parameters other than the false origin.
fn method(system: &System) -> Option<(&'static str, &'static [Parameter])> {
    let has = |key: &str| system.value(key).is_some();
    Some(match system.value("+proj=")? {
        "tmerc" if has("+axis=wsu") => ("Transverse_Mercator_South_Orientated", &[LATITUDE, MERIDIAN, SCALE]),
        "tmerc" => ("Transverse_Mercator", &[LATITUDE, MERIDIAN, SCALE]),
        "lcc" if has("+lat_2=") => {
            ("Lambert_Conformal_Conic_2SP", &[LATITUDE, MERIDIAN, FIRST_PARALLEL, SECOND_PARALLEL])
        }
        "lcc" => ("Lambert_Conformal_Conic_1SP", &[LATITUDE, MERIDIAN, SCALE]),
        "aea" => ("Albers_Conic_Equal_Area", &[CENTRE_LATITUDE, CENTRE_LONGITUDE, FIRST_PARALLEL, SECOND_PARALLEL]),
        "laea" => ("Lambert_Azimuthal_Equal_Area", &[CENTRE_LATITUDE, CENTRE_LONGITUDE]),
        "aeqd" => ("Azimuthal_Equidistant", &[CENTRE_LATITUDE, CENTRE_LONGITUDE]),
        "cass" => ("Cassini_Soldner", &[LATITUDE, MERIDIAN]),
        "poly" => ("Polyconic", &[LATITUDE, MERIDIAN]),
        "nzmg" => ("New_Zealand_Map_Grid", &[LATITUDE, MERIDIAN]),
        "sterea" => ("Oblique_Stereographic", &[LATITUDE, MERIDIAN, SCALE]),
        "stere" if has("+lat_ts=") => ("Polar_Stereographic", &[("latitude_of_origin", "+lat_ts=", 0.0), MERIDIAN]),
        "stere" if has("+lat_0=90") || has("+lat_0=-90") => ("Polar_Stereographic", &[LATITUDE, MERIDIAN, SCALE]),
        "stere" => ("Stereographic", &[LATITUDE, MERIDIAN, SCALE]),
        "merc" if has("+lat_ts=") => ("Mercator_2SP", &[TRUE_PARALLEL, MERIDIAN]),
        "merc" => ("Mercator_1SP", &[MERIDIAN, SCALE]),
        "webmerc" => ("Mercator_Auxiliary_Sphere", &[MERIDIAN, TRUE_PARALLEL, ("Auxiliary_Sphere_Type", "", 0.0)]),
        "cea" => ("Cylindrical_Equal_Area", &[TRUE_PARALLEL, MERIDIAN]),
        "omerc" if has("+no_uoff") => ("Hotine_Oblique_Mercator", OBLIQUE),
        "omerc" => ("Hotine_Oblique_Mercator_Azimuth_Center", OBLIQUE),
        "somerc" => {
            ("Hotine_Oblique_Mercator_Azimuth_Center", &[CENTRE_LATITUDE, CENTRE_LONGITUDE, AZIMUTH, GRID_ANGLE, SCALE])
        }
        "krovak" => {
            ("Krovak", &[CENTRE_LATITUDE, CENTRE_LONGITUDE, AZIMUTH, ("pseudo_standard_parallel_1", "", 78.5), SCALE])
        }
        _ => return None,
    })
}

/// The same system, with a UTM zone as the transverse Mercator that it is, and with one key for the scale.
fn in_plain_words(system: &System) -> Option<System> {
    let definition = match system.value("+zone=") {
        Some(zone) => {
            let meridian = 6.0 * zone.parse::<f64>().ok()? - 183.0;
            let north = if system.value("+south").is_some() { 1e7 } else { 0.0 };
            let rest = system.without(&["+proj=", "+zone=", "+south"])?;
            format!("+proj=tmerc +lon_0={meridian} +k=0.9996 +x_0=500000 +y_0={north} {rest}")
        }
        None => system.definition.as_ref()?.replace("+k_0=", "+k="),
    };
    Some(System { definition: Some(definition), ..system.clone() })
}

fn unit_text(size: f64) -> String {
    let name = match Unit::of_length(size) {
        Some(Unit::Metre) => "metre".into(),
        Some(Unit::Foot) => "foot".into(),
        Some(Unit::SurveyFoot) => "US survey foot".into(),
        _ => Unit::describe(size),
    };
    format!(r#"UNIT["{name}",{size}]"#)
}

/// The projection, the unit and the axes, if the method has a name.
fn named_projection(system: &System, unit: f64) -> Option<String> {
    let system = in_plain_words(system)?;
    let number = |key: &str, usual: f64| match system.value(key) {
        Some(value) if !key.is_empty() => value.parse::<f64>().ok(),
        _ => Some(usual),
    };
    let (name, parameters) = method(&system)?;
    let mut text = format!(r#"PROJECTION["{name}"],"#);
    for &(name, key, usual) in parameters {
        text += &format!(r#"PARAMETER["{name}",{}],"#, number(key, usual)?);
    }
    for (name, key) in [("false_easting", "+x_0="), ("false_northing", "+y_0=")] {
        text += &format!(r#"PARAMETER["{name}",{}],"#, (number(key, 0.0)? / unit * 1e7).round() / 1e7);
    }
    let axes = match system.value("+axis=") {
        Some("wsu") => r#",AXIS["Westing",WEST],AXIS["Southing",SOUTH]"#,
        Some("swu") => r#",AXIS["Southing",SOUTH],AXIS["Westing",WEST]"#,
        _ if name == "Krovak" => r#",AXIS["Easting",EAST],AXIS["Northing",NORTH]"#,
        _ => "",
    };
    Some(text + &unit_text(unit) + axes)
}

/// GDAL's way to write a projection that version 1 has no name for.
fn projection_in_proj_s_words(system: &System, unit: f64) -> Option<String> {
    let definition = system.definition.as_ref().filter(|_| system.value("+proj=") != Some("none"))?;
    Some(format!(r#"PROJECTION["custom_proj4"],{},EXTENSION["PROJ4","{definition}"]"#, unit_text(unit)))
}

fn authority(code: Option<u32>) -> String {
    code.map(|code| format!(r#",AUTHORITY["EPSG","{code}"]"#)).unwrap_or_default()
}

/// As GDAL spells it, since older programs know a datum by this name and not by its code.
fn datum_name(datum: &ListedDatum) -> String {
    let name = if datum.code == WGS84 { "WGS 1984" } else { datum.name.trim_end_matches(" ensemble") };
    let words = name.split(|c: char| !c.is_alphanumeric() && c != '+').filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_")
}

/// The longitudes and latitudes that a system is projected from.
fn degrees_of(system: &System) -> Option<String> {
    let (datum, ellipsoid) = (system.listed_datum(), system.ellipsoid()?);
    let datum = datum.filter(|datum| datum.ellipsoid.is_like(ellipsoid));
    let base = datum.as_ref().and_then(|datum| ListedSystem::of(datum.geographic?));
    let shift = system.own_shift().map(|shift| {
        let parts: Vec<&str> = shift.split(',').chain(["0"; 4]).take(7).collect();
        format!(",TOWGS84[{}]", parts.join(","))
    });
    let datum_name = datum.as_ref().map_or_else(|| "unknown".into(), datum_name);
    let datum = format!(
        r#"DATUM["{datum_name}",SPHEROID["{}",{},{}]{}{}]"#,
        ellipsoid.name().unwrap_or("unknown"),
        ellipsoid.major_axis,
        ellipsoid.inverse_flattening,
        shift.unwrap_or_default(),
        authority(datum.as_ref().map(|datum| datum.code))
    );
    let meridian = (system.meridian() * 1e12).round() / 1e12;
    let meridian = format!(r#"PRIMEM["{}",{meridian}]"#, if meridian == 0.0 { "Greenwich" } else { "unknown" });
    let name = base.as_ref().map_or("unknown", |base| base.name);
    let code = authority(base.filter(|base| base.unit == 1.0).map(|base| base.code));
    Some(format!(r#"GEOGCS["{name}",{datum},{meridian},UNIT["degree",0.0174532925199433]{code}]"#))
}

/// The text of a system that is counted in a unit of this length. It has the system's code if that is its own unit.
pub(crate) fn spelt_out(system: &System, unit: f64) -> Option<String> {
    let listed = system.code.filter(|_| system.unit == Some(unit)).and_then(|code| ListedSystem::of(code.epsg()));
    let system = system.clone().in_unit(unit);
    let base = degrees_of(&system)?;
    // The table of methods leaves out rare parameters, so the text is read back to see that it has lost none.
    let is_true = |projection: &String| {
        let read = Declared::from_wkt(&format!(r#"PROJCS["unknown",{base},{projection}]"#)).system;
        system.projection().is_none() || read.is_some_and(|read| read.has_projection_of(&system))
    };
    let projection =
        named_projection(&system, unit).filter(is_true).or_else(|| projection_in_proj_s_words(&system, unit))?;
    let name = listed.as_ref().map_or("unknown", |listed| listed.name);
    Some(format!(r#"PROJCS["{name}",{base},{projection}{}]"#, authority(listed.map(|listed| listed.code))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crs::Crs;

    #[test]
    fn the_usual_methods_are_written_by_name_and_read_back_without_their_codes() {
        for code in [32720, 2227, 31467, 3448, 2056, 27572, 28992, 5514, 5513, 2053, 3031, 5070, 3035, 3375, 3068] {
            let system = System { code: None, ..System::of(Crs(code)) };
            let text = spelt_out(&system, system.unit.unwrap()).unwrap();
            assert!(!text.contains("PROJ4") && Declared::from_wkt(&text).system.unwrap().is_same_as(&system), "{text}");
        }
    }

    #[test]
    fn a_system_in_another_unit_keeps_its_false_origin_and_loses_its_code() {
        let text = spelt_out(&System::of(Crs(32633)), 0.001).unwrap();
        assert!(text.contains(r#""false_easting",500000000]"#) && !text.contains("32633"), "{text}");
    }
}
