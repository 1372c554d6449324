//! Snapping lines to the points, the border and the other lines that they miss only by their file's rounding.
//!
//! An outline or a breakline is often drawn through the points and then written to the millimetre. Taken as written, it
//! would leave a sliver beside each of them. No line moves by more than its rounding, nor by so much that what lay
//! between was no sliver. The top and the foot of a wall may be as near each other, so a line never moves onto another
//! that has a different height there. Lines with whole numbers, or with all their digits, stay as they are.

use crate::base::parallel;
use crate::geometry::predicates::TriangleShape;
use crate::geometry::{Point, Xy, rounding};
use crate::triangulation::{Locator, TriangleId, Triangulation};
use std::collections::HashSet;
use std::f64::consts::FRAC_1_SQRT_2;

/// A vertex or an edge attracts a line only from within this share of its triangle's longest side.
const MAX_SNAP_SHARE: f64 = 1.0 / 200.0;
/// A segment that does not join two vertices runs through those beside it only if they are this many, and this share
/// of the vertices of its triangles. Fewer are near it by chance.
const MIN_COLLINEAR_COUNT: usize = 3;
const MIN_COLLINEAR_SHARE: f64 = 0.1;

/// The vertices and border edges that lines snap to.
struct SnapTargets<'a> {
    triangulation: &'a Triangulation,
    locator: &'a Locator,
    /// Only the triangles with a lower number are targets.
    count: usize,
    /// Whether a line with some height, which may be NaN, may be moved onto a target.
    may_snap: &'a (dyn Fn(f64, Point) -> bool + Sync),
}

/// A line's corner after snapping.
#[derive(Clone, Copy)]
struct Corner {
    point: Point,
    is_on_vertex: bool,
}

impl SnapTargets<'_> {
    /// The triangles near a segment, each with the distance from which it attracts a line.
    fn near(&self, ends: [Xy; 2], reach: f64) -> Vec<(TriangleId, f64)> {
        let near =
            self.locator.near_segment(self.triangulation, ends, reach).into_iter().filter(|t| t.index() < self.count);
        near.map(|t| (t, reach.min(MAX_SNAP_SHARE * TriangleShape::of(self.triangulation.plan(t)).longest_side)))
            .collect()
    }

    /// Moves a corner to the nearest vertex within reach, or else to the nearest border edge.
    fn snap_corner(&self, point: Point, reach: f64) -> Corner {
        let place = point.xy();
        let mut vertices = Vec::new();
        // The feet of the perpendiculars on border edges.
        let mut feet = Vec::new();
        for (t, reach) in self.near([place; 2], reach) {
            let is_in_reach =
                |&target: &Point| (target.xy() - place).length() <= reach && (self.may_snap)(point.z, target);
            vertices.extend(self.triangulation.corners(t).into_iter().filter(is_in_reach));
            for h in t.half_edges().into_iter().filter(|&h| self.triangulation.twin(h).is_none()) {
                let [a, b] = self.triangulation.ends(h);
                let share = (point - a).xy().dot((b - a).xy()) / (b - a).xy().length_squared();
                let foot = a + (b - a) * share;
                if 0.0 < share && share < 1.0 && is_in_reach(&foot) {
                    feet.push(foot);
                }
            }
        }
        let is_on_vertex = !vertices.is_empty();
        let targets = if is_on_vertex { vertices } else { feet };
        let nearest = targets
            .into_iter()
            .map(Point::xy)
            .min_by(|&a, &b| (a - place).length_squared().total_cmp(&(b - place).length_squared()));
        Corner { point: nearest.map_or(point, |nearest| nearest.with_z(point.z)), is_on_vertex }
    }

    /// The vertices that a segment is to run through, in order, with the segment's heights.
    fn vertices_along(&self, [from, to]: [Corner; 2], reach: f64) -> Vec<Point> {
        let joins_vertices = from.is_on_vertex && to.is_on_vertex;
        // If it was drawn from point to point, then the points between are rounded as its ends are.
        let reach = if joins_vertices { 2.0 * reach } else { reach };
        let start = from.point;
        let step = to.point - from.point;
        let length = step.xy().length();
        let near = self.near([start.xy(), to.point.xy()], reach);
        // Each vertex's place, after its share of the way along the segment.
        let mut passed: Vec<(f64, Xy)> = Vec::new();
        for &(t, reach) in &near {
            for target in self.triangulation.corners(t) {
                let place = target.xy();
                let along = (place - start.xy()).dot(step.xy()) / length;
                let offset = step.xy().cross(place - start.xy()).abs() / length;
                let is_near = offset <= reach && reach < along && along < length - reach;
                if is_near && (self.may_snap)(start.z + step.z * along / length, target) {
                    passed.push((along / length, place));
                }
            }
        }
        passed.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Of vertices that are side by side, one is enough.
        passed.dedup_by(|next, kept| (next.0 - kept.0) * length <= reach);
        let collinear = passed.len() + usize::from(from.is_on_vertex) + usize::from(to.is_on_vertex);
        if !joins_vertices
            && (collinear < MIN_COLLINEAR_COUNT || (collinear as f64) < MIN_COLLINEAR_SHARE * near.len() as f64)
        {
            passed.clear();
        }
        passed.into_iter().map(|(share, place)| place.with_z(start.z + step.z * share)).collect()
    }

    fn snapped(&self, line: &[Point], reach: f64) -> Vec<Point> {
        let corners: Vec<Corner> = line.iter().map(|&point| self.snap_corner(point, reach)).collect();
        let mut snapped: Vec<Point> = corners.iter().take(1).map(|corner| corner.point).collect();
        for &[from, to] in corners.array_windows() {
            if from.point.xy() != to.point.xy() {
                snapped.extend(self.vertices_along([from, to], reach));
            }
            snapped.push(to.point);
        }
        snapped
    }
}

