//! The units and the reference system that a LAS file declares, as GeoTIFF keys or as well-known text.

use crate::crs::Declared;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

const KEYS: u16 = 34735;
const DOUBLES: u16 = 34736;
const TEXT: u16 = 2112;
/// No record about a reference system is longer, in bytes.
const LONGEST: u64 = 1 << 20;

/// A record of variable length, by its id.
pub(super) struct Record {
    id: u16,
    data: Vec<u8>,
}

/// The records about the reference system among those after the points. The `las` crate reads only the first.
pub(super) fn late_records(file: &mut File) -> Result<Vec<Record>, Box<dyn std::error::Error>> {
    file.rewind()?;
    let Some(late) = las::raw::Header::read_from(BufReader::new(&mut *file))?.evlr else { return Ok(Vec::new()) };
    let (mut start, mut records, size) = (late.start_of_first_evlr, Vec::new(), file.metadata()?.len());
    for _ in 0..late.number_of_evlrs {
        // Two reserved bytes, the owner's name, the id, the length, and a description.
        let mut head = [0; 60];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut head)?;
        let length = u64::from_le_bytes(head[20..28].try_into()?);
        start = (start + 60)
            .checked_add(length)
            .filter(|&end| end <= size)
            .ok_or(io::Error::from(io::ErrorKind::UnexpectedEof))?;
        if head[2..].starts_with(b"LASF_Projection") && length <= LONGEST {
            let mut data = vec![0; length as usize];
            file.read_exact(&mut data)?;
            records.push(Record { id: u16::from_le_bytes([head[18], head[19]]), data });
        }
    }
    Ok(records)
}

pub(super) fn declared(header: &las::Header, late: Vec<Record>) -> Declared {
    let early = header.vlrs().iter().filter(|record| ["LASF_Projection", "liblas"].contains(&record.user_id.as_str()));
    let mut records: Vec<Record> =
        early.map(|record| Record { id: record.record_id, data: record.data.clone() }).collect();
    records.extend(late);
    // A later record supersedes an earlier one.
    let data = |id: u16| records.iter().rfind(|record| record.id == id).map_or(&[][..], |record| &record.data);
    let directory: Vec<u16> = data(KEYS).as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes)).collect();
    let doubles: Vec<f64> = data(DOUBLES).as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    let (keys, text) =
        (Declared::from_geo_keys(&directory, &doubles), Declared::from_wkt(&String::from_utf8_lossy(data(TEXT))));
    let keys_suffice = keys.system.as_ref().is_some_and(|system| system.code.is_some() && system.definition.is_some());
    if header.has_wkt_crs() || !keys_suffice && text.system.is_some() { text.or(keys) } else { keys.or(text) }
}
