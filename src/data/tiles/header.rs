//! The header of a tile: its own square, and the figures of the cloud that it was cut from.

use super::tiling::{TileIndex, TileSide, Tiling};
use crate::crs::Georeferencing;
use crate::data::{Duplicates, Outliers};
use crate::geometry::{Bounds, Interval, Xy};

/// How a cloud was cut, and those of its figures that defaults depend on. All its tiles say the same.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TiledCloud {
    pub tiling: Tiling,
    /// How far beyond its square a tile has points.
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
    pub cleaning: CleaningOptions,
}

/// The reading options that compare a point with its neighbours. They are recorded when a cloud is cut, and act when a
/// tile is read.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct CleaningOptions {
    pub merge_distance: f64,
    pub duplicates: Duplicates,
    pub outliers: Outliers,
}

/// The header of a tile.
#[derive(Debug, Clone)]
pub(crate) struct TileHeader {
    pub index: TileIndex,
    /// The sides across which there is another tile.
    pub neighbours: Vec<TileSide>,
    pub cloud: TiledCloud,
    pub reference: Georeferencing,
}

impl TileHeader {
    /// Whether a place is in its own square.
    pub fn owns(&self, place: Xy) -> bool {
        self.cloud.tiling.tile_at(place) == self.index
    }

    /// Adds the frame that the cloud's own files were in, which lines and places that go with it may be in too.
    pub fn restore_source_frame(&self, reference: &mut Georeferencing) {
        if reference.source_frame.is_none() {
            reference.source_frame.clone_from(&self.reference.source_frame);
        }
    }
}
