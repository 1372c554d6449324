//! Sources and destinations: from files to points, lines and surfaces, from results to files, and cutting tiles.

mod reading;
mod tiles;
mod writing;

pub use reading::*;
pub(crate) use tiles::cut_tiles;
pub use tiles::{TileOptions, Tiles};
pub use writing::*;
