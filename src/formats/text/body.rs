//! Streaming the rows of a file whose layout is known. Blocks of lines are parsed side by side.

use super::cells::{self, SPACES};
use super::layout::Layout;
use super::number::{self, Cell};
use super::sample::{is_header, labels_of};
use super::{LONGEST_LINE, Wanted, dialect, role_of};
use crate::base::wording::{counted, quoted};
use crate::base::{Cause, Error, Result, Stage};
use crate::data::{Decimal, ReadOptions, Rows};
use crate::geometry::Point;
use rayon::prelude::*;
use std::io::Read;

/// In bytes.
const BLOCK: usize = 1 << 19;
/// A quoted cell may run over this many lines.
const QUOTED_LINES: usize = 8;

/// What one block gave. Its lines are counted from its own start.
#[derive(Default)]
struct Part {
    rows: Rows,
    lines: u64,
    /// The sum of the lines that hold only a whole number, as before each scan of a PTS file.
    declared: u64,
    /// The line at which reading cannot go on, and why.
    fatal: Option<(u64, String)>,
}

pub(super) fn read(
    mut input: impl Read,
    size: Option<u64>,
    layout: &Layout,
    options: &ReadOptions,
    rows: &mut Rows,
) -> Result<()> {
    let parser = Parser::new(layout, options);
    let (mut carried, mut lines, mut declared, mut bytes, mut ended) = (Vec::new(), 0, 0, 0, false);
    let mut has_count = false;
    while !ended {
        let mut blocks = Vec::new();
        while !ended && blocks.len() < 4 * rayon::current_num_threads() {
            let mut block = std::mem::take(&mut carried);
            block.reserve(size.map_or(BLOCK, |size| BLOCK.min(size as usize)) + 1);
            let read = input.by_ref().take(BLOCK as u64).read_to_end(&mut block);
            ended = read.map_err(|error| Error::unreadable(&rows.summary.name, &error))? < BLOCK;
            if !ended && (whole_lines(&block) > 0 || block.len() <= LONGEST_LINE) {
                carried = block.split_off(whole_lines(&block));
            }
            blocks.push(block);
        }
        let is_first = bytes == 0;
        has_count |= is_first && parser.has_counts() && count_line(cells::first_line(&blocks[0]).0).is_some();
        let skipped = |n: usize| if is_first && n == 0 { layout.preamble } else { 0 };
        let parts: Vec<Part> =
            blocks.par_iter().enumerate().map(|(n, block)| parser.parse(block, skipped(n))).collect();
        for part in parts {
            if let Some((line, problem)) = part.fatal {
                return Err(rows.error_at(lines + line, problem));
            }
            rows.append(part.rows, lines);
            (lines, declared) = (lines + part.lines, declared + part.declared);
        }
        rows.check_count()?;
        bytes += blocks.iter().map(|block| block.len() as u64).sum::<u64>();
        options.progress.report(Stage::Reading, bytes, size);
    }
    let found = rows.points.len() as u64 + rows.missing.count + rows.damaged.count;
    let mismatch = format!("it declares {} but holds {found}", counted(declared, "point"));
    if has_count && found < declared {
        return Err(rows.error_at(1, format!("{mismatch}; copy it again if it is cut short, or else remove this line")));
    } else if has_count && found > declared {
        rows.warn(Cause::BadContent, format!("{mismatch}; all are used"));
    }
    Ok(())
}

fn count_line(line: &[u8]) -> Option<u64> {
    std::str::from_utf8(cells::trim(line)).ok()?.parse::<u32>().ok().map(u64::from)
}

/// The length of the whole lines at the start of a block. The cut avoids the inside of a line end or a quoted cell.
fn whole_lines(block: &[u8]) -> usize {
    let mut ends = memchr::memrchr_iter(b'\n', block).map(|end| end + 1).peekable();
    let Some(&last) = ends.peek().filter(|&&last| block.len() - last < BLOCK / 2) else {
        let text = block.trim_ascii_end();
        let fallback = if block.len() - text.len() > 8 { block.len() - 8 } else { 0 };
        return memchr::memrchr2(b'\r', b'\n', text).map_or(fallback, |end| end + 1);
    };
    let ends: Vec<usize> = ends.take(2 * QUOTED_LINES).collect();
    let quotes = |pair: &[usize]| memchr::memchr_iter(b'"', &block[pair[1]..pair[0]]).count();
    let odd: Vec<usize> = ends.windows(2).filter(|pair| quotes(pair) % 2 == 1).map(|pair| pair[1]).collect();
    if odd.len() % 2 == 1 { odd[0] } else { last }
}

