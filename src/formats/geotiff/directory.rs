//! The images in a TIFF file, and a view of the file that the tiff crate can decode any of them from.
//!
//! The crate multiplies an image's sizes before it checks them, so the directories are first walked here, for their
//! plain numbers only. The crate is then shown the file with three changes:
//!
//! - The chosen image comes first.
//! - It is grey with black as zero. The crate decodes no masks, and turns "white is zero" upside down.
//! - It is a whole number of tiles wide. The crate reads a tile that overhangs row by row, and its LZW decoder then
//!   fails on sound data (image-rs/image-tiff#395).

use super::Fault;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use tiff::tags::Tag;

/// A grid comes with a mask and some overviews of both. This also ends a circle of directories.
const MOST_IMAGES: usize = 256;
/// Bits of an image's subfile type.
const OVERVIEW: u64 = 1;
const MASK: u64 = 4;
/// The photometric interpretation under which numbers are left as they are.
const BLACK_IS_ZERO: u32 = 1;
/// The types of whole numbers in tags.
const BYTE: u64 = 1;
const SHORT: u64 = 3;
const LONG: u64 = 4;
const LONG_8: u64 = 16;

/// How a file writes its numbers.
#[derive(Debug, Clone, Copy)]
struct Style {
    is_big_endian: bool,
    /// The bytes of a count or an offset: 4, or 8 in a BigTIFF. The first offset also begins at this byte.
    width: usize,
}

impl Style {
    fn number(self, bytes: &[u8]) -> u64 {
        let add = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, add) } else { bytes.iter().rfold(0, add) }
    }

    fn bytes(self, number: u64, length: usize) -> Vec<u8> {
        if self.is_big_endian {
            number.to_be_bytes()[8 - length..].into()
        } else {
            number.to_le_bytes()[..length].into()
        }
    }

    fn read(self, reader: &mut impl Read, length: usize) -> io::Result<u64> {
        let mut bytes = [0; 8];
        reader.read_exact(&mut bytes[..length]).map(|()| self.number(&bytes[..length]))
    }
}

/// A tag that holds one whole number.
#[derive(Debug, Clone, Copy)]
struct Field {
    value: u64,
    /// Where in the file its entry begins.
    place: u64,
}

/// What describes one image.
#[derive(Debug)]
pub(super) struct Directory {
    style: Style,
    start: u64,
    fields: HashMap<u16, Field>,
}

/// Those of all the images in a file. There is at least one.
pub(super) fn directories(file: &File) -> Result<Vec<Directory>, Fault> {
    let (mut reader, mut signature, mut all) = (BufReader::new(file), [0; 4], Vec::new());
    reader.rewind()?;
    reader.read_exact(&mut signature)?;
    let style = Style { is_big_endian: signature[0] == b'M', width: if signature.contains(&b'+') { 8 } else { 4 } };
    reader.seek(SeekFrom::Start(style.width as u64))?;
    loop {
        match style.read(&mut reader, style.width)? {
            0 if all.is_empty() => return Err(Fault::Damaged("it has no image".into())),
            0 => return Ok(all),
            _ if all.len() == MOST_IMAGES => {
                return Err(Fault::Damaged(format!("it has more than {MOST_IMAGES} images")));
            }
            start => all.push(Directory::read(&mut reader, style, start)?),
        }
    }
}

impl Directory {
    /// It leaves the reader at the offset of the next one.
    fn read(reader: &mut BufReader<&File>, style: Style, start: u64) -> Result<Self, Fault> {
        reader.seek(SeekFrom::Start(start))?;
        let count = style.read(reader, if style.width == 8 { 8 } else { 2 })?;
        let count = u16::try_from(count).map_err(|_| Fault::Damaged(format!("an image has {count} tags")))?;
        // An entry is a tag, a type, a count, and the value or its offset.
        let (first, length) = (reader.stream_position()?, 4 + 2 * style.width);
        let (mut entry, mut fields) = (vec![0; length], HashMap::new());
        for n in 0..usize::from(count) {
            reader.read_exact(&mut entry)?;
            let (tag, value_start) = (style.number(&entry[..2]) as u16, 4 + style.width);
            let size = match style.number(&entry[2..4]) {
                BYTE => 1,
                SHORT => 2,
                LONG => 4,
                LONG_8 if style.width == 8 => 8,
                _ => 0,
            };
            fields.remove(&tag);
            if size > 0 && style.number(&entry[4..value_start]) == 1 {
                let value = style.number(&entry[value_start..][..size]);
                fields.insert(tag, Field { value, place: first + (n * length) as u64 });
            }
        }
        Ok(Self { style, start, fields })
    }

    /// The value of a tag that holds one whole number.
    pub fn get(&self, tag: Tag) -> Option<u64> {
        self.fields.get(&tag.to_u16()).map(|field| field.value)
    }

    /// Its columns and rows.
    pub fn size(&self) -> [u64; 2] {
        [Tag::ImageWidth, Tag::ImageLength].map(|tag| self.get(tag).unwrap_or(0))
    }

    pub fn bands(&self) -> u64 {
        self.get(Tag::SamplesPerPixel).unwrap_or(1)
    }

    pub fn is_overview(&self) -> bool {
        self.get(Tag::NewSubfileType).unwrap_or(0) & OVERVIEW != 0
    }

    pub fn is_mask(&self) -> bool {
        self.get(Tag::NewSubfileType).unwrap_or(0) & MASK != 0
    }

    /// The file as the crate should see it.
    pub fn view<'a>(&self, mut file: &'a File) -> io::Result<View<'a>> {
        let (style, [columns, _]) = (self.style, self.size());
        let mut changes = Vec::from_iter((style.width as u64..).zip(style.bytes(self.start, style.width)));
        let padded = self.get(Tag::TileWidth).and_then(|tile| columns.checked_next_multiple_of(tile));
        let padded = u32::try_from(padded.unwrap_or(columns)).map_err(|_| io::Error::other("it is too wide"))?;
        for (tag, value) in [(Tag::PhotometricInterpretation, BLACK_IS_ZERO), (Tag::ImageWidth, padded)] {
            let Some(field) = self.fields.get(&tag.to_u16()) else { continue };
            let entry = [style.bytes(LONG, 2), style.bytes(1, style.width), style.bytes(value.into(), 4)];
            changes.extend((field.place + 2..).zip(entry.concat()));
        }
        file.rewind()?;
        Ok(View { reader: BufReader::new(file), place: 0, changes })
    }
}

/// A file with a few other bytes in it.
pub(super) struct View<'a> {
    reader: BufReader<&'a File>,
    place: u64,
    /// Places, and the bytes that stand there.
    changes: Vec<(u64, u8)>,
}

impl Read for View<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        let range = self.place..self.place + count as u64;
        for &(place, byte) in self.changes.iter().filter(|change| range.contains(&change.0)) {
            buffer[(place - range.start) as usize] = byte;
        }
        self.place = range.end;
        Ok(count)
    }
}

impl Seek for View<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.reader.seek(to).inspect(|&place| self.place = place)
    }
}
