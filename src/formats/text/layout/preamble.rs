//! Finding where the titles and the header end, and the rows begin.

use super::sample::SampleLine;
use crate::data::{Column, Columns};
use crate::formats::entry::RowContent;
use crate::formats::text::cells::{self, SPACES, number};
use crate::formats::text::header::{is_header, labels_of};

/// The line of labels.
#[derive(Default)]
pub(super) struct Header {
    /// 0 if there is none.
    pub line: u64,
    pub labels: Vec<String>,
}

/// Tells the rows of a sample from its other lines.
pub(super) struct LineClassifier<'a> {
    lines: &'a [SampleLine<'a>],
    delimiter: u8,
    /// The columns that the options give for the wanted axes.
    given: Vec<&'a Column>,
    /// Columns are given by number, and some line has coordinates in them. Only such lines are then rows.
    requires_given: bool,
    /// A full row has so many coordinates: all that are wanted, or else as many as any line has.
    full_count: usize,
}

/// Whether the options give at least two of the wanted columns by number.
pub(super) fn is_by_number(given: &Columns, wanted: RowContent) -> bool {
    wanted.axes().iter().filter(|&&axis| matches!(given.0[axis], Some((_, Column::Index(_))))).count() >= 2
}

impl<'a> LineClassifier<'a> {
    pub fn new(lines: &'a [SampleLine<'a>], delimiter: u8, columns: &'a Columns, wanted: RowContent) -> Self {
        let rows = || lines.iter().filter(|line| line.is_row());
        let full_count = rows().map(|line| line.coordinate_count).max().unwrap_or(0).min(wanted.axes().len());
        let given: Vec<&Column> = wanted.axes().iter().filter_map(|&axis| Some(&columns.0[axis].as_ref()?.1)).collect();
        let requires_given = is_by_number(columns, wanted) && rows().any(|line| has_coordinates_in(line, &given));
        Self { lines, delimiter, given, requires_given, full_count }
    }

    pub fn is_row(&self, line: &SampleLine) -> bool {
        line.is_row() && (!self.requires_given || has_coordinates_in(line, &self.given))
    }

    fn is_full_row(&self, line: &SampleLine) -> bool {
        line.coordinate_count >= self.full_count && self.is_row(line)
    }

    /// The last line above the first row that could be mistaken for a damaged row, but is a title.
    pub fn last_title(&self, first_row: &SampleLine, may_be_count: bool) -> Option<u64> {
        let is_title = |line: &&SampleLine| {
            let is_unlike = line.cells.len() != first_row.cells.len() && !number::is_number(line.cells[0]);
            self.requires_given && is_unlike && !line.is_comment || may_be_count && number::count(line.text).is_some()
        };
        self.lines
            .iter()
            .take_while(|line| line.number < first_row.number)
            .filter(is_title)
            .last()
            .map(|line| line.number)
    }

    pub fn header(&self) -> Header {
        self.header_with_given_labels().or_else(|| self.header_above_rows()).unwrap_or_default()
    }

    fn as_header(&self, line: &SampleLine) -> Header {
        Header { line: line.number, labels: labels_of(&line.cells, self.delimiter) }
    }

    /// The first line that has all the labels that are given, if those are several.
    fn header_with_given_labels(&self) -> Option<Header> {
        let name_of = |column: &&'a Column| if let Column::Named(name) = column { Some(name) } else { None };
        let names: Vec<&String> = self.given.iter().filter_map(name_of).collect();
        if names.len() < 2 {
            return None;
        }
        let has_names = |header: &Header| {
            names.iter().all(|name| header.labels.iter().any(|label| label.eq_ignore_ascii_case(name)))
        };
        let candidates = self.lines.iter().filter(|line| line.coordinate_count < 2 && !line.is_comment);
        candidates.map(|line| self.as_header(line)).find(has_names)
    }

    /// The last line above the rows that names two axes. Failing that, a line of any words just above the first row, if
    /// it has that row's width.
    fn header_above_rows(&self) -> Option<Header> {
        /// After so many lines, any full row is taken for the first.
        const MAX_TITLE_LINES: usize = 200;
        let mut found = None;
        for (index, line) in self.lines.iter().enumerate() {
            if self.is_full_row(line) {
                // A block above the header may hold numbers, but not several rows in the shape of those below it.
                let is_alike = |other: &&SampleLine| self.is_full_row(other) && last_filled(other) == last_filled(line);
                let begins_rows = self.lines[index + 1..].iter().take(2).filter(is_alike).count() == 2;
                if found.is_some() || begins_rows || index > MAX_TITLE_LINES {
                    let above = self.lines[..index].last().filter(|above| could_label(above, line));
                    return found.or_else(|| above.map(|above| self.as_header(above)));
                }
            } else if line.coordinate_count < 2 {
                let labels = self.labels_in(line);
                // A sentence that mentions x and y is not a header.
                let next_row = self.lines[index..].iter().find(|other| self.is_full_row(other));
                let is_prose = line.is_comment && next_row.is_some_and(|row| row.cells.len() != labels.len());
                if is_header(&labels) && !is_prose && (next_row.is_some() || found.is_none()) {
                    found = Some(Header { line: line.number, labels });
                }
            }
        }
        found
    }

    fn labels_in(&self, line: &SampleLine) -> Vec<String> {
        let labels = labels_of(&line.cells, self.delimiter);
        if !line.is_comment || is_header(&labels) {
            return labels;
        }
        // Some programs write the labels of a comment with another separator than the rows'.
        let text = cells::comment(line.text).unwrap_or_default();
        let words: Vec<_> = text.split(|byte| b" \t,;".contains(byte)).filter(|word| !word.is_empty()).collect();
        labels_of(&words, SPACES)
    }
}

/// Whether a line has a coordinate in every column that is given by number.
fn has_coordinates_in(line: &SampleLine, given: &[&Column]) -> bool {
    given.iter().all(|column| match column {
        Column::Index(index) => line.cells.get(*index).is_some_and(|cell| number::is_coordinate(cell)),
        Column::Named(_) => true,
    })
}

fn last_filled(line: &SampleLine) -> Option<usize> {
    line.cells.iter().rposition(|cell| !cell.is_empty())
}

/// Whether a line has a word for each cell of a row. R leaves out the one for the rows' quoted names.
fn could_label(line: &SampleLine, row: &SampleLine) -> bool {
    let has_row_names =
        line.cells.len() + 1 == row.cells.len() && line.text.starts_with(b"\"") && row.text.starts_with(b"\"");
    line.coordinate_count == 0 && !line.is_comment && (last_filled(line) == last_filled(row) || has_row_names)
}
