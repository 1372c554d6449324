//! What the name of a field says: whether it holds heights, and in which unit.

use crate::crs::Unit;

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
    "zcoord",
    "pointz",
    "altitude",
    "alt",
    "ele",
    "contour",
    "rl",
    "hoehe",
    "höhe",
    "hohe",
    "hoogte",
    "kote",
    "altitud",
    "elevacion",
    "отметка",
    "cota",
    "quota",
];

/// These come last, since they may as well mean the height of a fence or the storey of a house.
const DOUBTFUL_NAMES: &[&str] = &["height", "level"];

/// What may follow a name, as in `ELEV_FT`.
const UNIT_ENDINGS: [(Unit, &[&str]); 5] = [
    (Unit::Metre, &["m", "meter", "meters", "metre", "metres"]),
    (Unit::Foot, &["ft", "feet", "foot"]),
    (Unit::SurveyFoot, &["usft", "ftus"]),
    (Unit::Centimetre, &["cm"]),
    (Unit::Millimetre, &["mm"]),
];

/// How surely a name means a height. The lower, the surer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HeightNameRank(usize);

impl HeightNameRank {
    /// `None` unless it is a usual name for a height.
    pub fn of(name: &str) -> Option<Self> {
        let plain = without_punctuation(name);
        // This is short for "element", and no elevation in metres.
        if name.eq_ignore_ascii_case("elem") {
            return None;
        }
        let is_named = |known: &&str| {
            plain.strip_prefix(known).is_some_and(|ending| ending.is_empty() || unit_of_ending(ending).is_some())
        };
        HEIGHT_NAMES.iter().chain(DOUBTFUL_NAMES).position(is_named).map(Self)
    }

    /// Whether the field may well hold something else, so that its use needs a warning.
    pub fn is_doubtful(self) -> bool {
        self.0 >= HEIGHT_NAMES.len()
    }
}

/// The unit that a name ends in: as a word of its own, or right after a usual name.
pub(super) fn unit_in_field_name(name: &str) -> Option<Unit> {
    let lower = name.to_lowercase();
    let plain = without_punctuation(name);
    let words: Vec<&str> = lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let after_usual = || {
        let mut usual = HEIGHT_NAMES.iter().chain(DOUBTFUL_NAMES).chain(&["depth"]);
        usual.find_map(|known| unit_of_ending(plain.strip_prefix(known)?))
    };
    after_usual().or_else(|| if let [_, .., last] = words[..] { unit_of_ending(last) } else { None })
}

fn unit_of_ending(ending: &str) -> Option<Unit> {
    UNIT_ENDINGS.iter().find(|(_, endings)| endings.contains(&ending)).map(|found| found.0)
}

/// In lower case, and with only its letters and digits.
fn without_punctuation(name: &str) -> String {
    name.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

/// A field whose name means a height.
#[derive(Clone, Copy)]
pub(super) struct HeightField<'a> {
    pub name: &'a str,
    /// The one that its name ends in.
    pub unit: Option<Unit>,
    rank: HeightNameRank,
}

impl<'a> HeightField<'a> {
    /// Of some fields, the one whose name most surely means a height.
    pub fn best_among(names: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        let named = |name| Some(Self { name, rank: HeightNameRank::of(name)?, unit: unit_in_field_name(name) });
        names.into_iter().filter_map(named).min_by_key(|field| field.rank)
    }

    pub fn is_doubtful(&self) -> bool {
        self.rank.is_doubtful()
    }
}

/// The height that a field's number stands for, if any.
pub(super) fn height_unless_nodata(value: f64) -> Option<f64> {
    Some(value).filter(|&value| !crate::data::ReadOptions::default().is_nodata(value))
}
