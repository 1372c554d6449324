//! Rectangles of cells, and their parts.

use crate::geometry::{Interval, Xy, without_noise};
use std::ops::Range;

/// The most cells in one of [`Frame::blocks`].
const BLOCK: u64 = 1 << 17;

/// The edges of the cells along one axis: a coordinate, plus the multiples of the cells' side.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Edges {
    pub origin: f64,
    pub side: f64,
}

impl Edges {
    /// The first and last k for which k + ½ cells lie in a range. The last comes first if there is none.
    fn centres_in(self, range: Interval) -> Interval {
        let [low, high] = [range.low, range.high].map(|end| self.cells_to(end) - 0.5);
        Interval { low: low.ceil(), high: high.floor() }
    }

    /// How many cells lie between the origin and a coordinate.
    pub fn cells_to(self, coordinate: f64) -> f64 {
        (coordinate - self.origin) / self.side
    }

    /// The coordinate that is so many cells from the origin.
    pub fn at(self, cells: f64) -> f64 {
        self.origin + cells * self.side
    }

    /// The same, as a file should state it.
    fn stated(self, cells: f64) -> f64 {
        without_noise(self.at(cells), self.origin.abs() + (cells.abs() + 1.0) * self.side)
    }
}

/// A rectangle of cells. Columns count from the west, and rows from the north.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Frame {
    /// Along x and y.
    edges: [Edges; 2],
    /// Its north-west corner in cells from the origin, so in whole numbers.
    corner: Xy,
    pub columns: u64,
    pub rows: u64,
}

/// Those of some whole numbers that are indices below `count`.
fn indices(first: f64, last: f64, count: u64) -> Range<u64> {
    first as u64..((last + 1.0) as u64).min(count)
}

impl Frame {
    /// How many cells have their centres in these ranges of x and y. It may be more than any integer holds.
    pub(super) fn count_within(area: [Interval; 2], edges: [Edges; 2]) -> f64 {
        let [columns, rows] = [0, 1].map(|axis| edges[axis].centres_in(area[axis])).map(|it| it.high - it.low + 1.0);
        match columns * rows {
            _ if columns <= 0.0 || rows <= 0.0 => 0.0,
            count if count.is_nan() => f64::INFINITY,
            count => count,
        }
    }

    /// The cells that have their centres in these ranges of x and y.
    pub(super) fn within(area: [Interval; 2], edges: [Edges; 2]) -> Self {
        let [x, y] = [0, 1].map(|axis| edges[axis].centres_in(area[axis]));
        let [columns, rows] = [x, y].map(|it| (it.high - it.low + 1.0) as u64);
        Self { edges, corner: Xy::new(x.low, y.high + 1.0), columns, rows }
    }

    pub fn count(&self) -> u64 {
        self.columns * self.rows
    }

    /// The width and the height of a cell.
    pub fn cell(&self) -> Xy {
        Xy::new(self.edges[0].side, self.edges[1].side)
    }

    pub fn west(&self) -> f64 {
        self.edges[0].stated(self.corner.x)
    }

    pub fn north(&self) -> f64 {
        self.edges[1].stated(self.corner.y)
    }

    pub fn south(&self) -> f64 {
        self.edges[1].stated(self.corner.y - self.rows as f64)
    }

    /// Whether it reaches as far east as another.
    pub fn ends_rows_of(&self, whole: &Self) -> bool {
        self.corner.x + self.columns as f64 == whole.corner.x + whole.columns as f64
    }

    pub(super) fn centre(&self, column: u64, row: u64) -> Xy {
        Xy::new(
            self.edges[0].at(self.corner.x + column as f64 + 0.5),
            self.edges[1].at(self.corner.y - row as f64 - 0.5),
        )
    }

    /// The columns whose centres lie in a range of x.
    pub(super) fn columns_in(&self, x: Interval) -> Range<u64> {
        let Interval { low, high } = self.edges[0].centres_in(x);
        indices(low - self.corner.x, high - self.corner.x, self.columns)
    }

    /// The rows whose centres lie in a range of y.
    pub(super) fn rows_in(&self, y: Interval) -> Range<u64> {
        let Interval { low, high } = self.edges[1].centres_in(y);
        indices(self.corner.y - 1.0 - high, self.corner.y - 1.0 - low, self.rows)
    }

    fn part(&self, columns: Range<u64>, rows: Range<u64>) -> Self {
        let corner = self.corner + Xy::new(columns.start as f64, -(rows.start as f64));
        Self { edges: self.edges, corner, columns: columns.end - columns.start, rows: rows.end - rows.start }
    }

    /// Its parts of this size, row by row. Those in the east and the south may be smaller.
    pub fn tiles(self, width: u64, height: u64) -> impl Iterator<Item = Self> {
        let cuts = |count: u64, step: u64| (0..count.div_ceil(step)).map(move |n| n * step..count.min((n + 1) * step));
        cuts(self.rows, height)
            .flat_map(move |rows| cuts(self.columns, width).map(move |columns| self.part(columns, rows.clone())))
    }

    /// Parts of a handy size whose cells, one part after the other, run row by row: bands, or pieces of a long row.
    pub fn blocks(self) -> impl Iterator<Item = Self> {
        self.tiles(BLOCK, (BLOCK / self.columns.max(1)).max(1))
    }

    /// Without the outer rows and columns that fail a test. `None` if that leaves nothing.
    pub(super) fn trimmed(&self, has_value: impl Fn(Self) -> bool) -> Option<Self> {
        let kept = |count: u64, passes: &dyn Fn(u64) -> bool| {
            let first = (0..count).find(|&n| passes(n))?;
            Some(first..(first..count).rfind(|&n| passes(n))? + 1)
        };
        let rows = if self.columns == 0 { 0 } else { self.rows };
        let rows = kept(rows, &|row| has_value(self.part(0..self.columns, row..row + 1)))?;
        let columns = kept(self.columns, &|column| has_value(self.part(column..column + 1, rows.clone())))?;
        Some(self.part(columns, rows))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_give_every_cell_once_in_the_order_of_the_rows_however_long_those_are() {
        for [width, height] in [[1000.0, 300.0], [300_000.0, 2.0]] {
            let edges = [Edges { origin: 0.0, side: 1.0 }; 2];
            let whole = Frame::within([Interval::of([-7.0, width - 7.0]), Interval::of([0.0, height])], edges);
            let (mut seen, mut ended) = (0, 0);
            for block in whole.blocks() {
                assert!(block.count() <= BLOCK && (block.rows == 1 || block.columns == whole.columns));
                assert_eq!(block.centre(0, 0), whole.centre(seen % whole.columns, seen / whole.columns));
                seen += block.count();
                ended += if block.ends_rows_of(&whole) { block.rows } else { 0 };
            }
            assert_eq!([seen as f64, ended as f64], [width * height, height]);
        }
    }
}