/// How far rounding may have moved a line's corners, if it is plain that they were rounded: half the diagonal of a
/// cell of the last decimal.
fn rounding_reach(line: &[Point]) -> Option<f64> {
    rounding::decimal_precision(line.iter().flat_map(|point| [point.x, point.y])).map(|step| FRAC_1_SQRT_2 * step)
}

impl Triangulation {
    /// Snaps each line to the vertices and the border, and then to the lines before it. A corner keeps its height,
    /// and a new one gets that of the line there. A ring must end with its first corner.
    /// Heights that differ by no more than `height_tolerance` agree, and one that is NaN agrees with all.
    pub fn snap_lines(&self, locator: &Locator, lines: &mut [Vec<Point>], height_tolerance: f64) {
        let agrees =
            |z: f64, target: Point| z.is_nan() || target.z.is_nan() || (z - target.z).abs() <= height_tolerance;
        let line_corners: HashSet<_> = lines.iter().flatten().map(|corner| corner.xy().bits()).collect();
        let may_overrule = |z: f64, target: Point| agrees(z, target) || !line_corners.contains(&target.xy().bits());
        let reaches: Vec<Option<f64>> = lines.iter().map(|line| rounding_reach(line)).collect();
        let surface =
            SnapTargets { triangulation: self, locator, count: self.triangle_count(), may_snap: &may_overrule };
        parallel::tasks(lines.iter_mut().zip(&reaches), |(line, reach)| {
            if let Some(reach) = *reach {
                *line = surface.snapped(line, reach);
            }
        });
        // Two lines that were drawn along each other miss each other by the rounding of both.
        let Some(coarsest) = reaches.iter().flatten().copied().reduce(f64::max).filter(|_| lines.len() > 1) else {
            return;
        };
        // Each segment is a triangle without area, so that the locator can search them.
        let segments = Self::from_soup(lines.iter().flat_map(|line| line.array_windows()).map(|&[a, b]| [a, b, b]));
        if segments.triangle_count() == 0 {
            return;
        }
        let locator = Locator::new(&segments);
        let mut count = 0;
        for (line, reach) in lines.iter_mut().zip(reaches) {
            let earlier = SnapTargets { triangulation: &segments, locator: &locator, count, may_snap: &agrees };
            count += line.len().saturating_sub(1);
            if earlier.count > 0 {
                *line = earlier.snapped(line, coarsest + reach.unwrap_or(0.0));
            }
        }
    }
}
