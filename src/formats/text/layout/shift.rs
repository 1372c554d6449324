//! Noticing rows whose cells have moved: to the left by an empty cell between spaces, or to the right by a separator
//! within a name or a number.
//!
//! A row has moved if it has an unusual count of cells, and its last coordinate is more like the neighbouring column
//! than like its own.

use super::sample::SampleTable;
use crate::formats::text::cells::{SPACES, number};

#[derive(Debug)]
pub(crate) struct ShiftDetector {
    /// The usual count of cells.
    width: usize,
    /// The last column that holds a coordinate.
    column: usize,
    delimiter: u8,
    /// The medians of that column, and of those beside it.
    own: f64,
    before: Option<f64>,
    after: Option<f64>,
}

impl ShiftDetector {
    pub fn of(table: &SampleTable, column: usize, delimiter: u8) -> Option<Self> {
        let width = table.usual_width();
        let median = |column: usize| {
            let usual = table.rows.iter().filter(|row| row.cells.len() == width).take(500);
            let mut values: Vec<f64> = usual.filter_map(|row| number::value(row.cells.get(column)?)).collect();
            values.sort_by(f64::total_cmp);
            values.get(values.len() / 2).copied()
        };
        let own = median(column)?;
        let before = column.checked_sub(1).and_then(median);
        // Only between spaces does an empty cell vanish, and pull the next one to the left.
        let after = median(column + 1).filter(|_| delimiter == SPACES);
        Some(Self { width, column, delimiter, own, before, after })
    }

    /// Whether a value is nearer to a neighbour's median than to that of its own column.
    #[inline]
    fn is_nearer_to(&self, other: Option<f64>, value: f64) -> bool {
        other.is_some_and(|other| (value - other).abs() < (value - self.own).abs())
    }

    /// A quick test that lets no moved row pass, from its last coordinate and the text after that.
    #[inline]
    pub fn may_be_shifted(&self, value: f64, rest: &[u8]) -> bool {
        if rest.is_empty() {
            return self.is_nearer_to(self.after, value);
        }
        let cells_left = || match self.delimiter {
            SPACES => rest.split(u8::is_ascii_whitespace).filter(|cell| !cell.is_empty()).count(),
            delimiter => 1 + rest.iter().filter(|&&byte| byte == delimiter).count(),
        };
        (self.is_nearer_to(self.before, value) || self.is_nearer_to(self.after, value))
            && self.column + 1 + cells_left() != self.width
    }

    pub fn is_shifted(&self, cells: &[&[u8]]) -> bool {
        let value = |column: usize| number::value(cells.get(column)?);
        if cells.len() == self.width {
            return false;
        }
        let Some(last) = value(self.column) else { return false };
        if cells.len() < self.width {
            return self.is_nearer_to(self.after, last);
        }
        let fits_better = |next: f64| (next - self.own).abs() < (last - self.own).abs();
        self.is_nearer_to(self.before, last)
            && (1..=cells.len() - self.width).filter_map(|offset| value(self.column + offset)).any(fits_better)
    }
}
