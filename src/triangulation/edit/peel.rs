//! Peeling triangles off the border, without losing a point.
//!
//! A Delaunay triangulation fills the convex hull, with slivers along straight sides and long triangles across bays.
//! Removing one exposes two more edges, which join the queue.

use crate::geometry::Point;
use crate::triangulation::{HalfEdgeId, Triangulation};
use std::collections::BinaryHeap;

/// Which border triangles are removed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PeelCriteria {
    /// Those thinner than this share of their border edge.
    pub thinness: f64,
    /// Those lower than this over their border edge.
    pub altitude: f64,
    /// Those whose border edge is longer.
    pub max_edge: f64,
}

impl PeelCriteria {
    /// Keeps every triangle.
    pub const NOTHING: Self = Self { thinness: 0.0, altitude: 0.0, max_edge: f64::INFINITY };
}

impl Triangulation {
    /// Takes the longest border edges first. A triangle stays if its third vertex is on the border already: without
    /// it, that vertex would be lost or the surface would touch itself there.
    pub fn peeled(self, criteria: PeelCriteria) -> Self {
        self.peeled_reporting(criteria, |_| {})
    }

    /// As [`peeled`](Self::peeled), and tells `report` the corners of each triangle that goes, its border edge first.
    pub fn peeled_reporting(mut self, criteria: PeelCriteria, mut report: impl FnMut([Point; 3])) -> Self {
        let validity = self.debug_validity();
        let candidate = |h: HalfEdgeId| {
            let [a, b] = self.ends(h).map(|end| end.xy());
            let length = (b - a).length();
            let apex = self.point(self.origin(h.previous())).xy();
            let is_sliver = (b - a).cross(apex - a) < (criteria.thinness * length + criteria.altitude) * length;
            // The bits of positive numbers sort as the numbers do.
            (length > criteria.max_edge || is_sliver).then_some((length.to_bits(), h))
        };
        let mut queue: BinaryHeap<_> = self.border().filter_map(candidate).collect();
        let mut removed = Vec::new();
        let mut is_exposed = vec![false; self.vertex_count()];
        while let Some((_, h)) = queue.pop() {
            let apex = self.origin(h.previous());
            if !is_exposed[apex] && !self.is_on_border(apex) {
                removed.push(h);
                report([h, h.next(), h.previous()].map(|side| self.point(self.origin(side))));
                is_exposed[apex] = true;
                queue.extend([h.next(), h.previous()].into_iter().filter_map(|side| candidate(self.twin(side)?)));
            }
        }
        self.remove_from_border(removed);
        self.debug_checked(validity)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prepare::Points;
    use crate::testing::grid;

    #[test]
    fn a_bay_opens_and_every_point_stays() {
        let shore = grid(11, 10.0, |_, _| 0.0).into_iter().filter(|p| p.x < 3.0 || (p.y - 5.0).abs() > 2.0);
        let hull = Triangulation::delaunay(Points::new(shore).unwrap().shared_points()).unwrap();
        for (max_edge, expected) in [(20.0, Some(100.0)), (1.5, Some(53.0)), (0.1, None)] {
            let triangulation = hull.clone().peeled(PeelCriteria { max_edge, ..PeelCriteria::NOTHING });
            triangulation.check();
            let area: f64 = triangulation.triangles().map(|t| triangulation.area(t)).sum();
            assert!(expected.map_or(area < 53.0, |expected| area == expected), "{area}");
        }
    }
}
