//! A projected system in version 1 of well-known text, as GDAL writes it.

use crate::crs::registry::{EpsgDatum, EpsgSystem, WGS84};
use crate::crs::{DeclaredCrs, System, Unit};

/// A parameter of a projection.
#[derive(Clone, Copy)]
struct Parameter {
    name: &'static str,
    /// Its key in a PROJ string, or empty if it has none.
    key: &'static str,
    /// Its value where the PROJ string leaves it out.
    default: f64,
}

impl Parameter {
    const fn new(name: &'static str, key: &'static str, default: f64) -> Self {
        Self { name, key, default }
    }
}

const LATITUDE: Parameter = Parameter::new("latitude_of_origin", "+lat_0=", 0.0);
const MERIDIAN: Parameter = Parameter::new("central_meridian", "+lon_0=", 0.0);
const CENTRE_LATITUDE: Parameter = Parameter::new("latitude_of_center", "+lat_0=", 0.0);
const CENTRE_LONGITUDE: Parameter = Parameter::new("longitude_of_center", "+lon_0=", 0.0);
const FIRST_PARALLEL: Parameter = Parameter::new("standard_parallel_1", "+lat_1=", 0.0);
const SECOND_PARALLEL: Parameter = Parameter::new("standard_parallel_2", "+lat_2=", 0.0);
const TRUE_PARALLEL: Parameter = Parameter::new("standard_parallel_1", "+lat_ts=", 0.0);
const SCALE: Parameter = Parameter::new("scale_factor", "+k=", 1.0);
const AZIMUTH: Parameter = Parameter::new("azimuth", "+alpha=", 90.0);
const GRID_ANGLE: Parameter = Parameter::new("rectified_grid_angle", "+gamma=", 90.0);
const OBLIQUE_LONGITUDE: Parameter = Parameter::new("longitude_of_center", "+lonc=", 0.0);
const POLAR_LATITUDE: Parameter = Parameter::new("latitude_of_origin", "+lat_ts=", 0.0);
const SPHERE_TYPE: Parameter = Parameter::new("Auxiliary_Sphere_Type", "", 0.0);
const KROVAK_PARALLEL: Parameter = Parameter::new("pseudo_standard_parallel_1", "", 78.5);
const OBLIQUE: &[Parameter] = &[CENTRE_LATITUDE, OBLIQUE_LONGITUDE, AZIMUTH, GRID_ANGLE, SCALE];

/// The name of a system's method of projection, and its parameters other than the false origin.
fn method(system: &System) -> Option<(&'static str, &'static [Parameter])> {
    let has = |key: &str| system.proj_parameter(key).is_some();
    Some(match system.proj_parameter("+proj=")? {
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
        "stere" if has("+lat_ts=") => ("Polar_Stereographic", &[POLAR_LATITUDE, MERIDIAN]),
        "stere" if has("+lat_0=90") || has("+lat_0=-90") => ("Polar_Stereographic", &[LATITUDE, MERIDIAN, SCALE]),
        "stere" => ("Stereographic", &[LATITUDE, MERIDIAN, SCALE]),
        "merc" if has("+lat_ts=") => ("Mercator_2SP", &[TRUE_PARALLEL, MERIDIAN]),
        "merc" => ("Mercator_1SP", &[MERIDIAN, SCALE]),
        "webmerc" => ("Mercator_Auxiliary_Sphere", &[MERIDIAN, TRUE_PARALLEL, SPHERE_TYPE]),
        "cea" => ("Cylindrical_Equal_Area", &[TRUE_PARALLEL, MERIDIAN]),
        "omerc" if has("+no_uoff") => ("Hotine_Oblique_Mercator", OBLIQUE),
        "omerc" => ("Hotine_Oblique_Mercator_Azimuth_Center", OBLIQUE),
        "somerc" => {
            ("Hotine_Oblique_Mercator_Azimuth_Center", &[CENTRE_LATITUDE, CENTRE_LONGITUDE, AZIMUTH, GRID_ANGLE, SCALE])
        }
        "krovak" => ("Krovak", &[CENTRE_LATITUDE, CENTRE_LONGITUDE, AZIMUTH, KROVAK_PARALLEL, SCALE]),
        _ => return None,
    })
}

