//! Numbers in every usual spelling.

use super::angle::{self, Angle};
use crate::crs::Unit;
use crate::data::Decimal;

/// What a cell holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum CellValue {
    Number(f64),
    Angle(Angle),
    /// Nothing, or a word for nothing.
    Missing,
    Text,
}

/// A number as a program writes it.
#[inline]
fn parse_plain(cell: &[u8]) -> Option<f64> {
    fast_float2::parse(cell).ok().filter(|value: &f64| value.is_finite())
}

/// Whether `whole` is digits in groups of three, with `mark` between the groups.
fn is_grouped(whole: &str, mark: char) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+']).split(mark);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3 && digits(group))
}

/// What a cell shows about the marks of its file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DecimalEvidence {
    /// It has a mark that can only be the decimal mark.
    Decimal(Decimal),
    /// It groups thousands with the mark that is not this decimal mark.
    Grouped(Decimal),
    /// It is like 1,234, whose comma may be either.
    AmbiguousComma,
    None,
}

pub(crate) fn evidence(cell: &[u8]) -> DecimalEvidence {
    let Some(text) = std::str::from_utf8(cell).ok().filter(|_| is_number(cell)) else { return DecimalEvidence::None };
    match (text.matches('.').count(), text.matches(',').count()) {
        (0, 0) => DecimalEvidence::None,
        (1, 0) if is_grouped(text, '.') => DecimalEvidence::None,
        (1, 0) => DecimalEvidence::Decimal(Decimal::Point),
        (0, 1) if is_grouped(text, ',') => DecimalEvidence::AmbiguousComma,
        (0, 1) => DecimalEvidence::Decimal(Decimal::Comma),
        (_, 0) => DecimalEvidence::Grouped(Decimal::Comma),
        (0, _) => DecimalEvidence::Grouped(Decimal::Point),
        _ if text.rfind('.') > text.rfind(',') => DecimalEvidence::Grouped(Decimal::Point),
        _ => DecimalEvidence::Grouped(Decimal::Comma),
    }
}

pub(crate) fn is_number(cell: &[u8]) -> bool {
    matches!(parse(cell, None), CellValue::Number(_))
}

pub(crate) fn value(cell: &[u8]) -> Option<f64> {
    if let CellValue::Number(value) = parse(cell, None) { Some(value) } else { None }
}

pub(crate) fn angle(cell: &[u8]) -> Option<Angle> {
    if let CellValue::Angle(angle) = parse(cell, None) { Some(angle) } else { None }
}

/// The count on a line that holds only a whole number.
pub(crate) fn count(line: &[u8]) -> Option<u64> {
    std::str::from_utf8(super::trim(line)).ok()?.parse::<u32>().ok().map(u64::from)
}

/// Whether it is a number or an angle.
pub(crate) fn is_coordinate(cell: &[u8]) -> bool {
    matches!(parse(cell, None), CellValue::Number(_) | CellValue::Angle(_))
}

/// The units that may follow a number.
const UNITS: [(&str, Unit); 2] = [(" m", Unit::Metre), (" ft", Unit::Foot)];

pub(crate) fn unit_of(cell: &[u8]) -> Option<Unit> {
    UNITS.iter().find(|(word, _)| cell.ends_with(word.as_bytes())).map(|found| found.1)
}

/// A lone point or comma is the decimal mark, unless `decimal` is the other one and the digits fall into thousands.
#[inline]
pub(crate) fn parse(cell: &[u8], decimal: Option<Decimal>) -> CellValue {
    if let Some(value) = parse_plain(cell).filter(|_| decimal != Some(Decimal::Comma)) {
        return CellValue::Number(value);
    }
    const MISSING_WORDS: [&str; 16] = [
        "", "nan", "-nan", "na", "n/a", "#n/a", "#nv", "n.a.", "null", "none", "nodata", "-", "--", "?", "*",
        "\u{2014}",
    ];
    match std::str::from_utf8(cell) {
        Ok(text) if MISSING_WORDS.iter().any(|word| word.eq_ignore_ascii_case(text)) => CellValue::Missing,
        Ok(text) if text.len() < 100 => (parse_localised(text, decimal).map(CellValue::Number))
            .or_else(|| angle::parse(text).map(CellValue::Angle))
            .unwrap_or(CellValue::Text),
        _ => CellValue::Text,
    }
}

/// With ASCII digits, a leading minus, spaces for every other mark between thousands, and no unit.
fn normalised(text: &str) -> String {
    let ascii = |c: char| match c {
        '\u{2212}' | '\u{2013}' => '-',
        '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '\u{2019}' => ' ',
        // Full-width forms.
        '\u{ff0b}'..='\u{ff19}' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        _ => c,
    };
    let bare = ["°", "º", UNITS[0].0, UNITS[1].0].iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(text);
    // Fortran writes its exponents with a D.
    let text = bare.chars().map(ascii).collect::<String>().replace("D+", "e+").replace("D-", "e-");
    // Accounts write a negative number with a trailing minus, or in brackets.
    let negative = text.strip_suffix('-').or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
    negative.map(|magnitude| format!("-{magnitude}")).unwrap_or(text)
}

/// A number as people write it: with a decimal comma, grouped thousands, a trailing minus or a unit.
fn parse_localised(text: &str, decimal: Option<Decimal>) -> Option<f64> {
    if text.starts_with(char::is_alphabetic) {
        return None;
    }
    let text = normalised(text);
    let grouping = match decimal {
        Some(Decimal::Point) => Some(','),
        Some(Decimal::Comma) => Some('.'),
        None => None,
    };
    let last_mark = text.rfind(['.', ',']).map(|at| (at, char::from(text.as_bytes()[at])));
    let is_decimal = |&(_, mark): &(usize, char)| {
        text.matches(mark).count() == 1 && !(grouping == Some(mark) && is_grouped(&text, mark))
    };
    let (whole, fraction) = match last_mark.filter(is_decimal) {
        Some((at, _)) => (&text[..at], Some(&text[at + 1..])),
        None => (text.as_str(), None),
    };
    let mut digits = match whole.chars().find(|c| "., ".contains(*c)) {
        Some(mark) if is_grouped(whole, mark) => whole.replace(mark, ""),
        Some(_) => return None,
        None => whole.to_owned(),
    };
    if let Some(fraction) = fraction {
        digits.push('.');
        digits += fraction;
    }
    parse_plain(digits.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings() {
        let read = |text: &str, decimal| parse(text.as_bytes(), decimal);
        for text in
            ["1234.5", "1234,5", "+1,234.5", "1.234,5", "1 234,5", "1'234.5", "1\u{a0}234,50", "1,2345E3", "1.2345D+03"]
        {
            assert_eq!(read(text, None), CellValue::Number(1234.5), "{text}");
        }
        for text in ["\u{2212}0,5", "(0.5)", "0,5-", "-0.5 m", "－０．５"] {
            assert_eq!(read(text, None), CellValue::Number(-0.5), "{text}");
        }
        assert_eq!(read("1,234", None), CellValue::Number(1.234));
        assert_eq!(read("1,234", Some(Decimal::Point)), CellValue::Number(1234.0));
        assert_eq!(read("1.234", Some(Decimal::Comma)), CellValue::Number(1234.0));
        for text in ["2o1", "1.2.3", "12 345 6", "1,23,4", "inf", "2021-03-04", "12:60", "1e999"] {
            assert_eq!(read(text, None), CellValue::Text, "{text}");
        }
    }
}
