//! The heights in one block of cells, by scanline rasterisation.
//!
//! Each triangle fills the cells whose centres it holds, so its patch is made once and no cell is searched for. Only
//! the centres in slivers and just beyond the border are left to [`Surface::sample`], which decides them as it does
//! everywhere else.

use super::GridExtent;
use crate::geometry::{Interval, Xy, rounding};
use crate::surface::Surface;
use crate::triangulation::TriangleId;

/// A block that is being filled.
struct Rasteriser<'a> {
    surface: &'a Surface,
    extent: &'a GridExtent,
    /// Distances below this are rounding.
    slack: f64,
    /// A centre this far beyond the border counts as on it.
    reach: f64,
    heights: Vec<f64>,
    /// For each cell, whether it is near a triangle that did not fill it.
    needs_sampling: Vec<bool>,
}

/// One side of a triangle, which lies on its left.
#[derive(Clone, Copy)]
struct Side {
    start: Xy,
    direction: Xy,
    /// A cheap upper bound on its length.
    manhattan_length: f64,
}

impl Side {
    fn between(start: Xy, end: Xy) -> Self {
        let direction = end - start;
        Self { start, direction, manhattan_length: direction.x.abs() + direction.y.abs() }
    }

    /// Twice the area of its triangle with a place.
    fn area_with(&self, place: Xy) -> f64 {
        self.direction.cross(place - self.start)
    }

    /// The part of a range of x that, at some y, lies on its left or within `reach` of it.
    fn clip(&self, x: Interval, y: f64, reach: f64) -> Interval {
        let limit = || {
            self.start.x + (self.direction.x * (y - self.start.y) + reach * self.manhattan_length) / self.direction.y
        };
        match self.direction.y {
            rise if rise > 0.0 => Interval { high: x.high.min(limit()), ..x },
            rise if rise < 0.0 => Interval { low: x.low.max(limit()), ..x },
            _ => x,
        }
    }
}

impl Rasteriser<'_> {
    /// Gives a height to each empty cell whose centre the triangle holds.
    fn fill(&mut self, t: TriangleId) {
        let plan = self.surface.triangulation.plan(t);
        let [x, y] = [plan.map(|p| p.x), plan.map(|p| p.y)].map(|values| Interval::of(values).widened(self.reach));
        let rows = self.extent.rows_in(y);
        if rows.is_empty() || self.extent.columns_in(x).is_empty() {
            return;
        }
        // Each lies opposite the corner of its number.
        let sides = [0, 1, 2].map(|n| Side::between(plan[(n + 1) % 3], plan[(n + 2) % 3]));
        let longest = sides.iter().fold(0.0, |longest, side| side.manhattan_length.max(longest));
        let is_sliver = sides[0].area_with(plan[0]) <= rounding::THIN_SHARE * longest * longest;
        let mut piece = None;
        for row in rows {
            let y = self.extent.centre(0, row).y;
            let scanline = sides.iter().fold(x, |x, side| side.clip(x, y, self.reach));
            for column in self.extent.columns_in(scanline) {
                let index = (row * self.extent.columns + column) as usize;
                if !self.heights[index].is_nan() {
                    continue;
                }
                let centre = self.extent.centre(column, row);
                let areas = sides.map(|side| side.area_with(centre));
                if is_sliver || (0..3).any(|n| areas[n] < -self.slack * sides[n].manhattan_length) {
                    self.needs_sampling[index] = true;
                    continue;
                }
                let areas = areas.map(|area| area.max(0.0));
                let whole: f64 = areas.iter().sum();
                let piece = piece.get_or_insert_with(|| self.surface.piece(t));
                self.heights[index] = piece.height(areas.map(|area| area / whole));
            }
        }
    }
}

/// The heights at the cells' centres, row by row from the north, with NaN outside the surface.
pub(super) fn heights(surface: &Surface, extent: &GridExtent) -> Vec<f64> {
    let count = extent.cell_count() as usize;
    let mut rasteriser = Rasteriser {
        surface,
        extent,
        slack: rounding::edge_slack(&surface.bounds),
        reach: rounding::border_reach(&surface.bounds),
        heights: vec![f64::NAN; count],
        needs_sampling: vec![false; count],
    };
    let corners = [extent.centre(0, 0), extent.centre(extent.columns - 1, extent.rows - 1)];
    surface.locator().near_box(corners, |t| rasteriser.fill(t));
    for (index, (height, needs_sampling)) in (0..).zip(rasteriser.heights.iter_mut().zip(rasteriser.needs_sampling)) {
        if needs_sampling && height.is_nan() {
            let centre = extent.centre(index % extent.columns, index / extent.columns);
            *height = surface.sample(centre).map_or(f64::NAN, |sample| sample.z);
        }
    }
    rasteriser.heights
}
