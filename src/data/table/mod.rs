//! The table of points that a reader fills: the rows of one file as they are read, before any merging.

mod attributes;
mod batches;
mod conversion;
mod line_numbers;
mod skipped;

pub(crate) use attributes::Attributes;
pub(crate) use batches::BATCH_ROWS;
pub(crate) use line_numbers::LineNumbers;

use super::sink::SpilledRange;
use super::{FileSummary, ReadOptions, Role, SourceTopology, TileHeader};
use crate::base::{Cause, Failure, Location, Message, Position, Result, Warning};
use crate::crs::{Conversion, DeclaredCrs, Unit};
use crate::geometry::{Point, checked_coordinate};
use skipped::SkippedRows;

/// A triangulation has six half-edges for each point, and numbers them in 32 bits.
const MAX_POINTS: usize = 500_000_000;

/// The points of one file or one layer, with what the file says of them. `points`, `line_numbers` and `attributes` are
/// the columns of the table, so rows are added, removed and reordered only by its methods, which keep those in step.
#[derive(Debug, Clone, Default)]
pub(crate) struct PointTable {
    pub summary: FileSummary,
    pub points: Vec<Point>,
    pub line_numbers: LineNumbers,
    pub attributes: Attributes,
    /// In a file of lines, the rows that begin one.
    pub line_starts: Vec<usize>,
    /// The file has no lines of text, so messages count its points instead.
    pub is_binary: bool,
    /// The rows that were skipped because they have no height.
    pub without_height: SkippedRows,
    /// The rows that were skipped because they cannot be read.
    pub damaged: SkippedRows,
    /// The rows that were skipped because they lie at 0,0, far from the rest.
    pub without_position: SkippedRows,
    /// The units and the reference system that the file declares.
    pub declared: DeclaredCrs,
    /// The classes that occur in a file whose points have classes, whether they were chosen or not.
    pub classes_present: Option<Vec<u8>>,
    /// A header, an option or the format itself says which coordinate is which.
    pub has_labelled_axes: bool,
    /// x and y are longitude and latitude.
    pub in_degrees: bool,
    /// The lines, grids or TINs that the points were part of.
    pub topology: SourceTopology,
    /// Its header, if it is a tile.
    pub tile: Option<Box<TileHeader>>,
    /// The rows that were spilled to a [`RowSink`]. They come before those in `points`.
    pub spilled: Vec<SpilledRange>,
    /// What brought it to the frame of the run.
    pub conversion: Option<Conversion>,
    pub warnings: Vec<Warning>,
}

/// The columns of a table, taken out of it while it is filtered.
struct TakenRows {
    points: Vec<Point>,
    line_numbers: LineNumbers,
    attributes: Attributes,
}

impl PointTable {
    /// An empty table for the file of this name.
    pub fn named(name: &str) -> Self {
        Self { summary: FileSummary { name: name.into(), ..FileSummary::default() }, ..Self::default() }
    }

    /// Takes a row, or counts it as skipped.
    #[inline]
    pub fn add(&mut self, line: u64, point: Point, options: &ReadOptions) {
        if options.is_nodata(point.z) {
            return self.without_height.add(line, || format!("the height {:?} means \"no data\"", point.z));
        }
        self.add_ignoring_nodata(line, point);
    }

    /// Takes a row even if its height is one that means "no data". A coordinate that is out of range still skips it.
    #[inline]
    pub fn add_ignoring_nodata(&mut self, line: u64, point: Point) {
        match (checked_coordinate(point.x), checked_coordinate(point.y), checked_coordinate(point.z)) {
            (Ok(x), Ok(y), Ok(z)) => {
                self.line_numbers.record(self.points.len(), line);
                self.points.push(Point::new(x, y, z));
            }
            (Err(reason), ..) | (_, Err(reason), _) | (.., Err(reason)) => self.damaged.add(line, || reason),
        }
    }

