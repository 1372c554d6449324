//! The invariants of a triangulation, and their checks in builds with debug assertions.
//!
//! Not every triangulation meets them all. A file's triangles may be upside down or lie on top of each other, and a
//! triangle soup may have no area. So a constructor asserts the [`Validity`] that it promises for any input, and an
//! edit asserts that its result is as valid as what it was given.

use super::{HalfEdgeId, TriangleId, Triangulation, VertexId};
use crate::geometry::predicates::orient;
use std::collections::HashSet;

/// Larger triangulations are not checked as a whole, so that the tests stay quick.
const MAX_CHECKED_TRIANGLES: usize = 20_000;

/// How many of the invariants hold. Each level includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Validity {
    /// Nothing is known to hold.
    Unknown,
    /// Twins are each other's, and run between the same two vertices in opposite directions.
    Paired,
    /// Each vertex has one fan, which holds all the half-edges that start there.
    Manifold,
    /// Each triangle is strictly counter-clockwise.
    Oriented,
}

impl Triangulation {
    /// Whether each half-edge is in the fan of its origin. That fails where triangles lie on top of each other.
    pub fn is_vertex_manifold(&self) -> bool {
        (0..self.vertex_count()).map(|v| self.fan(VertexId::new(v)).count()).sum::<usize>() == self.origins.len()
    }

    /// Whether a triangle is strictly counter-clockwise. Exact.
    pub(super) fn faces_up(&self, t: TriangleId) -> bool {
        let [a, b, c] = self.plan(t);
        orient(a, b, c) > 0.0
    }

    /// Whether a half-edge and its twin, if it has one, agree with each other.
    pub(super) fn is_paired(&self, h: HalfEdgeId) -> bool {
        self.twin(h).is_none_or(|twin| self.twin(twin) == Some(h) && self.origin(twin) == self.target(h))
    }

    fn validity(&self) -> Validity {
        let starts_own_fan = |v: VertexId| self.fan_starts[v].to_option().is_some_and(|h| self.origin(h) == v);
        // The order matters: a walk around a fan is sure to end only if the twins are paired.
        if !self.half_edges().all(|h| self.is_paired(h)) {
            Validity::Unknown
        } else if !(0..self.vertex_count()).map(VertexId::new).all(starts_own_fan) || !self.is_vertex_manifold() {
            Validity::Paired
        } else if !self.triangles().all(|t| self.faces_up(t)) {
            Validity::Manifold
        } else {
            Validity::Oriented
        }
    }

    fn is_checked(&self) -> bool {
        cfg!(debug_assertions) && self.triangle_count() < MAX_CHECKED_TRIANGLES
    }

    /// What an edit must preserve. It is `Unknown`, at no cost, where the checks are off.
    pub(super) fn debug_validity(&self) -> Validity {
        if self.is_checked() { self.validity() } else { Validity::Unknown }
    }

    /// What an edit must preserve if it goes through spade, which knows vertices by their places alone. Nothing is
    /// promised where two vertices share a place, as on a pinched or cut-open surface, or where triangles overlap.
    pub(super) fn debug_validity_in_plan(&self) -> Validity {
        let has_distinct_places = || {
            let places: HashSet<_> = self.points().iter().map(|point| point.xy().bits()).collect();
            places.len() == self.vertex_count()
        };
        if self.debug_validity() == Validity::Oriented && has_distinct_places() && self.first_overlap().is_none() {
            Validity::Oriented
        } else {
            Validity::Unknown
        }
    }

    /// Where the checks are on, panics unless it is at least this valid.
    #[track_caller]
    pub(super) fn debug_check(&self, expected: Validity) {
        if self.is_checked() && expected != Validity::Unknown {
            let found = self.validity();
            assert!(found >= expected, "the triangulation is only {found:?}, and should be {expected:?}");
        }
    }

    /// [`Self::debug_check`] for a result that is being returned.
    #[track_caller]
    pub(super) fn debug_checked(self, expected: Validity) -> Self {
        self.debug_check(expected);
        self
    }

    /// Panics unless every invariant holds, whatever the size.
    #[cfg(test)]
    #[track_caller]
    pub fn check(&self) {
        assert_eq!(self.validity(), Validity::Oriented);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Point;

    #[test]
    fn each_kind_of_damage_lowers_the_validity() {
        let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]].map(Point::from);
        let joined = |triangles: [[usize; 3]; 2]| {
            Triangulation::from_triangles(&points, &triangles.map(|corners| corners.map(VertexId::new))).unwrap()
        };
        let mut square = joined([[0, 1, 2], [0, 2, 3]]);
        assert_eq!(square.validity(), Validity::Oriented);
        assert_eq!(joined([[2, 1, 0], [3, 2, 0]]).validity(), Validity::Manifold);
        square.fan_starts.swap(0, 1);
        assert_eq!(square.validity(), Validity::Paired);
        square.twins[HalfEdgeId::new(2)] = HalfEdgeId::NONE;
        assert_eq!(square.validity(), Validity::Unknown);
    }
}
