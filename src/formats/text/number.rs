//! Numbers in every usual spelling.

use super::angle::{self, Angle};
use crate::crs::Unit;
use crate::data::Decimal;

/// What a cell holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cell {
    Number(f64),
    Angle(Angle),
    /// Nothing, or a word for nothing.
    Missing,
    Text,
}

/// A number as a program writes it.
#[inline]
fn plain(cell: &[u8]) -> Option<f64> {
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
pub(super) enum Evidence {
    /// It has a mark that can only be the decimal mark.
    Decimal(Decimal),
    /// It groups thousands with the mark that is not this decimal mark.
    Grouped(Decimal),
    /// It is like 1,234.
    EitherComma,
    None,
}

pub(super) fn evidence(cell: &[u8]) -> Evidence {
    let Some(text) = std::str::from_utf8(cell).ok().filter(|_| is_number(cell)) else { return Evidence::None };
    match (text.matches('.').count(), text.matches(',').count()) {
        (0, 0) => Evidence::None,
        (1, 0) if is_grouped(text, '.') => Evidence::None,
        (1, 0) => Evidence::Decimal(Decimal::Point),
        (0, 1) if is_grouped(text, ',') => Evidence::EitherComma,
        (0, 1) => Evidence::Decimal(Decimal::Comma),
        (_, 0) => Evidence::Grouped(Decimal::Comma),
        (0, _) => Evidence::Grouped(Decimal::Point),
        _ if text.rfind('.') > text.rfind(',') => Evidence::Grouped(Decimal::Point),
        _ => Evidence::Grouped(Decimal::Comma),
    }
}

pub(super) fn is_number(cell: &[u8]) -> bool {
    matches!(parse(cell, None), Cell::Number(_))
}

pub(super) fn value(cell: &[u8]) -> Option<f64> {
    if let Cell::Number(value) = parse(cell, None) { Some(value) } else { None }
}

/// The count on a line that holds only a whole number.
pub(super) fn count(line: &[u8]) -> Option<u64> {
    std::str::from_utf8(super::cells::trim(line)).ok()?.parse::<u32>().ok().map(u64::from)
}

/// Whether it is a number or an angle.
pub(super) fn is_coordinate(cell: &[u8]) -> bool {
    matches!(parse(cell, None), Cell::Number(_) | Cell::Angle(_))
}

/// The units that may follow a number.
const UNITS: [(&str, Unit); 2] = [(" m", Unit::Metre), (" ft", Unit::Foot)];

pub(super) fn unit_of(cell: &[u8]) -> Option<Unit> {
    UNITS.iter().find(|(word, _)| cell.ends_with(word.as_bytes())).map(|found| found.1)
}

/// A lone point or comma is the decimal mark, unless `decimal` is the other one and the digits fall into thousands.
#[inline]
pub(super) fn parse(cell: &[u8], decimal: Option<Decimal>) -> Cell {
    if let Some(value) = plain(cell).filter(|_| decimal != Some(Decimal::Comma)) {
        return Cell::Number(value);
    }
    const NOTHING: [&str; 16] = [
        "", "nan", "-nan", "na", "n/a", "#n/a", "#nv", "n.a.", "null", "none", "nodata", "-", "--", "?", "*",
        "\u{2014}",
    ];
    match std::str::from_utf8(cell) {
        Ok(text) if NOTHING.iter().any(|word| word.eq_ignore_ascii_case(text)) => Cell::Missing,
        Ok(text) if text.len() < 100 => (spelled(text, decimal).map(Cell::Number))
            .or_else(|| angle::parse(text).map(Cell::Angle))
            .unwrap_or(Cell::Text),
        _ => Cell::Text,
    }
}

/// With ASCII digits, a leading minus, spaces for every other mark between thousands, and no unit.
fn tidied(text: &str) -> String {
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
    let negative = text.strip_suffix('-').or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
    negative.map(|size| format!("-{size}")).unwrap_or(text)
}

fn spelled(text: &str, decimal: Option<Decimal>) -> Option<f64> {
    let text = (!text.starts_with(char::is_alphabetic)).then(|| tidied(text))?;
    let grouping = match decimal {
        Some(Decimal::Point) => Some(','),
        Some(Decimal::Comma) => Some('.'),
        None => None,
    };
    let last = text.rfind(['.', ',']).map(|at| (at, char::from(text.as_bytes()[at])));
    let is_decimal = |&(_, mark): &(usize, char)| {
        text.matches(mark).count() == 1 && !(grouping == Some(mark) && is_grouped(&text, mark))
    };
    let (whole, fraction) = match last.filter(is_decimal) {
        Some((at, _)) => (&text[..at], Some(&text[at + 1..])),
        None => (text.as_str(), None),
    };
    let mut digits = match whole.chars().find(|c| "., ".contains(*c)) {
        Some(mark) => is_grouped(whole, mark).then(|| whole.replace(mark, ""))?,
        None => whole.to_owned(),
    };
    digits.extend(fraction.map(|fraction| format!(".{fraction}")));
    plain(digits.as_bytes())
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
            assert_eq!(read(text, None), Cell::Number(1234.5), "{text}");
        }
        for text in ["\u{2212}0,5", "(0.5)", "0,5-", "-0.5 m", "－０．５"] {
            assert_eq!(read(text, None), Cell::Number(-0.5), "{text}");
        }
        assert_eq!(read("1,234", None), Cell::Number(1.234));
        assert_eq!(read("1,234", Some(Decimal::Point)), Cell::Number(1234.0));
        assert_eq!(read("1.234", Some(Decimal::Comma)), Cell::Number(1234.0));
        for text in ["2o1", "1.2.3", "12 345 6", "1,23,4", "inf", "2021-03-04", "12:60", "1e999"] {
            assert_eq!(read(text, None), Cell::Text, "{text}");
        }
    }
}
