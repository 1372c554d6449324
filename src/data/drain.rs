//! Where rows go that are not kept in memory.

use crate::base::Result;
use crate::geometry::Point;
use std::ops::Range;
use std::path::Path;

/// A point, and the number of its row in its file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Numbered {
    pub point: Point,
    pub number: u64,
}

/// Keeps rows out of memory.
pub(crate) trait Drain: std::fmt::Debug + Send + Sync {
    /// Stores rows after those that it has, and says where they are.
    fn take(&self, rows: &[Numbered]) -> Result<Range<u64>>;
    /// Where there is room for a copy of a stream.
    fn folder(&self) -> &Path;
}

/// Some rows of a file that are in a drain.
#[derive(Debug, Clone)]
pub(crate) struct Drained {
    pub range: Range<u64>,
    /// Their heights have since turned out to be depths.
    pub is_negated: bool,
}
