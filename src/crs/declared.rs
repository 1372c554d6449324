//! What a file says about its coordinates. Readers fill this in and convert nothing; `frame.rs` acts on it.

use super::registry::{self, Compound, ListedHeights, ListedSystem};
use super::{Crs, System};
use crate::base::Message;

/// A file's own word on its coordinates. Units are lengths in metres, since files know more of them than `Unit` does.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Declared {
    pub system: Option<System>,
    /// The well-known text of the system, if that is what it came from.
    pub text: Option<String>,
    /// The unit of x and y, if that is named beside the system or without one.
    pub plan: Option<f64>,
    /// The unit of z.
    pub heights: Option<f64>,
    /// The EPSG code of the heights' system.
    pub height_system: Option<u32>,
    /// The one code that names both systems, if that is how they were named.
    pub compound: Option<Crs>,
    /// z is positive downward.
    pub is_depth: bool,
    /// z was positive downward, and a reader has turned it already.
    pub was_depth: bool,
    /// The file has y before x.
    pub northing_first: bool,
    /// It is a drawing, whose unit is often just its program's default.
    pub is_careless: bool,
    /// What it declares that cannot be understood, or is doubtful. Each becomes a warning.
    pub doubts: Vec<Message>,
}

/// Early GeoTIFF has codes of its own for heights, which name an ellipsoid or a datum and no unit.
const EARLY_HEIGHT_CODES: std::ops::RangeInclusive<u32> = 5001..=5106;

impl Declared {
    /// What a code stands for, which may be a compound of a system in plan and one of heights.
    pub fn epsg(code: u32) -> Self {
        let mut declared = Self { system: Some(System::of(Crs(code))), ..Self::default() };
        if let Some(parts) = Compound::of(code) {
            declared.compound = Some(Crs(code));
            declared.set_height_system(parts.heights);
        }
        declared
    }

    /// Notes the system of the heights, and the unit and direction that its code stands for, unless those are named.
    pub fn set_height_system(&mut self, code: u32) {
        let listed = ListedHeights::of(code);
        self.height_system = Some(listed.as_ref().map_or(code, |listed| listed.plain));
        if let Some(listed) = listed {
            self.is_depth |= listed.is_depth;
            self.heights = self.heights.or(Some(listed.unit));
        } else if EARLY_HEIGHT_CODES.contains(&code) {
        } else if ListedSystem::of(code).is_some() {
            // Heights above an ellipsoid go by the code of their geographic system.
            self.heights = self.heights.or(Some(1.0));
        } else {
            let (code, version) = (Crs(code), registry::version());
            self.doubts.push(
                format!("its system of heights {code} is not in EPSG {version}, so it may hold depths or feet").into(),
            );
        }
    }

    /// Fills its gaps from what the file says elsewhere.
    pub fn or(self, other: Self) -> Self {
        let has_system = self.system.is_some();
        Self {
            plan: self.plan.or(other.plan.filter(|_| !has_system)),
            text: if has_system { self.text } else { other.text },
            system: self.system.or(other.system),
            heights: self.heights.or(other.heights),
            height_system: self.height_system.or(other.height_system),
            compound: if has_system { self.compound } else { other.compound },
            is_depth: self.is_depth || other.is_depth,
            doubts: [self.doubts, if has_system { Vec::new() } else { other.doubts }].concat(),
            ..self
        }
    }
}
