//! What is read, whatever its format: points and lines, with their units and reference systems.
//!
//! A reader fills [`Layer`]s of [`Rows`], just as its file has them. `frame.rs` brings those to the frame of the run,
//! and they become [`Points`], which are sorted, merged and screened for blunders, or [`Lines`].

mod columns;
mod frame;
mod layer;
mod lines;
mod merge;
mod options;
mod points;
mod reference;
mod rows;
mod screen;
mod suspects;
mod units;

pub use columns::Columns;
pub(crate) use columns::{Column, Role};
pub(crate) use frame::to_one_frame;
pub(crate) use layer::Layer;
pub(crate) use lines::Line;
pub use lines::Lines;
pub(crate) use options::encoding_named;
pub use options::{Classes, Decimal, Duplicates, Outliers, ReadOptions};
pub use points::{InputSummary, Points};
pub use reference::Crs;
pub(crate) use reference::{Reference, could_be_degrees};
pub use rows::FileSummary;
pub(crate) use rows::Rows;
pub(crate) use screen::Spike;
pub use suspects::{Suspect, SuspectKind};
pub use units::Unit;
