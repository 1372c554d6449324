//! Finding the records of a `.shp` file.
//!
//! The index says where they are, since an editor may leave old records behind and put new ones at the end. Without an
//! index, they are taken one after another. All lengths and offsets are big-endian counts of 16-bit words.

use crate::base::{Failure, Result};
use crate::formats::Input;

/// How both files begin.
pub(super) const MAGIC: [u8; 4] = 9994_u32.to_be_bytes();
const HEADER: usize = 100;
/// Where the header has the length of its file.
const LENGTH_AT: usize = 24;
/// A record's number and length, or in the index its offset and length.
const RECORD_HEADER: usize = 8;

/// The count of words at some place, in bytes.
fn size_at(bytes: &[u8], at: usize) -> Option<usize> {
    usize::try_from(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?)).ok()?.checked_mul(2)
}

/// Refuses an index, which has the same header. Where its first offset is, a `.shp` file has the number 1.
pub(super) fn require_shapes(input: &Input) -> Result<()> {
    match size_at(input.head(), HEADER) == Some(HEADER) && input.name().to_lowercase().ends_with(".shx") {
        true => Err(input.error("it is only the index of a shapefile; name the .shp file instead")),
        false => Ok(()),
    }
}

/// The length that a file's header promises, if the file keeps that promise.
fn whole_length(file: &str, bytes: &[u8]) -> Result<usize> {
    let length = size_at(bytes, LENGTH_AT).filter(|length| (HEADER..=bytes.len()).contains(length));
    let problem = "it is cut short or damaged: it is not as long as its header says; fetch or export it again";
    length.filter(|_| bytes.starts_with(&MAGIC)).ok_or_else(|| Failure::in_file(file, problem))
}

/// The content of each record, in the order of the rows of the `.dbf` file.
pub(super) fn all<'a>(file: &str, bytes: &'a [u8], index: Option<Input>) -> Result<Vec<&'a [u8]>> {
    let length = whole_length(file, bytes)?;
    let content = |offset: usize| bytes.get(offset.checked_add(RECORD_HEADER)?..)?.get(..size_at(bytes, offset + 4)?);
    let mut records = Vec::new();
    let Some(index) = index else {
        let mut offset = HEADER;
        while offset < length {
            let problem = || format!("it is cut short or damaged at shape {}; export it again", records.len() + 1);
            let record = content(offset).ok_or_else(|| Failure::in_file(file, problem()))?;
            offset += RECORD_HEADER + record.len();
            records.push(record);
        }
        return Ok(records);
    };
    let (name, index) = (index.name().to_owned(), index.into_bytes()?);
    // Records do not overlap, so together they are no longer than the file.
    let mut room = bytes.len();
    for entry in index[HEADER..whole_length(&name, &index)?].chunks(RECORD_HEADER) {
        let record = size_at(entry, 0).filter(|&offset| offset >= HEADER).and_then(content);
        let Some(record) = record.filter(|record| record.len() <= room) else {
            let problem = format!("shape {} is not where {name} says; export the layer again", records.len() + 1);
            return Err(Failure::in_file(file, problem));
        };
        room -= record.len();
        records.push(record);
    }
    Ok(records)
}
