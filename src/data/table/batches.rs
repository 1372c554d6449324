//! Spilling the rows of a large file as they are read.
//!
//! The readers of large formats call [`PointTable::end_batch`] from time to time. If the run has a [`RowSink`], that
//! takes the rows; otherwise they stay, and must fit in memory.

use super::PointTable;
use crate::base::{Result, memory};
use crate::data::ReadOptions;
use crate::data::sink::{NumberedPoint, RowSink, SpilledRange};

/// Rows are spilled once there are so many.
pub(crate) const BATCH_ROWS: usize = 1 << 16;

impl PointTable {
    /// How many rows were spilled.
    pub fn spilled_count(&self) -> u64 {
        self.spilled.iter().map(|part| part.range.end - part.range.start).sum()
    }

    /// How many rows there are, whether spilled or still in memory.
    pub fn count(&self) -> u64 {
        self.spilled_count() + self.points.len() as u64
    }

    /// Ends a batch. The file is expected to give at least `expected` rows in all. The last row always stays.
    pub fn end_batch(&mut self, options: &ReadOptions, expected: u64) -> Result<()> {
        if self.points.len() < BATCH_ROWS {
            return Ok(());
        }
        if let Some(sink) = &options.sink {
            return self.spill_into(&**sink, self.points.len() - 1);
        }
        memory::require_memory(&self.summary.name, expected.max(self.count()), memory::TO_READ)?;
        self.require_within_max_points()
    }

    /// Spills the first `count` rows, which lose their attributes.
    pub fn spill_into(&mut self, sink: &dyn RowSink, count: usize) -> Result<()> {
        debug_assert!(count <= self.points.len());
        let old = self.take_rows();
        let mut rows =
            old.points.iter().zip(old.line_numbers.iter()).map(|(&point, number)| NumberedPoint { point, number });
        for first in (0..count).step_by(BATCH_ROWS) {
            let batch: Vec<NumberedPoint> = rows.by_ref().take(BATCH_ROWS.min(count - first)).collect();
            let range = sink.take(&batch)?;
            match self.spilled.last_mut() {
                Some(last) if last.range.end == range.start && !last.is_negated => last.range.end = range.end,
                _ => self.spilled.push(SpilledRange { range, is_negated: false }),
            }
        }
        for (row, kept) in (count..).zip(rows) {
            self.put_back(&old, row, kept.number);
        }
        Ok(())
    }
}
