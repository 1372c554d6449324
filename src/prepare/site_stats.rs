//! The statistics of a site, from which defaults are taken.

use super::points::Points;
use crate::data::TileWindow;
use crate::geometry::{Bounds, Interval};

/// What defaults go by: a mesh's tolerance, origin and base, a contour interval, a grid's cells.
///
/// For a tile these are the figures of the whole cloud, from the tile's header. So all tiles choose the same defaults,
/// and their results fit together.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SiteStats {
    /// The box around the data.
    pub bounds: Bounds,
    /// The range of heights without suspects, and without vertices that fairing added.
    pub usual_heights: Interval,
    /// The side of the square that a typical point has to itself. It is measured only when a cloud is cut into tiles.
    pub spacing: Option<f64>,
    /// The number of points. A surface file does not record it.
    pub point_count: Option<u64>,
    /// Whether the data at hand are only some tiles of a larger cloud.
    pub is_tile: bool,
}

impl SiteStats {
    /// From the header of the points' tiles if they have one, and otherwise from the points themselves.
    pub fn of_points(points: &Points) -> Self {
        if let Some(window) = &points.window {
            return Self::of_tiles(window);
        }
        let bounds = points.bounds();
        Self {
            bounds,
            usual_heights: points.usual_heights().unwrap_or(bounds.heights()),
            spacing: None,
            point_count: Some(points.as_slice().len() as u64),
            is_tile: false,
        }
    }

    /// The same as [`is_tile`](Self::is_tile), without a pass over the points.
    pub fn is_of_tiles(points: &Points) -> bool {
        points.window.is_some()
    }

    /// From the header that all tiles of a cloud share.
    pub fn of_tiles(window: &TileWindow) -> Self {
        let cloud = &window.cloud;
        Self {
            bounds: cloud.bounds,
            usual_heights: cloud.usual_heights,
            spacing: Some(cloud.spacing),
            point_count: Some(cloud.points),
            is_tile: true,
        }
    }
}
