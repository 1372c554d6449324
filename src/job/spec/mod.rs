//! Specifications: what was asked for. A setting that may be left out is an `Option`, so that a run can tell when one
//! was given to no effect.

mod export;
mod measuring;
mod reading;
mod surface;
pub mod values;

pub use export::{ExportSpec, Target};
pub use measuring::{SampleSpec, SecondSurfaceSpec, VolumeReference, VolumeSpec};
pub use reading::{Input, LineInput, ReadSpec};
pub use surface::{NetworkSpec, SurfaceSpec, Thin};
pub use values::Choice;

use crate::base::Setting;

/// Those of some settings that were given, in their order.
pub(super) fn given<const N: usize>(settings: [(Setting, bool); N]) -> Vec<Setting> {
    settings.into_iter().filter_map(|(setting, is_given)| is_given.then_some(setting)).collect()
}
