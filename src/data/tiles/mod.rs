//! The tiles of a cloud that is too large for memory: where each lies, what its header records, and the window that
//! some of them cover.

mod header;
mod tiling;
mod window;

pub(crate) use header::{CleaningOptions, TileHeader, TiledCloud};
pub(crate) use tiling::{TileIndex, TileSide, Tiling};
pub use window::WindowSummary;
pub(crate) use window::{Seam, TileWindow};
