//! Rectangles of cells, and their parts.

use crate::geometry::{Interval, Xy, without_rounding_noise};
use std::ops::Range;

/// The most cells in one of [`GridExtent::blocks`].
const MAX_BLOCK_CELLS: u64 = 1 << 17;

/// The edges of the cells along one axis: the origin plus the multiples of the spacing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct GridLines {
    pub origin: f64,
    pub spacing: f64,
}

impl GridLines {
    /// The first and last k for which k + ½ cells lie in a range. The last comes first if there is none.
    fn centres_in(self, range: Interval) -> Interval {
        let [low, high] = [range.low, range.high].map(|end| self.cells_to(end) - 0.5);
        Interval { low: low.ceil(), high: high.floor() }
    }

    /// How many cells lie between the origin and a coordinate.
    pub fn cells_to(self, coordinate: f64) -> f64 {
        (coordinate - self.origin) / self.spacing
    }

    /// The coordinate that is so many cells from the origin.
    pub fn at(self, cells: f64) -> f64 {
        self.origin + cells * self.spacing
    }

    /// The same without the noise in its last digits, as a file should state it.
    fn rounded_at(self, cells: f64) -> f64 {
        without_rounding_noise(self.at(cells), self.origin.abs() + (cells.abs() + 1.0) * self.spacing)
    }
}

/// A rectangle of cells. Columns count from the west, and rows from the north.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct GridExtent {
    /// Along x and y.
    lines: [GridLines; 2],
    /// Its north-west corner in cells from the origin, so in whole numbers.
    north_west: Xy,
    pub columns: u64,
    pub rows: u64,
}

/// The whole numbers from `first` to `last` that are indices below `count`. The casts turn negative ones into zero.
fn indices(first: f64, last: f64, count: u64) -> Range<u64> {
    first as u64..((last + 1.0) as u64).min(count)
}

impl GridExtent {
    /// How many cells have their centres in these ranges of x and y. It may be more than any integer holds.
    pub(super) fn count_within(area: [Interval; 2], lines: [GridLines; 2]) -> f64 {
        let [columns, rows] =
            [0, 1].map(|axis| lines[axis].centres_in(area[axis])).map(|centres| centres.high - centres.low + 1.0);
        if columns <= 0.0 || rows <= 0.0 {
            return 0.0;
        }
        let count = columns * rows;
        if count.is_nan() { f64::INFINITY } else { count }
    }

    /// The cells that have their centres in these ranges of x and y.
    pub(super) fn within(area: [Interval; 2], lines: [GridLines; 2]) -> Self {
        let [x, y] = [0, 1].map(|axis| lines[axis].centres_in(area[axis]));
        let [columns, rows] = [x, y].map(|centres| (centres.high - centres.low + 1.0) as u64);
        Self { lines, north_west: Xy::new(x.low, y.high + 1.0), columns, rows }
    }

    pub fn cell_count(&self) -> u64 {
        self.columns * self.rows
    }

    /// The width and the height of a cell.
    pub fn cell_size(&self) -> Xy {
        Xy::new(self.lines[0].spacing, self.lines[1].spacing)
    }

    pub fn west(&self) -> f64 {
        self.lines[0].rounded_at(self.north_west.x)
    }

    pub fn north(&self) -> f64 {
        self.lines[1].rounded_at(self.north_west.y)
    }

    pub fn south(&self) -> f64 {
        self.lines[1].rounded_at(self.north_west.y - self.rows as f64)
    }

    /// Whether this part reaches the eastern edge of the whole, so that its rows end there.
    pub fn reaches_east_edge_of(&self, whole: &Self) -> bool {
        self.north_west.x + self.columns as f64 == whole.north_west.x + whole.columns as f64
    }

    pub(super) fn centre(&self, column: u64, row: u64) -> Xy {
        Xy::new(
            self.lines[0].at(self.north_west.x + column as f64 + 0.5),
            self.lines[1].at(self.north_west.y - row as f64 - 0.5),
        )
    }

    /// The columns whose centres lie in a range of x.
    pub(super) fn columns_in(&self, x: Interval) -> Range<u64> {
        let Interval { low, high } = self.lines[0].centres_in(x);
        indices(low - self.north_west.x, high - self.north_west.x, self.columns)
    }

    /// The rows whose centres lie in a range of y.
    pub(super) fn rows_in(&self, y: Interval) -> Range<u64> {
        let Interval { low, high } = self.lines[1].centres_in(y);
        indices(self.north_west.y - 1.0 - high, self.north_west.y - 1.0 - low, self.rows)
    }

    fn part(&self, columns: Range<u64>, rows: Range<u64>) -> Self {
        let north_west = self.north_west + Xy::new(columns.start as f64, -(rows.start as f64));
        Self { lines: self.lines, north_west, columns: columns.end - columns.start, rows: rows.end - rows.start }
    }

    /// Its parts of this size, row by row. Those in the east and the south may be smaller.
    pub fn tiles(self, width: u64, height: u64) -> impl Iterator<Item = Self> {
        let ranges =
            |count: u64, step: u64| (0..count.div_ceil(step)).map(move |n| n * step..count.min((n + 1) * step));
        ranges(self.rows, height)
            .flat_map(move |rows| ranges(self.columns, width).map(move |columns| self.part(columns, rows.clone())))
    }

    /// Parts of a handy size whose cells, one part after the other, run row by row: bands, or pieces of a long row.
    pub fn blocks(self) -> impl Iterator<Item = Self> {
        self.tiles(MAX_BLOCK_CELLS, (MAX_BLOCK_CELLS / self.columns.max(1)).max(1))
    }

    /// Without the outer rows and columns that fail a test. `None` if that leaves nothing.
    pub(super) fn trimmed(&self, has_value: impl Fn(Self) -> bool) -> Option<Self> {
        let kept_range = |count: u64, passes: &dyn Fn(u64) -> bool| {
            let first = (0..count).find(|&n| passes(n))?;
            Some(first..(first..count).rfind(|&n| passes(n))? + 1)
        };
        let rows = if self.columns == 0 { 0 } else { self.rows };
        let rows = kept_range(rows, &|row| has_value(self.part(0..self.columns, row..row + 1)))?;
        let columns = kept_range(self.columns, &|column| has_value(self.part(column..column + 1, rows.clone())))?;
        Some(self.part(columns, rows))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_give_every_cell_once_in_the_order_of_the_rows_however_long_those_are() {
        for [width, height] in [[1000.0, 300.0], [300_000.0, 2.0]] {
            let lines = [GridLines { origin: 0.0, spacing: 1.0 }; 2];
            let whole = GridExtent::within([Interval::of([-7.0, width - 7.0]), Interval::of([0.0, height])], lines);
            let (mut seen, mut ended) = (0, 0);
            for block in whole.blocks() {
                assert!(block.cell_count() <= MAX_BLOCK_CELLS && (block.rows == 1 || block.columns == whole.columns));
                assert_eq!(block.centre(0, 0), whole.centre(seen % whole.columns, seen / whole.columns));
                seen += block.cell_count();
                ended += if block.reaches_east_edge_of(&whole) { block.rows } else { 0 };
            }
            assert_eq!([seen as f64, ended as f64], [width * height, height]);
        }
    }
}
