//! Delimited text, as people save it. A sample from the start gives the layout; then the whole file streams.

mod angle;
mod body;
mod cells;
mod contours;
mod degrees;
mod dialect;
mod encoding;
mod ending;
mod labels;
mod layout;
mod number;
mod parser;
mod remarks;
mod sample;
mod sections;
mod shape;
#[cfg(feature = "formats")]
mod sheet;
#[cfg(feature = "formats")]
mod sheet_reading;
mod shift;
mod table;

pub(super) use ending::{COMPARED, warn_if_cut};
pub(super) use labels::role_of;
pub(super) use remarks::Remarks;
#[cfg(feature = "formats")]
pub(super) use {
    cells::{lines, trim},
    sheet::{MOST_CELLS, Sheet, TooLarge, Value},
    sheet_reading::Promise,
};

use super::Input;
use super::entry::{Entry, Request, Wanted};
use crate::base::{Failure, Message, Result, Setting};
use crate::data::{Layer, ReadOptions, Rows};
use crate::fit::Fit;
use layout::Layout;
use std::io::{self, Cursor, Read, Write};

pub(super) const ENTRY: Entry = Entry {
    name: "CSV",
    extensions: &["csv"],
    has_columns: true,
    is_table: true,
    read_points: Some(read),
    read_lines: Some(read),
    write_curve: Some(write_curve),
    write_contours: Some(contours::write),
    write_sections: Some(sections::write),
    objection: |_| {
        Some("a surface cannot be written as CSV; `scatterloft sample` gives its heights at chosen places".into())
    },
    ..Entry::NOTHING
};

/// The layout is worked out from this many bytes, so the points must begin within them.
const SAMPLE: usize = 1 << 18;
/// In bytes.
pub(super) const LONGEST_LINE: usize = 1 << 20;

impl Wanted {
    /// The axes that every row must have.
    fn axes(self) -> &'static [usize] {
        match self {
            Self::Points => &[0, 1, 2],
            Self::Curve => &[0, 2],
            Self::Places | Self::Levelled | Self::Lines => &[0, 1],
        }
    }

    /// The flag that chooses this file's columns.
    fn flag(self) -> Message {
        match self {
            Self::Points | Self::Levelled | Self::Curve => Setting::Columns.into(),
            Self::Places => Setting::AtColumns.into(),
            Self::Lines => "its header row".into(),
        }
    }
}

fn take_sample(reader: &mut impl Read, name: &str) -> Result<Vec<u8>> {
    let mut sample = Vec::new();
    reader.take(SAMPLE as u64).read_to_end(&mut sample).map_err(|error| Failure::unreadable(name, &error))?;
    Ok(sample)
}

fn read(input: Input, &Request { wanted, options, .. }: &Request) -> Result<Vec<Layer>> {
    let (mut rows, size) = (Rows::named(input.name()), input.size());
    let (encoding, mut reader) = encoding::decode(input, options)?;
    // As it is decoded, UTF-16 shrinks to half.
    let size = size.map(|size| if encoding.name().starts_with("UTF-16") { size / 2 } else { size });
    let sample = take_sample(&mut reader, &rows.summary.name)?;
    let Some(layout) = Layout::of(&sample, options, wanted, &mut rows)? else { return Ok(vec![rows.into()]) };
    rows.summary.format = format!("text in {}, {}", encoding.name(), layout.dialect);
    read_body(Cursor::new(sample).chain(reader), size, &layout, options, &mut rows)?;
    Ok(vec![rows.into()])
}

fn read_body(
    text: impl Read,
    size: Option<u64>,
    layout: &Layout,
    options: &ReadOptions,
    rows: &mut Rows,
) -> Result<()> {
    body::read(text, size, layout, options, rows)?;
    rows.apply(&layout.choices.iter().flatten().map(|choice| choice.role).collect::<Vec<_>>());
    Ok(())
}

fn write_curve(fit: &Fit, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "x,z")?;
    fit.polyline().iter().try_for_each(|point| writeln!(out, "{},{}", point.x, point.y))
}
