//! Longitudes and latitudes in degrees, minutes and seconds.
//!
//! The hemisphere and the sign are taken off first. What is left is up to three numbers, each with its mark.

use crate::data::Role;

/// A cell that spells an angle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Angle {
    pub degrees: f64,
    /// What its hemisphere's letter shows it to be.
    pub role: Option<Role>,
    /// It has a letter or a symbol, so it is no time of day and no list of numbers.
    pub is_marked: bool,
}

/// What a letter N, S, E or W says.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hemisphere {
    pub role: Role,
    is_negative: bool,
}

/// The marks of degrees, minutes and seconds, with their look-alikes.
const MARKS: [&str; 3] = ["°º˚⁰ᵒ∘*^dD\u{fffd}", "'′’‘´`ʹʼm", "\"″”“ʺ˝s"];

/// The letter O is left out: it is east in German and west in French.
pub(crate) fn hemisphere(letter: char) -> Option<Hemisphere> {
    let (role, is_negative) = match letter.to_ascii_uppercase() {
        'N' => (Role::Lat, false),
        'S' => (Role::Lat, true),
        'E' => (Role::Lon, false),
        'W' => (Role::Lon, true),
        _ => return None,
    };
    Some(Hemisphere { role, is_negative })
}

/// Whether a cell is only the minutes or seconds of an angle, as `30'`.
pub(crate) fn is_fragment(cell: &[u8]) -> bool {
    let text = String::from_utf8_lossy(cell);
    let mark = text.trim_start_matches(|c: char| c.is_ascii_digit() || ".,".contains(c));
    mark.len() < text.len() && mark.starts_with(|c: char| !c.is_ascii_alphabetic() && MARKS[1].contains(c))
}

pub(crate) fn parse(text: &str) -> Option<Angle> {
    let (text, side) = without_hemisphere(text)?;
    let negative = text.strip_prefix(['-', '\u{2212}', '\u{2013}']);
    let mut rest = negative.unwrap_or_else(|| text.trim_start_matches('+'));
    let mut degrees = 0.0;
    let mut parts = 0;
    let mut is_marked = side.is_some();
    while !rest.is_empty() {
        let is_digit = |c: char| c.is_ascii_digit() || c == '.' || c == ',';
        let (digits, after) = rest.split_at(rest.find(|c| !is_digit(c)).unwrap_or(rest.len()));
        let (mark, next) = after.split_at(after.find(is_digit).unwrap_or(after.len()));
        let value: f64 = digits.replace(',', ".").parse().ok()?;
        let is_in_range = if parts == 0 { value <= 360.0 } else { value < 60.0 };
        // Only the last part may have a fraction.
        if parts == 3 || !is_in_range || digits.contains(['.', ',']) && !next.is_empty() {
            return None;
        }
        match mark.trim() {
            "" => {}
            ":" if !next.is_empty() => {}
            "-" if !next.is_empty() && side.is_some() => {}
            // Seconds may be marked as minutes twice, and CSV doubles a quotation mark.
            mark if mark.chars().all(|c| MARKS[parts].contains(c) || parts == 2 && MARKS[1].contains(c)) => {
                is_marked = true;
            }
            _ => return None,
        }
        degrees += value / 60f64.powi(parts as i32);
        parts += 1;
        rest = next;
    }
    let sign = match (negative, side) {
        // A minus contradicts N and E.
        (Some(_), Some(Hemisphere { is_negative: false, .. })) => return None,
        (Some(_), _) | (None, Some(Hemisphere { is_negative: true, .. })) => -1.0,
        (None, _) => 1.0,
    };
    // "N12" is a point's name.
    let is_angle = parts > 1 || parts == 1 && side.is_some() && text.contains(|c: char| !c.is_ascii_digit());
    is_angle.then_some(Angle { degrees: sign * degrees, role: side.map(|side| side.role), is_marked })
}

fn without_hemisphere(text: &str) -> Option<(&str, Option<Hemisphere>)> {
    let (first, last) = (text.chars().next()?, text.chars().next_back()?);
    // The s of "51d30m15s" is not south.
    let ends_in_seconds = last == 's' && text.contains('m');
    Some(match (hemisphere(first), hemisphere(last)) {
        (Some(side), _) => (text[1..].trim(), Some(side)),
        (_, Some(side)) if !ends_in_seconds => (text[..text.len() - 1].trim(), Some(side)),
        _ => (text, None),
    })
}
