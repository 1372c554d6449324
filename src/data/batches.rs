//! Letting the rows of a large file go as they are read.
//!
//! The readers of text, PLY and LAS call [`Rows::hand_over`] between batches. If the run has a [`Drain`], that takes
//! the rows; otherwise they stay, and must fit in memory.

use super::drain::{Drain, Drained, Numbered};
use super::{ReadOptions, Rows};
use crate::base::{Result, memory};

/// Rows are handed over once there are so many.
pub(crate) const BATCH: usize = 1 << 16;

impl Rows {
    /// The rows that were handed over.
    pub fn drained_count(&self) -> u64 {
        self.drained.iter().map(|part| part.range.end - part.range.start).sum()
    }

    /// Those, and the rows that are still here.
    pub fn count(&self) -> u64 {
        self.drained_count() + self.points.len() as u64
    }

    /// Ends a batch. The file is expected to give at least `expected` rows in all. The last row always stays.
    pub fn hand_over(&mut self, options: &ReadOptions, expected: u64) -> Result<()> {
        match &options.drain {
            _ if self.points.len() < BATCH => Ok(()),
            Some(drain) => self.drain_into(&**drain, self.points.len() - 1),
            None => memory::require_room(&self.summary.name, expected.max(self.count()), memory::TO_READ)
                .and_then(|()| self.check_count()),
        }
    }

    /// Hands over the first `count` rows.
    pub fn drain_into(&mut self, drain: &dyn Drain, count: usize) -> Result<()> {
        let (points, numbering) = (std::mem::take(&mut self.points), std::mem::take(&mut self.numbering));
        let mut rows = points.into_iter().zip(numbering.lines()).map(|(point, number)| Numbered { point, number });
        for first in (0..count).step_by(BATCH) {
            let range = drain.take(&rows.by_ref().take(BATCH.min(count - first)).collect::<Vec<_>>())?;
            match self.drained.last_mut().filter(|last| last.range.end == range.start && !last.is_negated) {
                Some(last) => last.range.end = range.end,
                None => self.drained.push(Drained { range, is_negated: false }),
            }
        }
        rows.for_each(|row| self.add_place(row.number, row.point));
        Ok(())
    }
}