    /// Takes a corner of a line, whose height may be NaN.
    pub fn add_vertex(&mut self, line: u64, point: Point) {
        let count = self.points.len();
        self.add_ignoring_nodata(line, if point.z.is_nan() { point.xy().with_z(0.0) } else { point });
        if let Some(added) = self.points.get_mut(count) {
            added.z = point.z;
        }
    }

    /// Gives a name and a code to a point that was just offered, when there were `count_before` points. If it was
    /// skipped, nothing happens. An empty name or code is none.
    pub fn describe_added(&mut self, count_before: usize, name: &str, code: &str) {
        if self.points.len() > count_before {
            self.attributes.set_name_and_code(count_before, name, code);
        }
    }

    /// As [`describe_added`](Self::describe_added), for a LAS class.
    #[inline]
    pub fn classify_added(&mut self, count_before: usize, class: u8) {
        if self.points.len() > count_before {
            self.attributes.set_class(count_before, class);
        }
    }

    /// Adds a later part of the file, whose lines were counted from its own start.
    pub fn append(&mut self, part: Self, lines_before: u64) {
        let rows_before = self.points.len();
        self.line_numbers.append(part.line_numbers, rows_before, lines_before);
        self.attributes.append(part.attributes, rows_before);
        self.line_starts.extend(part.line_starts.iter().map(|row| rows_before + row));
        self.points.extend(part.points);
        self.without_height.append(part.without_height, lines_before);
        self.damaged.append(part.damaged, lines_before);
        self.topology.append(part.topology);
    }

    /// Whether both are from one file, and mean the same by their coordinates.
    pub fn is_in_frame_of(&self, other: &Self) -> bool {
        (&self.summary.name, &self.declared, self.in_degrees, self.has_labelled_axes)
            == (&other.summary.name, &other.declared, other.in_degrees, other.has_labelled_axes)
    }

    /// Keeps some rows, in that order. Those of them that have no height are skipped.
    pub fn keep_those_with_heights(&mut self, rows: Vec<usize>) {
        let old = self.take_rows();
        for row in rows {
            let line = old.line_numbers.of_row(row);
            if old.points[row].z.is_nan() {
                self.without_height.add(line, || "it has none, or is drawn at 0 far from the rest".into());
            } else {
                self.put_back(&old, row, line);
            }
        }
    }

    /// Keeps the rows that pass a test, which is given each point with its line.
    pub fn retain(&mut self, mut keeps: impl FnMut(Point, u64) -> bool) {
        let old = self.take_rows();
        for (row, (&point, line)) in old.points.iter().zip(old.line_numbers.iter()).enumerate() {
            if keeps(point, line) {
                self.put_back(&old, row, line);
            }
        }
    }

    /// Empties all columns together, so that some of the rows can be [put back](Self::put_back).
    fn take_rows(&mut self) -> TakenRows {
        TakenRows {
            points: std::mem::take(&mut self.points),
            line_numbers: std::mem::take(&mut self.line_numbers),
            attributes: std::mem::take(&mut self.attributes),
        }
    }

    /// Adds one of the rows that were taken out, with its attributes.
    #[inline]
    fn put_back(&mut self, old: &TakenRows, row: usize, line: u64) {
        let new_row = self.points.len();
        self.add_ignoring_nodata(line, old.points[row]);
        if !old.attributes.is_empty() && self.points.len() > new_row {
            self.attributes.copy_row(new_row, &old.attributes, row);
        }
    }

    /// Turns depths into heights.
    pub fn negate_heights(&mut self) {
        for part in &mut self.spilled {
            part.is_negated = !part.is_negated;
        }
        for point in self.topology.coordinates_mut().flatten().chain(&mut self.points) {
            // Subtracting leaves a depth of 0 at +0, where negating would give -0.
            point.z = 0.0 - point.z;
        }
    }

    /// Acts on what the three columns hold: notes whether they are degrees, and turns depths into heights.
    pub fn apply_roles(&mut self, roles: &[Role]) {
        self.in_degrees = roles.iter().any(|role| role.is_angle());
        if roles.contains(&Role::Depth) {
            self.declared.is_depth = false;
            self.declared.was_depth = true;
            self.negate_heights();
        }
    }

