//! Tables that are not what they seem: row names without a label, a matrix of heights, and numbers that are cut into
//! several cells. Each is judged on the sample.

use super::cells::SPACES;
use super::labels::Label;
use super::number;
use super::table::{Choice, Table};
use crate::base::{Cause, Failure, Result, message};
use crate::data::{ReadOptions, Rows};
use crate::geometry::Interval;
use std::collections::{BTreeMap, HashSet};

impl Table<'_> {
    /// The header's count of cells if a third of the rows have it, and else the commonest.
    pub fn usual_width(&self) -> usize {
        let mut counts = BTreeMap::new();
        self.rows.iter().for_each(|row| *counts.entry(row.cells.len()).or_insert(0) += 1);
        if counts.get(&self.labels.len()).is_some_and(|&count| 3 * count >= self.rows.len()) {
            return self.labels.len();
        }
        counts.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(width, _)| width)
    }

    pub fn range(&self, column: usize) -> Interval {
        Interval::of(self.values(column))
    }

    fn ask_for_columns(&self, problem: &str, rows: &Rows) -> Failure {
        let remedy = message!("if its first columns are x, y and z after all, say so: {} xyz", self.flag);
        let cause = Cause::AmbiguousColumns { choices: vec!["xyz".into()] };
        rows.error_at(self.rows[0].number, message!("{}; {}", problem, remedy)).because(cause)
    }

    fn doubt(&self, remark: &str, rows: &mut Rows) {
        let remark = message!("{}; {} with the columns' numbers settles it", remark, self.flag);
        rows.warn(Cause::AmbiguousColumns { choices: Vec::new() }, remark);
    }

    /// R and pandas write a name before each row, and no label for it. Adds that label.
    pub fn label_row_names(&mut self, is_settled: bool, rows: &mut Rows) {
        let count = self.labels.len();
        let is_filled = self.rows.iter().any(|row| row.cells.get(count).is_some_and(|cell| !cell.is_empty()));
        if count == 0 || self.usual_width() != count + 1 || !is_filled {
            return;
        }
        let axes: Vec<usize> = (0..count.min(1000)).filter(|&n| Label::of(&self.labels[n]).is_some()).collect();
        let fits = |by: usize| axes.iter().filter(|&&column| self.numeric.contains(&(column + by))).count();
        let is_distinct = self.rows.iter().map(|row| row.cells[0]).collect::<HashSet<_>>().len() == self.rows.len();
        let is_quoted = self.rows.iter().all(|row| row.text.starts_with(b"\"") && !row.text.ends_with(b"\""));
        let stands_out = self.is_whole(0) && !self.is_whole(1);
        let is_sure = fits(1) > fits(0)
            || is_quoted
            || axes.first() == Some(&0) && (self.counts_up(0) || is_distinct && stands_out);
        if fits(1) >= fits(0) && (is_sure || stands_out || is_distinct && self.is_whole(0)) {
            self.labels.insert(0, String::new());
            if !is_sure && !is_settled {
                self.doubt("its rows have one cell more than its header, so the first is taken for a name", rows);
            }
        }
    }

    /// Refuses a file without labels whose first columns are no x, y and z.
    pub fn check_unlabelled(&self, delimiter: u8, options: &ReadOptions, rows: &mut Rows) -> Result<()> {
        if self.is_matrix(options) {
            let problem = "it looks like a matrix of heights, with no x and y; export it as rows of x, y, z";
            return Err(self.ask_for_columns(problem, rows));
        } else if self.begins_with_split_numbers() {
            let problem = "its coordinates seem to be split over several cells, into degrees and minutes or into \
                thousands; put each into one cell";
            return Err(self.ask_for_columns(problem, rows));
        } else if delimiter == b',' && self.usual_width() == 6 && (0..6).all(|c| self.holds_whole_numbers(c)) {
            self.doubt(
                "its six whole numbers a row may be three with decimal commas, but the first three are used",
                rows,
            );
        }
        Ok(())
    }

    pub fn holds_whole_numbers(&self, column: usize) -> bool {
        self.numeric.contains(&column) && self.is_whole(column)
    }

    /// In a matrix, each column is like the next. In a file of points, some are quite unlike.
    fn is_matrix(&self, options: &ReadOptions) -> bool {
        const NARROWEST: usize = 5;
        const WIDE: usize = 16;
        // The first column of a wider one may hold the rows' own coordinate.
        let columns = &self.numeric[usize::from(self.numeric.len() >= 10)..];
        if columns.len() < NARROWEST {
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
        let (all, largest) = (range(&heights), steps.iter().copied().fold(0.0, f64::max));
        let is_even = largest <= 4.0 * (steps[0] + steps[1]) && steps[0].max(steps[1]) <= 4.0 * (steps[2] + steps[3]);
        let is_smooth = largest <= 0.25 * all.size() || all.size() <= 0.5 * all.low.abs().min(all.high.abs());
        let overlap = |pair: &&[Vec<Option<f64>>]| {
            let (a, b) = (range(&pair[..1]), range(&pair[1..]));
            a.low > a.high || b.low > b.high || a.low <= b.high && b.low <= a.high
        };
        let overlaps = || heights.windows(2).map(|pair| overlap(&pair));
        let is_alike = overlaps().take(3).all(|it| it) && 10 * overlaps().filter(|&it| it).count() >= 9 * steps.len();
        is_even && is_smooth || columns.len() >= WIDE && is_alike
    }

    /// Whole degrees and thousands hardly vary over a site, and minutes or three digits follow them.
    fn begins_with_split_numbers(&self) -> bool {
        let has_three_digits = |cell: &[u8]| cell.iter().take_while(|byte| byte.is_ascii_digit()).count() == 3;
        let leads = |column: usize| {
            let (own, next) = (self.range(column), self.range(column + 1));
            self.holds_whole_numbers(column)
                && own.size() <= 1.0
                && own.high.abs() < 1000.0
                && self.numeric.contains(&(column + 1))
                && (next.low >= 0.0 && next.high < 60.0
                    || self.rows.iter().filter_map(|row| row.cells.get(column + 1)).all(|cell| has_three_digits(cell)))
        };
        let is_large = |column| self.range(column).high.abs() > 2.0;
        self.numeric.len() >= 5 && leads(0) && (2..4).any(|column| leads(column) && (is_large(0) || is_large(column)))
    }

    /// Labels find their columns only if the header and the rows are cut into cells alike.
    pub fn check_labels_fit(&self, choices: &[Option<Choice>; 3], delimiter: u8, rows: &mut Rows) -> Result<()> {
        let (count, columns) = (self.labels.len(), || choices.iter().flatten().map(|choice| choice.column));
        let (width, first) = (self.usual_width(), columns().min().unwrap_or(0));
        // Spaces within a closing description do no harm.
        let ends_in_coordinate = columns().any(|column| column + 1 == count);
        let is_wider = width > count && (count..width).any(|column| self.numeric.contains(&column));
        if is_wider && width > count + 1 && self.is_whole(first) && !(first..width).all(|c| self.is_whole(c)) {
            let problem = "its rows have more cells than its header, as if numbers were split at their thousands or \
                minutes; put each coordinate into one cell";
            return Err(self.ask_for_columns(problem, rows));
        } else if is_wider && (ends_in_coordinate || first > 0) {
            self.doubt("its rows have more numbers than its header has labels, and the last are left out", rows);
        } else if delimiter == SPACES && first > 1 && self.rows.iter().all(|row| row.cells.len() < count) {
            self.doubt("its header has more words than its rows have cells, so labels may be out of place", rows);
        }
        Ok(())
    }

    /// Without a header, a title with numbers in the right places is read as a point.
    pub fn warn_of_odd_first_row(&self, rows: &mut Rows) {
        let [first, second, _, _, ..] = self.rows[..] else { return };
        let is_odd = first.cells.len() < second.cells.len()
            || first.cells.len() > second.cells.len() && !number::is_number(first.cells[0]);
        if is_odd && self.rows[1..].iter().all(|row| row.cells.len() == second.cells.len()) {
            let remark = "is unlike the rows below it; if it is a title, begin it with #";
            rows.warn(Cause::BadContent, format!("line {} {remark}", first.number));
        }
    }
}
