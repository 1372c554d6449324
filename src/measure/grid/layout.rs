//! The size of a grid's cells and the place of their edges: as the options say, as the input has them, or round.

use super::extent::GridLines;
use crate::base::round_numbers::round_nearest;
use crate::geometry::{Interval, RasterGeometry, Xy, rounding, without_rounding_noise};
use crate::mesh::MeshOptions;
use crate::surface::Surface;

/// A few points still get about so many cells by default.
const MIN_DEFAULT_CELLS: f64 = 100.0;
/// A spline that has lost its points is taken to have had so many for each span.
const POINTS_PER_SPAN: usize = 16;

/// The size and alignment of the cells that a surface gets.
pub(super) struct GridLayout {
    /// Along x and y.
    pub lines: [GridLines; 2],
    /// The ranges of x and y of the input's grid, if it comes back with all its rows and columns.
    pub input_ranges: Option<[Interval; 2]>,
}

impl GridLayout {
    /// For a surface, or for its height above another.
    pub fn new(surface: &Surface, other: Option<&Surface>, options: &MeshOptions) -> Self {
        let finest = other.filter(|other| point_spacing(other) < point_spacing(surface)).unwrap_or(surface);
        // Any other size is laid on its own multiples, so that all grids with that size line up.
        let has_asked_size = |raster: &RasterGeometry| {
            let is_near =
                |side: f64| (raster.cell_size - Xy::new(side, side)).length() <= rounding::DECIMAL_SLACK * side;
            options.cell.is_none_or(is_near)
        };
        let input_raster = finest.metadata.raster.filter(has_asked_size);
        let square_side = || options.cell.unwrap_or_else(|| round_nearest(point_spacing(finest)));
        let cell = input_raster.map_or_else(|| Xy::from([square_side(); 2]), |raster| raster.cell_size);
        let origin = match options.grid_origin {
            Some(place) => Xy::new(line_nearest_zero(place.x, cell.x), line_nearest_zero(place.y, cell.y)),
            None => input_raster.map_or(Xy::ZERO, |raster| raster.north_west),
        };
        let kept_whole =
            input_raster.filter(|_| options.grid_origin.is_none() && other.is_none() && !surface.is_trimmed());
        let ranges = |raster: RasterGeometry| {
            let (from, to) = (raster.north_west, raster.south_east());
            [Interval::of([from.x, to.x]), Interval::of([from.y, to.y])]
        };
        Self {
            lines: [GridLines { origin: origin.x, spacing: cell.x }, GridLines { origin: origin.y, spacing: cell.y }],
            input_ranges: kept_whole.map(ranges),
        }
    }
}

/// Of the grid lines that are whole cells from a coordinate, the one next to zero. Counting cells from a line that is
/// far away would lose digits.
fn line_nearest_zero(coordinate: f64, side: f64) -> f64 {
    without_rounding_noise(coordinate % side, coordinate.abs()) % side
}

/// The mean distance between the points that a surface was made from.
fn point_spacing(surface: &Surface) -> f64 {
    let site = surface.site_stats();
    if let Some(spacing) = site.spacing {
        return spacing;
    }
    if let Some(raster) = surface.metadata.raster {
        return (raster.cell_size.x * raster.cell_size.y).sqrt();
    }
    let whole = surface.untrimmed();
    let vertices = whole.triangulation.vertex_count() * if whole.spline().is_some() { POINTS_PER_SPAN } else { 1 };
    let count = site.point_count.map_or(vertices, |count| count as usize);
    (whole.plan_area() / count as f64).min(surface.plan_area() / MIN_DEFAULT_CELLS).sqrt()
}
