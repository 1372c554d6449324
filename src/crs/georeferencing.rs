//! What the coordinates of a run refer to, once all its points are in one frame.

use super::{CoordinateFrame, Crs, DeclaredCrs, System, SystemKind, Unit, units_are_alike};
use crate::geometry::Xy;

/// The frame of a run's points, and how they came to it. Lines, places and outputs follow it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Georeferencing {
    /// The unit of x, y and z alike.
    pub unit: Option<Unit>,
    /// The system's code, if the coordinates are in its own unit. It is a compound one only if the heights are too.
    pub crs: Option<Crs>,
    pub system: Option<System>,
    /// The first input has y before x.
    pub northing_first: bool,
    /// The frame of the first input, if it had to be converted. A file that declares nothing may be in that too.
    pub source_frame: Option<CoordinateFrame>,
    /// What the first input declared, before any option corrected it.
    pub declared: DeclaredCrs,
    /// The longitude and latitude by which shifts of datum were chosen, if the points were projected.
    pub site: Option<Xy>,
}

impl Georeferencing {
    /// The frame that the points are in now.
    pub fn frame(&self) -> CoordinateFrame {
        CoordinateFrame {
            system: self.system.clone(),
            horizontal_unit: self.unit.map(Unit::metres),
            vertical_unit: None,
        }
    }

    /// The system, unless it is a site's own, which is tied to nothing.
    pub fn map_system(&self) -> Option<&System> {
        self.system.as_ref().filter(|system| system.kind != SystemKind::Local)
    }

    /// The factor by which the first input's heights were converted, if they were.
    pub fn height_factor(&self) -> Option<f64> {
        let factor = self.source_frame.as_ref()?.effective_vertical_unit()? / self.unit?.metres();
        (!units_are_alike(factor, 1.0)).then_some(factor)
    }

    /// Whether the plan was projected or scaled as it was read, so that its unit is no longer a matter of opinion.
    pub fn is_plan_converted(&self) -> bool {
        let own = self.frame();
        self.source_frame
            .as_ref()
            .is_some_and(|source| source.system != own.system || source.horizontal_unit != own.horizontal_unit)
    }
}