/// The same system, with a UTM zone as the transverse Mercator that it is, and with one key for the scale.
fn normalised(system: &System) -> Option<System> {
    let definition = match system.proj_parameter("+zone=") {
        Some(zone) => {
            let meridian = 6.0 * zone.parse::<f64>().ok()? - 183.0;
            let north = if system.proj_parameter("+south").is_some() { 1e7 } else { 0.0 };
            let rest = system.definition_without(&["+proj=", "+zone=", "+south"])?;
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
    let system = normalised(system)?;
    let number = |key: &str, default: f64| match system.proj_parameter(key) {
        Some(value) if !key.is_empty() => value.parse::<f64>().ok(),
        _ => Some(default),
    };
    let (name, parameters) = method(&system)?;
    let mut text = format!(r#"PROJECTION["{name}"],"#);
    for &Parameter { name, key, default } in parameters {
        text += &format!(r#"PARAMETER["{name}",{}],"#, number(key, default)?);
    }
    // PROJ has the false origin in metres, and the text has it in the unit of the system.
    for (name, key) in [("false_easting", "+x_0="), ("false_northing", "+y_0=")] {
        text += &format!(r#"PARAMETER["{name}",{}],"#, (number(key, 0.0)? / unit * 1e7).round() / 1e7);
    }
    let axes = match system.proj_parameter("+axis=") {
        Some("wsu") => r#",AXIS["Westing",WEST],AXIS["Southing",SOUTH]"#,
        Some("swu") => r#",AXIS["Southing",SOUTH],AXIS["Westing",WEST]"#,
        _ if name == "Krovak" => r#",AXIS["Easting",EAST],AXIS["Northing",NORTH]"#,
        _ => "",
    };
    Some(text + &unit_text(unit) + axes)
}

/// GDAL's way to write a projection that version 1 has no name for.
fn proj_extension(system: &System, unit: f64) -> Option<String> {
    let definition = system.definition.as_ref().filter(|_| system.proj_parameter("+proj=") != Some("none"))?;
    Some(format!(r#"PROJECTION["custom_proj4"],{},EXTENSION["PROJ4","{definition}"]"#, unit_text(unit)))
}

fn authority(code: Option<u32>) -> String {
    code.map(|code| format!(r#",AUTHORITY["EPSG","{code}"]"#)).unwrap_or_default()
}

/// A datum's name as GDAL spells it, since older programs know a datum by this name and not by its code.
fn datum_name(datum: &EpsgDatum) -> String {
    let name = if datum.code == WGS84 { "WGS 1984" } else { datum.name.trim_end_matches(" ensemble") };
    let words = name.split(|c: char| !c.is_alphanumeric() && c != '+').filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_")
}

/// The `GEOGCS` that a system is projected from.
fn geographic_text(system: &System) -> Option<String> {
    let ellipsoid = system.ellipsoid()?;
    let datum = system.epsg_datum().filter(|datum| datum.ellipsoid.is_close_to(ellipsoid));
    let base = datum.as_ref().and_then(|datum| EpsgSystem::by_code(datum.geographic_code?));
    let shift = system.declared_shift().map(|shift| {
        let parts: Vec<&str> = shift.split(',').chain(["0"; 4]).take(7).collect();
        format!(",TOWGS84[{}]", parts.join(","))
    });
    let datum_name = datum.as_ref().map_or_else(|| "unknown".into(), datum_name);
    let datum = format!(
        r#"DATUM["{datum_name}",SPHEROID["{}",{},{}]{}{}]"#,
        ellipsoid.name().unwrap_or("unknown"),
        ellipsoid.semi_major,
        ellipsoid.inverse_flattening,
        shift.unwrap_or_default(),
        authority(datum.as_ref().map(|datum| datum.code))
    );
    let meridian = (system.prime_meridian() * 1e12).round() / 1e12;
    let meridian = format!(r#"PRIMEM["{}",{meridian}]"#, if meridian == 0.0 { "Greenwich" } else { "unknown" });
    let name = base.as_ref().map_or("unknown", |base| base.name);
    let code = authority(base.filter(|base| base.unit == 1.0).map(|base| base.code));
    Some(format!(r#"GEOGCS["{name}",{datum},{meridian},UNIT["degree",0.0174532925199433]{code}]"#))
}

/// The text of a system that is counted in a unit of this length. It has the system's code if that is its own unit.
pub(crate) fn projected_wkt(system: &System, unit: f64) -> Option<String> {
    let listed = system.code.filter(|_| system.unit == Some(unit)).and_then(|code| EpsgSystem::by_code(code.epsg()));
    let system = system.clone().in_unit(unit);
    let base = geographic_text(&system)?;
    // The table of methods leaves out rare parameters, so the text is read back to see that it has lost none.
    let reads_back = |projection: &String| {
        let read = DeclaredCrs::from_wkt(&format!(r#"PROJCS["unknown",{base},{projection}]"#)).system;
        system.projection().is_none() || read.is_some_and(|read| read.has_same_projection(&system))
    };
    let projection = named_projection(&system, unit).filter(reads_back).or_else(|| proj_extension(&system, unit))?;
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
            let system = System { code: None, ..System::from_crs(Crs(code)) };
            let text = projected_wkt(&system, system.unit.unwrap()).unwrap();
            assert!(
                !text.contains("PROJ4") && DeclaredCrs::from_wkt(&text).system.unwrap().is_same_as(&system),
                "{text}"
            );
        }
    }

    #[test]
    fn a_system_in_another_unit_keeps_its_false_origin_and_loses_its_code() {
        let text = projected_wkt(&System::from_crs(Crs(32633)), 0.001).unwrap();
        assert!(text.contains(r#""false_easting",500000000]"#) && !text.contains("32633"), "{text}");
    }
}
