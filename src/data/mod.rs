//! What is read, whatever its format: points and lines, with their units and reference systems.
//!
//! A reader fills [`Layer`]s, each of which holds a [`PointTable`], just as its file has them. A [`LayerSelection`]
//! picks among the layers of a file. Those that it keeps become [`Lines`], or are flattened into tables, of which
//! `prepare` makes [`Points`](crate::Points).

mod layers;
mod lines;
mod listing;
mod options;
mod sink;
mod suspects;
mod table;
mod tile_inputs;
mod tiles;
mod topology;

pub(crate) use layers::{
    GridSteps, Layer, LayerCollector, LayerContent, LayerSelection, flatten_layers, unknown_name_error,
};
pub(crate) use lines::AlignedLine;
pub use lines::Lines;
pub use listing::{FieldSummary, FileSummary, LayerKind, LayerSummary};
pub(crate) use listing::{RowFormat, comma_list, printable_name};
pub use options::{Classes, Columns, Decimal, Duplicates, Outliers, ReadOptions};
pub(crate) use options::{Column, NameFilter, Role, encoding_named};
pub(crate) use sink::{NumberedPoint, RowSink};
pub(crate) use suspects::{RadialSpread, STRAY_JUMP, has_rows_without_position};
pub use suspects::{Suspect, SuspectKind};
pub(crate) use table::{Attributes, BATCH_ROWS, LineNumbers, PointTable};
pub(crate) use tile_inputs::{
    combine_tiles, drop_repeated_tiles, empty_tile_error, require_unconverted, with_recorded_cleaning,
};
pub use tiles::WindowSummary;
pub(crate) use tiles::{CleaningOptions, Seam, TileHeader, TileIndex, TileSide, TileWindow, TiledCloud, Tiling};
pub(crate) use topology::{SourceTopology, Tin};
