//! Sources, and reading points, lines, places and surfaces from them.

mod layers;
mod lines;
mod places;
mod points;
mod rows;
mod source;
mod surface;
mod table;
#[cfg(test)]
mod tests;
mod trusted;
mod wrappers;

pub(crate) use lines::{read_lines, read_outlines};
pub use places::Places;
pub(crate) use places::read_places;
pub(crate) use points::{read_points, read_points_beside};
pub(super) use rows::{apply_fixed_heights, drop_files_without_points, read_source_rows, validate_rows};
pub use source::Source;
pub(crate) use surface::read_surface;
pub use table::Table;
