//! The heights in one block of cells.
//!
//! Each triangle fills the cells whose centres it holds, so its patch is made once and no cell is searched for. Only
//! the centres in slivers and just beyond the border are left to [`Surface::sample`], which settles them as it does
//! everywhere else.

use super::Frame;
use crate::geometry::{Interval, Xy, rounding};
use crate::surface::Surface;
use crate::triangulation::TriangleId;

/// A block that is being filled.
struct Block<'a> {
    surface: &'a Surface,
    frame: &'a Frame,
    /// Distances below this are rounding.
    slack: f64,
    /// A centre this far beyond the border counts as on it.
    reach: f64,
    heights: Vec<f64>,
    /// For each cell, whether it is near a triangle that did not fill it.
    is_doubtful: Vec<bool>,
}

/// One side of a triangle, which lies on its left.
#[derive(Clone, Copy)]
struct Side {
    start: Xy,
    along: Xy,
    /// At least its length.
    size: f64,
}

impl Side {
    fn between(start: Xy, end: Xy) -> Self {
        let along = end - start;
        Self { start, along, size: along.x.abs() + along.y.abs() }
    }

    /// Twice the area of its triangle with a place.
    fn area_with(&self, place: Xy) -> f64 {
        self.along.cross(place - self.start)
    }

    /// The part of a range of x that, at some y, lies on its left or within `reach` of it.
    fn clip(&self, x: Interval, y: f64, reach: f64) -> Interval {
        let limit = || self.start.x + (self.along.x * (y - self.start.y) + reach * self.size) / self.along.y;
        match self.along.y {
            rise if rise > 0.0 => Interval { high: x.high.min(limit()), ..x },
            rise if rise < 0.0 => Interval { low: x.low.max(limit()), ..x },
            _ => x,
        }
    }
}

impl Block<'_> {
    fn fill(&mut self, t: TriangleId) {
        let plan = self.surface.triangulation.plan(t);
        let [x, y] = [plan.map(|p| p.x), plan.map(|p| p.y)].map(|values| Interval::of(values).widened(self.reach));
        let rows = self.frame.rows_in(y);
        if rows.is_empty() || self.frame.columns_in(x).is_empty() {
            return;
        }
        // Each lies opposite the corner of its number.
        let sides = [0, 1, 2].map(|n| Side::between(plan[(n + 1) % 3], plan[(n + 2) % 3]));
        let longest = sides.iter().fold(0.0, |longest, side| side.size.max(longest));
        let is_sliver = sides[0].area_with(plan[0]) <= rounding::THIN_SHARE * longest * longest;
        let mut piece = None;
        for row in rows {
            let y = self.frame.centre(0, row).y;
            for column in self.frame.columns_in(sides.iter().fold(x, |x, side| side.clip(x, y, self.reach))) {
                let index = (row * self.frame.columns + column) as usize;
                if !self.heights[index].is_nan() {
                    continue;
                }
                let centre = self.frame.centre(column, row);
                let areas = sides.map(|side| side.area_with(centre));
                if is_sliver || (0..3).any(|n| areas[n] < -self.slack * sides[n].size) {
                    self.is_doubtful[index] = true;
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

/// Row by row from the north, with NaN outside the surface.
pub(super) fn heights(surface: &Surface, frame: &Frame) -> Vec<f64> {
    let (slack, reach) = (rounding::edge_slack(&surface.bounds), rounding::border_reach(&surface.bounds));
    let count = frame.count() as usize;
    let mut block =
        Block { surface, frame, slack, reach, heights: vec![f64::NAN; count], is_doubtful: vec![false; count] };
    let corners = [frame.centre(0, 0), frame.centre(frame.columns - 1, frame.rows - 1)];
    surface.locator().near_box(corners, |t| block.fill(t));
    for (index, (height, is_doubtful)) in (0..).zip(block.heights.iter_mut().zip(block.is_doubtful)) {
        if is_doubtful && height.is_nan() {
            let centre = frame.centre(index % frame.columns, index / frame.columns);
            *height = surface.sample(centre).map_or(f64::NAN, |sample| sample.z);
        }
    }
    block.heights
}
