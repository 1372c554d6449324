//! Finding the records of a `.shp` file.
//!
//! The index says where they are, since an editor may leave old records behind and put new ones at the end. Without an
//! index, they are taken one after another. All lengths and offsets are big-endian counts of 16-bit words.

use crate::base::{Failure, Result};
use crate::formats::Input;

/// How both files begin.
pub(super) const MAGIC: [u8; 4] = 9994_u32.to_be_bytes();
const HEADER_SIZE: usize = 100;
/// Where the header has the length of its file.
const LENGTH_AT: usize = 24;
/// A record's number and length, or in the index its offset and length.
const RECORD_HEADER_SIZE: usize = 8;

/// The count of words at an offset, in bytes.
fn size_at(bytes: &[u8], at: usize) -> Option<usize> {
    usize::try_from(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?)).ok()?.checked_mul(2)
}

/// Refuses an index, which has the same header. Where its first offset is, a `.shp` file has the number 1.
pub(super) fn refuse_index(input: &Input) -> Result<()> {
    if size_at(input.head(), HEADER_SIZE) == Some(HEADER_SIZE) && input.name().to_lowercase().ends_with(".shx") {
        return Err(input.error("it is only the index of a shapefile; name the .shp file instead"));
    }
    Ok(())
}

/// The length that a file's header declares. Fails if the file is shorter.
fn declared_length(file: &str, bytes: &[u8]) -> Result<usize> {
    let length = size_at(bytes, LENGTH_AT).filter(|length| (HEADER_SIZE..=bytes.len()).contains(length));
    let problem = "it is cut short or damaged: it is not as long as its header says; fetch or export it again";
    length.filter(|_| bytes.starts_with(&MAGIC)).ok_or_else(|| Failure::in_file(file, problem))
}

/// The content of each record, in the order of the rows of the `.dbf` file.
pub(super) fn locate<'a>(file: &str, bytes: &'a [u8], index: Option<Input>) -> Result<Vec<&'a [u8]>> {
    let length = declared_length(file, bytes)?;
    let content =
        |offset: usize| bytes.get(offset.checked_add(RECORD_HEADER_SIZE)?..)?.get(..size_at(bytes, offset + 4)?);
    let mut records = Vec::new();
    let Some(index) = index else {
        let mut offset = HEADER_SIZE;
        while offset < length {
            let problem = || format!("it is cut short or damaged at shape {}; export it again", records.len() + 1);
            let record = content(offset).ok_or_else(|| Failure::in_file(file, problem()))?;
            offset += RECORD_HEADER_SIZE + record.len();
            records.push(record);
        }
        return Ok(records);
    };
    let name = index.name().to_owned();
    let index = index.into_bytes()?;
    // Records do not overlap, so together they are no longer than the file.
    let mut bytes_left = bytes.len();
    for entry in index[HEADER_SIZE..declared_length(&name, &index)?].chunks(RECORD_HEADER_SIZE) {
        let record = size_at(entry, 0).filter(|&offset| offset >= HEADER_SIZE).and_then(content);
        let Some(record) = record.filter(|record| record.len() <= bytes_left) else {
            let problem = format!("shape {} is not where {name} says; export the layer again", records.len() + 1);
            return Err(Failure::in_file(file, problem));
        };
        bytes_left -= record.len();
        records.push(record);
    }
    Ok(records)
}
