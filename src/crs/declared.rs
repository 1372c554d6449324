//! What a file says about its coordinates. Readers fill this in and convert nothing; `prepare` acts on it.

use super::registry::{self, EpsgCompound, EpsgSystem, EpsgVerticalSystem};
use super::{Crs, System};
use crate::base::Message;

/// The reference system and units that a file declares. Units are lengths in metres, since files know more of them
/// than `Unit` does.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct DeclaredCrs {
    pub system: Option<System>,
    /// The well-known text of the system, if that is what it came from.
    pub wkt: Option<String>,
    /// The unit of x and y, if that is named beside the system or without one.
    pub horizontal_unit: Option<f64>,
    /// The unit of z.
    pub vertical_unit: Option<f64>,
    /// The EPSG code of the heights' system.
    pub vertical_code: Option<u32>,
    /// The one code that names both systems, if that is how they were named.
    pub compound: Option<Crs>,
    /// z is positive downward.
    pub is_depth: bool,
    /// z was positive downward, and a reader has turned it already.
    pub was_depth: bool,
    /// The file has y before x.
    pub northing_first: bool,
    /// It is a drawing, whose unit is often just its program's default.
    pub unit_may_be_default: bool,
    /// A sentence on each thing that it declares which is not understood or is inconsistent.
    pub warnings: Vec<Message>,
}

/// Early GeoTIFF has codes of its own for heights, which name an ellipsoid or a datum and no unit.
const EARLY_HEIGHT_CODES: std::ops::RangeInclusive<u32> = 5001..=5106;

impl DeclaredCrs {
    /// What a code stands for, which may be a compound of a system in plan and one of heights.
    pub fn from_epsg(code: u32) -> Self {
        let mut declared = Self { system: Some(System::from_crs(Crs(code))), ..Self::default() };
        if let Some(parts) = EpsgCompound::by_code(code) {
            declared.compound = Some(Crs(code));
            declared.set_vertical_system(parts.vertical);
        }
        declared
    }

    /// Notes the system of the heights, and the unit and direction that its code stands for, unless those are named.
    pub fn set_vertical_system(&mut self, code: u32) {
        let listed = EpsgVerticalSystem::by_code(code);
        self.vertical_code = Some(listed.as_ref().map_or(code, |listed| listed.canonical_code));
        if let Some(listed) = listed {
            self.is_depth |= listed.is_depth;
            self.vertical_unit = self.vertical_unit.or(Some(listed.unit));
        } else if EARLY_HEIGHT_CODES.contains(&code) {
            // These are known, and say nothing of the unit or the direction.
        } else if EpsgSystem::by_code(code).is_some() {
            // Heights above an ellipsoid go by the code of their geographic system.
            self.vertical_unit = self.vertical_unit.or(Some(1.0));
        } else {
            let code = Crs(code);
            let version = registry::version();
            self.warnings.push(
                format!("its system of heights {code} is not in EPSG {version}, so it may hold depths or feet").into(),
            );
        }
    }

    /// Fills its gaps from what the file says elsewhere.
    pub fn or(self, other: Self) -> Self {
        let has_system = self.system.is_some();
        Self {
            horizontal_unit: self.horizontal_unit.or(other.horizontal_unit.filter(|_| !has_system)),
            wkt: if has_system { self.wkt } else { other.wkt },
            system: self.system.or(other.system),
            vertical_unit: self.vertical_unit.or(other.vertical_unit),
            vertical_code: self.vertical_code.or(other.vertical_code),
            compound: if has_system { self.compound } else { other.compound },
            is_depth: self.is_depth || other.is_depth,
            warnings: [self.warnings, if has_system { Vec::new() } else { other.warnings }].concat(),
            ..self
        }
    }
}
