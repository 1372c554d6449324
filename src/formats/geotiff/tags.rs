//! The header and the directory of a TIFF that is written, in the classic layout or as BigTIFF.
//!
//! The tiff crate writes no tiles, and must know the layout beforehand. Here the directory comes last, when the size
//! of the file is known.

use std::collections::BTreeMap;
use tiff::tags::{Tag, Type};

/// The room that is left at the start of a file, which fits either header.
pub(super) const MAX_HEADER_BYTES: usize = 16;

/// The values of one tag.
pub(super) enum Values {
    Shorts(Vec<u16>),
    Longs(Vec<u32>),
    /// Positions in the file, which are as wide as its layout has them.
    Offsets(Vec<u64>),
    Doubles(Vec<f64>),
    Text(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Classic,
    Big,
}

impl Layout {
    /// The bytes of a position or of a count.
    fn width(self) -> usize {
        if self == Self::Big { 8 } else { 4 }
    }

    fn word(self, value: u64) -> impl Iterator<Item = u8> {
        value.to_le_bytes().into_iter().take(self.width())
    }

    /// For a directory at this position.
    pub fn header(self, directory: u64) -> Vec<u8> {
        let start: &[u8] = if self == Self::Big { b"II+\0\x08\0\0\0" } else { b"II*\0" };
        start.iter().copied().chain(self.word(directory)).collect()
    }

    /// The type of some values, their count, and their bytes.
    fn encode(self, values: &Values) -> (Type, usize, Vec<u8>) {
        match values {
            Values::Shorts(all) => (Type::SHORT, all.len(), all.iter().flat_map(|value| value.to_le_bytes()).collect()),
            Values::Longs(all) => (Type::LONG, all.len(), all.iter().flat_map(|value| value.to_le_bytes()).collect()),
            Values::Offsets(all) => {
                let kind = if self == Self::Big { Type::LONG8 } else { Type::LONG };
                (kind, all.len(), all.iter().flat_map(|&value| self.word(value)).collect())
            }
            Values::Doubles(all) => {
                (Type::DOUBLE, all.len(), all.iter().flat_map(|value| value.to_le_bytes()).collect())
            }
            Values::Text(text) => (Type::ASCII, text.len() + 1, text.bytes().chain([0]).collect()),
        }
    }
}

/// The tags of an image, in the order of their numbers.
#[derive(Default)]
pub(super) struct Tags(BTreeMap<u16, Values>);

impl Tags {
    pub fn set(&mut self, tag: Tag, values: Values) {
        self.0.insert(tag.to_u16(), values);
    }

    /// The directory for an even position in a file, followed by the values that do not fit into it.
    pub fn directory(&self, layout: Layout, position: u64) -> Vec<u8> {
        let (width, count) = (layout.width(), self.0.len());
        let mut table = (count as u64).to_le_bytes()[..if layout == Layout::Big { 8 } else { 2 }].to_vec();
        let end = position + (table.len() + count * (4 + 2 * width) + width) as u64;
        let mut rest = Vec::new();
        for (tag, values) in &self.0 {
            let (kind, count, mut bytes) = layout.encode(values);
            table.extend(
                [*tag, kind.to_u16()].iter().flat_map(|value| value.to_le_bytes()).chain(layout.word(count as u64)),
            );
            bytes.resize(bytes.len().next_multiple_of(2).max(width), 0);
            if bytes.len() == width {
                table.append(&mut bytes);
            } else {
                table.extend(layout.word(end + rest.len() as u64));
                rest.append(&mut bytes);
            }
        }
        table.extend(layout.word(0).chain(rest));
        table
    }
}
