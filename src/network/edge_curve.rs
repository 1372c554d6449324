//! The curve over an edge: the network's own, and the quartic that the patches follow.
//!
//! The quartic is the plain cubic, unless that would bend against the data. Where no quartic is convex, the edge gets a
//! vertex at its knot.

use super::Network;
use super::cost::Family;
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
    pub fn bend_at_start(self) -> f64 {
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
        self.straight.get(h.index()) == Some(&true)
    }

    /// Twins give the same curve, reversed, to the last bit.
    #[inline(always)]
    pub(crate) fn edge_curve(&self, h: HalfEdgeId) -> EdgeCurve {
        let (from, to) = (self.triangulation.origin(h), self.triangulation.target(h));
        let step = self.triangulation.point(to) - self.triangulation.point(from);
        self.curve_over(h, step, [self.gradients[from], self.gradients[to]])
    }

    /// The same, for a caller that has the step along the half-edge and the gradients at its ends.
    #[inline(always)]
    pub(crate) fn curve_over(&self, h: HalfEdgeId, step: Point, [start, end]: [Xy; 2]) -> EdgeCurve {
        if self.is_on_breakline(h) {
            return EdgeCurve { a: 0.0, b: 0.0, middle: 0.0 };
        }
        let (a, b) = (step.z - start.dot(step.xy()), end.dot(step.xy()) - step.z);
        let middle = match self.convex_gaps(a, b) {
            Some((small, large)) if large > 2.0 * small && !self.needs_knot(small, large) => -small.copysign(a) / 2.0,
            _ => -(a + b) / 6.0,
        };
        EdgeCurve { a, b, middle }
    }

    /// The ends of an edge that needs a knot, with the knot's point and gradient.
    fn knot_on(&self, h: HalfEdgeId) -> Option<([VertexId; 2], Point, Xy)> {
        let EdgeCurve { a, b, .. } = self.edge_curve(h);
        let (small, large) = self.convex_gaps(a, b).filter(|&(small, large)| self.needs_knot(small, large))?;
        let ends = [self.triangulation.origin(h), self.triangulation.target(h)];
        let [bent, straight] = if a.abs() > b.abs() { ends } else { [ends[1], ends[0]] };
        let share = 3.0 * small / (small + large);
        let from = self.triangulation.point(bent);
        let to = self.triangulation.point(straight);
        let run = (to - from).xy();
        let tangent = self.gradients[straight];
        let place = from.xy() + run * share;
        let across = (self.gradients[bent] - tangent).dot(run.left()) * (1.0 - share) / run.square();
        Some((ends, place.at(to.z + tangent.dot(place - to.xy())), tangent + run.left() * across))
    }

    /// Puts a vertex on each edge that no convex quartic fits, at the knot of its L2 curve. One part is then a convex
    /// cubic and the other straight.
    pub(crate) fn with_knots(mut self) -> Self {
        let knots: Vec<_> = if self.sense.is_some() {
            self.triangulation.edges().filter_map(|h| self.knot_on(h)).collect()
        } else {
            Vec::new()
        };
        if !knots.is_empty() {
            let triangulation = Arc::make_mut(&mut self.triangulation);
            let mut across = Vec::new();
            for (ends, point, gradient) in knots {
                across.extend(
                    triangulation
                        .split_edge(ends, point)
                        .inspect(|_| self.gradients.push(gradient))
                        .into_iter()
                        .flatten(),
                );
            }
            // Two knots near corners of one triangle would otherwise leave a sliver of a sliver.
            triangulation.fatten(across);
        }
        self
    }

    /// The curve over each edge. Of a tile, those of the edges whose middle is in its window.
    pub fn curves(&self) -> impl Iterator<Item = NetworkCurve> {
        let family = Family { p: self.summary.p.p(), is_convex: self.sense.is_some() };
        let sign = self.sense.map_or(1.0, |sense| sense.sign());
        let is_own = |&h: &HalfEdgeId| {
            let [from, to] = self.triangulation.ends(h);
            self.window.as_ref().is_none_or(|window| window.contains((from + to).xy() / 2.0))
        };
        self.triangulation.edges().filter(is_own).map(move |h| {
            let ([from, to], EdgeCurve { a, b, .. }) = (self.triangulation.ends(h), self.edge_curve(h));
            let best = family.best(Xy::new(a, b) * sign, 1.0);
            let point = |n: usize| {
                let t = n as f64 / 32.0;
                if n == 32 { to } else { from + ((to - from) * t + Point::new(0.0, 0.0, sign * best.rise(t))) }
            };
            let knot = best.knot().filter(|_| a.abs().max(b.abs()) > NEGLIGIBLE * self.height_range);
            NetworkCurve {
                ends: [self.triangulation.origin(h).index(), self.triangulation.target(h).index()],
                knot,
                points: std::array::from_fn(point),
            }
        })
    }
}
