//! Finding the triangles of a second surface that overlap a triangle of the first in plan.
//!
//! The boxes of long, slanting triangles overlap many others, so a tree of boxes is slow among those. Here the search
//! walks from the previous result to the new triangle's centroid, and flood-fills across edges from there, which costs
//! no more than the overlay.

use super::overlay::ConvexPolygon;
use crate::geometry::Xy;
use crate::surface::Surface;
use crate::triangulation::{TriangleId, Triangulation};
use std::collections::HashSet;

/// Triangles that follow each other are mostly near. A walk that is longer than this is left to the tree, and so is one
/// that goes in a circle, as it may where the triangles are not Delaunay's.
const MAX_WALK_STEPS: usize = 256;
/// Overlaps that leave less than this share of a triangle cover it, but for rounding.
const UNCOVERED_SHARE: f64 = 1e-10;

/// What a triangle of the second surface has in common with one of the first.
pub(super) struct Overlap {
    pub triangle: TriangleId,
    /// Measured from the first corner of the first surface's triangle, to keep digits.
    pub polygon: ConvexPolygon,
}

/// A run of searches in one surface.
#[derive(Default)]
pub(super) struct OverlapSearch {
    walk_start: Option<TriangleId>,
    found: Vec<Overlap>,
    stack: Vec<TriangleId>,
    visited: HashSet<usize>,
}

impl OverlapSearch {
    /// The triangles of a surface that have some area in common with one in plan.
    pub fn overlaps_of(&mut self, plan: [Xy; 3], surface: &Surface) -> &[Overlap] {
        let triangulation = &*surface.triangulation;
        let local = |corners: [Xy; 3]| corners.map(|corner| corner - plan[0]);
        let own @ [_, b, c] = local(plan);
        let overlap = |triangle: TriangleId| {
            let polygon = ConvexPolygon::intersection(own, local(triangulation.plan(triangle)));
            (polygon.area() > 0.0).then_some(Overlap { triangle, polygon })
        };
        self.found.clear();
        let start = self.walk_start.and_then(|from| walk(triangulation, from, plan[0] + (b + c) / 3.0));
        if let Some(start) = start {
            self.flood_fill(triangulation, start, overlap);
        }
        // Where a hole or the border cuts the triangle, some of what is under it may not be joined to the rest.
        let covered: f64 = self.found.iter().map(|found| found.polygon.area()).sum();
        if start.is_none() || covered < (1.0 - UNCOVERED_SHARE) * b.cross(c) / 2.0 {
            self.found.clear();
            surface.locator().near_triangle(plan, |triangle| {
                if let Some(found) = overlap(triangle) {
                    self.found.push(found);
                }
            });
        }
        self.walk_start = start.or(self.found.first().map(|found| found.triangle));
        &self.found
    }

    /// Finds the overlaps that are joined to `start` across edges.
    fn flood_fill(
        &mut self,
        triangulation: &Triangulation,
        start: TriangleId,
        overlap: impl Fn(TriangleId) -> Option<Overlap>,
    ) {
        // Clearing takes time in proportion to the set's capacity, so one large triangle must not slow all that follow.
        let capacity = 2 * self.visited.len();
        self.visited.clear();
        self.visited.shrink_to(capacity.max(64));
        self.visited.insert(start.index());
        self.stack.push(start);
        while let Some(triangle) = self.stack.pop() {
            let Some(found) = overlap(triangle) else { continue };
            self.found.push(found);
            for twin in triangle.half_edges().into_iter().filter_map(|side| triangulation.twin(side)) {
                if self.visited.insert(twin.triangle().index()) {
                    self.stack.push(twin.triangle());
                }
            }
        }
    }
}

/// The triangle that holds a place, if a short visibility walk leads there.
fn walk(triangulation: &Triangulation, mut here: TriangleId, place: Xy) -> Option<TriangleId> {
    for _ in 0..MAX_WALK_STEPS {
        let separates = |side: &_| {
            let [from, to] = triangulation.ends(*side).map(|end| end.xy() - place);
            from.cross(to) < 0.0
        };
        match here.half_edges().into_iter().find(separates) {
            Some(side) => here = triangulation.twin(side)?.triangle(),
            None => return Some(here),
        }
    }
    None
}