struct Parser<'a> {
    layout: &'a Layout,
    options: &'a ReadOptions,
    /// For each column up to the last that is needed, its axis. Empty if plain numbers cannot be taken at face value.
    axes: Vec<Option<usize>>,
}

impl<'a> Parser<'a> {
    fn new(layout: &'a Layout, options: &'a ReadOptions) -> Self {
        let width = layout.choices.iter().flatten().map(|choice| choice.column.saturating_add(1)).max().unwrap_or(0);
        let width = if layout.dialect.decimal == Some(Decimal::Comma) || width > 1000 { 0 } else { width };
        let axis = |column| layout.choices.iter().position(|choice| choice.is_some_and(|c| c.column == column));
        Self { layout, options, axes: (0..width).map(axis).collect() }
    }

    fn parse(&self, mut text: &[u8], preamble: u64) -> Part {
        let (mut part, mut cells) = (Part::default(), Vec::new());
        part.rows.points.reserve(text.len() / 24);
        while !text.is_empty() && part.fatal.is_none() {
            let (line, mut rest) = cells::first_line(text);
            part.lines += 1;
            if line.len() > LONGEST_LINE {
                part.fatal =
                    Some((part.lines, "this line is longer than 1 MB; put each point on a line of its own".into()));
            } else if part.lines <= preamble {
            } else if let Some(point) = self.plain_row(line) {
                self.take(point, &mut part);
            } else {
                let open = cells::split(line, self.layout.dialect.delimiter, &mut cells);
                let more = if open { self.join_quoted(text, &mut rest, &mut cells) } else { 0 };
                self.untidy_row(line, &cells, &mut part);
                part.lines += more;
            }
            text = rest;
        }
        part
    }

    fn has_counts(&self) -> bool {
        self.layout.labels.is_empty() && self.layout.wanted != Wanted::Lines
    }

    fn take(&self, point: Point, part: &mut Part) {
        match self.layout.wanted {
            Wanted::Points | Wanted::Curve => part.rows.add(part.lines, point, self.options),
            Wanted::Places => part.rows.add_place(part.lines, point),
            Wanted::Lines => part.rows.add_vertex(part.lines, point),
        }
    }

    /// The fast path: no quotes before the last coordinate, and numbers as a program writes them.
    #[inline]
    fn plain_row(&self, mut rest: &[u8]) -> Option<Point> {
        let delimiter = self.layout.dialect.delimiter;
        let ends = |byte: &u8| *byte == delimiter || delimiter == SPACES && *byte == b'\t';
        let mut point = [0.0, 0.0, self.absent_height()];
        for axis in &self.axes {
            while let [first @ (b' ' | b'\t'), after @ ..] = rest {
                if *first == delimiter && delimiter != SPACES {
                    break;
                }
                rest = after;
            }
            let length = match *axis {
                Some(axis) => {
                    let (value, length) = fast_float2::parse_partial::<f64, _>(rest).ok()?;
                    point[axis] = Some(value).filter(|value| value.is_finite())?;
                    rest.get(length).is_none_or(ends).then_some(length)?
                }
                None if rest.first().is_some_and(|first| b"\"'#/%!".contains(first) || !first.is_ascii()) => {
                    return None;
                }
                None => rest.iter().position(ends)?,
            };
            rest = rest.get(length + 1..).unwrap_or_default();
        }
        (!self.axes.is_empty()).then(|| point.into())
    }

