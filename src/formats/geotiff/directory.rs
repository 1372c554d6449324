//! The images in a TIFF file, and a view of the file that the tiff crate can decode any of them from.
//!
//! The crate multiplies an image's sizes before it checks them, so the directories are first walked here, for their
//! plain numbers only. The crate is then shown the file with three changes:
//!
//! - The chosen image comes first.
//! - It is grey with black as zero. The crate decodes no masks, and turns "white is zero" upside down.
//! - It is a whole number of tiles wide. The crate reads a tile that overhangs row by row, and its LZW decoder then
//!   fails on sound data (image-rs/image-tiff#395).

use super::ReadError;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use tiff::tags::Tag;

/// A grid comes with a mask and some overviews of both. This also ends a circle of directories.
const MAX_IMAGES: usize = 256;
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
struct NumberFormat {
    is_big_endian: bool,
    /// The bytes of a count or an offset: 4, or 8 in a BigTIFF. The first offset also begins at this byte.
    width: usize,
}

impl NumberFormat {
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
    offset: u64,
}

/// An image file directory (IFD), which describes one image.
#[derive(Debug)]
pub(super) struct Directory {
    format: NumberFormat,
    start: u64,
    fields: HashMap<u16, Field>,
}

/// The directories of all the images in a file. There is at least one.
pub(super) fn directories(file: &File) -> Result<Vec<Directory>, ReadError> {
    let mut reader = BufReader::new(file);
    let mut signature = [0; 4];
    let mut all = Vec::new();
    reader.rewind()?;
    reader.read_exact(&mut signature)?;
    let format =
        NumberFormat { is_big_endian: signature[0] == b'M', width: if signature.contains(&b'+') { 8 } else { 4 } };
    reader.seek(SeekFrom::Start(format.width as u64))?;
    loop {
        match format.read(&mut reader, format.width)? {
            0 if all.is_empty() => return Err(ReadError::Damaged("it has no image".into())),
            0 => return Ok(all),
            _ if all.len() == MAX_IMAGES => {
                return Err(ReadError::Damaged(format!("it has more than {MAX_IMAGES} images")));
            }
            start => all.push(Directory::read(&mut reader, format, start)?),
        }
    }
}

impl Directory {
    /// It leaves the reader at the offset of the next one.
    fn read(reader: &mut BufReader<&File>, format: NumberFormat, start: u64) -> Result<Self, ReadError> {
        reader.seek(SeekFrom::Start(start))?;
        let count = format.read(reader, if format.width == 8 { 8 } else { 2 })?;
        let count = u16::try_from(count).map_err(|_| ReadError::Damaged(format!("an image has {count} tags")))?;
        // An entry is a tag, a type, a count, and the value or its offset.
        let first = reader.stream_position()?;
        let length = 4 + 2 * format.width;
        let mut entry = vec![0; length];
        let mut fields = HashMap::new();
        for n in 0..usize::from(count) {
            reader.read_exact(&mut entry)?;
            let tag = format.number(&entry[..2]) as u16;
            let value_start = 4 + format.width;
            let size = match format.number(&entry[2..4]) {
                BYTE => 1,
                SHORT => 2,
                LONG => 4,
                LONG_8 if format.width == 8 => 8,
                _ => 0,
            };
            fields.remove(&tag);
            if size > 0 && format.number(&entry[4..value_start]) == 1 {
                let value = format.number(&entry[value_start..][..size]);
                fields.insert(tag, Field { value, offset: first + (n * length) as u64 });
            }
        }
        Ok(Self { format, start, fields })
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
    pub fn view<'a>(&self, mut file: &'a File) -> io::Result<PatchedFile<'a>> {
        let format = self.format;
        let [columns, _] = self.size();
        let mut patches = Vec::from_iter((format.width as u64..).zip(format.bytes(self.start, format.width)));
        let padded = self.get(Tag::TileWidth).and_then(|tile| columns.checked_next_multiple_of(tile));
        let padded = u32::try_from(padded.unwrap_or(columns)).map_err(|_| io::Error::other("it is too wide"))?;
        for (tag, value) in [(Tag::PhotometricInterpretation, BLACK_IS_ZERO), (Tag::ImageWidth, padded)] {
            let Some(field) = self.fields.get(&tag.to_u16()) else { continue };
            let entry = [format.bytes(LONG, 2), format.bytes(1, format.width), format.bytes(value.into(), 4)];
            patches.extend((field.offset + 2..).zip(entry.concat()));
        }
        file.rewind()?;
        Ok(PatchedFile { reader: BufReader::new(file), offset: 0, patches })
    }
}

/// A file with a few other bytes in it.
pub(super) struct PatchedFile<'a> {
    reader: BufReader<&'a File>,
    offset: u64,
    /// Offsets, and the bytes that stand there.
    patches: Vec<(u64, u8)>,
}

impl Read for PatchedFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        let range = self.offset..self.offset + count as u64;
        for &(offset, byte) in self.patches.iter().filter(|change| range.contains(&change.0)) {
            buffer[(offset - range.start) as usize] = byte;
        }
        self.offset = range.end;
        Ok(count)
    }
}

impl Seek for PatchedFile<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.reader.seek(to).inspect(|&offset| self.offset = offset)
    }
}
