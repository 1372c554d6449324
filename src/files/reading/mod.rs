//! Sources, and reading points, lines, places and surfaces from them.

mod layers;
mod own_word;
mod places;
mod read;
mod source;
mod wrappers;

pub use places::Places;
pub(crate) use places::read_places;
pub(crate) use read::read_lines;
pub(crate) use read::read_outlines;
pub(crate) use read::read_points;
pub(crate) use read::read_points_beside;
pub(crate) use read::read_surface;
pub(super) use read::{drop_files_without_points, rows_of, settle_levels, tidy};
pub use source::Source;
