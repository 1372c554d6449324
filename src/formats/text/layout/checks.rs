//! Tables that are not what they seem: row names without a label, a matrix of heights, and numbers that are cut into
//! several cells. Each is judged on the sample.

use super::mapping::ColumnMapping;
use super::sample::SampleTable;
use crate::base::{Cause, Failure, Result, message};
use crate::data::{PointTable, ReadOptions};
use crate::formats::text::MAX_COLUMNS;
use crate::formats::text::cells::{SPACES, number};
use crate::formats::text::header::Label;
use crate::geometry::Interval;
use std::collections::HashSet;

impl SampleTable<'_> {
    fn ask_for_columns(&self, problem: &str, rows: &PointTable) -> Failure {
        let remedy = message!("if its first columns are x, y and z after all, say so: {} xyz", self.flag);
        let cause = Cause::AmbiguousColumns { choices: vec!["xyz".into()] };
        rows.error_at(self.first_line(), message!("{}; {}", problem, remedy)).because(cause)
    }

    fn warn_of_ambiguity(&self, remark: &str, rows: &mut PointTable) {
        let remark = message!("{}; {} with the columns' numbers settles it", remark, self.flag);
        rows.warn(Cause::AmbiguousColumns { choices: Vec::new() }, remark);
    }

    /// R and pandas write a name before each row, and no label for it. Adds that label.
    pub(super) fn label_row_names(&mut self, is_by_number: bool, rows: &mut PointTable) {
        let label_count = self.labels.len();
        let is_filled = self.cells(label_count).any(|cell| !cell.is_empty());
        if label_count == 0 || self.usual_width() != label_count + 1 || !is_filled {
            return;
        }
        let axes: Vec<usize> =
            (0..label_count.min(MAX_COLUMNS)).filter(|&column| Label::of(&self.labels[column]).is_some()).collect();
        // How many labelled axes land on numbers, if the labels are moved so far to the right.
        let fits = |offset: usize| axes.iter().filter(|&&column| self.numeric.contains(&(column + offset))).count();
        let is_distinct = self.rows.iter().map(|row| row.cells[0]).collect::<HashSet<_>>().len() == self.rows.len();
        let is_quoted = self.rows.iter().all(|row| row.text.starts_with(b"\"") && !row.text.ends_with(b"\""));
        let stands_out = self.is_whole(0) && !self.is_whole(1);
        let is_sure = fits(1) > fits(0)
            || is_quoted
            || axes.first() == Some(&0) && (self.counts_up(0) || is_distinct && stands_out);
        if fits(1) >= fits(0) && (is_sure || stands_out || is_distinct && self.is_whole(0)) {
            self.labels.insert(0, String::new());
            if !is_sure && !is_by_number {
                self.warn_of_ambiguity(
                    "its rows have one cell more than its header, so the first is taken for a name",
                    rows,
                );
            }
        }
    }

    /// Refuses a file without labels whose first columns are no x, y and z.
    pub(super) fn check_unlabelled(&self, delimiter: u8, options: &ReadOptions, rows: &mut PointTable) -> Result<()> {
        if self.is_matrix(options) {
            let problem = "it looks like a matrix of heights, with no x and y; export it as rows of x, y, z";
            return Err(self.ask_for_columns(problem, rows));
        } else if self.begins_with_split_numbers() {
            let problem = "its coordinates seem to be split over several cells, into degrees and minutes or into \
                thousands; put each into one cell";
            return Err(self.ask_for_columns(problem, rows));
        } else if delimiter == b',' && self.usual_width() == 6 && (0..6).all(|column| self.holds_whole_numbers(column))
        {
            self.warn_of_ambiguity(
                "its six whole numbers a row may be three with decimal commas, but the first three are used",
                rows,
            );
        }
        Ok(())
    }

    /// In a matrix, each column is like the next. In a file of points, some are quite unlike.
    fn is_matrix(&self, options: &ReadOptions) -> bool {
        const MIN_COLUMNS: usize = 5;
        const WIDE_COLUMNS: usize = 16;
        // The first column of a wider one may hold the rows' own coordinate.
        let columns = &self.numeric[usize::from(self.numeric.len() >= 10)..];
        if columns.len() < MIN_COLUMNS {
            return false;
        }
        let sample = || self.rows.iter().step_by(1 + self.rows.len() / 200);
        let height = |cell: &&[u8]| number::value(cell).filter(|&value| !options.is_nodata(value));
        let heights: Vec<Vec<Option<f64>>> = columns
            .iter()
            .map(|&column| sample().map(|row| row.cells.get(column).and_then(height)).collect())
            .collect();
        let range = |columns: &[Vec<Option<f64>>]| Interval::of(columns.iter().flatten().flatten().copied());
        let mean_step = |pair: &[Vec<Option<f64>>]| {
            let steps: Vec<f64> = pair[0].iter().zip(&pair[1]).filter_map(|(&a, &b)| Some((a? - b?).abs())).collect();
            steps.iter().sum::<f64>() / steps.len().max(1) as f64
        };
        let steps: Vec<f64> = heights.windows(2).map(mean_step).collect();
        let all = range(&heights);
        let largest = steps.iter().copied().fold(0.0, f64::max);
        // No step from one column to the next stands out, as that from y to z would, and all are small beside the
        // heights. The factors here and below are rules of thumb.
        let is_even = largest <= 4.0 * (steps[0] + steps[1]) && steps[0].max(steps[1]) <= 4.0 * (steps[2] + steps[3]);
        let is_smooth = largest <= 0.25 * all.length() || all.length() <= 0.5 * all.low.abs().min(all.high.abs());
        // A column without heights has an empty range, and counts as overlapping.
        let overlap = |pair: &[Vec<Option<f64>>]| {
            let (a, b) = (range(&pair[..1]), range(&pair[1..]));
            a.low > a.high || b.low > b.high || a.low <= b.high && b.low <= a.high
        };
        let overlaps = || heights.windows(2).map(overlap);
        let is_alike = overlaps().take(3).all(|overlaps| overlaps)
            && 10 * overlaps().filter(|&overlaps| overlaps).count() >= 9 * steps.len();
        is_even && is_smooth || columns.len() >= WIDE_COLUMNS && is_alike
    }

    /// Whole degrees and thousands hardly vary over a site, and minutes or three digits follow them.
    fn begins_with_split_numbers(&self) -> bool {
        let has_three_digits = |cell: &[u8]| cell.iter().take_while(|byte| byte.is_ascii_digit()).count() == 3;
        let is_leading_part = |column: usize| {
            let (own, next) = (self.range(column), self.range(column + 1));
            self.holds_whole_numbers(column)
                && own.length() <= 1.0
                && own.high.abs() < 1000.0
                && self.numeric.contains(&(column + 1))
                && (next.low >= 0.0 && next.high < 60.0 || self.cells(column + 1).all(has_three_digits))
        };
        let is_large = |column| self.range(column).high.abs() > 2.0;
        self.numeric.len() >= 5
            && is_leading_part(0)
            && (2..4).any(|column| is_leading_part(column) && (is_large(0) || is_large(column)))
    }

    /// Decimal commas between commas cut every number in two.
    pub(super) fn check_decimal_commas(&self, delimiter: u8, rows: &PointTable) -> Result<()> {
        if delimiter != b',' || self.labels.is_empty() {
            return Ok(());
        }
        let all_numbers = self.rows.iter().filter(|row| row.coordinate_count == row.cells.len());
        let too_wide = all_numbers.filter(|row| row.cells.len() > self.labels.len()).count();
        if 2 * too_wide > self.rows.len() && self.numeric.iter().all(|&column| self.is_whole(column)) {
            let problem = "the rows have more cells than the header, as if commas were both separator and decimal mark; \
                export the file with semicolons or with decimal points";
            return Err(rows.error_at(self.first_line(), problem));
        }
        Ok(())
    }

    /// Labels find their columns only if the header and the rows are cut into cells alike.
    pub(super) fn check_labels_fit(&self, mapping: &ColumnMapping, delimiter: u8, rows: &mut PointTable) -> Result<()> {
        let label_count = self.labels.len();
        let width = self.usual_width();
        let first = mapping.columns().min().unwrap_or(0);
        // Spaces within a closing description do no harm.
        let ends_in_coordinate = mapping.columns().any(|column| column + 1 == label_count);
        let is_wider = width > label_count && (label_count..width).any(|column| self.numeric.contains(&column));
        if is_wider
            && width > label_count + 1
            && self.is_whole(first)
            && !(first..width).all(|column| self.is_whole(column))
        {
            let problem = "its rows have more cells than its header, as if numbers were split at their thousands or \
                minutes; put each coordinate into one cell";
            return Err(self.ask_for_columns(problem, rows));
        } else if is_wider && (ends_in_coordinate || first > 0) {
            self.warn_of_ambiguity(
                "its rows have more numbers than its header has labels, and the last are left out",
                rows,
            );
        } else if delimiter == SPACES && first > 1 && self.rows.iter().all(|row| row.cells.len() < label_count) {
            self.warn_of_ambiguity(
                "its header has more words than its rows have cells, so labels may be out of place",
                rows,
            );
        }
        Ok(())
    }

    /// Without a header, a title with numbers in the right places is read as a point.
    pub(super) fn warn_of_odd_first_row(&self, rows: &mut PointTable) {
        let [first, second, _, _, ..] = self.rows[..] else { return };
        let is_odd = first.cells.len() < second.cells.len()
            || first.cells.len() > second.cells.len() && !number::is_number(first.cells[0]);
        if is_odd && self.rows[1..].iter().all(|row| row.cells.len() == second.cells.len()) {
            let remark = "is unlike the rows below it; if it is a title, begin it with #";
            rows.warn(Cause::BadContent, format!("line {} {remark}", first.number));
        }
    }
}
