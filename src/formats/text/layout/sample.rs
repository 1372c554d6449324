//! The first lines of a file, from which its layout is worked out, and what their columns hold.

use crate::base::Message;
use crate::base::wording::quoted;
use crate::formats::text::MAX_COLUMNS;
use crate::formats::text::cells;
use crate::formats::text::cells::angle::Angle;
use crate::formats::text::cells::number::{self, CellValue};
use crate::formats::text::header::Label;
use crate::geometry::Interval;
use std::collections::BTreeMap;

/// The spelling of a column is judged by this many of its cells.
const SPELLING_ROWS: usize = 200;

/// A line of the sample that is not empty.
pub(crate) struct SampleLine<'a> {
    /// Counted from 1.
    pub number: u64,
    pub text: &'a [u8],
    pub cells: Vec<&'a [u8]>,
    pub is_comment: bool,
    /// How many cells are numbers or angles.
    pub coordinate_count: usize,
}

impl<'a> SampleLine<'a> {
    /// `None` if all its cells are empty.
    pub fn split(number: u64, text: &'a [u8], delimiter: u8) -> Option<Self> {
        let comment = cells::comment(text);
        let mut cells = Vec::new();
        cells::split(comment.unwrap_or(text), delimiter, &mut cells);
        if cells.iter().all(|cell| cell.is_empty()) {
            return None;
        }
        Some(Self { text, is_comment: comment.is_some(), ..Self::from_cells(number, cells) })
    }

    /// A row that never was a line of text.
    pub fn from_cells(number: u64, cells: Vec<&'a [u8]>) -> Self {
        let coordinate_count = cells.iter().filter(|cell| number::is_coordinate(cell)).count();
        Self { number, text: &[], cells, is_comment: false, coordinate_count }
    }

    /// Whether it has enough numbers to be a row of coordinates.
    pub fn is_row(&self) -> bool {
        !self.is_comment && self.coordinate_count >= 2
    }
}

/// The sample's rows of numbers, and their labels.
pub(crate) struct SampleTable<'a> {
    /// There is at least one.
    pub rows: Vec<&'a SampleLine<'a>>,
    /// Empty if there is no header.
    pub labels: Vec<String>,
    /// The columns that hold more numbers than texts, ascending.
    pub numeric: Vec<usize>,
    /// What messages tell the user to correct in order to choose other columns.
    pub flag: Message,
}

impl<'a> SampleTable<'a> {
    pub fn new(rows: Vec<&'a SampleLine<'a>>, labels: Vec<String>, flag: Message) -> Self {
        debug_assert!(!rows.is_empty());
        let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).min(MAX_COLUMNS);
        let mut table = Self { rows, labels, numeric: Vec::new(), flag };
        table.numeric = (0..width).filter(|&column| table.holds_numbers(column)).collect();
        // Longitude and latitude come as a pair. A lone column that reads as angles holds codes, such as "W1.2".
        let angles: Vec<usize> = table.numeric.iter().copied().filter(|&column| table.holds_angles(column)).collect();
        if let [lone] = angles[..]
            && table.labels.get(lone).and_then(|label| Label::of(label)).is_none()
        {
            table.numeric.retain(|&column| column != lone);
        }
        table
    }

    /// The number of the first row, at which failures of the whole table are reported.
    pub fn first_line(&self) -> u64 {
        self.rows[0].number
    }

    /// A column's cells, in the rows that are long enough to have one.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &'a [u8]> {
        self.rows.iter().filter_map(move |row| row.cells.get(column).copied())
    }

    /// The same for the first [`SPELLING_ROWS`] rows.
    pub fn first_cells(&self, column: usize) -> impl Iterator<Item = &'a [u8]> {
        self.rows.iter().take(SPELLING_ROWS).filter_map(move |row| row.cells.get(column).copied())
    }

    /// Whether more than half of a column's first cells pass a test.
    pub fn is_mostly(&self, column: usize, test: impl Fn(&[u8]) -> bool) -> bool {
        2 * self.first_cells(column).filter(|cell| test(cell)).count() > self.rows.len().min(SPELLING_ROWS)
    }

    pub fn values(&self, column: usize) -> impl Iterator<Item = f64> {
        self.cells(column).filter_map(number::value)
    }

    pub fn range(&self, column: usize) -> Interval {
        Interval::of(self.values(column))
    }

    fn holds_numbers(&self, column: usize) -> bool {
        let (mut numbers, mut texts) = (0, 0);
        for cell in self.cells(column) {
            match number::parse(cell, None) {
                CellValue::Number(_) | CellValue::Angle(Angle { is_marked: true, .. }) => numbers += 1,
                CellValue::Missing => {}
                _ => texts += 1,
            }
        }
        numbers > texts
    }

    /// The first angle of a column that mostly holds degrees, minutes and seconds.
    pub fn first_angle(&self, column: usize) -> Option<Angle> {
        if !self.is_mostly(column, |cell| number::angle(cell).is_some()) {
            return None;
        }
        self.first_cells(column).find_map(number::angle)
    }

    pub fn holds_angles(&self, column: usize) -> bool {
        self.first_angle(column).is_some()
    }

    /// Whether no number of a column has a decimal mark. That is also true of a column without numbers.
    pub fn is_whole(&self, column: usize) -> bool {
        !self.cells(column).any(|cell| number::is_number(cell) && cell.iter().any(|byte| b".,".contains(byte)))
    }

    pub fn holds_whole_numbers(&self, column: usize) -> bool {
        self.numeric.contains(&column) && self.is_whole(column)
    }

    /// Whether each number of a column is one more than the last.
    pub fn counts_up(&self, column: usize) -> bool {
        self.is_whole(column) && self.values(column).zip(self.values(column).skip(1)).all(|(a, b)| b == a + 1.0)
    }

    /// The header's count of cells if a third of the rows have it, and else the commonest.
    pub fn usual_width(&self) -> usize {
        let mut counts = BTreeMap::new();
        for row in &self.rows {
            *counts.entry(row.cells.len()).or_insert(0) += 1;
        }
        if counts.get(&self.labels.len()).is_some_and(|&count| 3 * count >= self.rows.len()) {
            return self.labels.len();
        }
        counts.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(width, _)| width)
    }

    pub fn describe(&self, column: usize) -> String {
        describe_column(&self.labels, column)
    }
}

/// A column as messages name it: its number from 1, and any label.
pub(super) fn describe_column(labels: &[String], column: usize) -> String {
    match labels.get(column) {
        Some(label) => format!("column {} {}", column + 1, quoted(label.as_bytes())),
        None => format!("column {}", column + 1),
    }
}
