//! What is read, whatever its format: points and lines, with their units and reference systems.
//!
//! A reader fills [`Layer`]s of [`Rows`], just as its file has them. `frame.rs` brings those to the frame of the run,
//! and they become [`Points`], which are sorted, merged and screened for blunders, or [`Lines`].

mod columns;
mod conversion;
mod declared;
mod drawn;
mod follow;
mod frame;
mod geo_keys;
mod layer;
mod lines;
mod merge;
mod options;
mod plausibility;
mod points;
mod reference;
mod rows;
mod screen;
mod suspects;
mod system;
mod units;
mod wkt;

pub use columns::Columns;
pub(crate) use columns::{Column, Role};
pub(crate) use conversion::{Conversion, Converter, Frame, are_alike};
pub(crate) use declared::Declared;
pub(crate) use drawn::DrawnLines;
pub(crate) use frame::to_one_frame;
pub(crate) use layer::Layer;
pub(crate) use lines::Line;
pub use lines::Lines;
pub(crate) use options::encoding_named;
pub use options::{Classes, Decimal, Duplicates, Outliers, ReadOptions};
pub use points::{InputSummary, Points};
pub(crate) use reference::Reference;
pub use rows::FileSummary;
pub(crate) use rows::Rows;
pub(crate) use screen::Spike;
pub use suspects::{Suspect, SuspectKind};
pub use system::Crs;
pub(crate) use system::{Datum, System, SystemKind, could_be_degrees};
pub use units::Unit;
