//! What the coordinates of a run refer to, once all its points are in one frame.

use super::{Crs, Declared, Frame, System, SystemKind, Unit};
use crate::geometry::Xy;

/// The frame of a run's points, and how they came to it. Lines, places and outputs follow it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Reference {
    /// Of x, y and z alike.
    pub unit: Option<Unit>,
    /// The system's code, if the coordinates are in its own unit. It is a compound one only if the heights are too.
    pub crs: Option<Crs>,
    pub system: Option<System>,
    /// The first input has y before x.
    pub northing_first: bool,
    /// The frame of the first input, if it had to be converted. A file that declares nothing may be in that too.
    pub source: Option<Frame>,
    /// What the first input declared, before any option corrected it.
    pub declared: Declared,
    /// The longitude and latitude by which shifts of datum were chosen, if the points were projected.
    pub site: Option<Xy>,
}

impl Reference {
    pub fn frame(&self) -> Frame {
        Frame { system: self.system.clone(), plan: self.unit.map(Unit::metres), heights: None }
    }

    /// The system, unless it is a site's own, which is tied to nothing.
    pub fn map_system(&self) -> Option<&System> {
        self.system.as_ref().filter(|system| system.kind != SystemKind::Local)
    }

    /// The factor by which the first input's heights were converted, if they were.
    pub fn height_factor(&self) -> Option<f64> {
        Some(self.source.as_ref()?.height_unit()? / self.unit?.metres())
            .filter(|&factor| !super::are_alike(factor, 1.0))
    }

    /// Whether the plan was projected or scaled as it was read, so that its unit is no longer a matter of opinion.
    pub fn is_plan_converted(&self) -> bool {
        let own = self.frame();
        self.source.as_ref().is_some_and(|source| source.system != own.system || source.plan != own.plan)
    }
}
