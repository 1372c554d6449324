//! The points of one or more files, sorted and merged.

mod linework;

use super::guides;
use super::merge::Pair;
use super::screen::{Finding, Screened, SpikeSearch, screen};
use crate::base::wording::{brief, counted};
use crate::base::{Cause, Failure, Location, Message, Position, Result, Stage, Warning, message};
use crate::crs::{Crs, Reference, Unit};
use crate::data::suspects::{self, Suspect};
use crate::data::{Duplicates, Outliers, ReadOptions, Structure, Window, WindowSummary, empty_tile};
use crate::data::{FileSummary, Numbering, Rows};
use crate::geometry::hilbert::{self, Square};
use crate::geometry::{Bounds, Interval, Point, rounding};
use linework::Vertices;
use std::sync::Arc;

/// Stands for the row of a point that was added along a line.
const ADDED: u32 = u32::MAX;

/// Scattered points, each at its own place in plan. Their order depends on their coordinates alone.
///
/// ```
/// use scatterloft::{Points, ReadOptions, Source};
///
/// let text = "Point;Northing;Easting;Level\n1;20,5;10,0;3,2\n2;20,5;14,0;3,4\n3;26,0;10,0;3,1\n";
/// let points = Points::read([Source::stream("site.csv", text.as_bytes())], &ReadOptions::default())?;
/// assert_eq!(points.summary().bounds.max, [14.0, 26.0, 3.4].into());
/// # Ok::<(), scatterloft::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Points {
    points: Arc<Vec<Point>>,
    /// For each point, a row that it came from, or [`ADDED`].
    rows: Arc<Vec<u32>>,
    files: Vec<FileSpan>,
    name: String,
    pub(crate) reference: Reference,
    /// The lines, the grids or the TIN that they came from.
    pub(crate) structure: Arc<Structure>,
    /// What results are cut to, if they came from tiles.
    pub(crate) window: Option<Arc<Window>>,
    summary: InputSummary,
    warnings: Vec<Warning>,
}

/// What was read, in figures.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct InputSummary {
    /// Points after merging.
    pub points: usize,
    /// Rows that were merged into another.
    pub merged: usize,
    /// Rows that were damaged, had no height or position, or were dropped as suspects.
    pub skipped: u64,
    /// Points that were added so that the surface follows lines between their vertices. They are not among `points`.
    pub along_lines: usize,
    /// Of all rows used, before merging.
    pub bounds: Bounds,
    /// The unit of x, y and z, if it is known.
    pub unit: Option<Unit>,
    /// The system that the points are in now, if it is known and has a code.
    pub crs: Option<Crs>,
    /// The points that look like blunders.
    pub suspects: Vec<Suspect>,
    /// How each file was understood.
    pub files: Vec<FileSummary>,
    /// What results are cut to, if the files are a tile, or several of one cloud.
    pub window: Option<WindowSummary>,
}

/// Leads from a row back to its place in a file.
#[derive(Debug, Clone)]
struct FileSpan {
    first_row: usize,
    /// Its rows come in runs with other lines of text between them, as those of a file of lines do.
    has_runs: bool,
    numbering: Numbering,
    binary: bool,
}

impl Points {
    /// Joins, sorts, merges and screens the rows of some files, which must be in one frame.
    pub(crate) fn screened(
        files: Vec<Rows>,
        reference: Reference,
        window: Option<Arc<Window>>,
        options: &ReadOptions,
        find_spikes: SpikeSearch,
    ) -> Result<Self> {
        options.progress.begin(Stage::Sorting)?;
        let name = match files.as_slice() {
            [] => return Err(Failure::options("there is no input to read")),
            [only] => only.summary.name.clone(),
            [first, others @ ..] => {
                format!("{} and {}", first.summary.name, counted(others.len() as u64, "other file"))
            }
        };
        let mut all = Rows::named(&name);
        let (mut spans, mut summaries, mut skipped) = (Vec::new(), Vec::new(), 0);
        for mut file in files {
            skipped += file.skipped_count();
            let has_runs = linework::has_runs(&file);
            spans.push(FileSpan {
                first_row: all.points.len(),
                has_runs,
                numbering: file.numbering,
                binary: file.binary,
            });
            summaries.push(file.summary);
            all.structure.append(file.structure);
            all.warnings.append(&mut file.warnings);
            if all.points.is_empty() {
                all.points = file.points
            } else {
                all.points.append(&mut file.points)
            }
            all.check_count()?;
        }
        let (vouched, vertices) = (std::mem::take(&mut all.structure.vouched), std::cell::OnceCell::new());
        let is_meant = |point: Point, excess: f64| {
            vertices
                .get_or_init(|| Vertices::new(&all.structure.guides, &vouched, &all.points))
                .vouch_for(point, excess)
        };
        // A TIN's corners are distinct however near they are, and its surface keeps them all.
        let is_tin = !all.structure.tins.is_empty() && !all.structure.has_loose;
        let options =
            &ReadOptions { merge_distance: options.merge_distance.or(is_tin.then_some(0.0)), ..options.clone() };
        let Screened { merged, used, bounds, findings } =
            screen(&all.points, options, window.as_deref(), find_spikes, is_meant);
        let count = merged.points.len();
        let summary = InputSummary {
            points: count,
            merged: used - count,
            skipped: skipped + (all.points.len() - used) as u64,
            along_lines: 0,
            suspects: Vec::new(),
            bounds,
            unit: reference.unit,
            crs: reference.crs,
            files: summaries,
            window: window.as_ref().map(|window| window.summary()),
        };
        let mut points = Self {
            points: Arc::new(merged.points),
            rows: Arc::new(merged.rows),
            files: spans,
            name,
            reference,
            structure: Arc::new(all.structure),
            window,
            summary,
            warnings: all.warnings,
        };
        if let Some(pair) = merged.widest {
            points.account_for_duplicates(pair, merged.disagreements, options.duplicates)?;
        }
        let is_dropped = options.outliers == Outliers::Drop;
        let suspect = |Finding { kind, row, point, off_by }| Suspect {
            kind,
            point,
            location: points.location_of_row(row),
            off_by,
            is_dropped,
        };
        points.summary.suspects = findings.into_iter().map(suspect).collect();
        points.warnings.extend(suspects::warnings(&points.summary.suspects));
        points.follow();
        Ok(points)
    }

