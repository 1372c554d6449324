//! The way back from a row of a table to its line in the file, for messages.

/// The line of each row, run-length encoded: it is stored only where the numbering jumps. In a binary file, the
/// "lines" count points or features.
#[derive(Debug, Clone, Default)]
pub(crate) struct LineNumbers {
    runs: Vec<Run>,
}

/// The start of some rows that lie on consecutive lines.
#[derive(Debug, Clone, Copy)]
struct Run {
    first_row: usize,
    first_line: u64,
}

impl Run {
    #[inline]
    fn line_of(&self, row: usize) -> u64 {
        self.first_line + (row - self.first_row) as u64
    }
}

impl LineNumbers {
    /// Rows must come in ascending order.
    #[inline]
    pub(super) fn record(&mut self, row: usize, line: u64) {
        if self.runs.last().is_none_or(|run| run.line_of(row) != line) {
            self.runs.push(Run { first_row: row, first_line: line });
        }
    }

    /// Adds the numbers of a later part of the file, whose rows and lines were counted from its own start.
    pub(super) fn append(&mut self, part: Self, rows_before: usize, lines_before: u64) {
        for run in part.runs {
            self.record(rows_before + run.first_row, run.first_line + lines_before);
        }
    }

    /// The lines of the rows, one after the other and without end.
    pub fn iter(&self) -> impl Iterator<Item = u64> {
        let ends = self.runs.iter().skip(1).map(|next| next.first_row).chain([usize::MAX]);
        self.runs.iter().zip(ends).flat_map(|(run, end)| (run.first_line..).take(end - run.first_row))
    }

    /// The line of one row.
    pub fn of_row(&self, row: usize) -> u64 {
        let later_runs = self.runs.partition_point(|run| run.first_row <= row);
        self.runs[later_runs - 1].line_of(row)
    }
}