    pub fn declare_units(&mut self, plan: Option<Unit>, heights: Option<Unit>) {
        self.declared.horizontal_unit = plan.map(Unit::metres);
        self.declared.vertical_unit = heights.map(Unit::metres);
    }

    /// What a number in `line_numbers` stands for.
    pub fn position(&self, number: u64) -> Position {
        if self.is_binary { Position::Point(number) } else { Position::Line(number) }
    }

    pub fn error(&self, problem: impl Into<Message>) -> Failure {
        Failure::in_file(&self.summary.name, problem)
    }

    pub fn error_at(&self, number: u64, problem: impl Into<Message>) -> Failure {
        Failure::input(Location { file: self.summary.name.clone(), position: Some(self.position(number)) }, problem)
    }

    pub fn warn(&mut self, cause: Cause, remark: impl Into<Message>) {
        self.warnings.push(Warning::in_file(&self.summary.name, cause, remark));
    }

    /// Refuses more points than can be triangulated.
    pub fn require_within_max_points(&self) -> Result<()> {
        if self.points.len() > MAX_POINTS {
            return Err(self.error(format!("it has more than {MAX_POINTS} points; cut it up with `scatterloft tiles`")));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each row is on the line, and has the name and the class, that its x says. Its code is "odd" if that is odd.
    fn table(xs: impl IntoIterator<Item = u8>) -> PointTable {
        let mut table = PointTable::named("site.csv");
        for x in xs {
            let count_before = table.points.len();
            table.add_vertex(x.into(), Point::new(x.into(), 0.0, if x == 4 { f64::NAN } else { 1.0 }));
            table.describe_added(count_before, &x.to_string(), if x % 2 == 1 { "odd" } else { "" });
            table.classify_added(count_before, x);
        }
        table
    }

    fn assert_holds(table: &PointTable, xs: &[u8]) {
        assert_eq!(table.points.len(), xs.len());
        for (row, &x) in xs.iter().enumerate() {
            assert_eq!(table.points[row].x, f64::from(x));
            assert_eq!(table.line_numbers.of_row(row), u64::from(x));
            assert_eq!(table.attributes.name(row), Some(x.to_string().as_str()));
            assert_eq!(table.attributes.code(row), (x % 2 == 1).then_some("odd"));
            assert_eq!(table.attributes.class(row), Some(x));
        }
        assert_eq!(table.attributes.name(xs.len()), None);
    }

    #[test]
    fn attributes_follow_their_rows_through_appending_reordering_and_filtering() {
        let mut all = table(1..=3);
        all.append(table(4..=6), 0);
        assert_holds(&all, &[1, 2, 3, 4, 5, 6]);
        all.keep_those_with_heights(vec![5, 3, 0, 1, 4]);
        assert_holds(&all, &[6, 1, 2, 5]);
        all.retain(|point, _| point.x != 1.0);
        assert_holds(&all, &[6, 2, 5]);
    }

    #[test]
    fn a_skipped_row_gives_its_attributes_to_no_other() {
        let mut all = table([1]);
        all.add_ignoring_nodata(2, Point::new(f64::INFINITY, 0.0, 0.0));
        all.describe_added(1, "lost", "lost");
        all.classify_added(1, 99);
        all.append(table([3]), 0);
        assert_holds(&all, &[1, 3]);
    }

    #[test]
    fn the_rows_that_are_not_spilled_keep_their_attributes() {
        #[derive(Debug)]
        struct Discard;

        impl crate::data::RowSink for Discard {
            fn take(&self, rows: &[crate::data::NumberedPoint]) -> Result<std::ops::Range<u64>> {
                Ok(0..rows.len() as u64)
            }

            fn folder(&self) -> &std::path::Path {
                std::path::Path::new("")
            }
        }

        let mut all = table([1, 2, 3, 7]);
        all.spill_into(&Discard, 2).unwrap();
        assert_holds(&all, &[3, 7]);
        assert_eq!(all.count(), 4);
    }
}
