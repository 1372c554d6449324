//! The `las` crate allocates whatever several lengths in a file say, so those are checked against its size first.

use crate::base::wording::counted;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

const VLR_HEADER_SIZE: u64 = 54;
/// Where the header of an extended variable length record has the length of its data.
const EVLR_LENGTH_OFFSET: u64 = 20;
/// LAZ marks its compression in the two highest bits of the point format.
const FIRST_COMPRESSED_FORMAT: u8 = 64;
/// Some writers pad the file to a whole block, so this many bytes may follow the points.
const MAX_PADDING: u64 = 4096;

/// The little-endian integer of `N` bytes at an offset.
fn read_integer<const N: usize>(file: &mut File, at: u64) -> io::Result<u64> {
    let mut bytes = [0; 8];
    file.seek(SeekFrom::Start(at))?;
    file.read_exact(&mut bytes[..N])?;
    Ok(u64::from_le_bytes(bytes))
}

/// Fails with the reason, if a count or an offset does not fit the file.
pub(super) fn check_lengths(file: &mut File) -> Result<(), Box<dyn std::error::Error>> {
    let size = file.metadata()?.len();
    let header = las::raw::Header::read_from(BufReader::new(&mut *file))?;
    let start = u64::from(header.offset_to_point_data);
    let record_size = u64::from(header.point_data_record_length).max(1);
    let count =
        header.large_file.map_or(0, |large| large.number_of_point_records).max(header.number_of_point_records.into());
    if count > 1 << 40 {
        return Err(format!("its header promises {count} points").into());
    }
    if start > size || VLR_HEADER_SIZE * u64::from(header.number_of_variable_length_records) > start {
        return Err("its header points beyond its end".into());
    }
    let mut end = size;
    if let Some(records) = header.evlr {
        end = records.start_of_first_evlr;
        if end > size || read_integer::<8>(file, end + EVLR_LENGTH_OFFSET)? > size - end {
            return Err("its last records reach beyond its end".into());
        }
    }
    if header.point_data_record_format < FIRST_COMPRESSED_FORMAT {
        let end = header.start_of_waveform_data_packet_record.filter(|&at| at > start).map_or(end, |at| at.min(end));
        let capacity = end.saturating_sub(start) / record_size;
        if count > capacity || (capacity - count) * record_size > MAX_PADDING {
            return Err(format!("its header promises {}, but it holds {capacity}", counted(count, "point")).into());
        }
    } else {
        // Compressed points begin with the offset of their chunk table. A writer that could not seek back leaves -1
        // there, and puts the offset in the last bytes of the file.
        let chunk_table = match read_integer::<8>(file, start)? {
            u64::MAX => read_integer::<8>(file, size.saturating_sub(8))?,
            chunk_table => chunk_table,
        };
        if chunk_table > size - 8 || chunk_table > start && read_integer::<4>(file, chunk_table + 4)? > size / 16 {
            return Err("its table of chunks is beyond its end".into());
        }
    }
    Ok(())
}
