//! What a tile knows: its own square, and the figures of the cloud that it was cut from.

use super::{Duplicates, Outliers};
use crate::crs::Reference;
use crate::geometry::{Bounds, Interval, Xy};
use std::ops::RangeInclusive;

/// One square of a [`Tiling`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Square {
    pub column: i64,
    pub row: i64,
}

/// A side of a square.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    West,
    East,
    South,
    North,
}

impl Side {
    pub const ALL: [Self; 4] = [Self::West, Self::East, Self::South, Self::North];

    pub fn name(self) -> &'static str {
        ["west", "east", "south", "north"][self as usize]
    }
}

impl Square {
    /// The square across a side.
    pub fn beyond(self, side: Side) -> Self {
        let [across, up] = [[-1, 0], [1, 0], [0, -1], [0, 1]][side as usize];
        Self { column: self.column + across, row: self.row + up }
    }
}

/// Squares whose edges lie on the multiples of a size. Each holds its west and south edges, but not the other two.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Tiling {
    pub size: f64,
    /// The size is the first over the second, which are whole if it is a short decimal. So three times 0.1 is 0.3.
    fraction: [f64; 2],
}

impl Tiling {
    /// Beyond so many squares from zero, their edges would have too few digits.
    pub const FURTHEST: i64 = 1 << 40;

    pub fn new(size: f64) -> Self {
        let fractions = (0..10).map(|digits| 10f64.powi(digits)).map(|power| [(size * power).round(), power]);
        Self { size, fraction: fractions.into_iter().find(|[a, b]| a / b == size).unwrap_or([size, 1.0]) }
    }

    /// The west edge of a column, or the south edge of a row.
    pub fn edge(&self, index: i64) -> f64 {
        index as f64 * self.fraction[0] / self.fraction[1]
    }

    /// The column of an x, or the row of a y.
    pub fn index(&self, value: f64) -> i64 {
        let near = ((value / self.size) as i64).clamp(-Self::FURTHEST, Self::FURTHEST) - i64::from(value < 0.0);
        near - i64::from(value < self.edge(near)) + i64::from(value >= self.edge(near + 1))
    }

    pub fn square(&self, place: Xy) -> Square {
        Square { column: self.index(place.x), row: self.index(place.y) }
    }

    /// The ranges of x and y in a square.
    pub fn ranges(&self, square: Square) -> [Interval; 2] {
        [square.column, square.row].map(|index| Interval { low: self.edge(index), high: self.edge(index + 1) })
    }

    /// The columns and the rows of the squares within `margin` of a place.
    pub fn near(&self, place: Xy, margin: f64) -> [RangeInclusive<i64>; 2] {
        [place.x, place.y].map(|value| self.index(value - margin)..=self.index(value + margin))
    }
}

/// How a cloud was cut, and those of its figures that defaults depend on. All its tiles say the same.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Cloud {
    pub tiling: Tiling,
    pub margin: f64,
    pub points: u64,
    pub tiles: u64,
    pub bounds: Bounds,
    /// Without strays, and without heights that stand far apart from all others.
    pub usual_heights: Interval,
    /// From the 5th to the 95th percentile of the heights.
    pub relief: f64,
    /// The side of the square that a typical point has to itself.
    pub spacing: f64,
    pub rules: Rules,
}

/// The reading options that act among neighbours. They are recorded in cutting, and act when a tile is read.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rules {
    pub merge_distance: f64,
    pub duplicates: Duplicates,
    pub outliers: Outliers,
}

/// The header of a tile.
#[derive(Debug, Clone)]
pub(crate) struct Tile {
    pub square: Square,
    /// The sides across which there is another tile.
    pub neighbours: Vec<Side>,
    pub cloud: Cloud,
    pub reference: Reference,
}

impl Tile {
    /// Whether a place is in its own square.
    pub fn owns(&self, place: Xy) -> bool {
        self.cloud.tiling.square(place) == self.square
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
