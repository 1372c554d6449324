//! One image of a TIFF file: its tags, and its numbers, which the tiff crate decodes a strip or a tile at a time.
//!
//! Whatever the crate would allocate, or would panic on, is checked against the file first.

use super::directory::{Directory, PatchedFile};
use super::{CONVERT, ReadError};
use crate::base::{Progress, Stage};
use std::fs::File;
use std::ops::Range;
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

/// In bytes, of one strip or tile when it is unpacked.
const MAX_CHUNK_BYTES: u64 = 1 << 30;
/// No compression packs tighter.
const MAX_COMPRESSION_RATIO: u64 = 1 << 15;

const UNCOMPRESSED: u64 = 1;
/// None, LZW, deflate under its two codes, and PackBits.
const COMPRESSIONS: [u64; 5] = [UNCOMPRESSED, 5, 8, 32946, 32773];
const OTHER_COMPRESSIONS: [(&[u64], &str); 7] = [
    (&[2, 3, 4], "CCITT"),
    (&[6, 7], "JPEG"),
    (&[33003, 33005, 34712], "JPEG 2000"),
    (&[34887], "LERC"),
    (&[34925], "LZMA"),
    (&[50000], "ZSTD"),
    (&[50002, 52546], "JPEG XL"),
];

/// Sample formats: unsigned and signed integers, and floats.
const UNSIGNED: u64 = 1;
const SIGNED: u64 = 2;
const FLOAT: u64 = 3;
/// The planar configuration in which each band has its own chunks.
const PLANAR: u64 = 2;

/// The type of the number in a cell.
#[derive(Debug, Clone, Copy)]
pub(super) struct SampleType {
    format: u64,
    pub bits: u64,
}

impl SampleType {
    /// A number as a cell of this type would hold it.
    pub fn rounded(self, value: f64) -> f64 {
        /// The bits that half precision stores of a significand.
        const SIGNIFICAND_BITS: f64 = 10.0;
        match (self.format, self.bits) {
            (FLOAT, 32) => f64::from(value as f32),
            (FLOAT, 16) if value.is_normal() => {
                let step = (value.abs().log2().floor() - SIGNIFICAND_BITS).exp2();
                (value / step).round_ties_even() * step
            }
            _ => value,
        }
    }
}

pub(super) struct Image<'a> {
    pub directory: &'a Directory,
    pub sample: SampleType,
    decoder: Decoder<PatchedFile<'a>>,
    file_size: u64,
    /// For each strip or tile, its bytes in the file. It is 0 for one that a sparse file leaves out.
    chunk_sizes: Vec<u64>,
}

impl<'a> Image<'a> {
    /// Fails unless all its chunks lie within the file.
    pub fn open(file: &'a File, directory: &'a Directory) -> Result<Self, ReadError> {
        let [columns, rows] = directory.size();
        let (chunk_columns, chunk_rows) = match directory.get(Tag::TileWidth) {
            Some(width) => (width, directory.get(Tag::TileLength).unwrap_or(0)),
            None => (columns, directory.get(Tag::RowsPerStrip).unwrap_or(rows)),
        };
        let chunks = columns.div_ceil(chunk_columns.max(1)).saturating_mul(rows.div_ceil(chunk_rows.max(1)));
        if chunks == 0 || chunks.max(rows).saturating_mul(directory.bands()) > u32::MAX.into() {
            return Err(ReadError::Damaged(format!("an image has {columns} by {rows} cells in {chunks} parts")));
        }
        let file_size = file.metadata()?.len();
        let mut limits = Limits::default();
        limits.decoding_buffer_size = MAX_CHUNK_BYTES as usize;
        limits.intermediate_buffer_size = usize::MAX;
        let decoder = Decoder::new(directory.view(file)?)?.with_limits(limits);
        let sample = SampleType { format: UNSIGNED, bits: 1 };
        let mut image = Self { directory, sample, decoder, file_size, chunk_sizes: Vec::new() };
        image.sample.format = image.integers(Tag::SampleFormat)?.first().copied().unwrap_or(UNSIGNED);
        image.sample.bits = image.integers(Tag::BitsPerSample)?.first().copied().unwrap_or(1);

        let [starts, sizes] = match image.decoder.get_chunk_type() {
            ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
            ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
        };
        for (start, size) in image.integers(starts)?.into_iter().zip(image.integers(sizes)?) {
            if start.saturating_add(size) > file_size {
                return Err(ReadError::Truncated);
            } else if (start == 0) != (size == 0) {
                return Err(ReadError::Damaged("a strip or tile has no place or no size".into()));
            }
            image.chunk_sizes.push(size);
        }
        Ok(image)
    }

