//! Reference systems as GeoTIFF keys, which LAS files use too.

use super::geo_projection::{DOUBLES, GEOGRAPHIC_CODE, Keys, METHOD, USER_DEFINED};
use super::registry::{self, Compound};
use super::{Crs, Declared, System, SystemKind, Unit};
use crate::base::Message;

const MODEL: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const PROJECTED_CODE: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PLAN_UNIT: u16 = 3076;
const PLAN_UNIT_SIZE: u16 = 3077;
const HEIGHT_CODE: u16 = 4096;
const HEIGHT_UNIT: u16 = 4099;
/// The tag in which keys keep their text.
const TEXTS: u16 = 34737;

/// The EPSG codes of the units that outputs can be in. The inch has none.
const UNIT_CODES: [u16; 6] = [1025, 1033, 9001, 9002, 9003, 9036];

impl Keys<'_> {
    fn unit(&self, id: u16, doubts: &mut Vec<Message>) -> Option<f64> {
        let code = self.code(id)?;
        let size = registry::length_unit(code).map(|size| Unit::of_length(size).map_or(size, Unit::metres));
        doubts.extend(size.is_none().then(|| format!("its unit with the EPSG code {code} is not known").into()));
        size
    }

    /// `unit` is that of x and y, in metres.
    fn system(&self, unit: Option<f64>, doubts: &mut Vec<Message>) -> Option<System> {
        const OWN: &str = "a system without a code";
        let coded = self.code(PROJECTED_CODE).map(|code| System::of(Crs(code)));
        match self.short(MODEL) {
            Some(3) => {
                Some(self.base().filter(|base| base.kind == SystemKind::Geocentric).unwrap_or(System::of(Crs(4978))))
            }
            Some(2) if coded.is_none() => {
                let base = self.base().filter(|base| base.kind == SystemKind::Geographic).unwrap_or_else(|| {
                    doubts.push("it is in degrees on a datum that is not known, and is taken as WGS 84".into());
                    System::wgs84()
                });
                Some(System { unit: self.angle_unit().or(base.unit), ..base })
            }
            _ => coded.or_else(|| self.spelt_out(OWN, unit.unwrap_or(1.0))).or_else(|| {
                let is_own = self.short(PROJECTED_CODE) == Some(USER_DEFINED) || self.short(METHOD).is_some();
                is_own.then(|| System::undefined(OWN, SystemKind::Projected, &self.parameters()))
            }),
        }
    }
}

impl Declared {
    /// What a directory of GeoTIFF keys declares, with the numbers of its tag of doubles.
    pub fn from_geo_keys(directory: &[u16], doubles: &[f64]) -> Self {
        let (keys, mut doubts) = (Keys { directory, doubles }, Vec::new());
        let plan = keys.unit(PLAN_UNIT, &mut doubts).or(keys.double(PLAN_UNIT_SIZE).filter(|size| *size > 0.0));
        let mut declared = Self {
            system: keys.system(plan, &mut doubts),
            plan,
            heights: keys.unit(HEIGHT_UNIT, &mut doubts),
            doubts,
            ..Self::default()
        };
        // Some programs put a compound code where that of its part in plan belongs.
        let compound = keys.code(PROJECTED_CODE).or(keys.code(GEOGRAPHIC_CODE)).and_then(Compound::of);
        if let Some(code) = keys.code(HEIGHT_CODE).or(compound.map(|parts| parts.heights)) {
            declared.set_height_system(code);
        }
        declared
    }
}

/// Keys to be written, with the contents of the tags that they point into.
pub(crate) struct GeoKeys {
    pub directory: Vec<u16>,
    pub double: Option<f64>,
    pub text: Option<String>,
}

impl GeoKeys {
    /// These keys, for a grid whose tie point is the corner of a cell.
    fn of(keys: &[[u16; 4]]) -> Self {
        let mut keys = [keys, &[[RASTER_TYPE, 0, 1, 1]]].concat();
        keys.sort_unstable();
        keys.insert(0, [1, 1, 0, keys.len() as u16]);
        Self { directory: keys.concat(), double: None, text: None }
    }

    /// For a projected system, if a key can hold its code. The two parts of a compound one have a key each.
    pub fn coded(crs: Crs) -> Option<Self> {
        let key = |id, code| Some([id, 0, 1, u16::try_from(code).ok().filter(|&code| code < USER_DEFINED)?]);
        let Some(parts) = Compound::of(crs.0) else {
            return Some(Self::of(&[[MODEL, 0, 1, 1], key(PROJECTED_CODE, crs.0)?]));
        };
        let mut keys =
            Self::of(&[[MODEL, 0, 1, 1], key(PROJECTED_CODE, parts.plan)?, key(HEIGHT_CODE, parts.heights)?]);
        // GDAL heeds the system of the heights from GeoTIFF 1.1 on.
        keys.directory[2] = 1;
        Some(keys)
    }

    /// For a system that a text spells out, if a key can hold that.
    pub fn cited(text: &str) -> Option<Self> {
        let plain = |c: char| match c {
            _ if c.is_whitespace() => ' ',
            _ if c.is_ascii_graphic() && c != '|' => c,
            _ => '_',
        };
        let text: String = text.chars().map(plain).chain(['|']).collect();
        let keys =
            Self::of(&[[MODEL, 0, 1, USER_DEFINED], [PROJECTED_CITATION, TEXTS, text.len().try_into().ok()?, 0]]);
        Some(Self { text: Some(text), ..keys })
    }

    /// For coordinates of which only the unit is known.
    pub fn local(unit: Unit) -> Self {
        match UNIT_CODES
            .into_iter()
            .find(|&code| registry::length_unit(code.into()).and_then(Unit::of_length) == Some(unit))
        {
            Some(code) => Self::of(&[[PLAN_UNIT, 0, 1, code]]),
            None => {
                let keys = Self::of(&[[PLAN_UNIT, 0, 1, USER_DEFINED], [PLAN_UNIT_SIZE, DOUBLES, 1, 0]]);
                Self { double: Some(unit.metres()), ..keys }
            }
        }
    }
}
