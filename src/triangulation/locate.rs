//! Finding the triangles at a place, through a packed tree of boxes.

use super::{TriangleId, Triangulation};
use crate::geometry::hilbert::Frame;
use crate::geometry::predicates::Girth;
use crate::geometry::{Bounds, Interval, Weights, Xy, weights_of};
use crate::parallel;
use rayon::prelude::*;

const BRANCHES: usize = 8;

/// The range of x and of y.
type Rectangle = [Interval; 2];

fn around(places: &[Xy]) -> Rectangle {
    [Interval::of(places.iter().map(|p| p.x)), Interval::of(places.iter().map(|p| p.y))]
}

fn joined(rectangles: impl Iterator<Item = Rectangle>) -> Rectangle {
    rectangles.fold([Interval::EMPTY; 2], |all, one| [all[0].join(one[0]), all[1].join(one[1])])
}

#[derive(Debug)]
pub(crate) struct Locator {
    /// The triangles along the Hilbert curve.
    order: Vec<TriangleId>,
    /// A box of the first level holds [`BRANCHES`] triangles; one of a later level, as many boxes of the level before.
    levels: Vec<Vec<Rectangle>>,
    /// Distances below this are rounding.
    rounding: f64,
    /// A place this far beyond the border counts as on it.
    reach: f64,
}

impl Locator {
    pub fn new(mesh: &Triangulation) -> Self {
        let bounds = Bounds::of(mesh.points());
        let frame = Frame::around(&bounds);
        let mut keyed = parallel::map(mesh.triangle_count(), |n| {
            let [a, b, c] = mesh.plan(TriangleId::new(n));
            frame.key((a + b + c) / 3.0) >> 32 << 32 | n as u64
        });
        keyed.par_sort_unstable();
        let order: Vec<_> = keyed.into_iter().map(|key| TriangleId::new(key as u32 as usize)).collect();
        let leaf = |group: &[TriangleId]| joined(group.iter().map(|&t| around(&mesh.plan(t))));
        let mut levels = vec![order.par_chunks(BRANCHES).with_min_len(parallel::CHUNK).map(leaf).collect::<Vec<_>>()];
        while let Some(last) = levels.last().filter(|last| last.len() > 1) {
            levels.push(last.chunks(BRANCHES).map(|group| joined(group.iter().copied())).collect());
        }
        let rounding = 4.0 * bounds.plan_rounding();
        Self { order, levels, rounding, reach: rounding + 1e-9 * bounds.plan_extent() }
    }

    /// Visits at least the triangles whose boxes `meets` accepts.
    fn search(
        &self,
        level: usize,
        node: usize,
        meets: &impl Fn(&Rectangle) -> bool,
        visit: &mut impl FnMut(TriangleId),
    ) {
        if !self.levels[level].get(node).is_some_and(meets) {
            return;
        }
        let children = node * BRANCHES..(node + 1) * BRANCHES;
        match level {
            0 => children.filter_map(|n| self.order.get(n)).for_each(|&t| visit(t)),
            _ => children.for_each(|child| self.search(level - 1, child, meets, visit)),
        }
    }

    /// The triangles that come within about `margin` of a segment.
    pub fn along(&self, mesh: &Triangulation, [a, b]: [Xy; 2], margin: f64) -> Vec<TriangleId> {
        let (span, reach) = (around(&[a, b]).map(|range| range.widened(margin)), margin * (b - a).length());
        let overlaps = |r: &Rectangle| (0..2).all(|n| r[n].low <= span[n].high && span[n].low <= r[n].high);
        let straddle = |places: &[Xy]| {
            Interval::of(places.iter().map(|&p| (b - a).cross(p - a))).widened(reach).contains(Interval::of([0.0]))
        };
        let meets = |r @ [x, y]: &Rectangle| {
            overlaps(r) && straddle(&[[x.low, y.low], [x.low, y.high], [x.high, y.low], [x.high, y.high]].map(Xy::from))
        };
        let mut found = Vec::new();
        self.search(self.levels.len() - 1, 0, &meets, &mut |t| {
            let plan = mesh.plan(t);
            let shuts_out = |m: usize| {
                let side = plan[(m + 1) % 3] - plan[m];
                side.cross(a - plan[m]).max(side.cross(b - plan[m])) < -margin * side.length()
            };
            found.extend((overlaps(&around(&plan)) && straddle(&plan) && !(0..3).any(shuts_out)).then_some(t));
        });
        found
    }

    /// The triangle under a place, and the place's weights in it. The border counts as inside.
    pub fn locate(&self, mesh: &Triangulation, place: Xy) -> Option<(TriangleId, Weights)> {
        let spot = around(&[place]);
        let meets =
            |r: &Rectangle| r[0].widened(self.reach).contains(spot[0]) && r[1].widened(self.reach).contains(spot[1]);
        let mut best = (f64::NEG_INFINITY, None);
        self.search(self.levels.len() - 1, 0, &meets, &mut |t| {
            let plan = mesh.plan(t);
            if !meets(&around(&plan)) {
                return;
            }
            let inside = |n: usize| {
                let side = plan[(n + 1) % 3] - plan[n];
                side.cross(place - plan[n]) / side.length()
            };
            let depth = inside(0).min(inside(1)).min(inside(2));
            // On an edge or a vertex, the fattest triangle there gives the most accurate slope.
            let merit = if depth >= -self.rounding { Girth::of(plan).altitude.max(0.0) } else { depth };
            if depth >= -self.reach && merit > best.0 {
                best = (merit, Some(t));
            }
        });
        let t = best.1?;
        let weights = weights_of(place, mesh.plan(t)).map(|weight| weight.max(0.0));
        let sum: f64 = weights.iter().sum();
        Some((t, weights.map(|weight| weight / sum)))
    }
}
