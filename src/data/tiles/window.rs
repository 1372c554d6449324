//! The window of some tiles: the union of their squares, which results are cut to.

use super::header::{TileHeader, TiledCloud};
use super::tiling::{TileIndex, TileSide};
use crate::geometry::{Bounds, Interval, Xy, rounding};
use std::collections::BTreeMap;

/// The part of a cloud that some of its tiles stand for.
#[derive(Debug)]
pub(crate) struct TileWindow {
    pub cloud: TiledCloud,
    /// The tiles' squares, each with the sides across which the cloud has another.
    squares: BTreeMap<TileIndex, Vec<TileSide>>,
}

/// One side of one square, on the outline of a window.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Seam {
    pub side: TileSide,
    /// The western or southern first.
    pub ends: [Xy; 2],
    /// Whether the cloud has a tile on its other side.
    pub has_neighbour: bool,
}

/// What the tiles that were read stand for.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct WindowSummary {
    /// The south-west corner of the rectangle around their squares.
    pub min: Xy,
    /// Its north-east corner.
    pub max: Xy,
    /// How far beyond its square a tile has points.
    pub margin: f64,
    /// The points of the whole cloud.
    pub cloud_points: u64,
    /// The tiles of the whole cloud.
    pub cloud_tiles: u64,
}

impl TileWindow {
    /// Of some tiles of this cloud.
    pub(in crate::data) fn new<'a>(cloud: TiledCloud, tiles: impl Iterator<Item = &'a TileHeader>) -> Self {
        Self { cloud, squares: tiles.map(|tile| (tile.index, tile.neighbours.clone())).collect() }
    }

    pub fn contains(&self, place: Xy) -> bool {
        self.squares.contains_key(&self.cloud.tiling.tile_at(place))
    }

    /// Whether it has some area in common with a box.
    pub fn overlaps(&self, bounds: &Bounds) -> bool {
        let own = [Interval::of([bounds.min.x, bounds.max.x]), Interval::of([bounds.min.y, bounds.max.y])];
        let min_width = 4.0 * rounding::snap_distance(bounds);
        let meets =
            |ranges: [Interval; 2]| (0..2).all(|axis| ranges[axis].intersection(own[axis]).length() > min_width);
        self.squares.keys().any(|&square| meets(self.cloud.tiling.ranges(square)))
    }

    /// The ranges of x and y around its squares.
    pub fn ranges(&self) -> [Interval; 2] {
        let each = self.squares.keys().map(|&square| self.cloud.tiling.ranges(square));
        each.fold([Interval::EMPTY; 2], |[all_x, all_y], [x, y]| [all_x.union(x), all_y.union(y)])
    }

    /// The sides of its squares that it has no square beyond.
    pub fn seams(&self) -> Vec<Seam> {
        let mut seams = Vec::new();
        for (&square, neighbours) in &self.squares {
            let [x, y] = self.cloud.tiling.ranges(square);
            for side in TileSide::ALL.into_iter().filter(|&side| !self.squares.contains_key(&square.neighbour(side))) {
                let ends = match side {
                    TileSide::West => [[x.low, y.low], [x.low, y.high]],
                    TileSide::East => [[x.high, y.low], [x.high, y.high]],
                    TileSide::South => [[x.low, y.low], [x.high, y.low]],
                    TileSide::North => [[x.low, y.high], [x.high, y.high]],
                };
                seams.push(Seam { side, ends: ends.map(Xy::from), has_neighbour: neighbours.contains(&side) });
            }
        }
        seams
    }

    pub fn summary(&self) -> WindowSummary {
        let [x, y] = self.ranges();
        WindowSummary {
            min: Xy::new(x.low, y.low),
            max: Xy::new(x.high, y.high),
            margin: self.cloud.margin,
            cloud_points: self.cloud.points,
            cloud_tiles: self.cloud.tiles,
        }
    }

    /// The one tile that gives a point which several hold: its own, or else the first that has it in its margin.
    pub(in crate::data) fn supplying_tile(&self, place: Xy) -> Option<TileIndex> {
        let own = self.cloud.tiling.tile_at(place);
        if self.squares.contains_key(&own) {
            return Some(own);
        }
        let [columns, rows] = self.cloud.tiling.tiles_within(place, self.cloud.margin);
        let first = TileIndex { column: *columns.start(), row: *rows.start() };
        let last = TileIndex { column: *columns.end(), row: *rows.end() };
        // Squares are ordered by column first, so this range also holds other rows of those columns.
        self.squares.range(first..=last).map(|(&square, _)| square).find(|square| rows.contains(&square.row))
    }
}
