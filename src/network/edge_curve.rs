//! The curve over an edge: the network's own, and the quartic that the patches follow.
//!
//! The quartic is the plain cubic, unless that would bend against the data. Where no quartic is convex, the edge gets a
//! vertex at its knot.

use super::Network;
use super::solvers::CurveClass;
use crate::geometry::{Point, Xy};
use crate::triangulation::{HalfEdgeId, VertexId};
use std::sync::Arc;

/// A quartic stays convex while one gap is at most three times the other. An excess under this share of the height
/// range is not worth a new vertex.
const NEGLIGIBLE: f64 = 1e-7;
/// A knot nearer to its vertex than this share of the edge would cut off a sliver that must climb steeply to join its
/// neighbours, so there an excess up to [`NEGLIGIBLE_NEAR_VERTEX`] is let pass. Tuned on rounded cones in L6 and L∞.
const NEAR_VERTEX: f64 = 1e-3;
const NEGLIGIBLE_NEAR_VERTEX: f64 = 1e-4;
/// The equal steps at which a [`NetworkCurve`] is sampled.
const CURVE_STEPS: usize = 32;

/// Heights above the chord, with the ordinates 0, −a/4, `middle`, −b/4, 0. Here a and b are the gaps times the length.
#[derive(Debug, Clone, Copy)]
pub(crate) struct EdgeCurve {
    pub a: f64,
    pub b: f64,
    pub middle: f64,
}

impl EdgeCurve {
    /// The quartic's Bézier ordinates, above the chord.
    pub fn ordinates(self) -> [f64; 5] {
        [0.0, -self.a / 4.0, self.middle, -self.b / 4.0, 0.0]
    }

    pub fn reversed(self) -> Self {
        Self { a: self.b, b: self.a, middle: self.middle }
    }

    /// The curvature times the square of the length.
    pub fn scaled_curvature_at_start(self) -> f64 {
        12.0 * self.middle + 6.0 * self.a
    }
}

/// One curve of a network.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NetworkCurve {
    /// Indices into [`Network::vertices`].
    pub ends: [usize; 2],
    /// Where its formula changes, as a fraction of the way from the first end.
    pub knot: Option<f64>,
    /// At 32 equal steps from the first end to the second.
    pub points: [Point; 33],
}

/// A vertex to be put on an edge, where the edge's L2 curve turns straight.
struct Knot {
    edge: [VertexId; 2],
    point: Point,
    gradient: Xy,
}

impl Network {
    /// The smaller gap and the larger, times the length, as if the data were convex. `None` unless both are positive.
    fn convex_gaps(&self, a: f64, b: f64) -> Option<(f64, f64)> {
        let sign = self.sense?.sign();
        Some(((sign * a).min(sign * b), (sign * a).max(sign * b))).filter(|(small, _)| *small > 0.0)
    }

    /// Whether gaps are too unequal for a convex quartic, by enough to matter.
    fn needs_knot(&self, small: f64, large: f64) -> bool {
        let allowed = if 3.0 * small < NEAR_VERTEX * large { NEGLIGIBLE_NEAR_VERTEX } else { NEGLIGIBLE };
        large - 3.0 * small > allowed * self.height_range
    }

    /// Such an edge is straight, whatever the gradients at its ends.
    pub(crate) fn is_on_breakline(&self, h: HalfEdgeId) -> bool {
        self.is_straight.get(h.index()) == Some(&true)
    }

    /// Twins give the same curve, reversed, to the last bit.
    #[inline(always)]
    pub(crate) fn edge_curve(&self, h: HalfEdgeId) -> EdgeCurve {
        let (from, to) = (self.triangulation.origin(h), self.triangulation.target(h));
        let step = self.triangulation.point(to) - self.triangulation.point(from);
        self.edge_curve_from(h, step, [self.gradients[from], self.gradients[to]])
    }

