//! Finding an edge-convex network that overshoots its data. Six points along a kerb can be concave, and raise a hill.

use crate::base::wording::brief;
use crate::base::{Cause, Warning, message};
use crate::geometry::Interval;
use crate::network::{Convexity, Network, NetworkOptions, Norm, Shape};
use crate::prepare::Points;

/// Heights overshoot if they pass the data's by more than this share of their range.
const MAX_OVERSHOOT_SHARE: f64 = 0.5;

/// The finding that a shape goes too far above or below its points.
pub(crate) struct Overshoot {
    shape: Shape,
    /// How far beyond the data's heights.
    excess: f64,
}

impl Overshoot {
    /// `None` if these heights of a network or surface stay near the points.
    pub fn of(heights: Interval, shape: Shape, points: &Points) -> Option<Self> {
        let data = points.bounds().heights();
        let excess = (heights.high - data.high).max(data.low - heights.low);
        (excess > MAX_OVERSHOOT_SHARE * data.length()).then_some(Self { shape, excess })
    }

    /// For a shape that is kept all the same.
    pub fn warning(&self) -> Warning {
        let shape = self.shape;
        let excess = brief(self.excess);
        Warning::new(
            Cause::Straying,
            message!(
                "the {} surface passes the points' heights by {}; --shape free, with the guard, stays near them",
                shape,
                excess
            ),
        )
    }
}

impl NetworkOptions {
    /// Whether the free network takes the place of one that overshoots.
    pub(crate) fn avoids_overshoot(&self) -> bool {
        self.shape == Shape::Auto && self.guard && self.norm == Norm::L2
    }
}

impl Network {
    /// Notes that this free network stands in for one that overshoots.
    pub(crate) fn note_overshoot_fallback(&mut self, overshoot: &Overshoot, convexity: Option<Convexity>) {
        let shape = overshoot.shape;
        let excess = brief(overshoot.excess);
        self.convexity = convexity;
        self.warnings.push(Warning::new(
            Cause::Straying,
            message!(
                "the points are {}, but a {} surface would pass their heights by {}, so the free one is \
                 used; --shape {} insists",
                shape,
                shape,
                excess,
                shape
            ),
        ));
    }
}
