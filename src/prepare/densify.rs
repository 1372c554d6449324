//! Densifying lines, so that a surface follows them between their vertices, as it should contours.
//!
//! A surface through the vertices alone may sag across a long segment. So segments are halved, round by round, until
//! each is shorter than its distance from whatever pulls the surface away: other lines at other heights, and single
//! points.

use crate::geometry::kd_tree::KdTree;
use crate::geometry::{Bounds, Point};
use rayon::prelude::*;
use std::collections::HashMap;

/// Where lines touch, the halving would never end, so there is a minimum length. It is the smaller of this share of
/// the site's extent and the next share.
const MIN_SHARE_OF_EXTENT: f64 = 1.0 / 2048.0;
/// A share of the median segment, which shows how finely the lines were drawn.
const MIN_SHARE_OF_MEDIAN: f64 = 1.0 / 32.0;
/// Whatever those shares give, the minimum length is at least the median segment over this.
const MAX_PIECES_OF_MEDIAN: f64 = 256.0;
/// At most this many points are added for each that there is, and [`EXTRA_POINTS`] more.
const MAX_ADDED_PER_POINT: usize = 3;
const EXTRA_POINTS: usize = 20_000;

/// A segment of a line, or a part of one.
#[derive(Clone, Copy)]
struct Segment {
    ends: [Point; 2],
    line: usize,
}

impl Segment {
    fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).xy().length()
    }

    fn middle(&self) -> Point {
        (self.ends[0] + self.ends[1]) / 2.0
    }

    /// Whether a point is a reason to halve it. `line` is the one that the point is on. Its own line and its own
    /// ends are none, and nor is a point at the height of a level segment.
    fn is_pulled_by(&self, point: Point, line: Option<usize>) -> bool {
        let [a, b] = self.ends;
        line != Some(self.line) && point != a && point != b && !(a.z == b.z && point.z == a.z)
    }
}

/// Each of the points, with a line that it is a vertex of.
fn tag_with_lines(points: &[Point], lines: &[Vec<Point>]) -> Vec<(Point, Option<usize>)> {
    let key = |point: &Point| [point.x, point.y].map(f64::to_bits);
    let vertices = lines.iter().enumerate().flat_map(|(n, line)| line.iter().map(move |point| (key(point), n)));
    let line_at: HashMap<_, _> = vertices.collect();
    points.iter().map(|point| (*point, line_at.get(&key(point)).copied())).collect()
}

/// The points to add along some lines, whose vertices are among `points`. A segment that ends at one of the `dropped`
/// is left alone.
pub(super) fn points_along(lines: &[Vec<Point>], points: &[Point], dropped: &[Point]) -> Vec<Point> {
    let dropped = KdTree::new(dropped.iter().map(|&point| (point, ())).collect());
    let is_usable = |segment: &Segment| {
        segment.length() > 0.0 && !segment.ends.iter().any(|end| dropped.any_within(end.xy(), 0.0, |_, _| true))
    };
    let all = lines
        .iter()
        .enumerate()
        .flat_map(|(line, vertices)| vertices.windows(2).map(move |ends| Segment { ends: [ends[0], ends[1]], line }));
    let mut segments: Vec<Segment> = all.filter(is_usable).collect();
    let mut lengths: Vec<f64> = segments.iter().map(Segment::length).collect();
    if lengths.is_empty() {
        return Vec::new();
    }
    let median = *lengths.select_nth_unstable_by(segments.len() / 2, f64::total_cmp).1;
    let min_length = (MIN_SHARE_OF_MEDIAN * median)
        .min(MIN_SHARE_OF_EXTENT * Bounds::of(points).plan_extent())
        .max(median / MAX_PIECES_OF_MEDIAN);
    let mut known = tag_with_lines(points, lines);
    while !segments.is_empty() {
        let nearby = KdTree::new(known.clone());
        let needs_halving = |segment: &Segment| {
            let middle = segment.middle().xy();
            let length = segment.length();
            length > 2.0 * min_length
                && nearby.any_within(middle, length, |point, &line| segment.is_pulled_by(point, line))
                // A new point so near another would make a step between them.
                && !nearby.any_within(middle, 0.5 * min_length, |_, _| true)
        };
        segments = without_coincident(segments.into_par_iter().filter(needs_halving).collect(), 0.5 * min_length);
        if known.len() + segments.len() > (1 + MAX_ADDED_PER_POINT) * points.len() + EXTRA_POINTS {
            break;
        }
        known.extend(segments.iter().map(|segment| (segment.middle(), Some(segment.line))));
        let halves = |segment: &Segment| segment.ends.map(|end| Segment { ends: [end, segment.middle()], ..*segment });
        segments = segments.iter().flat_map(halves).collect();
    }
    known[points.len()..].iter().map(|&(point, _)| point).collect()
}

/// Of segments whose middles are within `distance`, as where a line is drawn twice, keeps the first by its coordinates.
fn without_coincident(mut segments: Vec<Segment>, distance: f64) -> Vec<Segment> {
    segments
        .sort_by(|a, b| a.middle().to_array().partial_cmp(&b.middle().to_array()).unwrap_or(std::cmp::Ordering::Equal));
    let middles = KdTree::new(segments.iter().enumerate().map(|(n, segment)| (segment.middle(), n)).collect());
    let is_first =
        |(n, segment): &(usize, Segment)| !middles.any_within(segment.middle().xy(), distance, |_, other| other < n);
    segments.into_iter().enumerate().filter(is_first).map(|(_, segment)| segment).collect()
}
