//! The settings of contours.

use crate::base::{Cause, Failure, Progress, Result, Setting, Warning, message, require_positive, with_methods};
use crate::crs::Unit;
use crate::geometry::checked_coordinate;
use crate::mesh::MeshOptions;
use crate::surface::Surface;

/// Which contours to trace, and how closely. Heights are in the surface's unit.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ContourOptions {
    /// The distance between levels. The default is a round number that gives 10 to 25 of them, suspects aside.
    pub interval: Option<f64>,
    /// The levels are this plus the multiples of the interval.
    pub offset: f64,
    /// Just these levels, in any order, in place of an interval and an offset.
    pub levels: Option<Vec<f64>>,
    /// How far the surface may be above or below any place on a line. The default is 1/50 of the interval. For listed
    /// levels it is 1/50 of the default interval, or of the least distance between them if that is less.
    pub tolerance: Option<f64>,
    /// The unit that a drawing declares. The default is what the input declares, or else the metre.
    pub units: Option<Unit>,
    /// Told how the work goes.
    pub progress: Progress,
}

with_methods!(ContourOptions {
    with_interval => interval: impl Into<Option<f64>>,
    with_offset => offset: f64,
    with_tolerance => tolerance: impl Into<Option<f64>>,
    with_units => units: impl Into<Option<Unit>>,
    with_progress => progress: Progress,
});

impl ContourOptions {
    /// Sets [`levels`](Self::levels).
    #[must_use]
    pub fn with_levels(mut self, levels: impl IntoIterator<Item = f64>) -> Self {
        self.levels = Some(levels.into_iter().collect());
        self
    }

    /// Refuses what is wrong for any surface. Tracing does this too.
    pub(crate) fn check(&self) -> Result<()> {
        require_positive(Setting::Interval, self.interval)?;
        require_positive(Setting::Tolerance, self.tolerance)?;
        checked_coordinate(self.offset).map_err(|problem| Failure::options(message!("--offset {}", problem)))?;
        let Some(levels) = &self.levels else { return Ok(()) };
        if self.interval.is_some() || self.offset != 0.0 {
            return Err(Failure::options(message!("--levels lists every level, so leave out --interval and --offset")));
        }
        if levels.is_empty() {
            return Err(Failure::options(message!("--levels needs at least one height")));
        }
        let problem = levels.iter().find_map(|&level| checked_coordinate(level).err());
        problem.map_or(Ok(()), |problem| Err(Failure::options(message!("one of --levels {}", problem))))
    }

    /// The unit to declare, and a warning for each setting that was not used.
    pub(super) fn output_unit(&self, surface: &Surface) -> (Option<Unit>, Vec<Warning>) {
        let (resolved, mut warnings) =
            MeshOptions::default().with_units(self.units).resolve_units(&surface.metadata.reference);
        if resolved.z_scale != 1.0 {
            let sentence =
                message!("--units is not used: the surface came from degrees, and its heights were taken as metres");
            warnings.push(Warning::new(Cause::Reference, sentence));
        }
        (resolved.units.or(surface.unit()), warnings)
    }
}
