//! What every other module stands on: errors and warnings, progress, loops over threads, and the wording of numbers.

mod builder;
mod cause;
pub(crate) mod counting;
mod diagnostic;
mod error;
mod failure;
mod location;
pub(crate) mod memory;
mod message;
pub(crate) mod parallel;
mod progress;
pub(crate) mod ranks;
pub(crate) mod refusal;
pub(crate) mod round_numbers;
mod setting;
mod warning;
pub(crate) mod wording;

pub(crate) use builder::with_methods;
pub use cause::Cause;
pub use diagnostic::Diagnostic;
pub use error::Error;
pub use failure::{Failure, FailureKind};
pub(crate) use failure::{Result, require_positive, write_error};
pub use location::{Location, Position};
pub use message::Message;
pub(crate) use message::{PlainText, check_template, message};
pub use progress::{CancelToken, Progress, Stage, Step};
pub use setting::{Mention, Setting};
pub use warning::Warning;
