//! Where rows are spilled when they are not to be kept in memory, as while a cloud is cut into tiles.

use crate::base::Result;
use crate::geometry::Point;
use std::ops::Range;
use std::path::Path;

/// A point, and the number of its row in its file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct NumberedPoint {
    pub point: Point,
    pub number: u64,
}

/// Stores rows outside memory. It keeps only their coordinates and numbers, and not their attributes.
pub(crate) trait RowSink: std::fmt::Debug + Send + Sync {
    /// Stores rows after those that it has, and says where they are.
    fn take(&self, rows: &[NumberedPoint]) -> Result<Range<u64>>;
    /// A folder in which a temporary copy of a stream may be put.
    fn folder(&self) -> &Path;
}

/// Some consecutive rows of a file that are in a [`RowSink`].
#[derive(Debug, Clone)]
pub(crate) struct SpilledRange {
    pub range: Range<u64>,
    /// Their heights have since turned out to be depths.
    pub is_negated: bool,
}
