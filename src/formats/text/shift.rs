//! Noticing rows whose cells have moved: to the left by an empty cell between spaces, or to the right by a separator
//! within a name or a number.
//!
//! A row has moved if it has an unusual count of cells, and its last coordinate is more like the neighbouring column
//! than like its own.

use super::cells::SPACES;
use super::number;
use super::table::Table;

#[derive(Debug)]
pub(super) struct Shift {
    /// The usual count of cells.
    width: usize,
    /// The last column that holds a coordinate.
    column: usize,
    delimiter: u8,
    /// The middle values of that column, and of those beside it.
    own: f64,
    before: Option<f64>,
    after: Option<f64>,
}

impl Shift {
    pub fn of(table: &Table, column: usize, delimiter: u8) -> Option<Self> {
        let width = table.usual_width();
        let middle = |column: usize| {
            let usual = table.rows.iter().filter(|row| row.cells.len() == width).take(500);
            let mut values: Vec<f64> = usual.filter_map(|row| number::value(row.cells.get(column)?)).collect();
            values.sort_by(f64::total_cmp);
            values.get(values.len() / 2).copied()
        };
        let (own, before) = (middle(column)?, column.checked_sub(1).and_then(middle));
        Some(Self { width, column, delimiter, own, before, after: middle(column + 1).filter(|_| delimiter == SPACES) })
    }

    #[inline]
    fn is_like(&self, other: Option<f64>, value: f64) -> bool {
        other.is_some_and(|other| (value - other).abs() < (value - self.own).abs())
    }

    /// A quick test that lets no moved row pass, from its last coordinate and the text after that.
    #[inline]
    pub fn is_possible(&self, value: f64, rest: &[u8]) -> bool {
        if rest.is_empty() {
            return self.is_like(self.after, value);
        }
        let cells_left = || match self.delimiter {
            SPACES => rest.split(u8::is_ascii_whitespace).filter(|cell| !cell.is_empty()).count(),
            delimiter => 1 + rest.iter().filter(|&&byte| byte == delimiter).count(),
        };
        (self.is_like(self.before, value) || self.is_like(self.after, value))
            && self.column + 1 + cells_left() != self.width
    }

    pub fn has_moved(&self, cells: &[&[u8]]) -> bool {
        let value = |column: usize| number::value(cells.get(column)?);
        let Some(last) = Some(self.column).filter(|_| cells.len() != self.width).and_then(value) else { return false };
        if cells.len() < self.width {
            return self.is_like(self.after, last);
        }
        let fits_better = |next: f64| (next - self.own).abs() < (last - self.own).abs();
        self.is_like(self.before, last)
            && (1..=cells.len() - self.width).filter_map(|n| value(self.column + n)).any(fits_better)
    }
}
