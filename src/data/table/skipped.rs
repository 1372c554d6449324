//! The rows that a table could not take, and what the user is told of them.

use super::PointTable;
use crate::base::wording::counted;
use crate::base::{Cause, Message, Result, Warning, message};
use crate::data::has_rows_without_position;
use crate::geometry::Xy;

/// Skipped rows of one kind.
#[derive(Debug, Clone, Default)]
pub(crate) struct SkippedRows {
    pub count: u64,
    /// The line and the reason of the first few.
    examples: Vec<(u64, String)>,
}

impl SkippedRows {
    const MAX_EXAMPLES: usize = 3;

    /// The reason is only put into words if it will be quoted, since a grid may have millions of empty cells.
    pub fn add(&mut self, line: u64, reason: impl FnOnce() -> String) {
        self.count += 1;
        if self.examples.len() < Self::MAX_EXAMPLES {
            self.examples.push((line, reason()));
        }
    }

    /// Adds those of a later part of the file, whose lines were counted from its own start.
    pub(super) fn append(&mut self, other: Self, lines_before: u64) {
        self.count += other.count;
        self.examples.extend(other.examples.into_iter().map(|(line, reason)| (line + lines_before, reason)));
        self.examples.sort();
        self.examples.truncate(Self::MAX_EXAMPLES);
    }

    fn add_at_origin(&mut self, line: u64) {
        self.add(line, || "it lies at 0,0, far from the rest".into());
    }
}

impl PointTable {
    /// Skips the rows at exactly 0,0, if they are far from the rest.
    pub fn skip_rows_without_position(&mut self) {
        if !has_rows_without_position(&self.points) {
            return;
        }
        let mut skipped = std::mem::take(&mut self.without_position);
        self.retain(|point, line| {
            let is_at_origin = point.xy() == Xy::ZERO;
            if is_at_origin {
                skipped.add_at_origin(line);
            }
            !is_at_origin
        });
        self.without_position = skipped;
    }

    /// Counts one row as skipped because it lies at 0,0.
    pub fn skip_for_lack_of_position(&mut self, line: u64) {
        self.without_position.add_at_origin(line);
    }

    pub fn skipped_count(&self) -> u64 {
        self.without_height.count + self.damaged.count + self.without_position.count
    }

    /// Fails with the first skipped row, if there is one.
    pub fn refuse_skipped(&self, remedy: impl Into<Message>) -> Result<()> {
        let kinds = [&self.damaged, &self.without_height, &self.without_position];
        let Some((line, reason)) = kinds.iter().filter_map(|kind| kind.examples.first()).min() else { return Ok(()) };
        let failure = self.error_at(*line, message!("{}; {}", reason, remedy.into()));
        Err(failure.because(Cause::BadRows { count: self.skipped_count() }))
    }

    /// Turns the skipped rows into an error, or into one warning for each kind.
    pub fn report_skipped(&mut self, strict: bool) -> Result<()> {
        if strict {
            self.refuse_skipped(message!("correct the row, or leave out --strict to skip it"))?;
        }
        if self.points.is_empty() {
            self.refuse_skipped(message!("no row of this file can be used; check --columns and --delimiter"))?;
            return Err(self
                .error("it holds no points; a surface needs at least three rows of x, y, z")
                .because(Cause::NoArea));
        }
        let kinds = [
            (&self.damaged, "that cannot be read", Message::default()),
            (&self.without_height, "without a height", Message::default()),
            (&self.without_position, "without a position", message!("; --outliers keep uses such rows")),
        ];
        for (skipped, kind, remedy) in kinds {
            if skipped.count == 0 {
                continue;
            }
            let quoted = skipped.examples.iter().map(|(line, reason)| format!("{}: {reason}", self.position(*line)));
            let more = if skipped.count > skipped.examples.len() as u64 { "; ..." } else { "" };
            let quoted = quoted.collect::<Vec<_>>().join("; ");
            let sentence =
                message!("skipped {} {} ({}{}){}", counted(skipped.count, "row"), kind, quoted, more, remedy);
            self.warnings.push(Warning::in_file(&self.summary.name, Cause::BadRows { count: skipped.count }, sentence));
        }
        Ok(())
    }
}
