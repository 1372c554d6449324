//! The members of a surface file that say what its coordinates refer to.
//!
//! All are optional, so files of every release have the same version.

use crate::base::Error;
use crate::crs::{CoordinateFrame, Georeferencing, System, Unit};
use serde::{Deserialize, Serialize};

/// A frame, by a code or else by a PROJ definition. Units are lengths in metres.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct StoredFrame {
    #[serde(skip_serializing_if = "Option::is_none")]
    crs: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proj: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    plan: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    heights: Option<f64>,
}

impl StoredFrame {
    fn of(frame: &CoordinateFrame) -> Self {
        let code = frame.system.as_ref().and_then(|system| system.code);
        let proj = frame.system.as_ref().and_then(System::stored_definition).filter(|_| code.is_none());
        Self { crs: code.map(|code| code.to_string()), proj, plan: frame.horizontal_unit, heights: frame.vertical_unit }
    }

    fn frame(&self) -> Result<CoordinateFrame, Error> {
        let [plan, heights] = [self.plan, self.heights].map(|unit| unit.filter(|&metres| metres > 0.0));
        Ok(CoordinateFrame {
            system: system(self.crs.as_deref(), self.proj.as_deref())?,
            horizontal_unit: plan,
            vertical_unit: heights,
        })
    }
}

fn system(crs: Option<&str>, proj: Option<&str>) -> Result<Option<System>, Error> {
    let coded = crs.map(str::parse).transpose()?.map(System::from_crs);
    Ok(coded.or_else(|| Some(System::from_proj_string("the system of the surface file", proj?))))
}

/// The members as a file has them.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct ReferenceMembers {
    pub units: Option<String>,
    pub crs: Option<String>,
    pub proj: Option<String>,
    pub northing_first: bool,
    pub source: Option<StoredFrame>,
}

impl ReferenceMembers {
    pub fn reference(self) -> Result<Georeferencing, Error> {
        let system = system(self.crs.as_deref(), self.proj.as_deref())?;
        let by_system = system.as_ref().and_then(|system| Unit::of_length(system.unit?));
        Ok(Georeferencing {
            declared: Default::default(),
            unit: self.units.map(|unit| unit.parse()).transpose()?.or(by_system),
            crs: self.crs.map(|crs| crs.parse()).transpose()?,
            site: None,
            system,
            northing_first: self.northing_first,
            source_frame: self.source.map(|source| source.frame()).transpose()?,
        })
    }
}

/// The members as an object of their own, on one line.
pub(in crate::formats) fn reference_object(reference: &Georeferencing) -> String {
    format!("{{{}}}", members(reference).trim_end_matches(", "))
}

/// What such an object says.
pub(in crate::formats) fn reference_in(object: &str) -> Option<Georeferencing> {
    serde_json::from_str::<ReferenceMembers>(object).ok()?.reference().ok()
}

/// Each member that has something to say, with a comma after it.
pub(super) fn members(reference: &Georeferencing) -> String {
    let definition = reference.system.as_ref().and_then(System::stored_definition);
    let members = [
        ("crs", reference.crs.map(|crs| serde_json::json!(crs.to_string()))),
        ("proj", definition.filter(|_| reference.crs.is_none()).map(|text| serde_json::json!(text))),
        ("units", reference.unit.map(|unit| serde_json::json!(unit.to_string()))),
        ("northing_first", reference.northing_first.then_some(true.into())),
        ("source", reference.source_frame.as_ref().map(|source| serde_json::json!(StoredFrame::of(source)))),
    ];
    members.into_iter().filter_map(|(name, value)| Some(format!(r#""{name}": {}, "#, value?))).collect()
}
