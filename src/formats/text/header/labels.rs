//! What a column's label says, in English, German, French, Spanish, Portuguese and Russian.

use crate::crs::Unit;
use crate::data::Role;
use crate::formats::text::MAX_COLUMNS;

/// How surely a label names its role, the weakest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Certainty {
    /// One of several words, as in "GPS height".
    Mentioned,
    /// E, N or H. An N may also be the point's number.
    Initial,
    /// X, Y or Z. In geodesy, X may be the northing.
    Letter,
    Word,
}

/// What the label of a coordinate says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Label {
    pub role: Role,
    pub certainty: Certainty,
    pub unit: Option<Unit>,
}

/// In lower case, without accents.
const AXIS_WORDS: [(Role, Certainty, &str); 12] = [
    (
        Role::X,
        Certainty::Word,
        "east easting eastings rechtswert rechts rw ost ostwert est abscisse este leste abscissa восток восточная",
    ),
    (
        Role::Y,
        Certainty::Word,
        "north northing northings hochwert hoch hw nord nordwert ordonnee norte ordenada север северная",
    ),
    (
        Role::Z,
        Certainty::Word,
        "elevation elevations elev ele el height alt altitude level rl hohe hoehe hoehen hohen hauteur cote altimetrie \
         cota elevacion elevacao altura altitud высота отметка отм",
    ),
    (Role::Lon, Certainty::Word, "lon long lng longitude lange laenge langengrad laengengrad longitud долгота"),
    (Role::Lat, Certainty::Word, "lat latitude breite breitengrad latitud широта"),
    (Role::Depth, Certainty::Word, "depth tiefe profondeur profundidad profundidade глубина"),
    (Role::X, Certainty::Letter, "x х xcoord coordx utmx posx"),
    (Role::Y, Certainty::Letter, "y у ycoord coordy utmy posy"),
    (Role::Z, Certainty::Letter, "z zcoord coordz posz"),
    (Role::X, Certainty::Initial, "e utme"),
    (Role::Y, Certainty::Initial, "n utmn"),
    (Role::Z, Certainty::Initial, "h н ht"),
];

/// Words that change nothing, as in "X coordinate".
const FILLER_WORDS: &str = "coord coords coordinate coordinates koordinate koord coordonnee coordenada координата point pos \
    position utm grid local value wert deg degrees dd decimal wgs gps de do";
/// Words that make a column something else, as in "antenna height".
const DISQUALIFIERS: &str = "antenna antenne antena antennen rod pole instrument target prism reflector rms sd std stdev sigma \
    error err accuracy precision residual offset delta diff normal base geoid tilt scale velocity антенны вехи";
const UNIT_WORDS: [(Unit, &str); 7] = [
    (Unit::SurveyFoot, "usft ftus sft us usfeet ussurveyfoot"),
    (Unit::Metre, "m м meter meters metre metres metros metern"),
    (Unit::Millimetre, "mm мм millimeter millimeters millimetre millimetres"),
    (Unit::Centimetre, "cm см centimeter centimeters centimetre centimetres zentimeter"),
    (Unit::Kilometre, "km км kilometer kilometers kilometre kilometres"),
    (Unit::Foot, "ft ift feet foot"),
    (Unit::Inch, "in inch inches"),
];

/// The labels of a column of point names, the surest first. They are without accents, spaces and punctuation.
pub(crate) const NAME_LABELS: &str = "pointname pointid pointno pointnr pointnumber point ptname ptid ptno pt punktname \
    punktnummer punktnr pktnr punkt punto ponto точка name nom nombre nome имя id number nummer numero номер nr no p";
/// The same for a column of feature codes or descriptions.
pub(crate) const CODE_LABELS: &str = "code featurecode pointcode punktcode codigo код rawdescription description desc \
    descr fulldescription beschreibung descripcion descricao описание";

