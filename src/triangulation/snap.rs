//! Moving lines onto the points, the border and the other lines that they miss only by their file's rounding.
//!
//! An outline or a breakline is often drawn through the points and then written to the millimetre. Taken as written, it
//! would leave a sliver beside each of them. No line moves by more than its rounding, nor by so much that what lay
//! between was no sliver. The top and the foot of a wall may be as near each other, so a line never moves onto another
//! that has a different height there. Lines with whole numbers, or with all their digits, stay as they are.

use super::{Locator, TriangleId, Triangulation};
use crate::geometry::predicates::Girth;
use crate::geometry::{Point, Xy, rounding};
use rayon::prelude::*;
use std::collections::HashSet;
use std::f64::consts::FRAC_1_SQRT_2;

/// A vertex or an edge draws a line to it only from within this share of its triangle's longest side.
const SLIVER: f64 = 1.0 / 200.0;
/// A segment that does not join two vertices runs through those beside it only if they are this many, and this share
/// of the vertices of its triangles. Fewer are near it by chance.
const FEWEST_IN_LINE: usize = 3;
const SHARE_IN_LINE: f64 = 0.1;

/// The vertices and border edges that lines snap to.
struct Targets<'a> {
    triangulation: &'a Triangulation,
    locator: &'a Locator,
    /// Only so many of the first triangles count.
    count: usize,
    /// Whether a line with some height, which may be NaN, may be moved onto a target.
    may_join: &'a (dyn Fn(f64, Point) -> bool + Sync),
}

/// A line's corner after snapping.
#[derive(Clone, Copy)]
struct Corner {
    point: Point,
    is_on_vertex: bool,
}

impl Targets<'_> {
    /// The triangles near a segment, each with the distance from which it draws a line to it.
    fn near(&self, ends: [Xy; 2], reach: f64) -> Vec<(TriangleId, f64)> {
        let near = self.locator.along(self.triangulation, ends, reach).into_iter().filter(|t| t.index() < self.count);
        near.map(|t| (t, reach.min(SLIVER * Girth::of(self.triangulation.plan(t)).longest))).collect()
    }

    /// Moves a corner to the nearest vertex within reach, or else to the nearest border edge.
    fn corner(&self, point: Point, reach: f64) -> Corner {
        let place = point.xy();
        let (mut vertices, mut feet) = (Vec::new(), Vec::new());
        for (t, reach) in self.near([place; 2], reach) {
            let is_in_reach =
                |&target: &Point| (target.xy() - place).length() <= reach && (self.may_join)(point.z, target);
            vertices.extend(self.triangulation.corners(t).into_iter().filter(is_in_reach));
            for h in t.half_edges().into_iter().filter(|&h| self.triangulation.twin(h).is_none()) {
                let [a, b] = self.triangulation.ends(h);
                let share = (point - a).xy().dot((b - a).xy()) / (b - a).xy().square();
                feet.extend((0.0 < share && share < 1.0).then(|| a + (b - a) * share).filter(is_in_reach));
            }
        }
        let is_on_vertex = !vertices.is_empty();
        let targets = if is_on_vertex { vertices } else { feet };
        let nearest =
            targets.into_iter().map(Point::xy).min_by(|&a, &b| (a - place).square().total_cmp(&(b - place).square()));
        Corner { point: nearest.map_or(point, |nearest| nearest.at(point.z)), is_on_vertex }
    }

    /// The vertices that a segment is to run through, in order, with the segment's heights.
    fn passed(&self, [from, to]: [Corner; 2], reach: f64) -> Vec<Point> {
        let joins_vertices = from.is_on_vertex && to.is_on_vertex;
        // If it was drawn from point to point, then the points between are rounded as its ends are.
        let reach = if joins_vertices { 2.0 * reach } else { reach };
        let (start, step) = (from.point, to.point - from.point);
        let length = step.xy().length();
        let near = self.near([start.xy(), to.point.xy()], reach);
        let mut passed: Vec<(f64, Xy)> = Vec::new();
        for &(t, reach) in &near {
            for target in self.triangulation.corners(t) {
                let place = target.xy();
                let along = (place - start.xy()).dot(step.xy()) / length;
                let aside = step.xy().cross(place - start.xy()).abs() / length;
                let is_near = aside <= reach && reach < along && along < length - reach;
                if is_near && (self.may_join)(start.z + step.z * along / length, target) {
                    passed.push((along / length, place));
                }
            }
        }
        passed.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Of vertices that are side by side, one is enough.
        passed.dedup_by(|next, kept| (next.0 - kept.0) * length <= reach);
        let in_line = passed.len() + usize::from(from.is_on_vertex) + usize::from(to.is_on_vertex);
        if !joins_vertices && (in_line < FEWEST_IN_LINE || (in_line as f64) < SHARE_IN_LINE * near.len() as f64) {
            passed.clear();
        }
        passed.into_iter().map(|(share, place)| place.at(start.z + step.z * share)).collect()
    }

    fn snapped(&self, line: &[Point], reach: f64) -> Vec<Point> {
        let corners: Vec<Corner> = line.iter().map(|&point| self.corner(point, reach)).collect();
        let mut snapped: Vec<Point> = corners.iter().take(1).map(|corner| corner.point).collect();
        for &[from, to] in corners.array_windows() {
            if from.point.xy() != to.point.xy() {
                snapped.extend(self.passed([from, to], reach));
            }
            snapped.push(to.point);
        }
        snapped
    }
}

