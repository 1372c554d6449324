//! The units and the reference system that a LAS file declares, as GeoTIFF keys or as well-known text.

use crate::crs::DeclaredCrs;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

/// The ids of the records with the GeoTIFF key directory, its doubles, and the well-known text.
const GEO_KEY_DIRECTORY: u16 = 34735;
const GEO_DOUBLE_PARAMS: u16 = 34736;
const WKT: u16 = 2112;
/// No record about a reference system is longer, in bytes.
const MAX_RECORD_SIZE: u64 = 1 << 20;

/// A variable length record (VLR), or an extended one (EVLR).
pub(super) struct Record {
    id: u16,
    data: Vec<u8>,
}

/// The EVLRs about the reference system. They follow the points. The `las` crate reads only the first.
pub(super) fn read_evlrs(file: &mut File) -> Result<Vec<Record>, Box<dyn std::error::Error>> {
    file.rewind()?;
    let Some(evlrs) = las::raw::Header::read_from(BufReader::new(&mut *file))?.evlr else { return Ok(Vec::new()) };
    let size = file.metadata()?.len();
    let mut start = evlrs.start_of_first_evlr;
    let mut records = Vec::new();
    for _ in 0..evlrs.number_of_evlrs {
        // Two reserved bytes, the owner's name, the id, the length, and a description.
        let mut head = [0; 60];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut head)?;
        let length = u64::from_le_bytes(head[20..28].try_into()?);
        start = (start + 60)
            .checked_add(length)
            .filter(|&end| end <= size)
            .ok_or(io::Error::from(io::ErrorKind::UnexpectedEof))?;
        if head[2..].starts_with(b"LASF_Projection") && length <= MAX_RECORD_SIZE {
            let mut data = vec![0; length as usize];
            file.read_exact(&mut data)?;
            records.push(Record { id: u16::from_le_bytes([head[18], head[19]]), data });
        }
    }
    Ok(records)
}

pub(super) fn declared(header: &las::Header, evlrs: Vec<Record>) -> DeclaredCrs {
    let vlrs = header.vlrs().iter().filter(|record| ["LASF_Projection", "liblas"].contains(&record.user_id.as_str()));
    let mut records: Vec<Record> =
        vlrs.map(|record| Record { id: record.record_id, data: record.data.clone() }).collect();
    records.extend(evlrs);
    // A later record supersedes an earlier one.
    let data = |id: u16| records.iter().rfind(|record| record.id == id).map_or(&[][..], |record| &record.data);
    let directory: Vec<u16> =
        data(GEO_KEY_DIRECTORY).as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes)).collect();
    let doubles: Vec<f64> =
        data(GEO_DOUBLE_PARAMS).as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    let keys = DeclaredCrs::from_geo_keys(&directory, &doubles);
    let wkt = DeclaredCrs::from_wkt(&String::from_utf8_lossy(data(WKT)));
    let keys_suffice = keys.system.as_ref().is_some_and(|system| system.code.is_some() && system.definition.is_some());
    if header.has_wkt_crs() || !keys_suffice && wkt.system.is_some() { wkt.or(keys) } else { keys.or(wkt) }
}
