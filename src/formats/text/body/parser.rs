//! Turning a block of lines into points: clean rows on a fast path, and all others cell by cell.

use crate::base::wording::quoted;
use crate::data::{Decimal, PointTable, ReadOptions};
use crate::formats::entry::RowContent;
use crate::formats::text::cells::number::{self, CellValue};
use crate::formats::text::cells::{self, SPACES};
use crate::formats::text::header::{is_header, labels_of, role_of};
use crate::formats::text::layout::{AxisColumn, Layout, Schema, dialect};
use crate::formats::text::{MAX_COLUMNS, MAX_LINE_BYTES};
use crate::geometry::Point;
use std::borrow::Cow;

/// A quoted cell may run over this many lines.
pub(super) const MAX_QUOTED_LINES: usize = 8;

/// What one block gave. Its lines are counted from its own start.
#[derive(Default)]
pub(super) struct ParsedBlock {
    pub rows: PointTable,
    /// While it is parsed, this is the number of the current line.
    pub line_count: u64,
    /// The sum of the lines that hold only a whole number, as before each scan of a PTS file.
    pub declared_count: u64,
    pub fatal: Option<FatalLine>,
}

/// A line at which reading cannot go on.
pub(super) struct FatalLine {
    pub line: u64,
    pub problem: &'static str,
}

pub(super) struct Parser<'a> {
    layout: &'a Layout,
    schema: &'a Schema,
    options: &'a ReadOptions,
    delimiter: u8,
    /// For each column up to the last coordinate, its axis. Empty if the fast path cannot be used.
    axis_of_column: Vec<Option<usize>>,
}

impl<'a> Parser<'a> {
    pub fn new(layout: &'a Layout, options: &'a ReadOptions) -> Self {
        let schema = &layout.schema;
        let width = schema.mapping.columns().max().map_or(0, |last| last.saturating_add(1));
        // Beside a decimal comma, the fast path would misread the point of 1.234, which groups thousands.
        let has_fast_path = layout.dialect.decimal != Some(Decimal::Comma) && width <= MAX_COLUMNS;
        let axis_of = |column| schema.mapping.0.iter().position(|axis| axis.is_some_and(|axis| axis.column == column));
        let axis_of_column = if has_fast_path { (0..width).map(axis_of).collect() } else { Vec::new() };
        Self { layout, schema, options, delimiter: layout.dialect.delimiter, axis_of_column }
    }

    /// Skips the first `preamble` lines.
    pub fn parse(&self, mut text: &[u8], preamble: u64) -> ParsedBlock {
        let mut block = ParsedBlock::default();
        block.rows.points.reserve(text.len() / 24);
        let mut cells = Vec::new();
        let has_attributes = !self.schema.attributes.is_empty();
        while !text.is_empty() && block.fatal.is_none() {
            let (line, mut rest) = cells::first_line(text);
            block.line_count += 1;
            if line.len() > MAX_LINE_BYTES {
                let problem = "this line is longer than 1 MB; put each point on a line of its own";
                block.fatal = Some(FatalLine { line: block.line_count, problem });
            } else if block.line_count <= preamble {
                // A title or the header.
            } else if let Some(point) = self.parse_clean_row(line) {
                if has_attributes {
                    cells::split(line, self.delimiter, &mut cells);
                    self.add_described_point(point, &cells, &mut block);
                } else {
                    self.schema.add_point(&mut block.rows, block.line_count, point, self.options);
                }
            } else {
                let has_open_quote = cells::split(line, self.delimiter, &mut cells);
                let joined_lines = if has_open_quote { self.join_quoted(text, &mut rest, &mut cells) } else { 0 };
                self.parse_cells(line, &cells, line.len() == text.len(), &mut block);
                block.line_count += joined_lines;
            }
            text = rest;
        }
        block
    }