/// How far rounding may have moved a line's corners, if it is plain that they were rounded.
fn rounding_reach(line: &[Point]) -> Option<f64> {
    rounding::last_decimal(line.iter().flat_map(|point| [point.x, point.y])).map(|step| FRAC_1_SQRT_2 * step)
}

impl Triangulation {
    /// Snaps each line to the vertices and the border, and then to the lines before it. A corner keeps its height,
    /// and a new one gets that of the line there. A ring must end with its first corner.
    /// Heights that differ by no more than `leeway` agree, and one that is NaN agrees with all.
    pub fn snap_lines(&self, locator: &Locator, lines: &mut [Vec<Point>], leeway: f64) {
        let agrees = |z: f64, target: Point| z.is_nan() || target.z.is_nan() || (z - target.z).abs() <= leeway;
        let line_corners: HashSet<_> = lines.iter().flatten().map(|corner| corner.xy().bits()).collect();
        let may_overrule = |z: f64, target: Point| agrees(z, target) || !line_corners.contains(&target.xy().bits());
        let reaches: Vec<Option<f64>> = lines.iter().map(|line| rounding_reach(line)).collect();
        let surface = Targets { triangulation: self, locator, count: self.triangle_count(), may_join: &may_overrule };
        lines.par_iter_mut().zip(&reaches).for_each(|(line, reach)| {
            if let Some(reach) = *reach {
                *line = surface.snapped(line, reach);
            }
        });
        // Two lines that were drawn along each other miss each other by the rounding of both.
        let Some(coarsest) = reaches.iter().flatten().copied().reduce(f64::max).filter(|_| lines.len() > 1) else {
            return;
        };
        // Each segment is a triangle without area, so that the locator can search them.
        let segments = Self::loose(lines.iter().flat_map(|line| line.array_windows()).map(|&[a, b]| [a, b, b]));
        if segments.triangle_count() == 0 {
            return;
        }
        let locator = Locator::new(&segments);
        let mut count = 0;
        for (line, reach) in lines.iter_mut().zip(reaches) {
            let earlier = Targets { triangulation: &segments, locator: &locator, count, may_join: &agrees };
            count += line.len().saturating_sub(1);
            if earlier.count > 0 {
                *line = earlier.snapped(line, coarsest + reach.unwrap_or(0.0));
            }
        }
    }
}
