//! What every other module stands on: errors and warnings, progress, loops over threads, and the wording of numbers.

mod builder;
mod cause;
pub(crate) mod counting;
mod error;
mod location;
pub(crate) mod memory;
pub(crate) mod parallel;
mod progress;
pub(crate) mod ranks;
pub(crate) mod refusal;
mod setting;
mod warning;
pub(crate) mod wording;

pub(crate) use builder::with_methods;
pub use cause::Cause;
pub(crate) use error::require_positive;
pub use error::{Error, Result};
pub use location::{Location, Position};
pub use progress::{Progress, Stage, Step};
pub use setting::{Mention, Setting};
pub use warning::Warning;
