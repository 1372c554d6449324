//! Finding a file's separator and decimal mark.

use super::cells::{self, SPACES, USUAL};
use super::number::{self, Cell, Evidence};
use super::sample::{is_header, labels_of};
use crate::base::wording::quoted;
use crate::base::{Cause, Result, message};
use crate::data::{Decimal, Rows};
use std::fmt;

#[derive(Debug, Clone, Copy)]
pub(super) struct Dialect {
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
    ragged: bool,
}

fn score(lines: &[&[u8]], delimiter: u8, needed: usize) -> Score {
    let (mut score, mut cells, mut width) = (Score::default(), Vec::new(), None);
    for line in lines {
        cells::split(line, delimiter, &mut cells);
        // Cut at its commas, "1,250 200,5" must not look like three numbers.
        let counts = |cell: &&&[u8]| {
            number::is_coordinate(cell) && !(delimiter == b',' && !line.contains(&b'.') && cell.contains(&b' '))
        };
        if cells.iter().filter(counts).count() >= needed {
            // An angle weighs as much as the numbers into which spaces would cut it.
            let words = |cell: &&[u8]| if number::is_number(cell) { 1 } else { cell.split(|&b| b == b' ').count() };
            let numbers: usize = cells.iter().filter(counts).map(words).sum();
            score = Score {
                rows: score.rows + 1,
                numbers: score.numbers + numbers,
                ragged: score.ragged || *width.get_or_insert(cells.len()) != cells.len(),
            };
        }
    }
    score
}

/// Whether the line would be a row of `needed` numbers under any usual separator.
pub(super) fn could_be_a_row(line: &[u8], needed: usize) -> bool {
    USUAL.iter().any(|&delimiter| score(&[line], delimiter, needed).rows == 1)
}

/// Whether the separator cuts the first line into a header, and the next into as many cells, among them two angles.
fn fits_header(lines: &[&[u8]], delimiter: u8) -> bool {
    let ([first, second, ..], mut header, mut row) = (lines, Vec::new(), Vec::new()) else { return false };
    cells::split(first, delimiter, &mut header);
    cells::split(second, delimiter, &mut row);
    let angles = row.iter().filter(|cell| matches!(number::parse(cell, None), Cell::Angle(_))).count();
    angles >= 2 && header.len() == row.len() && is_header(&labels_of(&header, delimiter))
}

/// The separator that a `sep=` line names, or else the one that gives the most rows of `needed` numbers.
pub(super) fn find_delimiter(lines: &[&[u8]], needed: usize) -> u8 {
    let first = lines.first().map_or(&[][..], |line| line.strip_prefix(b"\"").unwrap_or(line));
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', named, ..] = first {
        return *named;
    }
    let lines: Vec<&[u8]> = lines.iter().copied().filter(|line| cells::comment(line).is_none()).collect();
    if let Some(&delimiter) = USUAL[1..4].iter().find(|&&delimiter| fits_header(&lines, delimiter)) {
        return delimiter;
    }
    let lines: Vec<&[u8]> = lines.iter().copied().step_by(1 + lines.len() / 200).collect();
    let scores = USUAL.map(|delimiter| score(&lines, delimiter, needed));
    let [tabs, .., commas, spaces] = scores;
    let most = scores.iter().map(|score| score.rows).max().unwrap_or(0);
    if most == 0 {
        return if needed > 2 { find_delimiter(&lines, 2) } else { b',' };
    }
    match (0..3).find(|&n| 2 * scores[n].rows > most) {
        // Tabs that only pad the columns.
        Some(0) if tabs.ragged && !spaces.ragged && spaces.rows >= tabs.rows => SPACES,
        Some(n) => USUAL[n],
        None if (commas.rows, commas.numbers) >= (spaces.rows, spaces.numbers) => b',',
        None => SPACES,
    }
}

/// Whether a mark groups thousands, judged by the coordinates' cells and their lines.
pub(super) fn find_decimal<'a>(
    cells: impl Iterator<Item = (u64, &'a [u8])>,
    delimiter: u8,
    rows: &mut Rows,
) -> Result<Option<Decimal>> {
    let found: Vec<_> = cells.filter(|(_, cell)| cell.contains(&b',') || cell.contains(&b'.')).collect();
    if !found.iter().any(|(_, cell)| cell.contains(&b',') || memchr::memchr_iter(b'.', cell).count() > 1) {
        return Ok(None);
    }
    let first = |wanted: Evidence| found.iter().find(|(_, cell)| number::evidence(cell) == wanted);
    for (decimal, other) in [(Decimal::Point, Decimal::Comma), (Decimal::Comma, Decimal::Point)] {
        if first(Evidence::Grouped(decimal)).is_some() && first(Evidence::Decimal(other)).is_none() {
            return Ok(Some(decimal));
        }
    }
    if let Some((line, cell)) =
        first(Evidence::EitherComma).filter(|_| first(Evidence::Decimal(Decimal::Comma)).is_none())
    {
        let (cell, remedy) = (
            quoted(cell),
            message!("--decimal comma if that is a decimal comma, or --decimal point if it groups thousands"),
        );
        if first(Evidence::Decimal(Decimal::Point)).is_some()
            || delimiter == b',' && found.iter().any(|(_, c)| c.contains(&b'.'))
        {
            return Err(rows
                .error_at(*line, message!("{} can be read in two ways; add {}", cell, remedy))
                .because(Cause::AmbiguousDecimal));
        } else if delimiter != b';' {
            rows.warn(
                Cause::AmbiguousDecimal,
                message!("line {}: {} is read with a decimal comma; to be sure, add {}", line, cell, remedy),
            );
        }
    }
    Ok(None)
}