    /// How many values a tag has.
    fn length(&mut self, tag: Tag) -> Result<usize, ReadError> {
        match self.decoder.image_ifd().find_entry(tag).map_or(0, |entry| entry.count()) {
            count if count > self.file_size.min(MAX_CHUNK_BYTES) => Err(ReadError::Truncated),
            count => Ok(count as usize),
        }
    }

    /// It is empty if the tag is missing, as are the two below.
    pub fn integers(&mut self, tag: Tag) -> Result<Vec<u64>, ReadError> {
        Ok(if self.length(tag)? == 0 { Vec::new() } else { self.decoder.get_tag_u64_vec(tag)? })
    }

    pub fn doubles(&mut self, tag: Tag) -> Result<Vec<f64>, ReadError> {
        Ok(if self.length(tag)? == 0 { Vec::new() } else { self.decoder.get_tag_f64_vec(tag)? })
    }

    /// Programs write their own code page here, which the crate would refuse.
    pub fn text(&mut self, tag: Tag) -> Result<String, ReadError> {
        let mut bytes = vec![0; self.length(tag)?];
        self.decoder.image_ifd().find_tag_bytes(tag, &mut bytes, 0)?;
        Ok(String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).trim().into())
    }

    /// The bands that each chunk holds.
    fn interleaved(&self) -> u64 {
        if self.directory.get(Tag::PlanarConfiguration) == Some(PLANAR) { 1 } else { self.directory.bands() }
    }

    /// Fails unless the crate can decode its numbers, and the file can hold them.
    fn require_decodable(&self) -> Result<(), ReadError> {
        let compression = self.directory.get(Tag::Compression).unwrap_or(UNCOMPRESSED);
        if !COMPRESSIONS.contains(&compression) {
            let name = OTHER_COMPRESSIONS.iter().find(|row| row.0.contains(&compression));
            let name = name.map_or_else(|| format!("method {compression}"), |row| row.1.into());
            return Err(ReadError::Unsupported(format!("it is compressed with {name}, which is not read; {CONVERT}")));
        }
        let SampleType { format, bits } = self.sample;
        let is_mask = (format, bits, self.directory.bands()) == (UNSIGNED, 1, 1);
        if !is_mask && !matches!((format, bits), (UNSIGNED | SIGNED, 8) | (UNSIGNED | SIGNED | FLOAT, 16 | 32 | 64)) {
            let problem = format!("its numbers of {bits} bits in sample format {format} are not read; {CONVERT}");
            return Err(ReadError::Unsupported(problem));
        }
        let row_bytes = (u64::from(self.decoder.chunk_dimensions().0) * self.interleaved() * bits).div_ceil(8);
        let mut allowance = self.file_size.saturating_mul(MAX_COMPRESSION_RATIO);
        for (chunk, &size) in self.chunk_sizes.iter().enumerate().filter(|(_, size)| **size > 0) {
            let unpacked = row_bytes.saturating_mul(self.decoder.chunk_data_dimensions(chunk as u32).1.into());
            if unpacked > allowance || compression == UNCOMPRESSED && size < unpacked {
                return Err(ReadError::Damaged("its strips or tiles are too small for its cells".into()));
            } else if unpacked > MAX_CHUNK_BYTES {
                let limit = MAX_CHUNK_BYTES >> 30;
                return Err(ReadError::Unsupported(format!(
                    "it has a strip or tile of more than {limit} GiB; {CONVERT}"
                )));
            }
            allowance -= unpacked;
        }
        Ok(())
    }

    /// Gives `take` the column, the row and the number of each cell of a band. Returns how many cells the file, being
    /// sparse, has left out.
    pub fn read(
        &mut self,
        band: usize,
        progress: &Progress,
        mut take: impl FnMut([u64; 2], f64),
    ) -> Result<u64, ReadError> {
        self.require_decodable()?;
        let [columns, rows] = self.directory.size();
        let interleaved = self.interleaved() as usize;
        let [chunk_columns, chunk_rows] = <[u32; 2]>::from(self.decoder.chunk_dimensions()).map(u64::from);
        let across = columns.div_ceil(chunk_columns);
        let count = across * rows.div_ceil(chunk_rows);
        let (mut absent, mut bytes_read) = (0, 0);
        let mut values = Vec::new();
        for n in 0..count {
            let chunk = (band / interleaved) as u64 * count + n;
            let (left, top) = (n % across * chunk_columns, n / across * chunk_rows);
            let (width, height) = (chunk_columns.min(columns - left), chunk_rows.min(rows - top));
            let size = *self.chunk_sizes.get(chunk as usize).ok_or(ReadError::Truncated)?;
            if size == 0 {
                absent += width * height;
                continue;
            }
            let numbers = self.decoder.read_chunk(chunk as u32)?;
            for row in 0..height {
                self.row_of(&numbers, row as usize, chunk_columns as usize * interleaved, &mut values);
                let own = values.iter().skip(band % interleaved).step_by(interleaved);
                for (column, &value) in (left..left + width).zip(own) {
                    take([column, top + row], value);
                }
            }
            bytes_read = self.file_size.min(bytes_read + size);
            progress.step(Stage::Reading, bytes_read, Some(self.file_size)).map_err(ReadError::Cancelled)?;
        }
        Ok(absent)
    }

    /// Fills `values` with one row of a chunk whose rows have `length` numbers.
    fn row_of(&self, numbers: &DecodingResult, row: usize, length: usize, values: &mut Vec<f64>) {
        fn widen<T: Copy>(numbers: &[T], range: Range<usize>, values: &mut Vec<f64>, to: impl Fn(T) -> f64) {
            values.extend(numbers[range].iter().map(|&number| to(number)));
        }
        let range = row * length..(row + 1) * length;
        values.clear();
        match numbers {
            DecodingResult::U8(bits) if self.sample.bits == 1 => {
                let bytes = &bits[row * length.div_ceil(8)..];
                values.extend((0..length).map(|n| f64::from(bytes[n / 8] >> (7 - n % 8) & 1)));
            }
            DecodingResult::U8(numbers) => widen(numbers, range, values, f64::from),
            DecodingResult::U16(numbers) => widen(numbers, range, values, f64::from),
            DecodingResult::U32(numbers) => widen(numbers, range, values, f64::from),
            DecodingResult::U64(numbers) => widen(numbers, range, values, |number| number as f64),
            DecodingResult::I8(numbers) => widen(numbers, range, values, f64::from),
            DecodingResult::I16(numbers) => widen(numbers, range, values, f64::from),
            DecodingResult::I32(numbers) => widen(numbers, range, values, f64::from),
            DecodingResult::I64(numbers) => widen(numbers, range, values, |number| number as f64),
            DecodingResult::F16(numbers) => widen(numbers, range, values, f64::from),
            DecodingResult::F32(numbers) => widen(numbers, range, values, f64::from),
            DecodingResult::F64(numbers) => widen(numbers, range, values, f64::from),
        }
    }
}
