//! Spikes: points, or small groups of them, that stand far above or below all their neighbours.

use crate::base::parallel;
use crate::geometry::{Interval, Point};
use crate::triangulation::{Triangulation, VertexId};
use std::sync::Arc;

/// A spike lies outside its neighbours' heights by more than this many times their range. On 33 real surveys the two
/// blunders are 27 and 28 times out, and the next point 6.7.
const SPIKE_FACTOR: f64 = 8.0;
/// That range counts as at least this share of the data's usual relief.
const MIN_RANGE_SHARE: f64 = 0.1;
/// Fewer points are no ground to stand out from.
const MIN_POINTS: usize = 8;
/// Lidar noise comes in clusters.
const MAX_GROUP_SIZE: usize = 10;

/// A point far above or below its neighbours.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spike {
    /// Among the merged points.
    pub index: usize,
    /// How far it is above its neighbours; negative if it is below them.
    pub excess: f64,
}

/// From the 5th to the 95th percentile of the heights, in an evenly spaced sample.
fn usual_relief(points: &[Point]) -> f64 {
    let mut heights: Vec<f64> = points.iter().step_by(1 + points.len() / 50_000).map(|point| point.z).collect();
    let tail = heights.len() / 20;
    let last = heights.len() - 1;
    let low = *heights.select_nth_unstable_by(tail, f64::total_cmp).1;
    *heights.select_nth_unstable_by(last - tail, f64::total_cmp).1 - low
}

/// The spikes among some distinct points in Hilbert order, by their index in that order. `relief` is that of the whole
/// cloud, if the points are only a part of one.
pub(super) fn find_spikes(points: &Arc<Vec<Point>>, relief: Option<f64>) -> Vec<Spike> {
    if points.len() < MIN_POINTS {
        return Vec::new();
    }
    let min_range = MIN_RANGE_SHARE * relief.unwrap_or_else(|| usual_relief(points));
    // Points that follow each other along the curve are near. Where no two of them jump, nothing need be triangulated.
    let jumps = |n: usize| (points[n + 1].z - points[n].z).abs() > SPIKE_FACTOR * min_range / 2.0;
    let has_jump = parallel::chunks(points.len() - 1, |mut range| range.any(jumps)).contains(&true);
    if !has_jump {
        return Vec::new();
    }
    let Some(triangulation) = Triangulation::delaunay(Arc::clone(points)) else { return Vec::new() };
    let groups = parallel::filter_map(points.len(), |v| {
        [1.0, -1.0].into_iter().find_map(|sign| spike_from(&triangulation, VertexId::new(v), sign, min_range))
    });
    let mut found = groups.concat();
    found.sort_by_key(|spike| spike.index);
    found.dedup_by_key(|spike| spike.index);
    // On dead level ground every bump is infinitely far out. If there are many, they are its relief.
    if min_range == 0.0 && found.len() > MAX_GROUP_SIZE { Vec::new() } else { found }
}

/// Grows a group from a summit, always by the highest point around it, until it stands clear of all around it.
/// With a negative `sign`, likewise from a pit.
fn spike_from(triangulation: &Triangulation, summit: VertexId, sign: f64, min_range: f64) -> Option<Vec<Spike>> {
    let height = |v: VertexId| sign * triangulation.point(v).z;
    if triangulation.spokes(summit).any(|spoke| height(spoke.to) > height(summit)) {
        return None;
    }
    let mut group = Vec::new();
    let mut rim = Vec::new();
    let mut next = summit;
    // A group is at most a twentieth of all points.
    for _ in 0..(triangulation.vertex_count() / 20).clamp(1, MAX_GROUP_SIZE) {
        group.push(next);
        // Sorted rather than searched: the top of a heap may have every point of its toe as a neighbour.
        rim.extend(triangulation.spokes(next).map(|spoke| spoke.to));
        rim.retain(|v| !group.contains(v));
        rim.sort_unstable();
        rim.dedup();
        let around = Interval::of(rim.iter().map(|&v| height(v)));
        let clearance = Interval::of(group.iter().map(|&v| height(v))).low - around.high;
        // With no ground beyond its neighbours, a peak is the shape itself, as of a pyramid.
        if clearance > SPIKE_FACTOR * around.length().max(min_range)
            && group.len() + rim.len() < triangulation.vertex_count()
        {
            let spike =
                |&vertex: &VertexId| Spike { index: vertex.index(), excess: sign * (height(vertex) - around.high) };
            return Some(group.iter().map(spike).collect());
        }
        next = *rim.iter().max_by(|&&a, &&b| height(a).total_cmp(&height(b)))?;
    }
    None
}
