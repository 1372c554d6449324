//! Making a surface follow lines between their vertices, as it should contours.
//!
//! A surface through the vertices alone may sag across a long side. So sides are halved, round by round, until each is
//! shorter than its distance from whatever pulls the surface away: other lines at other heights, and single points.

use crate::geometry::nearby::Nearby;
use crate::geometry::{Bounds, Point};
use rayon::prelude::*;

/// No side is halved below this share of the extent, or where lines touch the halving would never end.
const SHORTEST_SHARE: f64 = 1.0 / 2048.0;
/// Nor below this share of the usual side, which the lines were drawn with.
const SHARE_OF_USUAL: f64 = 1.0 / 32.0;
/// At most this many points are added for each that there is, and a few thousand more.
const GROWTH: usize = 3;
const ALLOWANCE: usize = 20_000;

/// A side of a line, or a part of one.
#[derive(Clone, Copy)]
struct Side {
    ends: [Point; 2],
    line: usize,
}

impl Side {
    fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).xy().length()
    }

    fn middle(&self) -> Point {
        (self.ends[0] + self.ends[1]) / 2.0
    }

    /// Whether a point is a reason to halve it. `line` is the one that the point is on.
    fn is_pulled_by(&self, point: Point, line: Option<usize>) -> bool {
        let [a, b] = self.ends;
        line != Some(self.line) && point != a && point != b && !(a.z == b.z && point.z == a.z)
    }
}

/// Each of the points, with a line that it is a vertex of.
fn with_lines(points: &[Point], guides: &[Vec<Point>]) -> Vec<(Point, Option<usize>)> {
    let key = |point: &Point| [point.x, point.y].map(f64::to_bits);
    let vertices = guides.iter().enumerate().flat_map(|(n, line)| line.iter().map(move |point| (key(point), n)));
    let lines: std::collections::HashMap<_, _> = vertices.collect();
    points.iter().map(|point| (*point, lines.get(&key(point)).copied())).collect()
}

/// The points to add along some lines, whose vertices are among `points`. A side that ends at one of the `dropped` is
/// left alone.
pub(super) fn along(guides: &[Vec<Point>], points: &[Point], dropped: &[Point]) -> Vec<Point> {
    let dropped = Nearby::new(dropped.iter().map(|&point| (point, ())).collect());
    let is_sound =
        |side: &Side| side.length() > 0.0 && !side.ends.iter().any(|end| dropped.any(end.xy(), 0.0, |_, _| true));
    let all = guides
        .iter()
        .enumerate()
        .flat_map(|(line, it)| it.windows(2).map(move |it| Side { ends: [it[0], it[1]], line }));
    let mut sides: Vec<Side> = all.filter(is_sound).collect();
    let mut lengths: Vec<f64> = sides.iter().map(Side::length).collect();
    if lengths.is_empty() {
        return Vec::new();
    }
    let usual = *lengths.select_nth_unstable_by(sides.len() / 2, f64::total_cmp).1;
    let shortest = (SHARE_OF_USUAL * usual).min(SHORTEST_SHARE * Bounds::of(points).plan_extent()).max(usual / 256.0);
    let mut known = with_lines(points, guides);
    while !sides.is_empty() {
        let nearby = Nearby::new(known.clone());
        let needs_halving = |side: &Side| {
            let (middle, length) = (side.middle().xy(), side.length());
            length > 2.0 * shortest
                && nearby.any(middle, length, |point, &line| side.is_pulled_by(point, line))
                // A new point so near another would make a step between them.
                && !nearby.any(middle, 0.5 * shortest, |_, _| true)
        };
        sides = without_clashes(sides.into_par_iter().filter(needs_halving).collect(), 0.5 * shortest);
        if known.len() + sides.len() > (1 + GROWTH) * points.len() + ALLOWANCE {
            break;
        }
        known.extend(sides.iter().map(|side| (side.middle(), Some(side.line))));
        let halves = |side: &Side| side.ends.map(|end| Side { ends: [end, side.middle()], ..*side });
        sides = sides.iter().flat_map(halves).collect();
    }
    known[points.len()..].iter().map(|&(point, _)| point).collect()
}

/// Of sides whose middles are within `distance`, as where a line is drawn twice, keeps the first by its coordinates.
fn without_clashes(mut sides: Vec<Side>, distance: f64) -> Vec<Side> {
    sides.sort_by(|a, b| a.middle().array().partial_cmp(&b.middle().array()).unwrap_or(std::cmp::Ordering::Equal));
    let middles = Nearby::new(sides.iter().enumerate().map(|(n, side)| (side.middle(), n)).collect());
    let is_first = |(n, side): &(usize, Side)| !middles.any(side.middle().xy(), distance, |_, other| other < n);
    sides.into_iter().enumerate().filter(is_first).map(|(_, side)| side).collect()
}
