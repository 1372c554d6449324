//! Tests that take triangles of the data out of a surface, wherever they are.

use crate::base::{Message, message, parallel};
use crate::geometry::predicates::TriangleShape;
use crate::geometry::{Point, rounding};
use crate::prepare::Points;
use crate::triangulation::{Locator, TriangleId, Triangulation};
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// A test that a triangle of the data must pass, by its three corners, to be part of the surface.
#[derive(Clone)]
pub(crate) struct TriangleFilter {
    /// What messages call it: the subject of "leaves out 3 points".
    pub name: Message,
    /// What to do if it leaves out too much.
    pub remedy: Message,
    pub keeps: Arc<dyn Fn([Point; 3]) -> bool + Send + Sync + RefUnwindSafe>,
}

impl fmt::Debug for TriangleFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name.text())
    }
}

impl TriangleFilter {
    pub fn new(
        name: Message,
        remedy: Message,
        keeps: impl Fn([Point; 3]) -> bool + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { name, remedy, keeps: Arc::new(keeps) }
    }

    /// Keeps the triangles with no longer edge in plan.
    pub fn max_gap(length: f64) -> Self {
        let keeps = move |corners| longest_side(corners) <= length * (1.0 + rounding::DECIMAL_SLACK);
        Self::new(message!("--max-gap {}", length), "give a length above the spacing of the points".into(), keeps)
    }

    /// Keeps the triangles between neighbouring cells, if the points are the cells of grids.
    pub fn of_grids(points: &Points) -> Option<Self> {
        let cells = points.topology.grids.clone();
        if cells.is_empty() {
            return None;
        }
        let keeps = move |corners| cells.iter().any(|cell| cell.are_adjacent(corners));
        Some(Self::new("the grid's lack of data".into(), message!("--as-points bridges the cells without data"), keeps))
    }

    /// For each triangle, whether it stays. Breaklines make triangles of their own, so given the triangulation
    /// `without_lines`, a triangle also stays if the one under its centroid there does.
    pub fn kept_triangles(&self, triangulation: &Triangulation, without_lines: Option<&Triangulation>) -> Vec<bool> {
        let original = without_lines.map(|original| (original, Locator::new(original)));
        parallel::map(triangulation.triangle_count(), |t| {
            let corners @ [a, b, c] = triangulation.corners(TriangleId::new(t));
            let is_over_kept_triangle = |(original, locator): &(&Triangulation, Locator)| {
                let under = locator.locate(original, ((a + b + c) / 3.0).xy());
                under.is_some_and(|(t, _)| (self.keeps)(original.corners(t)))
            };
            (self.keeps)(corners) || original.as_ref().is_some_and(is_over_kept_triangle)
        })
    }
}

fn longest_side(corners: [Point; 3]) -> f64 {
    TriangleShape::of(corners.map(Point::xy)).longest_side
}
