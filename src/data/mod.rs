//! What is read, whatever its format: points and lines, with their units and reference systems.
//!
//! A reader fills [`Layer`]s of [`Rows`], just as its file has them. `choice.rs` picks among them, `frame.rs` brings
//! them to the frame of the run, and they become [`Points`], which are sorted, merged and screened for blunders, or [`Lines`].

mod batches;
mod choice;
mod columns;
mod conversion;
mod declared;
mod drain;
mod drawn;
mod flatten;
mod follow;
mod frame;
mod geo_keys;
mod geo_projection;
mod guides;
mod layer;
mod lines;
mod listing;
mod merge;
mod names;
mod options;
mod plausibility;
mod points;
mod reference;
mod registry;
mod rows;
mod screen;
mod shift;
mod structure;
mod suspects;
mod system;
mod tile;
mod units;
mod window;
mod wkt;
mod wkt_tree;
mod wkt_writer;

pub(crate) use batches::BATCH;
pub(crate) use choice::{Choice, unknown_name};
pub use columns::Columns;
pub(crate) use columns::{Column, Role};
pub(crate) use conversion::{Conversion, Converter, Frame, are_alike};
pub(crate) use declared::Declared;
pub(crate) use drain::{Drain, Numbered};
pub(crate) use flatten::joined;
pub(crate) use frame::to_one_frame;
pub(crate) use geo_keys::GeoKeys;
pub(crate) use layer::{Holds, Lattice, Layer, Layers};
pub(crate) use lines::Line;
pub use lines::Lines;
pub use listing::{FieldSummary, LayerKind, LayerSummary};
pub(crate) use listing::{listed, shown};
pub(crate) use names::Names;
pub(crate) use options::encoding_named;
pub use options::{Classes, Decimal, Duplicates, Outliers, ReadOptions};
pub use points::{InputSummary, Points};
pub(crate) use reference::Reference;
pub use rows::FileSummary;
pub(crate) use rows::Rows;
pub(crate) use screen::Spike;
pub(crate) use structure::{Structure, Tin};
pub(crate) use suspects::{JUMP as STRAY_JUMP, has_rows_without_position};
pub use suspects::{Suspect, SuspectKind};
pub use system::Crs;
pub(crate) use system::{System, SystemKind, could_be_degrees};
pub(crate) use tile::{Cloud, Rules, Side, Square, Tile, Tiling};
pub use units::Unit;
pub use window::WindowSummary;
pub(crate) use window::{
    Seam, Window, drop_repeated_tiles, empty_tile, require_unconverted, window_of, with_rules_of_tiles,
};
pub(crate) use wkt_writer::spelt_out;
