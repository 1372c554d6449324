//! Turning a block of lines into points: clean rows on a fast path, and all others cell by cell.

use super::cells::{self, SPACES};
use super::layout::Layout;
use super::number::{self, Cell};
use super::sample::{is_header, labels_of};
use super::{LONGEST_LINE, Wanted, dialect, role_of};
use crate::base::wording::quoted;
use crate::data::{Decimal, ReadOptions, Role, Rows};
use crate::geometry::Point;

/// A quoted cell may run over this many lines.
pub(super) const QUOTED_LINES: usize = 8;

/// What one block gave. Its lines are counted from its own start.
#[derive(Default)]
pub(super) struct Part {
    pub rows: Rows,
    pub lines: u64,
    /// The sum of the lines that hold only a whole number, as before each scan of a PTS file.
    pub declared: u64,
    /// The line at which reading cannot go on, and why.
    pub fatal: Option<(u64, String)>,
}

pub(super) struct Parser<'a> {
    layout: &'a Layout,
    options: &'a ReadOptions,
    /// For each column up to the last that is needed, its axis. Empty if plain numbers cannot be taken at face value.
    axes: Vec<Option<usize>>,
}

impl<'a> Parser<'a> {
    pub fn new(layout: &'a Layout, options: &'a ReadOptions) -> Self {
        let width = layout.choices.iter().flatten().map(|choice| choice.column.saturating_add(1)).max().unwrap_or(0);
        let width = if layout.dialect.decimal == Some(Decimal::Comma) || width > 1000 { 0 } else { width };
        let axis = |column| layout.choices.iter().position(|choice| choice.is_some_and(|c| c.column == column));
        Self { layout, options, axes: (0..width).map(axis).collect() }
    }

    pub fn parse(&self, mut text: &[u8], preamble: u64) -> Part {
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
                self.untidy_row(line, &cells, line.len() == text.len(), &mut part);
                part.lines += more;
            }
            text = rest;
        }
        part
    }

    fn take(&self, point: Point, part: &mut Part) {
        match self.layout.wanted {
            Wanted::Points | Wanted::Curve => part.rows.add(part.lines, point, self.options),
            Wanted::Places | Wanted::Levelled => part.rows.add_place(part.lines, point),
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
        let last = point[(*self.axes.last()?)?];
        self.layout.shift.as_ref().is_none_or(|shift| !shift.is_possible(last, rest)).then(|| point.into())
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
        std::array::from_fn(|axis| {
            let Some((choice, cell)) = self.layout.choices[axis].and_then(|it| Some((it, cells.get(it.column)?)))
            else {
                return Cell::Missing;
            };
            match number::parse(cell, self.layout.dialect.decimal) {
                Cell::Angle(angle) if choice.role.is_angle() && angle.role.is_none_or(|role| role == choice.role) => {
                    Cell::Number(angle.degrees)
                }
                Cell::Angle(_) => Cell::Text,
                _ if number::unit_of(cell).is_some_and(|unit| Some(unit) != self.layout.units[axis]) => Cell::Text,
                value => value,
            }
        })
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

    /// `is_open` if the file ends within this line.
    fn untidy_row(&self, line: &[u8], cells: &[&[u8]], is_open: bool, part: &mut Part) {
        let (values, number) = (self.values(cells), part.lines);
        let wanted = || (0..3).filter_map(|axis| Some((axis, values[axis], self.layout.choices[axis]?.column)));
        let numbers = wanted().filter(|(_, value, _)| matches!(value, Cell::Number(_))).count();
        if let Some(text) = cells::comment(line) {
            // "#12" may be a point's name or a row that was struck out. Say so rather than lose it.
            let is_named = self.point(cells).is_some() && text.first().is_some_and(u8::is_ascii_alphanumeric);
            if is_named || numbers >= 2 && cells::is_overflow(cells[0]) {
                part.rows.damaged.add(number, || "it begins with a comment mark".into());
            }
        } else if self.layout.shift.as_ref().is_some_and(|shift| shift.has_moved(cells)) {
            part.rows.damaged.add(number, || format!("{} has cells missing or to spare", quoted(line)));
        } else if let Some(point) = self.point(cells) {
            self.take(point, part);
        } else if let Some(count) = number::count(line).filter(|_| self.layout.has_count) {
            part.declared += count;
        } else if numbers == 0 && !self.is_broken_row(line, cells) {
            part.rows.breaks.extend((self.layout.wanted == Wanted::Lines).then_some(part.rows.points.len()));
            part.fatal = self.changed_header(cells).map(|problem| (number, problem));
        } else if let Some((axis, _, column)) = wanted().find(|(_, value, _)| *value == Cell::Text) {
            let expected = match self.layout.choices[axis].map(|choice| choice.role) {
                Some(Role::Lon) => "a longitude",
                Some(Role::Lat) => "a latitude",
                _ if number::is_number(cells[column]) => "in the unit of its column",
                _ => "a number",
            };
            part.rows.damaged.add(number, || format!("{} is not {expected}", quoted(cells[column])));
        } else if is_open && wanted().any(|(.., column)| column >= cells.len()) {
            part.rows.damaged.add(number, || format!("{} is cut short", quoted(line)));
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
            || chosen().any(cells::is_failed_formula)
            || self.layout.wanted != Wanted::Lines
                && cells.len() <= 2
                && number::is_number(cells[0])
                && cells[1..].iter().all(|cell| cell.is_empty())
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
