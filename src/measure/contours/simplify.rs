//! Line simplification: from the edges that a contour crosses to few vertices.
//!
//! Each edge has a portal: the part of it where the mesh is near the level. A straight line through the portals of a
//! run of edges is as near all the way, since the facets between them are flat. From each vertex, the wedge of
//! directions that pass through all portals so far is narrowed until it is empty.

use super::join::{CrossedEdge, Polyline};
use crate::geometry::{Interval, Xy};
use crate::surface::Surface;
use crate::triangulation::{HalfEdgeId, TriangleId};

/// Leaves out vertices, within limits on how far a line may be from the mesh's own contour.
pub(super) struct Simplifier {
    /// How far the mesh may be above or below a line.
    pub height_tolerance: f64,
    /// How far a line may pass from the mesh's own contour, in plan.
    pub plan_tolerance: f64,
    /// Lines keep this far from a vertex that is on their level, where several of them would touch.
    pub vertex_clearance: f64,
}

/// Where a contour crosses an edge, and the ends of the part of that edge which it may cross instead.
#[derive(Clone, Copy)]
struct Portal {
    place: Xy,
    right: Xy,
    left: Xy,
}

/// The directions from `right` counter-clockwise to `left`, which is less than half a turn.
struct Wedge {
    right: Xy,
    left: Xy,
}

impl Wedge {
    fn contains(&self, direction: Xy) -> bool {
        self.right.cross(direction) >= 0.0 && direction.cross(self.left) >= 0.0
    }

    /// What it has in common with another, if anything.
    fn intersection(self, other: Self) -> Option<Self> {
        let right = if self.right.cross(other.right) > 0.0 { other.right } else { self.right };
        let left = if other.left.cross(self.left) > 0.0 { other.left } else { self.left };
        (self.contains(right) && self.contains(left) && right.cross(left) > 0.0).then_some(Self { right, left })
    }
}

impl CrossedEdge {
    /// The place at this share of the way from its low end to its high end.
    fn place(self, share: f64) -> Xy {
        self.low.xy() + (self.high - self.low).xy() * share
    }

    /// The share of the way up at which the surface itself has the level, if the edge is on the border of this
    /// triangle.
    fn exact_share(self, level: f64, surface: &Surface, t: TriangleId) -> Option<f64> {
        const BISECTIONS: usize = 50;
        let triangulation = &*surface.triangulation;
        let distance = |h: HalfEdgeId| {
            let [from, to] = triangulation.ends(h).map(|end| end.xy());
            let off = |place: Xy| (to - from).cross(place - from).abs();
            (off(self.low.xy()) + off(self.high.xy())) / (to - from).length()
        };
        let on_border = t.half_edges().into_iter().filter(|&h| triangulation.twin(h).is_none());
        let side = on_border
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            .filter(|_| surface.displacement_bounds[t] > 0.0)?;
        let [from, to] = triangulation.ends(side);
        let rise = surface.side(side);
        let run = (to - from).xy();
        let mut shares = Interval { low: 0.0, high: 1.0 };
        for _ in 0..BISECTIONS {
            let middle = (shares.low + shares.high) / 2.0;
            let along = (self.place(middle) - from.xy()).dot(run) / run.length_squared();
            let is_below = from.z + (to.z - from.z) * along + rise.at(along) < level;
            if is_below {
                shares.low = middle;
            } else {
                shares.high = middle;
            }
        }
        Some(shares.high)
    }
}

impl Simplifier {
    /// The vertices of a contour, or `None` if it is only a point, such as a summit exactly at its level.
    pub fn simplify(&self, polyline: &Polyline, level: f64, surface: &Surface) -> Option<Vec<Xy>> {
        let mut portals: Vec<Portal> = polyline.edges.iter().map(|&edge| self.portal(edge, level, None)).collect();
        let last = portals.len() - 1;
        if !polyline.is_closed() {
            // An open line ends on the border, and is moved to where the surface itself has the level.
            for (n, t) in [0, last].into_iter().zip(polyline.triangles) {
                let edge = polyline.edges[n];
                portals[n] = self.portal(edge, level, edge.exact_share(level, surface, t));
            }
        }
        let mut points = vec![portals[0].place];
        let mut n = 0;
        while n < last {
            n += self.furthest_visible(&portals[n..]);
            points.push(portals[n].place);
        }
        points.dedup();
        let has_length = points.iter().any(|&point| (point - points[0]).length() > 4.0 * self.vertex_clearance);
        has_length.then_some(points)
    }

    /// `exact` is the share of the way up at which to pass, if that is not where the mesh has the level.
    fn portal(&self, edge: CrossedEdge, level: f64, exact: Option<f64>) -> Portal {
        let span = edge.high - edge.low;
        // These three are shares of the edge.
        let share = (level - edge.low.z) / span.z;
        let slack = self.height_tolerance / span.z;
        let margin = (self.vertex_clearance / span.xy().length()).min(slack / 2.0).min(0.25);
        let inside = |share: f64, margin: f64| edge.place(share.clamp(margin, 1.0 - margin));
        // The portal reaches nearer to a vertex than the line does, so that one corner can take the line around it.
        Portal {
            place: inside(exact.map_or(share, |exact| exact.clamp(share - slack, share + slack)), margin),
            right: inside(share - slack, margin / 16.0),
            left: inside(share + slack, margin / 16.0),
        }
    }

    /// The index of the furthest portal to which a straight line from the first one may go.
    fn furthest_visible(&self, portals: &[Portal]) -> usize {
        let start = portals[0].place;
        let opening = |portal: &Portal| Wedge { right: portal.right - start, left: portal.left - start };
        let mut wedge = opening(&portals[1]);
        let mut furthest = 1;
        for (n, portal) in portals.iter().enumerate().skip(1) {
            let Some(narrower) = wedge.intersection(opening(portal)) else { break };
            let direction = portal.place - start;
            if narrower.contains(direction) {
                furthest = n;
            }
            // A longer line must also pass this crossing within the tolerance in plan.
            let aside = direction.perpendicular() * (self.plan_tolerance / direction.length().max(self.plan_tolerance));
            let near = Wedge { right: direction - aside, left: direction + aside };
            let is_far = direction.length_squared() > self.plan_tolerance * self.plan_tolerance;
            let Some(narrower) = (if is_far { narrower.intersection(near) } else { Some(narrower) }) else { break };
            wedge = narrower;
        }
        furthest
    }
}