/// Of the columns that `is_free` allows, the one whose label comes first in a list.
pub(crate) fn find_label(labels: &[String], list: &str, is_free: impl Fn(usize) -> bool) -> Option<usize> {
    let rank = |label: &str| {
        let word: String = without_accents(label).chars().filter(|c| c.is_alphanumeric()).collect();
        list.split_ascii_whitespace().position(|listed| listed == word)
    };
    let free = labels.iter().take(MAX_COLUMNS).enumerate().filter(|&(column, _)| is_free(column));
    free.filter_map(|(column, label)| Some((rank(label)?, column))).min().map(|(_, column)| column)
}

/// Whether a word is in a list of words with spaces between them.
pub(crate) fn is_listed(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == word)
}

/// In lower case, and with plain letters for the accented ones.
pub(crate) fn without_accents(text: &str) -> String {
    const PLAIN: [(&str, char); 6] =
        [("àáâãä", 'a'), ("ç", 'c'), ("èéêë", 'e'), ("íî", 'i'), ("óôõö", 'o'), ("úü", 'u')];
    let plain = |c: char| PLAIN.iter().find(|(accented, _)| accented.contains(c)).map_or(c, |found| found.1);
    text.to_lowercase().chars().filter(|c| !('\u{300}'..='\u{36f}').contains(c)).map(plain).collect()
}

pub(crate) fn unit_named(word: &str) -> Option<Unit> {
    UNIT_WORDS.iter().find(|(_, list)| is_listed(list, word)).map(|found| found.0)
}

pub(crate) fn is_about_something_else(word: &str) -> bool {
    is_listed(DISQUALIFIERS, word)
}

impl Label {
    pub fn of(text: &str) -> Option<Self> {
        const MAX_LABEL_BYTES: usize = 100;
        if text.len() > MAX_LABEL_BYTES {
            return None;
        }
        let text = without_accents(text);
        let mut words: Vec<&str> = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
        // "In" is a unit only at the end: "Höhe in m".
        let names = |list: &str| {
            words.iter().any(|&word| is_listed(list, word) && (word != "in" || words.last() == Some(&"in")))
        };
        let unit = UNIT_WORDS.iter().find(|(_, list)| names(list)).map(|found| found.0);
        if words.iter().any(|word| is_listed(DISQUALIFIERS, word)) {
            return None;
        }
        words
            .retain(|word| !is_listed(FILLER_WORDS, word) && !UNIT_WORDS.iter().any(|(_, list)| is_listed(list, word)));
        let meaning = |word: &&str| {
            AXIS_WORDS.iter().find(|(.., list)| is_listed(list, word)).map(|&(role, certainty, _)| (role, certainty))
        };
        let meanings: Vec<_> = words.iter().filter_map(meaning).collect();
        // "Longitude (east)" is a longitude, and "X (north)" a northing.
        let &(role, certainty) = meanings.iter().rev().max_by_key(|(role, certainty)| (role.is_angle(), *certainty))?;
        if meanings.len() == words.len() {
            Some(Self { role, certainty, unit })
        } else if certainty >= Certainty::Letter {
            Some(Self { role, certainty: Certainty::Mentioned, unit })
        } else {
            None
        }
    }
}

/// Which coordinate a label names, if any.
pub(crate) fn role_of(text: &str) -> Option<Role> {
    Label::of(text).map(|label| label.role)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_in_six_languages() {
        let cases = [
            (Some(Role::X), "X|Easting (m)|RECHTSWERT|coord_x|Este|Y (East)|POINT_X|Восток, м|Est"),
            (Some(Role::Y), "Northing|Hochwert [m]|Norte|N|X (Nord)|Север"),
            (Some(Role::Z), "Höhe in m|Élévation|Elevação|Cota|elev_ft|Отметка|Ellipsoidal height|H"),
            (Some(Role::Lon), "Longitude (deg E)|lon_dd"),
            (None, "antenna height|Easting RMS|Name|nx|Point|Code"),
        ];
        for (role, labels) in cases {
            for label in labels.split('|') {
                assert_eq!(role_of(label), role, "{label}");
            }
        }
        let unit = |text| Label::of(text).unwrap().unit;
        assert_eq!(
            [unit("Höhe in m"), unit("N (US ft)"), unit("x")],
            [Some(Unit::Metre), Some(Unit::SurveyFoot), None]
        );
    }
}