    /// Adds a point with the name and the code that its row has.
    fn add_described_point(&self, point: Point, cells: &[&[u8]], block: &mut ParsedBlock) {
        let count_before = block.rows.points.len();
        self.schema.add_point(&mut block.rows, block.line_count, point, self.options);
        let text_in = |column: Option<usize>| column.and_then(|column| cells.get(column)).map(|cell| cells::text(cell));
        let name = text_in(self.schema.attributes.name);
        let code = self.code_of_several_words(cells).or_else(|| text_in(self.schema.attributes.code));
        block.rows.describe_added(count_before, &name.unwrap_or_default(), &code.unwrap_or_default());
    }

    /// Where spaces separate, a description in the last column runs on to the end of the line.
    fn code_of_several_words(&self, cells: &[&[u8]]) -> Option<Cow<'static, str>> {
        let column = self.schema.attributes.code.filter(|_| self.delimiter == SPACES)?;
        let is_last = column + 1 >= self.schema.labels.len() && column >= self.schema.mapping.columns().max()?;
        let words = cells.get(column..).filter(|words| is_last && words.len() > 1)?;
        Some(cells::text(&words.join(&b' ')).into_owned().into())
    }

    /// The fast path: no quotes before the last coordinate, and numbers as a program writes them.
    #[inline]
    fn parse_clean_row(&self, mut rest: &[u8]) -> Option<Point> {
        let delimiter = self.delimiter;
        let ends_cell = |byte: &u8| *byte == delimiter || delimiter == SPACES && *byte == b'\t';
        let mut point = [0.0, 0.0, self.schema.wanted.default_height()];
        for axis in &self.axis_of_column {
            while let [first @ (b' ' | b'\t'), after @ ..] = rest {
                if *first == delimiter && delimiter != SPACES {
                    break;
                }
                rest = after;
            }
            let length = match *axis {
                Some(axis) => {
                    let (value, length) = fast_float2::parse_partial::<f64, _>(rest).ok()?;
                    if !value.is_finite() || !rest.get(length).is_none_or(ends_cell) {
                        return None;
                    }
                    point[axis] = value;
                    length
                }
                // It may be a quoted cell, a comment, or padding such as a byte-order mark.
                None if rest.first().is_some_and(|first| b"\"'#/%!".contains(first) || !first.is_ascii()) => {
                    return None;
                }
                None => rest.iter().position(ends_cell)?,
            };
            rest = rest.get(length + 1..).unwrap_or_default();
        }
        let last_axis = (*self.axis_of_column.last()?)?;
        if self.layout.shift.as_ref().is_some_and(|shift| shift.may_be_shifted(point[last_axis], rest)) {
            return None;
        }
        Some(point.into())
    }

    /// If the row goes on in later lines, within a quoted cell, splits all of it and returns how many lines that adds.
    /// A line that is a row by itself shows that the quote was a stray one.
    fn join_quoted<'t>(&self, text: &'t [u8], rest: &mut &'t [u8], cells: &mut Vec<&'t [u8]>) -> u64 {
        let mut unread = *rest;
        let mut joined = Vec::new();
        for added_lines in 1..=MAX_QUOTED_LINES as u64 {
            let (line, next) = cells::first_line(unread);
            let row_so_far = &text[..text.len() - unread.len() + line.len()];
            let is_still_open = cells::split(row_so_far, self.delimiter, &mut joined);
            if !is_still_open {
                let mut alone = Vec::new();
                cells::split(line, self.delimiter, &mut alone);
                if self.is_point(cells) && self.is_point(&alone) {
                    return 0;
                }
                *rest = next;
                *cells = joined;
                return added_lines;
            } else if next.is_empty() || self.parse_clean_row(line).is_some() {
                return 0;
            }
            unread = next;
        }
        0
    }

    /// What the cells of x, y and z hold.
    fn coordinates(&self, cells: &[&[u8]]) -> [CellValue; 3] {
        std::array::from_fn(|axis| match self.schema.mapping.0[axis].and_then(|axis| cells.get(axis.column)) {
            Some(cell) => self.schema.parse_coordinate(axis, cell, self.layout.dialect.decimal),
            None => CellValue::Missing,
        })
    }

    fn is_point(&self, cells: &[&[u8]]) -> bool {
        self.schema.point(self.coordinates(cells)).is_some()
    }

    /// The slow path, for any line that is no clean row. `lacks_line_end` if the file ends within it.
    fn parse_cells(&self, line: &[u8], cells: &[&[u8]], lacks_line_end: bool, block: &mut ParsedBlock) {
        let number = block.line_count;
        let mapping = &self.schema.mapping;
        let coordinates = self.coordinates(cells);
        let point = self.schema.point(coordinates);
        let number_count = coordinates.iter().filter(|value| matches!(value, CellValue::Number(_))).count();
        let first_axis_with = |value: CellValue| mapping.iter().find(|axis| coordinates[axis.role.axis()] == value);
        if let Some(text) = cells::comment(line) {
            // "#12" may be a point's name or a row that was struck out. Say so rather than lose it.
            let may_be_named = point.is_some() && text.first().is_some_and(u8::is_ascii_alphanumeric);
            if may_be_named || number_count >= 2 && cells::is_overflow(cells[0]) {
                block.rows.damaged.add(number, || "it begins with a comment mark".into());
            }
        } else if self.layout.shift.as_ref().is_some_and(|shift| shift.is_shifted(cells)) {
            block.rows.damaged.add(number, || format!("{} has cells missing or to spare", quoted(line)));
        } else if let Some(point) = point {
            self.add_described_point(point, cells, block);
        } else if let Some(count) = number::count(line).filter(|_| self.layout.has_count) {
            block.declared_count += count;
        } else if number_count == 0 && !self.is_broken_row(line, cells) {
            if self.schema.wanted == RowContent::Lines {
                block.rows.line_starts.push(block.rows.points.len());
            }
            if self.is_conflicting_header(cells) {
                let problem = "this header orders the columns differently from the rows above; give each part as a file of its own";
                block.fatal = Some(FatalLine { line: number, problem });
            }
        } else if let Some(AxisColumn { role, column }) = first_axis_with(CellValue::Text) {
            block.rows.damaged.add(number, || self.schema.why_no_coordinate(role.axis(), cells[column]));
        } else if lacks_line_end && mapping.columns().any(|column| column >= cells.len()) {
            block.rows.damaged.add(number, || format!("{} is cut short", quoted(line)));
        } else if let Some(axis @ (0 | 1)) = first_axis_with(CellValue::Missing).map(|axis| axis.role.axis()) {
            block.rows.damaged.add(number, || format!("{} has no {}", quoted(line), ["x", "y"][axis]));
        } else {
            block.rows.without_height.add(number, || "the height is missing".into());
        }
    }

    /// Whether a line with no number in any coordinate's column is still meant as a row, and is not just a note.
    fn is_broken_row(&self, line: &[u8], cells: &[&[u8]]) -> bool {
        let wanted = self.schema.wanted;
        let mapped = || self.schema.mapping.columns().map(|column| cells.get(column).copied().unwrap_or_default());
        let has_digit = |text: &[u8]| text.iter().any(u8::is_ascii_digit);
        let is_lone_number =
            || cells.len() <= 2 && number::is_number(cells[0]) && cells[1..].iter().all(|cell| cell.is_empty());
        mapped().all(|cell| cell.eq_ignore_ascii_case(b"nan") || has_digit(cell))
            || mapped().any(cells::is_failed_formula)
            || wanted != RowContent::Lines && is_lone_number()
            || has_digit(line) && dialect::could_be_a_row(line, wanted.axes().len())
    }

    /// Files that were joined end to end repeat their headers, and those must agree.
    fn is_conflicting_header(&self, cells: &[&[u8]]) -> bool {
        if cells.len() < 2 {
            return false;
        }
        let labels = labels_of(cells, self.delimiter);
        let first_labels = &self.schema.labels;
        let differs = |axis: AxisColumn| {
            let role_in = |labels: &[String]| role_of(labels.get(axis.column)?);
            role_in(&labels) != role_in(first_labels).or(Some(axis.role))
        };
        let is_sentence = self.delimiter == SPACES && labels.len() > first_labels.len().max(4);
        !is_sentence && is_header(&labels) && labels != *first_labels && self.schema.mapping.iter().any(differs)
    }
}