    /// The same, for a caller that has the step along the half-edge and the gradients at its ends.
    #[inline(always)]
    pub(crate) fn edge_curve_from(&self, h: HalfEdgeId, step: Point, [start, end]: [Xy; 2]) -> EdgeCurve {
        if self.is_on_breakline(h) {
            return EdgeCurve { a: 0.0, b: 0.0, middle: 0.0 };
        }
        let (a, b) = (step.z - start.dot(step.xy()), end.dot(step.xy()) - step.z);
        // The cubic is convex while one gap is at most twice the other. Beyond that, the middle ordinate is raised
        // until the curvature at the smaller gap is zero.
        let middle = match self.convex_gaps(a, b) {
            Some((small, large)) if large > 2.0 * small && !self.needs_knot(small, large) => -small.copysign(a) / 2.0,
            _ => -(a + b) / 6.0,
        };
        EdgeCurve { a, b, middle }
    }

    /// `None` if the edge needs none.
    fn knot_on(&self, h: HalfEdgeId) -> Option<Knot> {
        let EdgeCurve { a, b, .. } = self.edge_curve(h);
        let (small, large) = self.convex_gaps(a, b).filter(|&(small, large)| self.needs_knot(small, large))?;
        let ends = [self.triangulation.origin(h), self.triangulation.target(h)];
        let [bent, straight] = if a.abs() > b.abs() { ends } else { [ends[1], ends[0]] };
        let share = 3.0 * small / (small + large);
        let from = self.triangulation.point(bent);
        let to = self.triangulation.point(straight);
        let run = (to - from).xy();
        // The knot lies on the tangent of the straight end, and has its slope along the edge. Across the edge, the
        // slopes of the two ends are mixed linearly.
        let tangent = self.gradients[straight];
        let place = from.xy() + run * share;
        let across = (self.gradients[bent] - tangent).dot(run.perpendicular()) * (1.0 - share) / run.length_squared();
        let point = place.with_z(to.z + tangent.dot(place - to.xy()));
        Some(Knot { edge: ends, point, gradient: tangent + run.perpendicular() * across })
    }

    /// Puts a vertex on each edge that no convex quartic fits, at the knot of its L2 curve. One part is then a convex
    /// cubic and the other straight.
    pub(crate) fn with_knots(mut self) -> Self {
        if self.sense.is_none() {
            return self;
        }
        let knots: Vec<Knot> = self.triangulation.edges().filter_map(|h| self.knot_on(h)).collect();
        if knots.is_empty() {
            return self;
        }
        let triangulation = Arc::make_mut(&mut self.triangulation);
        let mut cross_edges = Vec::new();
        for knot in knots {
            if let Some(new_edges) = triangulation.split_edge(knot.edge, knot.point) {
                self.gradients.push(knot.gradient);
                cross_edges.extend(new_edges);
            }
        }
        // Two knots near corners of one triangle would otherwise leave a sliver of a sliver.
        triangulation.improve_by_flips(cross_edges);
        self
    }

    /// The curve over each edge. Of a tile, those of the edges whose middle is in its window.
    pub fn curves(&self) -> impl Iterator<Item = NetworkCurve> {
        let class = CurveClass { p: self.summary.p.p(), is_convex: self.sense.is_some() };
        let sign = self.sense.map_or(1.0, |sense| sense.sign());
        let is_in_window = |&h: &HalfEdgeId| {
            let [from, to] = self.triangulation.ends(h);
            self.window.as_ref().is_none_or(|window| window.contains((from + to).xy() / 2.0))
        };
        self.triangulation.edges().filter(is_in_window).map(move |h| {
            let [from, to] = self.triangulation.ends(h);
            let EdgeCurve { a, b, .. } = self.edge_curve(h);
            let curve = class.optimal_curve(Xy::new(a, b) * sign, 1.0);
            let point = |n: usize| {
                let t = n as f64 / CURVE_STEPS as f64;
                // The last point is the vertex itself, free of rounding.
                if n == CURVE_STEPS {
                    to
                } else {
                    from + ((to - from) * t + Point::new(0.0, 0.0, sign * curve.rise(t)))
                }
            };
            let knot = curve.knot().filter(|_| a.abs().max(b.abs()) > NEGLIGIBLE * self.height_range);
            NetworkCurve {
                ends: [self.triangulation.origin(h).index(), self.triangulation.target(h).index()],
                knot,
                points: std::array::from_fn(point),
            }
        })
    }
}
