//! Grids of heights: which cells a surface gets, and their values, block by block on all threads.
//!
//! `layout` places the edges of the cells, and a cell holds the height at its centre.

mod extent;
mod layout;
mod rasterise;

pub(crate) use extent::GridExtent;

use super::ReferenceSurface;
use crate::base::wording::brief;
use crate::base::{Cause, Failure, Progress, Result, Stage, message, parallel, refusal};
use crate::geometry::{Interval, rounding};
use crate::mesh::MeshOptions;
use crate::surface::Surface;
use extent::GridLines;
use layout::GridLayout;
use std::io;

const MAX_CELLS: u64 = 4_000_000_000;
/// Rounding matters above this share of the range of heights, which is a mesh's default tolerance.
const NOTICEABLE_ROUNDING: f64 = 1e-3;

/// The heights of a surface at the centres of some cells, or its heights above a reference. They are never held whole.
pub(crate) struct Grid<'a> {
    surface: &'a Surface,
    reference: Option<&'a ReferenceSurface<'a>>,
    /// Each of its outer rows and columns has a value, but a tile has all the cells of its window, and the
    /// surface of a grid all of that grid's.
    pub extent: GridExtent,
}

/// A range that holds the centres of the cells which are a window's own. One on a seam goes to the tile after it.
fn owned_centres(window: Interval, lines: GridLines) -> Interval {
    let nearest_edge = |end: f64| lines.at((lines.cells_to(end) - 0.5 - rounding::CENTRE_ON_SEAM).ceil());
    Interval { low: nearest_edge(window.low), high: nearest_edge(window.high) }
}

/// The ranges of x and y that a surface's box covers, with the margin in which a place counts as on its border.
fn covered_ranges(Surface { bounds, .. }: &Surface) -> [Interval; 2] {
    [[bounds.min.x, bounds.max.x], [bounds.min.y, bounds.max.y]]
        .map(|ends| Interval::of(ends).widened(rounding::border_reach(bounds)))
}

/// The ranges of x and y that a surface covers, and so does the other if there is one.
fn common_ranges(surface: &Surface, other: Option<&Surface>) -> [Interval; 2] {
    let own = covered_ranges(surface);
    let Some(theirs) = other.map(covered_ranges) else { return own };
    [0, 1]
        .map(|axis| Interval { low: own[axis].low.max(theirs[axis].low), high: own[axis].high.min(theirs[axis].high) })
}

impl<'a> Grid<'a> {
    /// Fails if there would be an absurd count of cells, or none with a value.
    pub fn new(
        surface: &'a Surface,
        reference: Option<&'a ReferenceSurface<'a>>,
        options: &MeshOptions,
    ) -> Result<Self> {
        let other = reference.and_then(ReferenceSurface::surface);
        let GridLayout { lines, input_ranges } = GridLayout::new(surface, other, options);
        let window = surface.metadata.window.as_ref().map(|window| window.ranges());
        let fixed_ranges =
            window.map(|ranges| [0, 1].map(|axis| owned_centres(ranges[axis], lines[axis]))).or(input_ranges);
        let area = fixed_ranges.unwrap_or_else(|| common_ranges(surface, other));
        let setting = message!("--cell {}", brief(lines[0].spacing));
        let count = GridExtent::count_within(area, lines);
        if count > MAX_CELLS as f64 {
            return Err(refusal::AbsurdCount {
                subject: setting,
                count,
                rounded_from: 1e12,
                noun: "cells",
                limit: MAX_CELLS,
                remedy: "choose a larger cell".into(),
            }
            .failure());
        }
        let untrimmed = Self { surface, reference, extent: GridExtent::within(area, lines) };
        let has_value =
            |part: GridExtent| part.blocks().any(|block| untrimmed.values(&block).iter().any(|z| !z.is_nan()));
        let Some(trimmed) = untrimmed.extent.trimmed(has_value) else {
            let [width, height] = area.map(|range| brief(range.length().max(0.0)));
            let what = if other.is_some() { "both surfaces" } else { "the surface" };
            let problem = message!("with {} no cell has its centre on {}", setting, what);
            let error = Failure::unattainable(
                Cause::Shape,
                message!("{}, in an area of {} by {}; choose a smaller cell", problem, width, height),
            );
            return Err(surface.empty_result_failure(problem, error));
        };
        Ok(if fixed_ranges.is_some() { untrimmed } else { Self { extent: trimmed, ..untrimmed } })
    }

    /// The range of the values, if each surface has the range that `heights` gives.
    fn range(&self, heights: impl Fn(&Surface) -> Interval) -> Interval {
        let subtracted = match self.reference {
            None => Interval::of([0.0]),
            Some(ReferenceSurface::Level(z)) => Interval::of([*z]),
            Some(ReferenceSurface::Surface(other)) => heights(other),
        };
        let own = heights(self.surface);
        Interval { low: own.low - subtracted.high, high: own.high - subtracted.low }
    }

    /// The number in a cell without a value: the usual -9999, with more nines if a value could come near that.
    pub fn nodata(&self) -> f64 {
        let reach = |surface: &Surface| {
            surface.bounds.heights().widened(surface.displacement_bounds.iter().copied().fold(0.0, f32::max).into())
        };
        let lowest = self.range(reach).low;
        let mut nodata = -9999.0;
        while 0.99 * nodata > lowest {
            nodata = 10.0 * nodata - 9.0;
        }
        nodata
    }

    /// How far single precision moves the values, if that matters beside their range.
    pub fn f32_rounding_error(&self) -> Option<f64> {
        let range = self.range(|surface| surface.bounds.heights());
        let distance = range.magnitude() * f64::from(f32::EPSILON) / 2.0;
        let is_level = range.length() <= rounding::LEVEL_SHARE * range.magnitude();
        (distance > NOTICEABLE_ROUNDING * range.length() && !is_level).then_some(distance)
    }

    /// A block's values, row by row from the north, with NaN where there is none.
    fn values(&self, block: &GridExtent) -> Vec<f64> {
        let mut values = rasterise::heights(self.surface, block);
        match self.reference {
            None => {}
            Some(ReferenceSurface::Level(level)) => {
                for z in &mut values {
                    *z -= level;
                }
            }
            Some(ReferenceSurface::Surface(other)) => {
                for (z, subtracted) in values.iter_mut().zip(rasterise::heights(other, block)) {
                    *z -= subtracted;
                }
            }
        }
        values
    }

    /// Encodes the values of some blocks on all threads, a few at a time, and hands them to `write` in order.
    pub fn stream(
        &self,
        mut blocks: impl Iterator<Item = GridExtent>,
        progress: &Progress,
        encode: impl Fn(&GridExtent, &[f64]) -> io::Result<Vec<u8>> + Sync,
        mut write: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut done = 0;
        loop {
            let batch: Vec<GridExtent> = blocks.by_ref().take(8 * rayon::current_num_threads()).collect();
            if batch.is_empty() {
                return Ok(());
            }
            let encoded: Vec<_> = parallel::tasks(&batch, |block| encode(block, &self.values(block)));
            for bytes in encoded {
                write(&bytes?)?;
            }
            done += batch.iter().map(GridExtent::cell_count).sum::<u64>();
            progress.step(Stage::Writing, done, Some(self.extent.cell_count()))?;
        }
    }
}
