//! What titles and comments declare: an EPSG code, and units as in "Units: feet" or "heights in cm".

use super::labels::{among, is_about_something_else, unit_named, without_accents};
use crate::crs::{Crs, Declared, System, SystemKind, Unit, are_alike};
use crate::data::Rows;

const BOTH: &str = "unit units einheit einheiten unite unites unidad unidades unidade единицы coordinates koordinaten \
    coordonnees coordenadas координаты values dimensions xyz";
const PLAN: &str = "horizontal plan xy x y easting eastings northing northings lage";
const HEIGHTS: &str = "vertical z height heights elevation elevations level levels depth depths hohe hohen altitude \
    altitudes cota cotas высоты";
/// Words that may stand between one of those and its unit.
const LINKS: &str = "in en em в are is and all given of measure u s us survey international intl";

#[derive(Debug, Default)]
pub(crate) struct Remarks {
    codes: Vec<u32>,
    plan: Vec<Unit>,
    heights: Vec<Unit>,
}

fn note<T: PartialEq>(list: &mut Vec<T>, item: T) {
    // A few are enough to show that they disagree.
    if !list.contains(&item) && list.len() < 4 {
        list.push(item);
    }
}

impl Remarks {
    pub fn read(&mut self, line: &[u8]) {
        let text = without_accents(&String::from_utf8_lossy(&line[..line.len().min(2000)]));
        for after in text.split("epsg").skip(1) {
            let after = after.trim_start_matches(|c: char| !c.is_alphanumeric()).trim_start_matches("code");
            let after = after.trim_start_matches(|c: char| !c.is_alphanumeric());
            let codes = after.split(|c: char| !c.is_ascii_digit() && c != '+').next().unwrap_or_default();
            codes.split('+').filter_map(|code| code.parse().ok()).for_each(|code: Crs| note(&mut self.codes, code.0));
        }
        text.split([';', '|']).for_each(|clause| self.read_units(clause));
    }

    fn read_units(&mut self, clause: &str) {
        let words: Vec<&str> = clause.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        for (n, word) in words.iter().enumerate().filter(|(_, word)| !among(LINKS, word)) {
            let Some(unit) = unit_named(word) else { continue };
            let belongs = |word: &&&str| [BOTH, PLAN, HEIGHTS, LINKS].iter().any(|list| among(list, word));
            let start = n - words[..n].iter().rev().take_while(belongs).count();
            let names = |list| words[start..n].iter().any(|word| among(list, word));
            // "X (m)" is a label, which speaks only for its own column.
            let is_statement = names(BOTH) || names("in en em в");
            if !is_statement || start > 0 && is_about_something_else(words[start - 1]) {
                continue;
            }
            let unit = if unit == Unit::Foot && names("us survey") { Unit::SurveyFoot } else { unit };
            if names(PLAN) || names(BOTH) && !names(HEIGHTS) {
                note(&mut self.plan, unit);
            }
            if names(HEIGHTS) {
                note(&mut self.heights, unit);
            }
        }
    }

    /// Adds them to what the labels declare. Whatever is contradictory or incomplete becomes a doubt.
    pub fn declare(mut self, rows: &mut Rows, in_degrees: bool) {
        let declared = &mut rows.declared;
        self.declare_system(declared, rows.is_labelled);
        if in_degrees || declared.system.as_ref().is_some_and(|system| system.kind == SystemKind::Geographic) {
            let plan = std::mem::take(&mut self.plan);
            self.heights = if self.heights.is_empty() { plan } else { self.heights };
        }
        for (known, units) in [(&mut declared.plan, self.plan), (&mut declared.heights, self.heights)] {
            let Some(first) = units.first().map(|unit| unit.metres()) else { continue };
            let expected = known.unwrap_or(first);
            match units.iter().find(|unit| !are_alike(unit.metres(), expected)) {
                Some(other) => declared.doubts.push(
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

    fn declare_system(&self, declared: &mut Declared, is_labelled: bool) {
        let systems: Vec<System> = self.codes.iter().map(|&code| System::of(Crs(code))).collect();
        match systems.as_slice() {
            [] => {}
            [system, ..] if system.kind == SystemKind::Geographic && !is_labelled => declared.doubts.push(
                format!("a remark names {system}, which is not used, since no label says which is the longitude")
                    .into(),
            ),
            [system, heights @ ..]
                if system.definition.is_some()
                    && heights.len() < 2
                    && heights.iter().all(|it| it.definition.is_none()) =>
            {
                let coded = Declared::epsg(self.codes[0]);
                (declared.system, declared.compound) = (coded.system, coded.compound);
                (declared.height_system, declared.heights) = (coded.height_system, declared.heights.or(coded.heights));
                declared.is_depth |= coded.is_depth;
                self.codes.iter().skip(1).for_each(|&code| declared.set_height_system(code));
            }
            _ => {
                let names = systems.iter().map(System::to_string).collect::<Vec<_>>().join(" and ");
                declared
                    .doubts
                    .push(format!("its remarks name {names}, from which no one reference system follows").into());
            }
        }
    }
}
