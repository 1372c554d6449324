//! The limits on unpacking, which stop a small file from filling the memory or the disk.

use crate::base::Result;
use crate::formats::Input;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Wrappers inside wrappers. A zip of KMZ files, sent through gzip, has three.
const MAX_DEPTH: usize = 4;
/// The members of one archive.
pub(super) const MAX_MEMBERS: usize = 10_000;
/// The unpacked bytes of one file.
pub(super) const MAX_UNPACKED_BYTES: u64 = 1 << 40;
/// Points pack to a third or a tenth, and a grid that is nearly all no-data to a hundredth. Beyond this ratio, a file
/// may unpack to no more than [`ALWAYS_ALLOWED_BYTES`].
const MAX_RATIO: u64 = 300;
const ALWAYS_ALLOWED_BYTES: u64 = 256 << 20;

pub(super) fn check_depth(input: &Input, depth: usize) -> Result<()> {
    if depth >= MAX_DEPTH {
        return Err(input.error(format!("it is packed more than {MAX_DEPTH} times over; unpack it first")));
    }
    Ok(())
}

/// Refuses so many unpacked bytes from so many packed ones, if they are too many.
pub(super) fn check_size(packed: u64, unpacked: u64) -> io::Result<()> {
    let problem = if unpacked > MAX_UNPACKED_BYTES {
        format!("it unpacks to more than {} GiB", MAX_UNPACKED_BYTES >> 30)
    } else if unpacked > ALWAYS_ALLOWED_BYTES.max(packed.saturating_mul(MAX_RATIO)) {
        format!("it unpacks to more than {MAX_RATIO} times its size")
    } else {
        return Ok(());
    };
    Err(io::Error::other(format!("{problem}; if you trust it, unpack it first")))
}

/// Counts the bytes that are read through it.
pub(super) struct CountingReader<R> {
    reader: R,
    count: Arc<AtomicU64>,
}

impl<R: Read> Read for CountingReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.reader.read(buffer)?;
        self.count.fetch_add(read as u64, Ordering::Relaxed);
        Ok(read)
    }
}

/// An unpacking stream that fails beyond the limits, and words its failures for people.
pub(super) struct LimitedReader<R> {
    reader: R,
    packed: Arc<AtomicU64>,
    unpacked: u64,
}

impl<R> LimitedReader<R> {
    pub fn new<P>(packed: P, unpack: impl FnOnce(CountingReader<P>) -> R) -> Self {
        let count = Arc::new(AtomicU64::new(0));
        Self {
            reader: unpack(CountingReader { reader: packed, count: Arc::clone(&count) }),
            packed: count,
            unpacked: 0,
        }
    }
}

impl<R: Read> Read for LimitedReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        let read = self.reader.read(buffer).map_err(|error| match error.kind() {
            UnexpectedEof | InvalidData | InvalidInput => {
                io::Error::other(format!("it is cut short or damaged ({error}); fetch or pack it again"))
            }
            _ => error,
        })?;
        self.unpacked += read as u64;
        check_size(self.packed.load(Ordering::Relaxed), self.unpacked)?;
        Ok(read)
    }
}