    /// If the row goes on in later lines, within a quoted cell, splits all of it and returns how many lines that adds.
    /// A line that is a row by itself shows that the quote was a stray one.
    fn join_quoted<'t>(&self, text: &'t [u8], rest: &mut &'t [u8], cells: &mut Vec<&'t [u8]>) -> u64 {
        let (mut after, mut joined) = (*rest, Vec::new());
        for more in 1..=QUOTED_LINES as u64 {
            let (line, next) = cells::first_line(after);
            let whole = &text[..text.len() - after.len() + line.len()];
            if !cells::split(whole, self.layout.dialect.delimiter, &mut joined) {
                let mut alone = Vec::new();
                cells::split(line, self.layout.dialect.delimiter, &mut alone);
                if self.point(cells).is_some() && self.point(&alone).is_some() {
                    return 0;
                }
                (*rest, *cells) = (next, joined);
                return more;
            } else if next.is_empty() || self.plain_row(line).is_some() {
                return 0;
            }
            after = next;
        }
        0
    }

    fn absent_height(&self) -> f64 {
        if self.layout.wanted == Wanted::Lines { f64::NAN } else { 0.0 }
    }

    /// The three coordinates' cells.
    fn values(&self, cells: &[&[u8]]) -> [Cell; 3] {
        let value = |column: usize| {
            cells.get(column).map_or(Cell::Missing, |cell| number::parse(cell, self.layout.dialect.decimal))
        };
        self.layout.choices.map(|choice| choice.map_or(Cell::Missing, |choice| value(choice.column)))
    }

    fn point(&self, cells: &[&[u8]]) -> Option<Point> {
        match self.values(cells) {
            [Cell::Number(x), Cell::Number(y), Cell::Number(z)] => Some(Point::new(x, y, z)),
            [Cell::Number(x), _, Cell::Number(z)] if self.layout.wanted == Wanted::Curve => Some(Point::new(x, 0.0, z)),
            [Cell::Number(x), Cell::Number(y), Cell::Missing] if self.layout.wanted.axes() == [0, 1] => {
                Some(Point::new(x, y, self.absent_height()))
            }
            _ => None,
        }
    }

    fn untidy_row(&self, line: &[u8], cells: &[&[u8]], part: &mut Part) {
        let (values, number) = (self.values(cells), part.lines);
        let wanted = || (0..3).filter_map(|axis| Some((axis, values[axis], self.layout.choices[axis]?.column)));
        let numbers = wanted().filter(|(_, value, _)| matches!(value, Cell::Number(_))).count();
        if let Some(text) = cells::comment(line) {
            // "#12" may be a point's name or a row that was struck out. Say so rather than lose it.
            if self.point(cells).is_some() && text.first().is_some_and(u8::is_ascii_alphanumeric) {
                part.rows.damaged.add(number, || "it begins with a comment mark".into());
            }
        } else if let Some(point) = self.point(cells) {
            self.take(point, part);
        } else if let Some(count) = count_line(line).filter(|_| self.has_counts()) {
            part.declared += count;
        } else if numbers == 0 && !self.is_broken_row(line, cells) {
            part.rows.breaks.extend((self.layout.wanted == Wanted::Lines).then_some(part.rows.points.len()));
            part.fatal = self.changed_header(cells).map(|problem| (number, problem));
        } else if let Some((.., column)) = wanted().find(|(_, value, _)| *value == Cell::Text) {
            part.rows.damaged.add(number, || format!("{} is not a number", quoted(cells[column])));
        } else if let Some((axis, ..)) = wanted().find(|(axis, value, _)| *axis < 2 && *value == Cell::Missing) {
            part.rows.damaged.add(number, || format!("{} has no {}", quoted(line), ["x", "y"][axis]));
        } else {
            part.rows.missing.add(number, || "the height is missing".into());
        }
    }

    /// Whether a line with no number in any coordinate's place is still meant as a row, and is not just a note.
    fn is_broken_row(&self, line: &[u8], cells: &[&[u8]]) -> bool {
        let chosen =
            || self.layout.choices.iter().flatten().map(|choice| cells.get(choice.column).copied().unwrap_or_default());
        chosen().all(|cell| cell.eq_ignore_ascii_case(b"nan") || cell.iter().any(u8::is_ascii_digit))
            || line.iter().any(u8::is_ascii_digit) && dialect::could_be_a_row(line, self.layout.wanted.axes().len())
    }

    /// Files that were joined end to end repeat their headers, and those must agree.
    fn changed_header(&self, cells: &[&[u8]]) -> Option<String> {
        let labels =
            Some(cells).filter(|cells| cells.len() > 1).map(|cells| labels_of(cells, self.layout.dialect.delimiter))?;
        let differs = |choice: &super::table::Choice| {
            let role = |labels: &[String]| role_of(labels.get(choice.column)?);
            role(&labels) != role(&self.layout.labels).or(Some(choice.role)) && labels != self.layout.labels
        };
        let is_sentence = self.layout.dialect.delimiter == SPACES && labels.len() > self.layout.labels.len().max(4);
        (!is_sentence && is_header(&labels) && self.layout.choices.iter().flatten().any(differs)).then(|| {
            "this header orders the columns differently from the rows above; give each part as a file of its own".into()
        })
    }
}
