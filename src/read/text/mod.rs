//! Delimited text, as people save it. A sample from the start gives the layout; then the whole file streams.

mod body;
mod cells;
mod dialect;
mod encoding;
mod labels;
mod layout;
mod number;
mod table;

pub(super) use encoding::encoding_named;
pub(super) use labels::role_of;

use super::rows::Rows;
use super::{ReadOptions, Source};
use crate::{Error, Result};
use layout::Layout;
use std::io::{Cursor, Read};

/// The layout is worked out from this many bytes, so the points must begin within them.
const SAMPLE: usize = 1 << 18;
/// In bytes.
pub(super) const LONGEST_LINE: usize = 1 << 20;

/// What the rows of a file must hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    /// x, y and z.
    Points,
    /// x and z.
    Curve,
    /// x and y.
    Places,
    /// x, y and perhaps z. Any other line but a comment ends a polyline.
    Lines,
}

impl Wanted {
    /// The axes that every row must have.
    fn axes(self) -> &'static [usize] {
        match self {
            Self::Points => &[0, 1, 2],
            Self::Curve => &[0, 2],
            Self::Places | Self::Lines => &[0, 1],
        }
    }

    /// The flag that chooses this file's columns.
    fn flag(self) -> &'static str {
        match self {
            Self::Points | Self::Curve => "--columns",
            Self::Places => "--at-columns",
            Self::Lines => "its header row",
        }
    }
}

fn take_sample(reader: &mut impl Read, name: &str) -> Result<Vec<u8>> {
    let mut sample = Vec::new();
    reader.take(SAMPLE as u64).read_to_end(&mut sample).map_err(|error| Error::unreadable(name, &error))?;
    Ok(sample)
}

pub(super) fn read(source: Source, options: &ReadOptions, wanted: Wanted) -> Result<Rows> {
    let (mut rows, size) = (Rows::named(source.name()), source.size());
    let (encoding, mut reader) = encoding::decode(source, options)?;
    let sample = take_sample(&mut reader, &rows.summary.name)?;
    let Some(layout) = Layout::of(&sample, options, wanted, &mut rows)? else { return Ok(rows) };
    rows.summary.format = format!("text in {}, {}", encoding.name(), layout.dialect);
    body::read(Cursor::new(sample).chain(reader), size, &layout, options, &mut rows)?;
    rows.apply(&layout.choices.iter().flatten().map(|choice| choice.role).collect::<Vec<_>>());
    Ok(rows)
}
