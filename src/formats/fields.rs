//! Which attribute of a GIS layer holds the heights of its features.

use crate::data::Unit;

/// In lower case and without punctuation, the surest first.
const HEIGHT_NAMES: &[&str] = &[
    "elevation",
    "elev",
    "contourelevation",
    "contourelev",
    "contourele",
    "z",
    "zvalue",
    "zval",
    "altitude",
    "alt",
    "ele",
    "contour",
    "rl",
    "hoehe",
    "höhe",
    "hoogte",
    "cota",
    "quota",
];

/// These come last, since they may as well mean the height of a fence or the storey of a house.
const DOUBTFUL_NAMES: &[&str] = &["height", "level"];

/// What may follow a name, as in `ELEV_FT`.
const UNIT_ENDINGS: [(&str, Unit); 3] = [("m", Unit::Metre), ("ft", Unit::Foot), ("feet", Unit::Foot)];

/// What some programs write for no height.
const NO_HEIGHT: [f64; 4] = [-9999.0, -99999.0, -32767.0, -32768.0];

/// A field whose name means a height.
#[derive(Clone, Copy)]
pub(super) struct HeightField<'a> {
    pub name: &'a str,
    /// The one that its name ends in.
    pub unit: Option<Unit>,
    /// The lower, the surer.
    rank: usize,
}

impl<'a> HeightField<'a> {
    /// Of some fields, the one whose name most surely means a height.
    pub fn among(names: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        names.into_iter().filter_map(Self::named).min_by_key(|field| field.rank)
    }

    fn named(name: &'a str) -> Option<Self> {
        let plain: String = name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
        HEIGHT_NAMES.iter().chain(DOUBTFUL_NAMES).enumerate().find_map(|(rank, known)| {
            let unit = match plain.strip_prefix(known)? {
                "" => None,
                ending => Some(UNIT_ENDINGS.iter().find(|row| row.0 == ending)?.1),
            };
            Some(Self { name, unit, rank })
        })
    }

    /// Whether it may well hold something else, so that its use needs a warning.
    pub fn is_doubtful(&self) -> bool {
        self.rank >= HEIGHT_NAMES.len()
    }
}

/// The height that a field's number stands for, if any.
pub(super) fn height(value: f64) -> Option<f64> {
    Some(value).filter(|value| value.is_finite() && !NO_HEIGHT.contains(value))
}
