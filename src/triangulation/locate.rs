//! Finding the triangles at a place, through a packed Hilbert R-tree.
//!
//! The leaves are sorted along the Hilbert curve and grouped level by level, so the tree needs no pointers.

use super::{TriangleId, Triangulation};
use crate::base::parallel;
use crate::geometry::hilbert::{self, HilbertGrid};
use crate::geometry::predicates::TriangleShape;
use crate::geometry::{Bounds, Interval, Weights, Xy, barycentric_weights, rounding};
use rayon::prelude::*;
use std::ops::Range;

/// The children of a node, and the most triangles in a leaf.
const FANOUT: usize = 8;

/// The range of x and of y.
type Rectangle = [Interval; 2];

/// The smallest rectangle that holds the places.
fn bounding_box(places: &[Xy]) -> Rectangle {
    [Interval::of(places.iter().map(|p| p.x)), Interval::of(places.iter().map(|p| p.y))]
}

#[inline]
fn overlap(a: &Rectangle, b: &Rectangle) -> bool {
    (0..2).all(|n| a[n].low <= b[n].high && b[n].low <= a[n].high)
}

#[inline]
fn corners_of([x, y]: &Rectangle) -> [Xy; 4] {
    [[x.low, y.low], [x.low, y.high], [x.high, y.low], [x.high, y.high]].map(Xy::from)
}

fn union_of(rectangles: impl Iterator<Item = Rectangle>) -> Rectangle {
    rectangles.fold([Interval::EMPTY; 2], |all, one| [all[0].union(one[0]), all[1].union(one[1])])
}

/// A run of triangles with consecutive numbers, and the box around them.
#[derive(Clone)]
struct Leaf {
    triangles: Range<u32>,
    bounds: Rectangle,
}

/// Triangles with consecutive numbers mostly lie together, and then share a leaf. Others get one each.
fn leaves(triangulation: &Triangulation, triangles: Range<usize>) -> Vec<Leaf> {
    let area = |[x, y]: &Rectangle| x.length() * y.length();
    let boxes: Vec<_> = triangles.clone().map(|t| bounding_box(&triangulation.plan(TriangleId::new(t)))).collect();
    let mut leaves = Vec::new();
    for (first, group) in (triangles.start as u32..).step_by(FANOUT).zip(boxes.chunks(FANOUT)) {
        let all = union_of(group.iter().copied());
        if area(&all) <= 4.0 * group.iter().map(area).sum::<f64>() {
            leaves.push(Leaf { triangles: first..first + group.len() as u32, bounds: all });
        } else {
            leaves.extend((first..).zip(group).map(|(t, &own)| Leaf { triangles: t..t + 1, bounds: own }));
        }
    }
    leaves
}

/// A spatial index of one triangulation, which every query must be given again, unchanged.
#[derive(Debug, Clone)]
pub(crate) struct Locator {
    /// Along the Hilbert curve: the runs of triangles that the boxes of the first level hold.
    runs: Vec<Range<u32>>,
    /// A box of a later level holds [`FANOUT`] boxes of the level before.
    levels: Vec<Vec<Rectangle>>,
    /// Distances below this are rounding.
    rounding: f64,
    /// A place this far beyond the border counts as on it.
    reach: f64,
}

