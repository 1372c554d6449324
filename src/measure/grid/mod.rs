//! Grids of heights: which cells a surface gets, and their values, block by block on all threads.
//!
//! `choice` places the edges of the cells, and a cell holds the height at its centre.

mod block;
mod choice;
mod frame;

pub(crate) use frame::Frame;

use super::Floor;
use crate::base::wording::brief;
use crate::base::{Cause, Failure, Progress, Result, Stage, message, refusal};
use crate::geometry::{Interval, rounding};
use crate::mesh::MeshOptions;
use crate::surface::Surface;
use choice::Choice;
use frame::Edges;
use rayon::prelude::*;
use std::io;

const MOST_CELLS: u64 = 4_000_000_000;
/// Rounding matters above this share of the range of heights, which is a mesh's default tolerance.
const NOTICEABLE_ROUNDING: f64 = 1e-3;

/// The heights of a surface at the centres of some cells, or its heights above a floor. They are never held whole.
pub(crate) struct Grid<'a> {
    surface: &'a Surface,
    floor: Option<&'a Floor<'a>>,
    /// Each of its outer rows and columns has a value, but a tile has all the cells of its window, and the
    /// surface of a grid all of that grid's.
    pub frame: Frame,
}

/// A range that holds the centres of the cells which are a window's own. One on a seam goes to the tile after it.
fn own_centres(window: Interval, edges: Edges) -> Interval {
    let nearest_edge = |end: f64| edges.at((edges.cells_to(end) - 0.5 - rounding::CENTRE_ON_SEAM).ceil());
    Interval { low: nearest_edge(window.low), high: nearest_edge(window.high) }
}

impl<'a> Grid<'a> {
    /// Fails if there would be an absurd count of cells, or none with a value.
    pub fn new(surface: &'a Surface, floor: Option<&'a Floor<'a>>, options: &MeshOptions) -> Result<Self> {
        let surfaces = || std::iter::once(surface).chain(floor.and_then(Floor::surface));
        let Choice { edges, whole } = Choice::new(surface, floor.and_then(Floor::surface), options);
        let reaches = surfaces().map(|Surface { bounds, .. }| {
            [[bounds.min.x, bounds.max.x], [bounds.min.y, bounds.max.y]]
                .map(|ends| Interval::of(ends).widened(rounding::border_reach(bounds)))
        });
        let common = |a: Interval, b: Interval| Interval { low: a.low.max(b.low), high: a.high.min(b.high) };
        let area = reaches.reduce(|a, b| [common(a[0], b[0]), common(a[1], b[1])]).unwrap_or([Interval::EMPTY; 2]);
        let window = surface.provenance.window.as_ref().map(|window| window.ranges());
        let fixed = window.map(|ranges| [0, 1].map(|axis| own_centres(ranges[axis], edges[axis]))).or(whole);
        let area = fixed.unwrap_or(area);
        let setting = message!("--cell {}", brief(edges[0].side));
        let count = Frame::count_within(area, edges);
        if count > MOST_CELLS as f64 {
            return Err(refusal::AbsurdCount {
                subject: setting,
                count,
                rounded_from: 1e12,
                noun: "cells",
                limit: MOST_CELLS as u64,
                remedy: "choose a larger cell".into(),
            }
            .failure());
        }
        let rough = Self { surface, floor, frame: Frame::within(area, edges) };
        let frame = rough.frame.trimmed(|line| line.blocks().any(|it| rough.values(&it).iter().any(|z| !z.is_nan())));
        frame.map(|frame| if fixed.is_some() { rough } else { Self { frame, ..rough } }).ok_or_else(|| {
            let [width, height] = area.map(|range| brief(range.size().max(0.0)));
            let what = if floor.and_then(Floor::surface).is_some() { "both surfaces" } else { "the surface" };
            let problem = message!("with {} no cell has its centre on {}", setting, what);
            let error = Failure::unattainable(
                Cause::Shape,
                message!("{}, in an area of {} by {}; choose a smaller cell", problem, width, height),
            );
            surface.nothing_left(problem, error)
        })
    }

    /// The range of the values, if each surface has the range that `heights` gives.
    fn range(&self, heights: impl Fn(&Surface) -> Interval) -> Interval {
        let under = match self.floor {
            None => Interval::of([0.0]),
            Some(Floor::Level(z)) => Interval::of([*z]),
            Some(Floor::Surface(other)) => heights(other),
        };
        let own = heights(self.surface);
        Interval { low: own.low - under.high, high: own.high - under.low }
    }

    /// The number in a cell without a value: the usual -9999, with more nines if a value could come near that.
    pub fn nodata(&self) -> f64 {
        let reach = |it: &Surface| it.bounds.heights().widened(it.bulges.iter().copied().fold(0.0, f32::max).into());
        let (lowest, mut nodata) = (self.range(reach).low, -9999.0);
        while 0.99 * nodata > lowest {
            nodata = 10.0 * nodata - 9.0;
        }
        nodata
    }

    /// How far single precision moves the values, if that matters beside their range.
    pub fn single_rounding(&self) -> Option<f64> {
        let range = self.range(|surface| surface.bounds.heights());
        let distance = range.magnitude() * f64::from(f32::EPSILON) / 2.0;
        let is_level = range.size() <= rounding::LEVEL_SHARE * range.magnitude();
        (distance > NOTICEABLE_ROUNDING * range.size() && !is_level).then_some(distance)
    }

    /// Row by row from the north, with NaN where there is none.
    fn values(&self, block: &Frame) -> Vec<f64> {
        let mut values = block::heights(self.surface, block);
        match self.floor {
            None => {}
            Some(Floor::Level(level)) => values.iter_mut().for_each(|z| *z -= level),
            Some(Floor::Surface(other)) => {
                values.iter_mut().zip(block::heights(other, block)).for_each(|(z, under)| *z -= under);
            }
        }
        values
    }

    /// Encodes the values of some blocks on all threads, a few at a time, and hands them to `write` in order.
    pub fn stream(
        &self,
        mut blocks: impl Iterator<Item = Frame>,
        progress: &Progress,
        encode: impl Fn(&Frame, &[f64]) -> io::Result<Vec<u8>> + Sync,
        mut write: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut done = 0;
        loop {
            let batch: Vec<Frame> = blocks.by_ref().take(8 * rayon::current_num_threads()).collect();
            if batch.is_empty() {
                return Ok(());
            }
            let encoded: Vec<_> = batch.par_iter().map(|block| encode(block, &self.values(block))).collect();
            encoded.into_iter().try_for_each(|bytes| write(&bytes?))?;
            done += batch.iter().map(Frame::count).sum::<u64>();
            progress.step(Stage::Writing, done, Some(self.frame.count()))?;
        }
    }
}
