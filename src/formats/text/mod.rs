//! Delimited text, as people save it. A sample from the start gives the layout; then the whole file streams.
//!
//! Worksheets and tables in memory are read here too, so that their columns are chosen by the same rules.

mod body;
mod cells;
mod encoding;
mod header;
mod in_memory;
mod layout;
#[cfg(feature = "formats")]
mod worksheet;
mod write;

pub(super) use body::{TRUNCATION_CONTEXT_ROWS, warn_if_truncated};
pub(super) use header::{HeaderMetadata, role_of};
pub(crate) use in_memory::{ColumnValues, TableColumn, is_plain_xyz, read_table};
#[cfg(feature = "formats")]
pub(super) use {
    cells::{lines, trim},
    worksheet::{MAX_CELLS, SheetValue, Suitability, TooLarge, Worksheet},
};

use super::Input;
use super::entry::{FormatDescriptor, ReadRequest, RowContent};
use crate::base::{Failure, Message, Result, Setting};
use crate::data::{Layer, PointTable, RowFormat};
use layout::Layout;
use std::io::{Cursor, Read};

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "CSV",
    extensions: &["csv"],
    has_columns: true,
    is_table: true,
    read_points: Some(read),
    read_lines: Some(read),
    write_curve: Some(write::curve),
    write_contours: Some(write::contours),
    write_sections: Some(write::sections),
    option_conflict: |_| {
        Some("a surface cannot be written as CSV; `scatterloft sample` gives its heights at chosen places".into())
    },
    ..FormatDescriptor::DEFAULT
};

/// The layout is worked out from this many bytes, so the points must begin within them.
const SAMPLE_BYTES: usize = 1 << 18;
/// No column beyond this many is searched for coordinates or labels.
const MAX_COLUMNS: usize = 1000;
/// A longer line is refused, so that a file without line ends cannot fill the memory.
pub(super) const MAX_LINE_BYTES: usize = 1 << 20;

impl RowContent {
    /// The axes that every row must have.
    fn axes(self) -> &'static [usize] {
        match self {
            Self::Points => &[0, 1, 2],
            Self::Curve => &[0, 2],
            Self::Places | Self::ConstantHeight | Self::Lines => &[0, 1],
        }
    }

    /// What a message tells the user to correct in order to choose this file's columns.
    fn flag(self) -> Message {
        match self {
            Self::Points | Self::ConstantHeight | Self::Curve => Setting::Columns.into(),
            Self::Places => Setting::AtColumns.into(),
            Self::Lines => "its header row".into(),
        }
    }

    /// The height of a row that needs none and has none.
    fn default_height(self) -> f64 {
        if self == Self::Lines { f64::NAN } else { 0.0 }
    }
}

fn take_sample(reader: &mut impl Read, name: &str) -> Result<Vec<u8>> {
    let mut sample = Vec::new();
    reader.take(SAMPLE_BYTES as u64).read_to_end(&mut sample).map_err(|error| Failure::unreadable(name, &error))?;
    Ok(sample)
}

fn read(input: Input, &ReadRequest { wanted, options, .. }: &ReadRequest) -> Result<Vec<Layer>> {
    let mut rows = PointTable::named(input.name());
    let file_size = input.size();
    let (encoding, mut reader) = encoding::decode(input, options)?;
    // As it is decoded, UTF-16 shrinks to half.
    let size = file_size.map(|size| if encoding.name().starts_with("UTF-16") { size / 2 } else { size });
    let sample = take_sample(&mut reader, &rows.summary.name)?;
    if let Some(layout) = Layout::detect(&sample, options, wanted, &mut rows)? {
        rows.summary.format = format!("text in {}, {}", encoding.name(), layout.dialect);
        rows.summary.row_format = RowFormat::Text;
        body::read(Cursor::new(sample).chain(reader), size, &layout, options, &mut rows)?;
    }
    Ok(vec![rows.into()])
}