impl Locator {
    pub fn new(triangulation: &Triangulation) -> Self {
        let bounds = Bounds::of(triangulation.points());
        let grid = HilbertGrid::around(&bounds);
        let leaves =
            parallel::chunks(triangulation.triangle_count(), |triangles| leaves(triangulation, triangles)).concat();
        let centre = |[x, y]: Rectangle| Xy::new(x.low + x.high, y.low + y.high) / 2.0;
        // The upper half of each number is the key along the curve, and the lower half the leaf's index.
        let mut order = parallel::map(leaves.len(), |n| grid.key(centre(leaves[n].bounds)) >> 32 << 32 | n as u64);
        order.par_sort_unstable();
        for cell in order.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
            hilbert::sort_crowded_cell(cell, |key| centre(leaves[key as u32 as usize].bounds).with_z(0.0));
        }
        let sorted = order.into_iter().map(|key| &leaves[key as u32 as usize]);
        let (runs, leaf_boxes): (_, Vec<_>) = sorted.map(|leaf| (leaf.triangles.clone(), leaf.bounds)).unzip();
        let mut levels = vec![leaf_boxes];
        while let Some(last) = levels.last().filter(|last| last.len() > 1) {
            levels.push(last.chunks(FANOUT).map(|group| union_of(group.iter().copied())).collect());
        }
        let rounding = rounding::edge_slack(&bounds);
        Self { runs, levels, rounding, reach: rounding::border_reach(&bounds) }
    }

    /// Visits at least those triangles under a node whose boxes `meets` accepts.
    fn search(
        &self,
        level: usize,
        node: usize,
        meets: &impl Fn(&Rectangle) -> bool,
        visit: &mut impl FnMut(TriangleId),
    ) {
        if level == 0 {
            for t in self.runs[node].clone() {
                visit(TriangleId::new(t as usize));
            }
            return;
        }
        for (child, rectangle) in self.levels[level - 1].iter().enumerate().skip(node * FANOUT).take(FANOUT) {
            if meets(rectangle) {
                self.search(level - 1, child, meets, visit);
            }
        }
    }

    /// The triangles that come within about `margin` of a segment.
    pub fn near_segment(&self, triangulation: &Triangulation, [a, b]: [Xy; 2], margin: f64) -> Vec<TriangleId> {
        let query = bounding_box(&[a, b]).map(|range| range.widened(margin));
        let reach = margin * (b - a).length();

        // Whether the places lie on both sides of the segment's line, or within the margin of it.
        let straddle = |places: &[Xy]| {
            Interval::of(places.iter().map(|&p| (b - a).cross(p - a))).widened(reach).contains(Interval::of([0.0]))
        };
        let meets = |rectangle: &Rectangle| overlap(rectangle, &query) && straddle(&corners_of(rectangle));
        let mut found = Vec::new();
        self.search(self.levels.len() - 1, 0, &meets, &mut |t| {
            let plan = triangulation.plan(t);
            // Whether the whole segment lies beyond side `m`.
            let separates = |m: usize| {
                let side = plan[(m + 1) % 3] - plan[m];
                side.cross(a - plan[m]).max(side.cross(b - plan[m])) < -margin * side.length()
            };
            if overlap(&bounding_box(&plan), &query) && straddle(&plan) && !(0..3).any(separates) {
                found.push(t);
            }
        });
        found
    }

    /// Visits at least the triangles that overlap another.
    pub fn near_triangle(&self, plan: [Xy; 3], mut visit: impl FnMut(TriangleId)) {
        let query = bounding_box(&plan);
        let meets = |rectangle: &Rectangle| {
            let corners = corners_of(rectangle);
            // Whether some of the rectangle lies on the inner side of side `m`.
            let reaches = |m: usize| corners.iter().any(|&p| (plan[(m + 1) % 3] - plan[m]).cross(p - plan[m]) >= 0.0);
            overlap(rectangle, &query) && (0..3).all(reaches)
        };
        self.search(self.levels.len() - 1, 0, &meets, &mut visit);
    }

    /// Visits at least the triangles that are within reach of the box between two corners.
    pub fn near_box(&self, corners: [Xy; 2], mut visit: impl FnMut(TriangleId)) {
        let query = bounding_box(&corners).map(|range| range.widened(self.reach));
        let meets = |rectangle: &Rectangle| overlap(rectangle, &query);
        self.search(self.levels.len() - 1, 0, &meets, &mut visit);
    }

    /// The triangle under a place, and the place's weights in it. The border counts as inside.
    pub fn locate(&self, triangulation: &Triangulation, place: Xy) -> Option<(TriangleId, Weights)> {
        // The reach grows with the extent, so beside one far point it may span very many triangles. It is tried last.
        let t = self.best_within(triangulation, place, self.rounding);
        let t = t.or_else(|| self.best_within(triangulation, place, self.reach))?;
        let weights = barycentric_weights(place, triangulation.plan(t)).map(|weight| weight.max(0.0));
        let sum: f64 = weights.iter().sum();
        Some((t, weights.map(|weight| weight / sum)))
    }

    /// Of the triangles within `reach` of a place, the fattest that holds it, or else the nearest.
    fn best_within(&self, triangulation: &Triangulation, place: Xy, reach: f64) -> Option<TriangleId> {
        let query = bounding_box(&[place]);
        let meets = |rectangle: &Rectangle| {
            rectangle[0].widened(reach).contains(query[0]) && rectangle[1].widened(reach).contains(query[1])
        };
        let mut best = None;
        let mut best_score = f64::NEG_INFINITY;
        self.search(self.levels.len() - 1, 0, &meets, &mut |t| {
            let plan = triangulation.plan(t);
            if !meets(&bounding_box(&plan)) {
                return;
            }
            // The distance from a side, positive towards the inside.
            let inside = |n: usize| {
                let side = plan[(n + 1) % 3] - plan[n];
                side.cross(place - plan[n]) / side.length()
            };
            let depth = inside(0).min(inside(1)).min(inside(2));
            // On an edge or a vertex, the fattest triangle there gives the most accurate slope.
            let score = if depth >= -self.rounding { TriangleShape::of(plan).altitude.max(0.0) } else { depth };
            if depth >= -reach && score > best_score {
                best = Some(t);
                best_score = score;
            }
        });
        best
    }
}
