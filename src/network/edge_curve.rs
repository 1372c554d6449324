//! The quartic that the patches follow along an edge.

use super::Network;
use crate::triangulation::HalfEdgeId;

/// Heights above the chord, with the ordinates 0, −a/4, `middle`, −b/4, 0. Here a and b are the gaps times the length.
#[derive(Debug, Clone, Copy)]
pub(crate) struct EdgeCurve {
    pub a: f64,
    pub b: f64,
    pub middle: f64,
}

impl EdgeCurve {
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

impl Network {
    /// Twins give the same curve, reversed, to the last bit.
    pub(crate) fn edge_curve(&self, h: HalfEdgeId) -> EdgeCurve {
        let (from, to) = (self.mesh.origin(h), self.mesh.target(h));
        let step = self.mesh.point(to) - self.mesh.point(from);
        let (a, b) = (step.z - self.gradients[from].dot(step.xy()), self.gradients[to].dot(step.xy()) - step.z);
        EdgeCurve { a, b, middle: -(a + b) / 6.0 }
    }
}