    /// Adds points along the lines that they came with, where a surface would stray from those.
    fn follow(&mut self) {
        let dropped = self.summary.suspects.iter().filter(|suspect| suspect.is_dropped).map(|suspect| suspect.point);
        let added = guides::along(&self.structure.guides, &self.points, &dropped.collect::<Vec<_>>());
        if !added.is_empty() {
            let all = [&self.points[..], &added].concat();
            let order = hilbert::sorted(&all, &Square::around(&Bounds::of(&all)));
            self.points = Arc::new(order.iter().map(|&(_, n)| all[n as usize]).collect());
            self.rows =
                Arc::new(order.iter().map(|&(_, n)| self.rows.get(n as usize).copied().unwrap_or(ADDED)).collect());
            self.summary.along_lines = added.len();
        }
    }

    /// Turns the merging into an error or a warning, as the rule asks. `widest` is the pair that disagrees the most.
    fn account_for_duplicates(&mut self, widest: Pair, places: u64, rule: Duplicates) -> Result<()> {
        let [first, second] = widest.rows.map(|row| self.location_of_row(row as usize));
        let cause = Cause::Duplicates { places, difference: widest.difference };
        let rule = match rule {
            Duplicates::Error => {
                let (other, remedy) =
                    (first.after(&second), message!("remove one, or choose --duplicates mean, lowest or highest"));
                let problem = message!("this point is at the same place as {}; {}", other, remedy);
                return Err(Failure::input(second, problem).because(cause));
            }
            Duplicates::Mean => "mean",
            Duplicates::Lowest => "lowest",
            Duplicates::Highest => "highest",
        };
        if places > 0 {
            let sentence = message!(
                "heights disagree at {}, by up to {} ({} and {}); the {} is used (see --duplicates)",
                counted(places, "place"),
                brief(widest.difference),
                first,
                second.after(&first),
                rule
            );
            self.warnings.push(Warning::new(cause, sentence));
        }
        Ok(())
    }

    /// The heights of the points that are no suspects, if there are suspects among them.
    pub(crate) fn usual_heights(&self) -> Option<Interval> {
        let key = |point: Point| [point.x, point.y].map(f64::to_bits);
        let used = self.summary.suspects.iter().filter(|suspect| !suspect.is_dropped);
        let suspects: std::collections::HashSet<_> = used.map(|suspect| key(suspect.point)).collect();
        let usual = self.points.iter().filter(|&&point| !suspects.contains(&key(point)));
        (!suspects.is_empty()).then(|| Interval::of(usual.map(|point| point.z)))
    }

    /// The points.
    pub fn as_slice(&self) -> &[Point] {
        &self.points
    }

    /// What was read, in figures.
    pub fn summary(&self) -> &InputSummary {
        &self.summary
    }

    /// What was skipped, merged or suspicious.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Those with these ascending indices, which must include the outermost.
    pub(crate) fn subset(&self, indices: impl Iterator<Item = usize>) -> Self {
        let (points, rows) = indices.map(|n| (self.points[n], self.rows[n])).unzip();
        Self { points: Arc::new(points), rows: Arc::new(rows), ..self.clone() }
    }

    pub(crate) fn shared(&self) -> Arc<Vec<Point>> {
        Arc::clone(&self.points)
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.summary.bounds
    }

    /// What messages call all the inputs together.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The error for points that leave no surface, with its remedy. For a tile, that needs none.
    pub(crate) fn no_area(&self, problem: impl Into<Message>, remedy: impl Into<Message>) -> Failure {
        match self.window {
            Some(_) => empty_tile(&self.name, problem),
            None => Failure::in_file(&self.name, problem.into() + "; " + remedy).because(Cause::NoArea),
        }
    }

    /// Refuses points that cannot carry a surface.
    pub(crate) fn require_area(&self) -> Result<()> {
        if self.points.len() < 3 {
            return Err(self.no_area(
                "it has fewer than three points at different places in plan",
                "a surface needs at least three",
            ));
        }
        // Decimal coordinates on a slanted line miss it by their rounding.
        let (bounds, first) = (self.bounds(), self.points[0].xy());
        let arms = || self.points.iter().map(|point| point.xy() - first);
        let along = arms().find(|arm| arm.length() >= 0.25 * bounds.plan_extent()).unwrap_or_default();
        let width = rounding::line_width(&bounds);
        if !arms().any(|arm| along.cross(arm).abs() > width * along.length()) {
            return Err(self.no_area(
                "all points lie on one line in plan",
                message!("add a point beside it, or check the choice of --columns"),
            ));
        }
        Ok(())
    }

    /// Where a point was read.
    pub(crate) fn location_of(&self, index: usize) -> Location {
        match self.rows[index] {
            ADDED => Location::file(&self.name),
            row => self.location_of_row(row as usize),
        }
    }

    fn location_of_row(&self, row: usize) -> Location {
        let index = self.files.partition_point(|file| file.first_row <= row) - 1;
        let file = &self.files[index];
        let number = file.numbering.line(row - file.first_row);
        let position = if file.binary { Position::Point(number) } else { Position::Line(number) };
        Location { file: self.summary.files[index].name.clone(), position: Some(position) }
    }
}
