//! What `Units` and `CoordinateSystem` declare.

use crate::base::wording::quoted;
use crate::crs::{Crs, DeclaredCrs, SystemKind, Unit, units_are_alike};
use crate::formats::xml::Element;

/// The attributes that may name the system of the plan, or of the heights. Some programs put an EPSG code there.
const PLAN_NAMES: [&str; 5] =
    ["horizontalCoordinateSystemName", "projectedCoordinateSystemName", "name", "desc", "horizontalDatum"];
const HEIGHT_NAMES: [&str; 2] = ["verticalCoordinateSystemName", "verticalDatum"];
/// What programs call the lack of a system.
const NO_SYSTEM: [&str; 7] = ["0", "none", "default", "unknown", "undefined", "local", "no datum, no projection"];

/// From the `CoordinateSystem` element, and the `Metric` or `Imperial` one.
pub(super) fn declared(system: Option<&Element>, units: Option<&Element>) -> DeclaredCrs {
    let mut declared = system.map(of_system).unwrap_or_default();
    let mut length = |attribute: &str| {
        let word = units?.get(attribute)?;
        let metres = metres_in(word);
        if metres.is_none() {
            declared.warnings.push(format!("its {attribute} {} is not understood", quoted(word.as_bytes())).into());
        }
        metres
    };
    let (plan, heights) = (length("linearUnit"), length("elevationUnit"));
    let Some(plan) = plan else { return DeclaredCrs { vertical_unit: heights.or(declared.vertical_unit), ..declared } };
    // The schema has only one foot for heights, which stands for whichever the plan is in.
    let own_unit = heights.filter(|&heights| !units_are_alike(heights, plan));
    if let Some(heights) = own_unit {
        // Programs that write out the schema's defaults say "meter" whatever the heights are in.
        let [heights, plan] = [heights, plan].map(Unit::describe);
        let remark = format!("its heights are taken in {heights}, as its elevationUnit says, and not in {plan}");
        declared.warnings.push(remark.into());
    }
    let is_geographic = declared.system.as_ref().is_some_and(|system| system.kind == SystemKind::Geographic);
    DeclaredCrs { horizontal_unit: Some(plan), vertical_unit: own_unit.or(is_geographic.then_some(plan)), ..declared }
}

fn metres_in(unit: &str) -> Option<f64> {
    const MILE: f64 = 1609.344;
    let word = unit.to_lowercase().replace([' ', '_'], "").replace("metre", "meter").replace("feet", "foot");
    Some(match word.trim_end_matches('s') {
        "meter" | "m" => 1.0,
        "millimeter" => Unit::Millimetre.metres(),
        "centimeter" => Unit::Centimetre.metres(),
        "kilometer" => Unit::Kilometre.metres(),
        "foot" | "internationalfoot" => Unit::Foot.metres(),
        "ussurveyfoot" | "surveyfoot" | "usfoot" => Unit::SurveyFoot.metres(),
        "inch" => Unit::Inch.metres(),
        "mile" => MILE,
        _ => return None,
    })
}

fn of_system(element: &Element) -> DeclaredCrs {
    let stated =
        |attribute: &&str| element.get(attribute).filter(|value| !NO_SYSTEM.contains(&value.to_lowercase().as_str()));
    let code =
        stated(&"epsgCode").and_then(|code| code.parse::<Crs>().ok()).map(|crs| DeclaredCrs::from_epsg(crs.epsg()));
    let text = stated(&"ogcWktCode").map(DeclaredCrs::from_wkt);
    let in_name = PLAN_NAMES.iter().filter_map(stated).find_map(code_in).map(DeclaredCrs::from_epsg);
    let mut declared = code.unwrap_or_default().or(text.unwrap_or_default()).or(in_name.unwrap_or_default());
    declared.vertical_code = declared.vertical_code.or(HEIGHT_NAMES.iter().filter_map(stated).find_map(code_in));
    if declared.system.is_none()
        && declared.warnings.is_empty()
        && let Some(name) = ["epsgCode"].iter().chain(&PLAN_NAMES).find_map(stated)
    {
        declared.warnings.push(format!("its reference system {} is not understood", quoted(name.as_bytes())).into());
    }
    declared
}

/// The code in a name such as `ETRS89 / UTM 32N (EPSG:25832)`.
fn code_in(name: &str) -> Option<u32> {
    let upper = name.to_uppercase();
    let after = upper.split_once("EPSG")?.1.trim_start_matches([':', ' ', '_', '-']);
    after.split(|c: char| !c.is_ascii_digit()).next()?.parse::<Crs>().ok().map(Crs::epsg)
}
