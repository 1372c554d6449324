//! The groups of flags that several commands share, each with its translation into the library's options.

mod common;
mod meshing;
mod outputs;
mod reading;
mod surfacing;
pub mod values;

pub use common::Common;
pub use meshing::Meshing;
pub use outputs::{Outputs, listing};
pub use reading::Reading;
pub use surfacing::{Networking, Outline, Surfacing};
