//! The guard, which keeps a network near its data at kerbs, walls and close pairs of points.
//!
//! It peels slivers off the border before solving. Afterwards, `easing` limits the gradients of a free network, and
//! `overshoot` finds an edge-convex network that should give way to the free one. The guard's last step, creasing, acts
//! on patches and so belongs to the surface.

mod easing;
mod overshoot;

pub(super) use easing::ease_gradients;
pub(crate) use overshoot::Overshoot;

use super::NetworkOptions;
use crate::triangulation::PeelCriteria;

/// The guard peels border triangles thinner than this share of their border edge. Tuned on real surveys: such a
/// sliver joins far points past a near one, and stands almost upright.
const SLIVER_THINNESS: f64 = 1e-3;

impl NetworkOptions {
    /// Which border triangles these options remove.
    pub(crate) fn peel(&self) -> PeelCriteria {
        PeelCriteria {
            thinness: if self.guard { SLIVER_THINNESS } else { 0.0 },
            max_edge: self.max_edge.unwrap_or(f64::INFINITY),
            altitude: 0.0,
        }
    }
}
