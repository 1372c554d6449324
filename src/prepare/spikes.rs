//! Spikes: points, or small groups of them, that stand far above or below all their neighbours.
//!
//! Neighbours come from a triangulation, so this is where rows become [`Points`].

use crate::base::{Result, parallel};
use crate::crs::Reference;
use crate::data::{ReadOptions, Rows, Window};
use crate::geometry::{Interval, Point};
use crate::prepare::{Points, Spike};
use crate::triangulation::{Triangulation, VertexId};
use std::sync::Arc;

/// A spike lies outside its neighbours' heights by more than this many times their range. On 33 real surveys the two
/// blunders are 27 and 28 times out, and the next point 6.7.
const FACTOR: f64 = 8.0;
/// That range counts as at least this share of the data's usual relief.
const LEAST_RANGE: f64 = 0.1;
/// Fewer points are no ground to stand out from.
const LEAST_POINTS: usize = 8;
/// Lidar noise comes in clusters.
const LARGEST_GROUP: usize = 10;

impl Points {
    /// Takes points from memory. Those at one place get their mean height.
    pub(crate) fn from_memory(points: impl IntoIterator<Item = impl Into<Point>>) -> Result<Self> {
        let mut rows = Rows { binary: true, ..Rows::named("the points") };
        (1..).zip(points).for_each(|(number, point)| rows.add_place(number, point.into()));
        rows.refuse_skipped("leave that point out")?;
        rows.account_for_skipped(false)?;
        Self::from_rows(vec![rows], Reference::default(), &ReadOptions::default())
    }

    /// Joins, sorts, merges and screens the rows of some files, which must be in one frame.
    pub(crate) fn from_rows(files: Vec<Rows>, reference: Reference, options: &ReadOptions) -> Result<Self> {
        Self::from_tiles(files, reference, None, options)
    }

    /// The same for files that may be tiles, with the window that they stand for.
    pub(crate) fn from_tiles(
        files: Vec<Rows>,
        reference: Reference,
        window: Option<Arc<Window>>,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::screened(files, reference, window, options, spikes)
    }
}

/// From the 5th to the 95th percentile of the heights.
fn usual_relief(points: &[Point]) -> f64 {
    let mut heights: Vec<f64> = points.iter().step_by(1 + points.len() / 50_000).map(|point| point.z).collect();
    let cut = heights.len() / 20;
    let last = heights.len() - 1;
    let low = *heights.select_nth_unstable_by(cut, f64::total_cmp).1;
    *heights.select_nth_unstable_by(last - cut, f64::total_cmp).1 - low
}

/// The spikes among some distinct points in Hilbert order, by their index in that order.
fn spikes(points: &Arc<Vec<Point>>, relief: Option<f64>) -> Vec<Spike> {
    if points.len() < LEAST_POINTS {
        return Vec::new();
    }
    let floor = LEAST_RANGE * relief.unwrap_or_else(|| usual_relief(points));
    // Points that follow each other along the curve are near. Where no two of them jump, nothing need be triangulated.
    let jumps = |n: usize| (points[n + 1].z - points[n].z).abs() > FACTOR * floor / 2.0;
    let has_jump = parallel::chunks(points.len() - 1, |mut range| range.any(jumps)).contains(&true);
    let Some(triangulation) = has_jump.then(|| Triangulation::delaunay(Arc::clone(points))).flatten() else {
        return Vec::new();
    };
    let groups = parallel::filter_map(points.len(), |v| {
        [1.0, -1.0].into_iter().find_map(|sign| triangulation.spike_from(VertexId::new(v), sign, floor))
    });
    let mut found = groups.concat();
    found.sort_by_key(|spike| spike.index);
    found.dedup_by_key(|spike| spike.index);
    // On dead level ground every bump is infinitely far out. If there are many, they are its relief.
    if floor == 0.0 && found.len() > LARGEST_GROUP { Vec::new() } else { found }
}

impl Triangulation {
    /// Grows a group from a summit, always by the highest point around it, until it stands clear of all around it.
    /// With a negative `sign`, likewise from a pit.
    fn spike_from(&self, summit: VertexId, sign: f64, floor: f64) -> Option<Vec<Spike>> {
        let height = |v: VertexId| sign * self.point(v).z;
        if self.spokes(summit).any(|spoke| height(spoke.to) > height(summit)) {
            return None;
        }
        let mut group = Vec::new();
        let mut rim = Vec::new();
        let mut next = summit;
        for _ in 0..(self.vertex_count() / 20).clamp(1, LARGEST_GROUP) {
            group.push(next);
            // Sorted rather than searched: the top of a heap may have every point of its toe as a neighbour.
            rim.extend(self.spokes(next).map(|spoke| spoke.to));
            rim.retain(|v| !group.contains(v));
            rim.sort_unstable();
            rim.dedup();
            let around = Interval::of(rim.iter().map(|&v| height(v)));
            let clearance = Interval::of(group.iter().map(|&v| height(v))).low - around.high;
            // With no ground beyond its neighbours, a peak is the shape itself, as of a pyramid.
            if clearance > FACTOR * around.size().max(floor) && group.len() + rim.len() < self.vertex_count() {
                let spike =
                    |&vertex: &VertexId| Spike { index: vertex.index(), excess: sign * (height(vertex) - around.high) };
                return Some(group.iter().map(spike).collect());
            }
            next = *rim.iter().max_by(|&&a, &&b| height(a).total_cmp(&height(b)))?;
        }
        None
    }
}
