//! Destinations, and writing to them so that outputs appear whole, and together.
//!
//! Every output is first staged in a temporary file (`atomic`). When all are complete they are committed (`commit`):
//! renamed into place, or copied to a stream, as `resolve` decides from the path. An [`OutputGroup`] defers the commit.

mod atomic;
mod commit;
mod group;
mod mesh_file;
mod option_checks;
mod output;
mod resolve;
mod samples;
mod sidecar;
mod write_curves;
mod write_surface;
mod written;

pub use atomic::abandon_outputs;
pub(super) use atomic::lock_temporary_paths;
pub use group::OutputGroup;
pub use output::{Destination, Output};
pub(crate) use samples::write_samples;
pub(crate) use write_curves::{write_contours, write_curve, write_network, write_sections};
pub(crate) use write_surface::{write_difference, write_surface};
pub use written::Written;
