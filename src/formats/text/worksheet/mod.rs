//! The cells of a workbook's sheet, and how they are spelled as text with one line for each row.
//!
//! Only the cells that hold something are kept, so one far cell costs little.

mod read;

pub(crate) use read::Suitability;

use super::cells::{self, number};
use std::fmt::Write;
use std::ops::Range;

/// The text reader looks no farther for coordinates.
const MAX_COLUMNS: u32 = super::MAX_COLUMNS as u32;
/// The most that any spreadsheet program offers.
const MAX_ROWS: u32 = 1 << 24;
/// Filled cells: all of Excel's rows, with 32 columns.
pub(crate) const MAX_CELLS: usize = 1 << 25;
/// The length of a sheet as text.
const MAX_TEXT_BYTES: usize = 1 << 29;
/// The rest of a longer cell can be neither a number nor a label.
const MAX_CELL_BYTES: usize = 1000;

/// What a cell holds.
#[derive(Debug, Clone, Copy)]
pub(crate) enum SheetValue<'a> {
    Number(f64),
    Text(&'a str),
    /// A date or a time, however its file spells that.
    Date(&'a str),
    /// A formula that failed, with the word for its failure.
    Error(&'a str),
    /// A formula whose result is not in the file.
    Uncalculated,
}

/// A filled cell. Rows and columns count from 0.
#[derive(Debug, Clone, Copy)]
struct FilledCell {
    row: u32,
    column: u16,
    is_number: bool,
    /// Where it is in the sheet's `contents`.
    start: u32,
    length: u16,
}

#[derive(Debug, Default)]
pub(crate) struct Worksheet {
    cells: Vec<FilledCell>,
    /// The texts of all cells, end to end.
    contents: String,
    /// Rows that its program does not show, counted from 0.
    pub hidden_rows: Vec<Range<u32>>,
    /// Formulas whose results are not in the file.
    uncalculated: u64,
    /// Filled cells beyond [`MAX_COLUMNS`].
    cells_beyond_limit: u64,
}

/// The sheet is beyond the limits above.
#[derive(Debug)]
pub(crate) struct TooLarge;

impl TooLarge {
    pub fn problem() -> String {
        format!(
            "it has more than {MAX_CELLS} filled cells, {MAX_ROWS} rows or {} MB of text; delete what is not needed, \
             or save the sheet as CSV",
            MAX_TEXT_BYTES >> 20
        )
    }
}

impl Worksheet {
    /// Its filled cells.
    pub fn count(&self) -> usize {
        self.cells.len()
    }

    /// Puts one value into a block of cells.
    pub fn fill(&mut self, rows: Range<u32>, columns: Range<u32>, value: SheetValue) -> Result<(), TooLarge> {
        if matches!(value, SheetValue::Text(text) if text.trim().is_empty()) {
            return Ok(());
        }
        let near = columns.start.min(MAX_COLUMNS) as u16..columns.end.min(MAX_COLUMNS) as u16;
        self.cells_beyond_limit += rows.len() as u64 * (columns.len() - near.len()) as u64;
        if near.is_empty() {
            return Ok(());
        } else if rows.end > MAX_ROWS
            || self.count() as u64 + rows.len() as u64 * near.len() as u64 > MAX_CELLS as u64
            || self.contents.len() > MAX_TEXT_BYTES
        {
            return Err(TooLarge);
        }
        self.uncalculated += u64::from(matches!(value, SheetValue::Uncalculated));
        let start = self.contents.len();
        spell(value, &mut self.contents);
        let is_number = matches!(value, SheetValue::Number(_));
        let length = (self.contents.len() - start) as u16;
        for row in rows {
            self.cells.extend(near.clone().map(|column| FilledCell {
                row,
                column,
                is_number,
                start: start as u32,
                length,
            }));
        }
        Ok(())
    }

    fn content(&self, cell: &FilledCell) -> &str {
        &self.contents[cell.start as usize..][..usize::from(cell.length)]
    }

    /// From the first column that holds something to the last.
    fn columns(&self) -> Range<usize> {
        let all = || self.cells.iter().map(|cell| usize::from(cell.column));
        all().min().unwrap_or(0)..all().max().map_or(0, |last| last + 1)
    }

    /// The cells that are not stored as numbers, each with its line and column.
    fn texts(&self) -> impl Iterator<Item = (u64, usize, &[u8])> {
        let texts = self.cells.iter().filter(|cell| !cell.is_number);
        texts.map(|cell| (u64::from(cell.row) + 1, usize::from(cell.column), self.content(cell).as_bytes()))
    }

    /// Whether it is a text file that was pasted whole into one column.
    fn is_pasted(&self) -> bool {
        self.columns().len() == 1
    }

    /// A line for each row, with tabs between its cells. All that hold something have equally many cells.
    fn spell_as_text(&mut self) -> Result<Vec<u8>, TooLarge> {
        self.cells.sort_by_key(|cell| (cell.row, cell.column));
        let width = self.columns().end;
        let is_pasted = self.is_pasted();
        let mut text = Vec::new();
        let mut lines = 0;
        for row in self.cells.chunk_by(|a, b| a.row == b.row) {
            text.resize(text.len() + (row[0].row - lines) as usize, b'\n');
            let mut tabs = 0;
            // Of two cells at one place, the later counts.
            for cell in row.chunk_by(|a, b| a.column == b.column).filter_map(<[FilledCell]>::last) {
                if is_pasted {
                    text.extend(self.content(cell).replace(['\r', '\n'], " ").bytes());
                    continue;
                }
                text.resize(text.len() + usize::from(cell.column) - tabs, b'\t');
                tabs = usize::from(cell.column);
                if cell.is_number {
                    text.extend_from_slice(self.content(cell).as_bytes());
                } else {
                    text.extend(escaped(self.content(cell), cell.column == 0).bytes());
                }
            }
            if !is_pasted {
                text.resize(text.len() + (width - 1 - tabs), b'\t');
            }
            text.push(b'\n');
            lines = row[0].row + 1;
            if text.len() > MAX_TEXT_BYTES {
                return Err(TooLarge);
            }
        }
        Ok(text)
    }
}

/// Appends a value so that only a number, or text that spells one, is read as a number.
fn spell(value: SheetValue, out: &mut String) {
    let start = out.len();
    match value {
        SheetValue::Number(number) if number != 0.0 && !(1e-9..1e16).contains(&number.abs()) => {
            out.push_str(zmij::Buffer::new().format(number));
        }
        SheetValue::Number(number) => {
            _ = write!(out, "{number}");
            // With a fourth decimal, the point of 1.234 cannot be taken to group thousands.
            if out[start..].split_once('.').is_some_and(|(whole, decimals)| whole.len() <= 4 && decimals.len() == 3) {
                out.push('0');
            }
        }
        SheetValue::Text(text) => out.push_str(text.trim()),
        SheetValue::Date(date) => _ = write!(out, "date({date})"),
        SheetValue::Error(word) if cells::is_failed_formula(word.as_bytes()) => out.push_str(word),
        SheetValue::Error(_) => out.push_str("#VALUE!"),
        SheetValue::Uncalculated => out.push_str("=formula"),
    }
    if out.len() > start + MAX_CELL_BYTES {
        out.truncate(out.floor_char_boundary(start + MAX_CELL_BYTES));
        out.push_str("...");
    }
}

/// A cell's text, without anything that would end the cell or the line, or make it run on into the next.
fn escaped(text: &str, is_first: bool) -> String {
    let text = text.trim_start_matches(|c: char| c == '\'' || c.is_whitespace() || c.is_control()).replace('"', "″");
    let spaced = text.replace(char::is_control, " ");
    // "12" above "345" is not twelve thousand.
    let is_made_a_number = spaced != text && number::is_coordinate(spaced.trim().as_bytes());
    let text = if is_made_a_number { text.replace(char::is_control, "¶") } else { spaced };
    // Only column A can begin a comment.
    if !is_first && cells::comment(text.as_bytes()).is_some() { format!("\"{text}\"") } else { text }
}
