//! The public methods that can fail, for programs that take a run step by step.
//!
//! Each calls the layers below, and turns their `Failure` into the [`Error`] that programs match. Nothing in
//! the crate calls them.

mod reading;
mod results;
mod surface;
mod writing;

use crate::base::Error;

/// The result of a single step.
pub type Result<T> = std::result::Result<T, Error>;
