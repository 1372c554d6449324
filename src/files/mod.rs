//! Sources and destinations, and every public `read` and `write`.
//!
//! This is where paths, streams and temporary files meet the formats. Every writer streams, and every file appears
//! whole or not at all.

mod atomic;
mod companion;
mod group;
mod layers;
mod mesh_file;
mod output;
mod own_word;
mod parcel;
mod places;
mod read;
mod route;
mod samples;
mod source;
mod tiles;
mod wrappers;
mod write_curves;
mod write_surface;
mod written;

pub use atomic::abandon_outputs;
pub use group::OutputGroup;
pub use output::{Destination, Output};
pub use places::Places;
pub use source::Source;
pub use tiles::{TileOptions, Tiles};
pub use written::Written;
