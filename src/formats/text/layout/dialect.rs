//! Finding a file's separator and decimal mark.

use crate::base::wording::quoted;
use crate::base::{Cause, Result, message};
use crate::data::{Decimal, PointTable, ReadOptions};
use crate::formats::entry::RowContent;
use crate::formats::text::cells::number::{self, DecimalEvidence};
use crate::formats::text::cells::{self, SPACES, USUAL_DELIMITERS};
use crate::formats::text::header::{is_header, labels_of};
use std::fmt;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Dialect {
    pub delimiter: u8,
    /// Set only where the other mark groups thousands. Otherwise either mark is decimal.
    pub decimal: Option<Decimal>,
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.delimiter {
            b',' => f.write_str("separated by commas"),
            b';' => f.write_str("separated by semicolons"),
            b'\t' => f.write_str("separated by tabs"),
            SPACES => f.write_str("separated by spaces"),
            other => write!(f, "separated by {:?}", char::from(other)),
        }?;
        match self.decimal {
            Some(Decimal::Point) => f.write_str(", numbers like 1,234.5"),
            Some(Decimal::Comma) => f.write_str(", numbers like 1.234,5"),
            None => Ok(()),
        }
    }
}

/// How well a separator fits some lines.
#[derive(Debug, Clone, Copy, Default)]
struct Score {
    /// Lines with enough numbers.
    rows: usize,
    numbers: usize,
    /// Whether those lines differ in their count of cells.
    is_ragged: bool,
}

fn score(lines: &[&[u8]], delimiter: u8, needed: usize) -> Score {
    let mut score = Score::default();
    let mut cells = Vec::new();
    let mut first_width = None;
    for line in lines {
        cells::split(line, delimiter, &mut cells);
        // Cut at its commas, "1,250 200,5" must not look like three numbers.
        let is_counted = |cell: &&&[u8]| {
            number::is_coordinate(cell) && !(delimiter == b',' && !line.contains(&b'.') && cell.contains(&b' '))
        };
        if cells.iter().filter(is_counted).count() >= needed {
            // An angle weighs as much as the numbers into which spaces would cut it.
            let words = |cell: &&[u8]| if number::is_number(cell) { 1 } else { cell.split(|&b| b == b' ').count() };
            score.rows += 1;
            score.numbers += cells.iter().filter(is_counted).map(words).sum::<usize>();
            score.is_ragged |= *first_width.get_or_insert(cells.len()) != cells.len();
        }
    }
    score
}

/// Whether the line would be a row of `needed` numbers under any usual separator.
pub(crate) fn could_be_a_row(line: &[u8], needed: usize) -> bool {
    USUAL_DELIMITERS.iter().any(|&delimiter| score(&[line], delimiter, needed).rows == 1)
}

/// Whether the separator cuts the first line into a header, and the next into as many cells, among them two angles.
fn fits_header(lines: &[&[u8]], delimiter: u8) -> bool {
    let [first, second, ..] = lines else { return false };
    let (mut header, mut row) = (Vec::new(), Vec::new());
    cells::split(first, delimiter, &mut header);
    cells::split(second, delimiter, &mut row);
    let angles = row.iter().filter(|cell| number::angle(cell).is_some()).count();
    angles >= 2 && header.len() == row.len() && is_header(&labels_of(&header, delimiter))
}

/// The separator that the options give, or else the one that the lines show.
pub(crate) fn delimiter(lines: &[&[u8]], options: &ReadOptions, wanted: RowContent) -> u8 {
    options.delimiter.map_or_else(|| find_delimiter(lines, wanted.axes().len()), |given| given as u8)
}

/// The separator that a `sep=` line names, or else the one that gives the most rows of `needed` numbers.
fn find_delimiter(lines: &[&[u8]], needed: usize) -> u8 {
    let first = lines.first().map_or(&[][..], |line| line.strip_prefix(b"\"").unwrap_or(line));
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', named, ..] = first {
        return *named;
    }
    let lines: Vec<&[u8]> = lines.iter().copied().filter(|line| cells::comment(line).is_none()).collect();
    if let Some(&delimiter) = b";|,".iter().find(|&&delimiter| fits_header(&lines, delimiter)) {
        return delimiter;
    }
    let lines: Vec<&[u8]> = lines.iter().copied().step_by(1 + lines.len() / 200).collect();
    let scores = USUAL_DELIMITERS.map(|delimiter| score(&lines, delimiter, needed));
    let [tabs, .., commas, spaces] = scores;
    let best_rows = scores.iter().map(|score| score.rows).max().unwrap_or(0);
    if best_rows == 0 {
        return if needed > 2 { find_delimiter(&lines, 2) } else { b',' };
    }
    // Commas and spaces also occur within numbers and names, so a tab, a semicolon or a bar goes first if it gives
    // more than half as many rows as the best.
    match (0..3).find(|&index| 2 * scores[index].rows > best_rows) {
        // Tabs that only pad the columns.
        Some(0) if tabs.is_ragged && !spaces.is_ragged && spaces.rows >= tabs.rows => SPACES,
        Some(index) => USUAL_DELIMITERS[index],
        None if (commas.rows, commas.numbers) >= (spaces.rows, spaces.numbers) => b',',
        None => SPACES,
    }
}

/// The decimal mark, if the other mark groups thousands. It is judged by the coordinates' cells, each with its line.
pub(crate) fn find_decimal<'a>(
    cells: impl Iterator<Item = (u64, &'a [u8])>,
    delimiter: u8,
    rows: &mut PointTable,
) -> Result<Option<Decimal>> {
    let found: Vec<_> = cells.filter(|(_, cell)| cell.contains(&b',') || cell.contains(&b'.')).collect();
    if !found.iter().any(|(_, cell)| cell.contains(&b',') || memchr::memchr_iter(b'.', cell).count() > 1) {
        return Ok(None);
    }
    let first = |wanted: DecimalEvidence| found.iter().find(|(_, cell)| number::evidence(cell) == wanted);
    for (decimal, other) in [(Decimal::Point, Decimal::Comma), (Decimal::Comma, Decimal::Point)] {
        if first(DecimalEvidence::Grouped(decimal)).is_some() && first(DecimalEvidence::Decimal(other)).is_none() {
            return Ok(Some(decimal));
        }
    }
    let Some((line, cell)) = first(DecimalEvidence::AmbiguousComma) else { return Ok(None) };
    if first(DecimalEvidence::Decimal(Decimal::Comma)).is_some() {
        return Ok(None);
    }
    let cell = quoted(cell);
    let remedy = message!("--decimal comma if that is a decimal comma, or --decimal point if it groups thousands");
    let has_decimal_points = first(DecimalEvidence::Decimal(Decimal::Point)).is_some()
        || delimiter == b',' && found.iter().any(|(_, cell)| cell.contains(&b'.'));
    if has_decimal_points {
        let problem = message!("{} can be read in two ways; add {}", cell, remedy);
        return Err(rows.error_at(*line, problem).because(Cause::AmbiguousDecimal));
    }
    // Semicolons are the usual separator where the comma is the decimal mark.
    if delimiter != b';' {
        let position = rows.position(*line);
        let remark = message!("{}: {} is read with a decimal comma; to be sure, add {}", position, cell, remedy);
        rows.warn(Cause::AmbiguousDecimal, remark);
    }
    Ok(None)
}
