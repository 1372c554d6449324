//! What is read, whatever its format: points and lines, with their units and reference systems.
//!
//! A reader fills [`Layer`]s of [`Rows`], just as its file has them. `choice.rs` picks among them, `frame.rs` brings
//! them to the frame of the run, and they become [`Points`], which are sorted, merged and screened for blunders, or [`Lines`].

mod attributes;
mod batches;
mod choice;
mod columns;
mod drain;
mod drawn;
mod flatten;
mod follow;
mod layer;
mod lines;
mod listing;
mod names;
mod options;
mod rows;
mod structure;
pub(crate) mod suspects;
mod tile;
mod window;

pub(crate) use batches::BATCH;
pub(crate) use choice::{Choice, unknown_name};
pub use columns::Columns;
pub(crate) use columns::{Column, Role};
pub(crate) use drain::{Drain, Numbered};
pub(crate) use flatten::joined;
pub(crate) use layer::{Holds, Lattice, Layer, Layers};
pub(crate) use lines::Line;
pub use lines::Lines;
pub use listing::{FieldSummary, LayerKind, LayerSummary};
pub(crate) use listing::{listed, shown};
pub(crate) use names::Names;
pub(crate) use options::encoding_named;
pub use options::{Classes, Decimal, Duplicates, Outliers, ReadOptions};
pub use rows::FileSummary;
pub(crate) use rows::{Numbering, Rows};
pub(crate) use suspects::{JUMP as STRAY_JUMP, has_rows_without_position};
pub use suspects::{Suspect, SuspectKind};

pub(crate) use structure::{Structure, Tin};
pub(crate) use tile::{Cloud, Rules, Side, Square, Tile, Tiling};
pub use window::WindowSummary;
pub(crate) use window::{
    Seam, Window, drop_repeated_tiles, empty_tile, require_unconverted, window_of, with_rules_of_tiles,
};
