//! What a file says about its coordinates. Readers fill this in and convert nothing; `frame.rs` acts on it.

use super::{Crs, System, Unit};

/// A file's own word on its coordinates. Units are lengths in metres, since files know more of them than [`Unit`] does.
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
    /// z is positive downward.
    pub is_depth: bool,
    /// The file has y before x.
    pub northing_first: bool,
    /// It is a drawing, whose unit is often just its program's default.
    pub is_careless: bool,
    /// What it declares that cannot be understood, or is doubtful. Each becomes a warning.
    pub doubts: Vec<String>,
}

/// Systems of heights that are not in metres upward: the code, the unit, whether they are depths, and the code of the
/// system on the same datum that is.
const HEIGHT_SYSTEMS: &[(u32, Unit, bool, u32)] = &[
    (5702, Unit::SurveyFoot, false, 7968),
    (6359, Unit::SurveyFoot, true, 7968),
    (6360, Unit::SurveyFoot, false, 5703),
    (8228, Unit::Foot, false, 5703),
    (6357, Unit::Metre, true, 5703),
    (6358, Unit::SurveyFoot, true, 5703),
    (5715, Unit::Metre, true, 5714),
    (8050, Unit::Foot, false, 5714),
    (8051, Unit::Foot, true, 5714),
    (8052, Unit::SurveyFoot, false, 5714),
    (8053, Unit::SurveyFoot, true, 5714),
    (5614, Unit::Foot, true, 7979),
    (5754, Unit::Foot, false, 7962),
    (6130, Unit::Foot, false, 6130),
    (6131, Unit::Foot, false, 6131),
    (6132, Unit::Foot, false, 6132),
];

impl Declared {
    pub fn epsg(code: u32) -> Self {
        Self { system: Some(System::of(Crs(code))), ..Self::default() }
    }

    /// Notes the system of the heights, and the unit and direction that its code stands for, unless those are named.
    pub fn set_height_system(&mut self, code: u32) {
        let listed = HEIGHT_SYSTEMS.iter().find(|row| row.0 == code);
        self.height_system = Some(listed.map_or(code, |row| row.3));
        // The chart datums.
        self.is_depth |=
            listed.is_some_and(|row| row.2) || matches!(code, 5336 | 5612 | 5706 | 5831 | 5861..=5867 | 5873);
        // Below these lie the codes of early GeoTIFF, which name a datum and no unit.
        let is_in_metres = code >= 5600 || (3800..5000).contains(&code);
        self.heights = self.heights.or(listed.map(|row| row.1.metres())).or(is_in_metres.then_some(1.0));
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
            is_depth: self.is_depth || other.is_depth,
            doubts: [self.doubts, if has_system { Vec::new() } else { other.doubts }].concat(),
            ..self
        }
    }
}
