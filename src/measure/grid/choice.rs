//! The size of a grid's cells and the place of their edges: as the options say, as the input has them, or round.

use super::frame::Edges;
use crate::geometry::{Interval, Raster, Xy, rounding, without_noise};
use crate::mesh::MeshOptions;
use crate::surface::Surface;

/// A few points still get about so many cells by default.
const FEWEST_CELLS: f64 = 100.0;
/// A spline that has lost its points is taken to have had so many for each span.
const POINTS_PER_SPAN: usize = 16;

/// The cells that a surface gets.
pub(super) struct Choice {
    /// Along x and y.
    pub edges: [Edges; 2],
    /// The ranges of x and y of the input's grid, if it comes back with all its rows and columns.
    pub whole: Option<[Interval; 2]>,
}

impl Choice {
    /// For a surface, or for its height above another.
    pub fn new(surface: &Surface, other: Option<&Surface>, options: &MeshOptions) -> Self {
        let finest = other.filter(|other| spacing(other) < spacing(surface)).unwrap_or(surface);
        // Any other size is laid on its own multiples, so that all grids with that size line up.
        let has_size = |raster: &Raster| {
            let is_near = |side: f64| (raster.cell - Xy::new(side, side)).length() <= rounding::DECIMAL_SLACK * side;
            options.cell.is_none_or(is_near)
        };
        let own = finest.provenance.raster.filter(has_size);
        let square = || options.cell.unwrap_or_else(|| round_near(spacing(finest)));
        let cell = own.map_or_else(|| Xy::from([square(); 2]), |raster| raster.cell);
        let origin = match options.grid_origin {
            Some(place) => Xy::new(near_zero(place.x, cell.x), near_zero(place.y, cell.y)),
            None => own.map_or(Xy::ZERO, |raster| raster.north_west),
        };
        let whole = own.filter(|_| options.grid_origin.is_none() && other.is_none() && !surface.is_trimmed());
        let ranges = |raster: Raster| {
            let (from, to) = (raster.north_west, raster.south_east());
            [Interval::of([from.x, to.x]), Interval::of([from.y, to.y])]
        };
        Self {
            edges: [Edges { origin: origin.x, side: cell.x }, Edges { origin: origin.y, side: cell.y }],
            whole: whole.map(ranges),
        }
    }
}

/// The edge next to zero, of those through a coordinate. Counting cells from one that is far away would lose digits.
fn near_zero(coordinate: f64, side: f64) -> f64 {
    without_noise(coordinate % side, coordinate.abs()) % side
}

/// The mean distance between the points that a surface was made from.
fn spacing(surface: &Surface) -> f64 {
    if let Some(cloud) = surface.cloud() {
        return cloud.spacing;
    }
    if let Some(raster) = surface.provenance.raster {
        return (raster.cell.x * raster.cell.y).sqrt();
    }
    let whole = surface.untrimmed();
    let vertices = whole.triangulation.vertex_count() * if whole.spline().is_some() { POINTS_PER_SPAN } else { 1 };
    let count = surface.provenance.points.as_ref().map_or(vertices, |points| points.len());
    (whole.plan_area() / count as f64).min(surface.plan_area() / FEWEST_CELLS).sqrt()
}

/// The nearest of 1, 2 and 5 times a power of ten.
fn round_near(length: f64) -> f64 {
    let exponent = length.log10().floor();
    let digit = [(1, 2.0), (2, 10.0), (5, 50.0)]
        .into_iter()
        .find(|&(_, square_above)| (length / 10f64.powf(exponent)).powi(2) < square_above);
    format!("{}e{exponent}", digit.map_or(10, |digit| digit.0)).parse().unwrap_or(length)
}
