//! The rows of one file as they are read, before any merging.

use super::attributes::Attributes;
use super::columns::Role;
use super::drain::Drained;
use super::suspects::has_rows_without_position;
use super::{LayerSummary, ReadOptions, Structure, Tile};
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Location, Message, Position, Result, Warning, message};
use crate::crs::{Conversion, Declared, Unit};
use crate::geometry::{Point, Raster, Xy, checked};

/// Half-edges, six to a point, are counted in 32 bits.
pub(crate) const MOST_POINTS: usize = 500_000_000;

/// How a file was understood.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct FileSummary {
    /// The name under which it was given.
    pub name: String,
    /// Its format in words, with the encoding and separator of text.
    pub format: String,
    /// Where x, y and z came from, in words.
    pub columns: String,
    /// Its first rows as understood.
    pub first_rows: Vec<Point>,
    /// Points of a LAS file that were not in the chosen classes, or were marked as withheld.
    pub left_out: u64,
    /// What was done to bring it to the units and the reference system of the run, in words.
    pub conversions: Vec<String>,
    /// Its layers, sheets, tables or surfaces, whether they were used or not.
    pub layers: Vec<LayerSummary>,
    /// Its cells, if it is a grid that is not turned. They are in the file's own coordinates.
    pub(crate) raster: Option<Raster>,
}

/// The line of each row, stored only where the numbering jumps.
#[derive(Debug, Clone, Default)]
pub(crate) struct Numbering(Vec<(usize, u64)>);

impl Numbering {
    fn note(&mut self, row: usize, line: u64) {
        if self.0.last().is_none_or(|&(first, its_line)| its_line + (row - first) as u64 != line) {
            self.0.push((row, line));
        }
    }

    /// The lines of the rows, one after the other and without end.
    pub fn lines(&self) -> impl Iterator<Item = u64> {
        let ends = self.0.iter().skip(1).map(|next| next.0).chain([usize::MAX]);
        self.0.iter().zip(ends).flat_map(|(&(first, line), end)| (line..).take(end - first))
    }

    pub fn line(&self, row: usize) -> u64 {
        let (first, line) = self.0[self.0.partition_point(|&(first, _)| first <= row) - 1];
        line + (row - first) as u64
    }
}

/// Skipped rows of one kind: their count, and the first few with their reasons.
#[derive(Debug, Clone, Default)]
pub(crate) struct Skipped {
    pub count: u64,
    first: Vec<(u64, String)>,
}

impl Skipped {
    const QUOTED: usize = 3;

    pub fn add(&mut self, line: u64, reason: impl FnOnce() -> String) {
        self.count += 1;
        if self.first.len() < Self::QUOTED {
            self.first.push((line, reason()));
        }
    }

