//! Any surface → figures about it: areas, volumes, contours, grids and sections.

mod area;
mod comparison;
mod contours;
pub(crate) mod grid;
mod sections;
mod volume;

pub use comparison::{Against, Comparison};
pub(crate) use comparison::{ReferenceSurface, compare};
pub(crate) use contours::trace_contours;
pub use contours::{Contour, ContourOptions, Contours};
pub(crate) use sections::take_sections;
pub use sections::{Sections, Station};
pub use volume::Volume;
pub(crate) use volume::measure_volume;
