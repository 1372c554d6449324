//! The grid of squares that a cloud is cut along.

use crate::geometry::{Interval, Xy};
use std::ops::RangeInclusive;

/// Which square of a [`Tiling`]. They are ordered by column, and then by row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TileIndex {
    pub column: i64,
    pub row: i64,
}

/// A side of a square.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TileSide {
    West,
    East,
    South,
    North,
}

impl TileSide {
    pub const ALL: [Self; 4] = [Self::West, Self::East, Self::South, Self::North];

    pub fn name(self) -> &'static str {
        ["west", "east", "south", "north"][self as usize]
    }
}

impl TileIndex {
    /// The square across a side.
    pub fn neighbour(self, side: TileSide) -> Self {
        let [across, up] = [[-1, 0], [1, 0], [0, -1], [0, 1]][side as usize];
        Self { column: self.column + across, row: self.row + up }
    }
}

/// Squares whose edges lie on the multiples of a size. Each holds its west and south edges, but not the other two.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Tiling {
    pub size: f64,
    /// The size as a fraction, of whole numbers if it is a short decimal. So the third edge at a size of 0.1 is 0.3,
    /// and not 0.30000000000000004.
    numerator: f64,
    denominator: f64,
}

impl Tiling {
    /// Beyond so many squares from zero, their edges would have too few digits.
    pub const MAX_INDEX: i64 = 1 << 40;

    pub fn new(size: f64) -> Self {
        let mut fractions = (0..10).map(|digits| 10f64.powi(digits)).map(|power| [(size * power).round(), power]);
        let [numerator, denominator] = fractions.find(|[a, b]| a / b == size).unwrap_or([size, 1.0]);
        Self { size, numerator, denominator }
    }

    /// The west edge of a column, or the south edge of a row.
    pub fn edge(&self, index: i64) -> f64 {
        index as f64 * self.numerator / self.denominator
    }

    /// The column of an x, or the row of a y.
    pub fn index(&self, value: f64) -> i64 {
        // The division may round across an edge, so the guess is corrected against the edges themselves.
        let guess = ((value / self.size) as i64).clamp(-Self::MAX_INDEX, Self::MAX_INDEX) - i64::from(value < 0.0);
        guess - i64::from(value < self.edge(guess)) + i64::from(value >= self.edge(guess + 1))
    }

    /// The square that holds a place.
    pub fn tile_at(&self, place: Xy) -> TileIndex {
        TileIndex { column: self.index(place.x), row: self.index(place.y) }
    }

    /// The ranges of x and y in a square.
    pub fn ranges(&self, square: TileIndex) -> [Interval; 2] {
        [square.column, square.row].map(|index| Interval { low: self.edge(index), high: self.edge(index + 1) })
    }

    /// The columns and the rows of the squares within `margin` of a place.
    pub fn tiles_within(&self, place: Xy, margin: f64) -> [RangeInclusive<i64>; 2] {
        [place.x, place.y].map(|value| self.index(value - margin)..=self.index(value + margin))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edge_is_a_short_decimal_and_belongs_to_the_square_after_it() {
        assert_eq!([3, -7, 0].map(|index| Tiling::new(0.1).edge(index).to_string()), ["0.3", "-0.7", "0"]);
        for tiling in [0.1, 0.3, 2.5, 100.0, 1.0 / 3.0].map(Tiling::new) {
            for index in (-300..300).chain(54_000_000..54_000_300) {
                let edge = tiling.edge(index);
                assert_eq!([tiling.index(edge.next_down()), tiling.index(edge)], [index - 1, index]);
            }
        }
    }
}
