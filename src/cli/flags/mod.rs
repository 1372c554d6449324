//! The groups of flags that several commands share, each with its translation into a specification.

mod common;
mod export;
mod outputs;
mod reading;
mod surface;
mod values;

pub use common::CommonFlags;
pub use export::ExportFlags;
pub use outputs::{OutputFlags, output_help};
pub use reading::ReadFlags;
pub use surface::{NetworkFlags, OutlineFlags, SurfaceFlags};
pub use values::{choice, input, line_inputs, target};
