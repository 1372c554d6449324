//! Destinations, and writing to them so that outputs appear whole, and together.

mod atomic;
mod companion;
mod group;
mod mesh_file;
mod output;
mod parcel;
mod route;
mod samples;
mod write_curves;
mod write_surface;
mod written;

pub use atomic::abandon_outputs;
pub(super) use atomic::unfinished;
pub use group::OutputGroup;
pub use output::{Destination, Output};
pub(crate) use samples::write_samples;
pub(crate) use write_curves::write_contours;
pub(crate) use write_curves::write_curve;
pub(crate) use write_curves::write_network;
pub(crate) use write_curves::write_sections;
pub(crate) use write_surface::write_difference;
pub(crate) use write_surface::write_surface;
pub use written::Written;
