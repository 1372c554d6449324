//! Numbered points in a file without a name, which is deleted when it is closed.

use super::staging::{StagingDir, unwritable};
use crate::base::Result;
use crate::data::{NumberedPoint, RowSink};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The bytes of one record.
const RECORD_BYTES: usize = 32;
/// So many records go to or from the disk at a time.
const RECORDS_PER_BATCH: usize = 1 << 12;

#[derive(Debug)]
pub(super) struct Spool {
    file: Mutex<File>,
    /// The user's folder, which is on the same disk.
    folder: PathBuf,
}

impl Spool {
    pub fn new(staging: &StagingDir) -> Result<Self> {
        Ok(Self { file: Mutex::new(staging.scratch()?), folder: staging.folder.clone() })
    }

    /// Does some work on the file from a position, and gives the number of the record there.
    fn at(&self, position: SeekFrom, work: impl FnOnce(&mut File) -> io::Result<()>) -> Result<u64> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let outcome = file.seek(position).and_then(|start| work(&mut file).map(|()| start / RECORD_BYTES as u64));
        outcome.map_err(|error| unwritable(&self.folder, error))
    }

    fn write_from(&self, position: SeekFrom, records: &[NumberedPoint]) -> Result<u64> {
        let words = |NumberedPoint { point, number }: &NumberedPoint| {
            [point.x.to_le_bytes(), point.y.to_le_bytes(), point.z.to_le_bytes(), number.to_le_bytes()]
        };
        let bytes =
            |batch: &[NumberedPoint]| batch.iter().map(words).collect::<Vec<_>>().into_flattened().into_flattened();
        self.at(position, |file| records.chunks(RECORDS_PER_BATCH).try_for_each(|batch| file.write_all(&bytes(batch))))
    }

    /// Puts records in the place of those from `first` on.
    pub fn replace(&self, first: u64, records: &[NumberedPoint]) -> Result<()> {
        self.write_from(SeekFrom::Start(first * RECORD_BYTES as u64), records).map(drop)
    }

    pub fn read(&self, range: Range<u64>) -> Result<Vec<NumberedPoint>> {
        let count = (range.end - range.start) as usize;
        let mut records = Vec::with_capacity(count);
        let mut bytes = vec![0; RECORD_BYTES * RECORDS_PER_BATCH.min(count)];
        self.at(SeekFrom::Start(range.start * RECORD_BYTES as u64), |file| {
            while records.len() < count {
                let batch = &mut bytes[..RECORD_BYTES * RECORDS_PER_BATCH.min(count - records.len())];
                file.read_exact(batch)?;
                records.extend(batch.as_chunks::<8>().0.as_chunks::<4>().0.iter().map(|&[x, y, z, number]| {
                    NumberedPoint {
                        point: [f64::from_le_bytes(x), f64::from_le_bytes(y), f64::from_le_bytes(z)].into(),
                        number: u64::from_le_bytes(number),
                    }
                }));
            }
            Ok(())
        })?;
        Ok(records)
    }
}

impl RowSink for Spool {
    fn take(&self, rows: &[NumberedPoint]) -> Result<Range<u64>> {
        self.write_from(SeekFrom::End(0), rows).map(|first| first..first + rows.len() as u64)
    }

    fn folder(&self) -> &Path {
        &self.folder
    }
}

/// A range in parts that fit in memory.
pub(super) fn blocks(range: &Range<u64>) -> impl Iterator<Item = Range<u64>> + use<> {
    const BLOCK: u64 = 1 << 18;
    let end = range.end;
    range.clone().step_by(BLOCK as usize).map(move |first| first..end.min(first + BLOCK))
}
