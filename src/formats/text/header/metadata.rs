//! What titles and comments declare: an EPSG code, and units as in "Units: feet" or "heights in cm".

use super::labels::{is_about_something_else, is_listed, unit_named, without_accents};
use crate::crs::{Crs, DeclaredCrs, System, SystemKind, Unit, units_are_alike};
use crate::data::PointTable;

/// Words before a unit that make it the unit of all coordinates, of the plan, or of the heights.
const GENERAL_WORDS: &str = "unit units einheit einheiten unite unites unidad unidades unidade единицы \
    coordinates koordinaten coordonnees coordenadas координаты values dimensions xyz";
const PLAN_WORDS: &str = "horizontal plan xy x y easting eastings northing northings lage";
const HEIGHT_WORDS: &str = "vertical z height heights elevation elevations level levels depth depths hohe hohen \
    altitude altitudes cota cotas высоты";
/// Words that may stand between one of those and its unit.
const LINKING_WORDS: &str = "in en em в are is and all given of measure u s us survey international intl";

/// What has been found so far in the titles and comments of a file.
#[derive(Debug, Default)]
pub(crate) struct HeaderMetadata {
    epsg_codes: Vec<u32>,
    plan: Vec<Unit>,
    heights: Vec<Unit>,
}

fn add_distinct<T: PartialEq>(list: &mut Vec<T>, item: T) {
    // A few are enough to show that they disagree.
    if !list.contains(&item) && list.len() < 4 {
        list.push(item);
    }
}

impl HeaderMetadata {
    pub fn read(&mut self, line: &[u8]) {
        let text = without_accents(&String::from_utf8_lossy(&line[..line.len().min(2000)]));
        for after in text.split("epsg").skip(1) {
            let after = after.trim_start_matches(|c: char| !c.is_alphanumeric()).trim_start_matches("code");
            let after = after.trim_start_matches(|c: char| !c.is_alphanumeric());
            let epsg_codes = after.split(|c: char| !c.is_ascii_digit() && c != '+').next().unwrap_or_default();
            // A compound system is written as 25832+7837.
            for code in epsg_codes.split('+').filter_map(|code| code.parse::<Crs>().ok()) {
                add_distinct(&mut self.epsg_codes, code.0);
            }
        }
        for clause in text.split([';', '|']) {
            self.read_units(clause);
        }
    }

    fn read_units(&mut self, clause: &str) {
        let words: Vec<&str> = clause.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        for (index, word) in words.iter().enumerate().filter(|(_, word)| !is_listed(LINKING_WORDS, word)) {
            let Some(unit) = unit_named(word) else { continue };
            let belongs = |word: &&&str| {
                [GENERAL_WORDS, PLAN_WORDS, HEIGHT_WORDS, LINKING_WORDS].iter().any(|list| is_listed(list, word))
            };
            let start = index - words[..index].iter().rev().take_while(belongs).count();
            let names = |list| words[start..index].iter().any(|word| is_listed(list, word));
            // "X (m)" is a label, which speaks only for its own column.
            let is_statement = names(GENERAL_WORDS) || names("in en em в");
            if !is_statement || start > 0 && is_about_something_else(words[start - 1]) {
                continue;
            }
            let unit = if unit == Unit::Foot && names("us survey") { Unit::SurveyFoot } else { unit };
            if names(PLAN_WORDS) || names(GENERAL_WORDS) && !names(HEIGHT_WORDS) {
                add_distinct(&mut self.plan, unit);
            }
            if names(HEIGHT_WORDS) {
                add_distinct(&mut self.heights, unit);
            }
        }
    }

    /// Adds them to what the labels declare. Whatever is contradictory or incomplete is noted for a warning.
    pub fn declare(mut self, rows: &mut PointTable, in_degrees: bool) {
        let declared = &mut rows.declared;
        self.declare_system(declared, rows.has_labelled_axes);
        if in_degrees || declared.system.as_ref().is_some_and(|system| system.kind == SystemKind::Geographic) {
            // Beside degrees, a unit of length can only be that of the heights.
            let plan = std::mem::take(&mut self.plan);
            if self.heights.is_empty() {
                self.heights = plan;
            }
        }
        for (known, units) in [(&mut declared.horizontal_unit, self.plan), (&mut declared.vertical_unit, self.heights)]
        {
            let Some(first) = units.first().map(|unit| unit.metres()) else { continue };
            let expected = known.unwrap_or(first);
            match units.iter().find(|unit| !units_are_alike(unit.metres(), expected)) {
                Some(other) => declared.warnings.push(
                    format!(
                        "a remark names the unit {other}, which is not used, since it also names {}",
                        Unit::describe(expected)
                    )
                    .into(),
                ),
                None => *known = Some(first),
            }
        }
    }

    fn declare_system(&self, declared: &mut DeclaredCrs, is_labelled: bool) {
        let systems: Vec<System> = self.epsg_codes.iter().map(|&code| System::from_crs(Crs(code))).collect();
        match systems.as_slice() {
            [] => {}
            [system, ..] if system.kind == SystemKind::Geographic && !is_labelled => declared.warnings.push(
                format!("a remark names {system}, which is not used, since no label says which is the longitude")
                    .into(),
            ),
            // One known system, and perhaps the code of a vertical one.
            [system, heights @ ..]
                if system.definition.is_some()
                    && heights.len() < 2
                    && heights.iter().all(|other| other.definition.is_none()) =>
            {
                let coded = DeclaredCrs::from_epsg(self.epsg_codes[0]);
                declared.system = coded.system;
                declared.compound = coded.compound;
                declared.vertical_code = coded.vertical_code;
                declared.vertical_unit = declared.vertical_unit.or(coded.vertical_unit);
                declared.is_depth |= coded.is_depth;
                for &code in &self.epsg_codes[1..] {
                    declared.set_vertical_system(code);
                }
            }
            _ => {
                let names = systems.iter().map(System::to_string).collect::<Vec<_>>().join(" and ");
                declared
                    .warnings
                    .push(format!("its remarks name {names}, from which no one reference system follows").into());
            }
        }
    }
}
