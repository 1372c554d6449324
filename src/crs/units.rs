//! Units of length.

use crate::base::Failure;
use crate::geometry::rounding;
use std::fmt;
use std::str::FromStr;

/// A unit of length. It parses from, and displays as, `m mm cm km in ft us-ft`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Unit {
    /// The metre.
    #[default]
    Metre,
    /// The millimetre.
    Millimetre,
    /// The centimetre.
    Centimetre,
    /// The kilometre.
    Kilometre,
    /// 25.4 mm.
    Inch,
    /// The international foot, 0.3048 m.
    Foot,
    /// The US survey foot, 1200/3937 m.
    SurveyFoot,
}

impl Unit {
    pub(crate) const ALL: [Self; 7] =
        [Self::Metre, Self::Millimetre, Self::Centimetre, Self::Kilometre, Self::Inch, Self::Foot, Self::SurveyFoot];

    /// The unit with this length in metres, if there is one.
    pub(crate) fn of_length(metres: f64) -> Option<Self> {
        Self::ALL.into_iter().find(|unit| (unit.metres() / metres - 1.0).abs() < rounding::SAME_UNIT)
    }

    /// What messages call a unit of any length.
    pub(crate) fn describe(metres: f64) -> String {
        Self::of_length(metres).map_or_else(|| format!("a unit of {metres} m"), |unit| unit.to_string())
    }

    /// Its length in metres.
    pub fn metres(self) -> f64 {
        match self {
            Self::Metre => 1.0,
            Self::Millimetre => 0.001,
            Self::Centimetre => 0.01,
            Self::Kilometre => 1000.0,
            Self::Inch => 0.0254,
            Self::Foot => 0.3048,
            Self::SurveyFoot => 1200.0 / 3937.0,
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Metre => "m",
            Self::Millimetre => "mm",
            Self::Centimetre => "cm",
            Self::Kilometre => "km",
            Self::Inch => "in",
            Self::Foot => "ft",
            Self::SurveyFoot => "us-ft",
        })
    }
}

impl FromStr for Unit {
    type Err = crate::base::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let found = Self::ALL.into_iter().find(|unit| unit.to_string().eq_ignore_ascii_case(text));
        found.ok_or_else(|| Failure::options("a unit is one of m, mm, cm, km, in, ft, us-ft").into())
    }
}