    fn append(&mut self, other: Self, lines_before: u64) {
        self.count += other.count;
        self.first.extend(other.first.into_iter().map(|(line, reason)| (line + lines_before, reason)));
        self.first.sort();
        self.first.truncate(Self::QUOTED);
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Rows {
    pub summary: FileSummary,
    pub points: Vec<Point>,
    pub numbering: Numbering,
    pub attributes: Attributes,
    /// In a file of lines, the rows that begin one.
    pub breaks: Vec<usize>,
    /// Rows are numbered as points, not as lines.
    pub binary: bool,
    pub missing: Skipped,
    pub damaged: Skipped,
    /// Those at 0,0, far from the rest.
    pub unplaced: Skipped,
    pub declared: Declared,
    /// The classes that occur in a file whose points have classes, whether they were chosen or not.
    pub classes: Option<Vec<u8>>,
    /// A header, an option or the format itself says which coordinate is which.
    pub is_labelled: bool,
    /// x and y are longitude and latitude.
    pub in_degrees: bool,
    /// What joined the points.
    pub structure: Structure,
    /// Its header, if it is a tile.
    pub tile: Option<Box<Tile>>,
    /// The rows that were handed over.
    pub drained: Vec<Drained>,
    /// What brought it to the frame of the run.
    pub conversion: Option<Conversion>,
    pub warnings: Vec<Warning>,
}

impl Rows {
    pub fn named(name: &str) -> Self {
        Self { summary: FileSummary { name: name.into(), ..FileSummary::default() }, ..Self::default() }
    }

    /// Takes a row, or counts it as skipped.
    #[inline]
    pub fn add(&mut self, line: u64, point: Point, options: &ReadOptions) {
        if options.is_nodata(point.z) {
            return self.missing.add(line, || format!("the height {:?} means \"no data\"", point.z));
        }
        self.add_place(line, point);
    }

    /// Takes a row whatever its height means.
    #[inline]
    pub fn add_place(&mut self, line: u64, point: Point) {
        match (checked(point.x), checked(point.y), checked(point.z)) {
            (Ok(x), Ok(y), Ok(z)) => {
                self.numbering.note(self.points.len(), line);
                self.points.push(Point::new(x, y, z));
            }
            (Err(reason), ..) | (_, Err(reason), _) | (.., Err(reason)) => self.damaged.add(line, || reason),
        }
    }

    /// Takes a corner of a line, whose height may be NaN.
    pub fn add_vertex(&mut self, line: u64, point: Point) {
        let count = self.points.len();
        self.add_place(line, if point.z.is_nan() { point.xy().at(0.0) } else { point });
        self.points[count..].iter_mut().for_each(|added| added.z = point.z);
    }

    /// Gives a name and a code to a point that was just offered, when there were `count_before` points. If it was skipped,
    /// nothing happens. An empty name or code is none.
    pub fn describe_added(&mut self, count_before: usize, name: &str, code: &str) {
        if self.points.len() > count_before && !(name.is_empty() && code.is_empty()) {
            self.attributes.set_name_and_code(count_before, name, code);
        }
    }

    /// As [`describe_added`](Self::describe_added), for a LAS class.
    pub fn classify_added(&mut self, count_before: usize, class: u8) {
        if self.points.len() > count_before {
            self.attributes.set_class(count_before, class);
        }
    }

    /// Adds a later part of the file, whose lines were counted from its own start.
    pub fn append(&mut self, part: Self, lines_before: u64) {
        for (row, line) in part.numbering.0 {
            self.numbering.note(self.points.len() + row, line + lines_before);
        }
        self.breaks.extend(part.breaks.iter().map(|row| self.points.len() + row));
        self.points.extend(part.points);
        self.missing.append(part.missing, lines_before);
        self.damaged.append(part.damaged, lines_before);
        self.structure.append(part.structure);
    }

    /// Whether both are from one file, and mean the same by their coordinates.
    pub fn is_in_frame_of(&self, other: &Self) -> bool {
        (&self.summary.name, &self.declared, self.in_degrees, self.is_labelled)
            == (&other.summary.name, &other.declared, other.in_degrees, other.is_labelled)
    }

    /// Keeps some rows, in that order. Those of them that have no height are skipped.
    pub fn keep_those_with_heights(&mut self, rows: Vec<usize>) {
        let (points, numbering) = (std::mem::take(&mut self.points), std::mem::take(&mut self.numbering));
        for row in rows {
            match points[row].z.is_nan() {
                true => {
                    self.missing.add(numbering.line(row), || "it has none, or is drawn at 0 far from the rest".into())
                }
                false => self.add_place(numbering.line(row), points[row]),
            }
        }
    }

    /// Keeps the rows that pass a test.
    pub fn retain(&mut self, keeps: impl Fn(Point) -> bool) {
        let (points, numbering) = (std::mem::take(&mut self.points), std::mem::take(&mut self.numbering));
        let kept = points.into_iter().zip(numbering.lines()).filter(|&(point, _)| keeps(point));
        kept.for_each(|(point, line)| self.add_place(line, point));
    }

    /// Turns depths into heights.
    pub fn negate_heights(&mut self) {
        self.drained.iter_mut().for_each(|part| part.is_negated ^= true);
        let runs = self.structure.runs_mut().chain([&mut self.points[..]]);
        runs.flatten().for_each(|point| point.z = 0.0 - point.z);
    }

    /// Skips the rows at exactly 0,0, if they are far from the rest.
    pub fn skip_rows_without_position(&mut self) {
        if !has_rows_without_position(&self.points) {
            return;
        }
        let (points, numbering) = (std::mem::take(&mut self.points), std::mem::take(&mut self.numbering));
        for (row, point) in points.into_iter().enumerate() {
            match point.xy() {
                Xy::ZERO => self.skip_for_lack_of_position(numbering.line(row)),
                _ => self.add_place(numbering.line(row), point),
            }
        }
    }

    pub fn skip_for_lack_of_position(&mut self, line: u64) {
        self.unplaced.add(line, || "it lies at 0,0, far from the rest".into());
    }

    pub fn skipped_count(&self) -> u64 {
        self.missing.count + self.damaged.count + self.unplaced.count
    }

    /// Acts on what the three columns hold.
    pub fn apply(&mut self, roles: &[Role]) {
        self.in_degrees = roles.iter().any(|role| role.is_angle());
        if roles.contains(&Role::Depth) {
            (self.declared.is_depth, self.declared.was_depth) = (false, true);
            self.negate_heights();
        }
    }

    pub fn declare_units(&mut self, plan: Option<Unit>, heights: Option<Unit>) {
        (self.declared.plan, self.declared.heights) = (plan.map(Unit::metres), heights.map(Unit::metres));
    }

    pub fn position(&self, number: u64) -> Position {
        if self.binary { Position::Point(number) } else { Position::Line(number) }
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

    pub fn check_count(&self) -> Result<()> {
        if self.points.len() > MOST_POINTS {
            return Err(
                self.error(format!("it has more than {MOST_POINTS} points; cut it up with `scatterloft tiles`"))
            );
        }
        Ok(())
    }

    /// Fails with the first skipped row, if there is one.
    pub fn refuse_skipped(&self, remedy: impl Into<Message>) -> Result<()> {
        let first = [&self.damaged, &self.missing, &self.unplaced].iter().filter_map(|kind| kind.first.first()).min();
        first.map_or(Ok(()), |(line, reason)| {
            Err(self
                .error_at(*line, message!("{}; {}", reason, remedy.into()))
                .because(Cause::BadRows { count: self.skipped_count() }))
        })
    }

    /// Turns the skipped rows into an error, or into one warning for each kind.
    pub fn account_for_skipped(&mut self, strict: bool) -> Result<()> {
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
            (&self.missing, "without a height", Message::default()),
            (&self.unplaced, "without a position", message!("; --outliers keep uses such rows")),
        ];
        for (skipped, kind, remedy) in kinds.into_iter().filter(|kind| kind.0.count > 0) {
            let quoted = skipped.first.iter().map(|(line, reason)| format!("{}: {reason}", self.position(*line)));
            let more = if skipped.count > skipped.first.len() as u64 { "; ..." } else { "" };
            let (rows, quoted) = (counted(skipped.count, "row"), quoted.collect::<Vec<_>>().join("; "));
            let sentence = message!("skipped {} {} ({}{}){}", rows, kind, quoted, more, remedy);
            self.warnings.push(Warning::in_file(&self.summary.name, Cause::BadRows { count: skipped.count }, sentence));
        }
        Ok(())
    }
}
