//! Any surface → figures about it: areas, volumes, contours, grids and sections.

mod area;
mod comparison;
mod contours;
pub(crate) mod grid;
mod overlay;
mod sections;
mod signed;
mod under;
mod volume;

pub(crate) use comparison::Floor;
pub use comparison::{Against, Comparison};
pub use contours::{Contour, ContourOptions, Contours};
pub use sections::{Sections, Station};
pub use volume::Volume;
