//! The points of one or more files, sorted and merged.

use super::rows::{FileSummary, Numbering, Rows};
use super::screen::{Finding, Screened, screen};
use super::suspects::{self, Suspect};
use super::{Crs, Duplicates, Outliers, ReadOptions, Reference, Source};
use crate::geometry::{Bounds, Interval, Point, Unit};
use crate::wording::{brief, counted};
use crate::{Error, Place, Position, Result, Stage, Warning};
use std::sync::Arc;

/// Scattered points, each at its own place in plan. Their order depends on their coordinates alone.
#[derive(Debug, Clone)]
pub struct Points {
    points: Arc<Vec<Point>>,
    /// For each point, a row that it came from.
    rows: Arc<Vec<u32>>,
    files: Vec<Origin>,
    name: String,
    pub(crate) reference: Reference,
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
    /// Of all rows used, before merging.
    pub bounds: Bounds,
    /// The unit that the input declares.
    pub unit: Option<Unit>,
    /// The system that the input declares, or the UTM zone that its degrees were projected to.
    pub crs: Option<Crs>,
    /// The points that look like blunders.
    pub suspects: Vec<Suspect>,
    /// How each file was understood.
    pub files: Vec<FileSummary>,
}

/// Leads from a row back to its place in a file.
#[derive(Debug, Clone)]
struct Origin {
    first_row: usize,
    numbering: Numbering,
    binary: bool,
}

/// What a file declares, if that does not contradict the files before it.
fn agreed<T: PartialEq + std::fmt::Display>(earlier: Option<T>, its: Option<T>, file: &Rows) -> Result<Option<T>> {
    match (earlier, its) {
        (Some(earlier), Some(its)) if earlier != its => {
            Err(file.error(format!("it is in {its}, but an earlier input is in {earlier}; convert one of them")))
        }
        (earlier, its) => Ok(earlier.or(its)),
    }
}

impl Points {
    /// Reads delimited text, PLY, LAS or LAZ. Several sources give one set of points.
    ///
    /// # Errors
    /// [`Error::Input`] if a source cannot be read, is ambiguous or holds no points.
    pub fn read(sources: impl IntoIterator<Item = Source>, options: &ReadOptions) -> Result<Self> {
        options.validate()?;
        let files: Result<Vec<Rows>> = sources.into_iter().map(|source| super::read_rows(source, options)).collect();
        let mut files = files?;
        files.iter_mut().filter(|_| !options.curve).for_each(Rows::check_plausibility);
        if let Some(first) = files.iter().position(|file| file.in_degrees) {
            if let Some(other) = files.iter().find(|file| !file.in_degrees) {
                let name = &files[first].summary.name;
                return Err(other
                    .error(format!("it is not in degrees, but {name} is; give all inputs in the same coordinates")));
            }
            let crs = Some(Crs::around(&files));
            files.iter_mut().try_for_each(|file| file.project(crs))?;
        }
        Self::from_rows(files, options)
    }

    /// Takes points from memory. Those at one place get their mean height.
    ///
    /// # Errors
    /// [`Error::Input`] if there are none, or a coordinate is not a number of reasonable size.
    pub fn new(points: impl IntoIterator<Item = impl Into<Point>>) -> Result<Self> {
        let mut rows = Rows { binary: true, ..Rows::named("the points") };
        (1..).zip(points).for_each(|(number, point)| rows.add_place(number, point.into()));
        rows.refuse_skipped("leave that point out")?;
        rows.account_for_skipped(false)?;
        Self::from_rows(vec![rows], &ReadOptions::default())
    }

    fn from_rows(files: Vec<Rows>, options: &ReadOptions) -> Result<Self> {
        options.progress.begin(Stage::Sorting);
        let name = match files.as_slice() {
            [] => return Err(Error::Options("there is no input to read".into())),
            [only] => only.summary.name.clone(),
            [first, others @ ..] => {
                format!("{} and {}", first.summary.name, counted(others.len() as u64, "other file"))
            }
        };
        let mut all = Rows::named(&name);
        let (mut origins, mut summaries, mut skipped) = (Vec::new(), Vec::new(), 0);
        for mut file in files {
            all.reference.unit = agreed(all.reference.unit, file.reference.unit, &file)?;
            all.reference.crs = agreed(all.reference.crs, file.reference.crs, &file)?;
            all.reference.northing_first |= origins.is_empty() && file.reference.northing_first;
            skipped += file.skipped_count();
            origins.push(Origin { first_row: all.points.len(), numbering: file.numbering, binary: file.binary });
            summaries.push(file.summary);
            all.warnings.append(&mut file.warnings);
            if all.points.is_empty() {
                all.points = file.points
            } else {
                all.points.append(&mut file.points)
            }
            all.check_count()?;
        }
        let Screened { merged, used, bounds, findings } = screen(&all.points, options);
        let count = merged.points.len();
        let summary = InputSummary {
            points: count,
            merged: used - count,
            skipped: skipped + (all.points.len() - used) as u64,
            suspects: Vec::new(),
            bounds,
            unit: all.reference.unit,
            crs: all.reference.crs,
            files: summaries,
        };
        let mut points = Self {
            points: Arc::new(merged.points),
            rows: Arc::new(merged.rows),
            files: origins,
            name,
            reference: all.reference,
            summary,
            warnings: all.warnings,
        };
        if let Some(pair) = merged.widest {
            let [first, second] = pair.rows.map(|row| points.place_of_row(row as usize));
            let rule = match options.duplicates {
                Duplicates::Error => {
                    let remedy = "remove one, or choose --duplicates mean, lowest or highest";
                    return Err(Error::input(second, format!("this point is at the same place as {first}; {remedy}")));
                }
                Duplicates::Mean => "mean",
                Duplicates::Lowest => "lowest",
                Duplicates::Highest => "highest",
            };
            if merged.disagreements > 0 {
                points.warnings.push(Warning(format!(
                    "heights disagree at {}, by up to {} ({first} and {second}); the {rule} is used (see --duplicates)",
                    counted(merged.disagreements, "place"),
                    brief(pair.difference)
                )));
            }
        }
        let is_dropped = options.outliers == Outliers::Drop;
        let suspect = |Finding { kind, row, point, off_by }| Suspect {
            kind,
            point,
            place: points.place_of_row(row),
            off_by,
            is_dropped,
        };
        points.summary.suspects = findings.into_iter().map(suspect).collect();
        points.warnings.extend(suspects::warnings(&points.summary.suspects));
        Ok(points)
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

    /// Refuses points that cannot carry a surface.
    pub(crate) fn require_area(&self) -> Result<()> {
        let refuse = |problem: &str| Err(Error::in_file(&self.name, problem));
        if self.points.len() < 3 {
            return refuse(
                "it has fewer than three points at different places in plan; a surface needs at least three",
            );
        }
        // Decimal coordinates on a slanted line miss it by their rounding.
        let (bounds, first) = (self.bounds(), self.points[0].xy());
        let arms = || self.points.iter().map(|point| point.xy() - first);
        let along = arms().find(|arm| arm.length() >= 0.25 * bounds.plan_extent()).unwrap_or_default();
        let width = 8.0 * bounds.plan_rounding() + 1e-12 * bounds.plan_extent();
        if !arms().any(|arm| along.cross(arm).abs() > width * along.length()) {
            return refuse(
                "all points lie on one line in plan; add a point beside it, or check the choice of --columns",
            );
        }
        Ok(())
    }

    /// Where a point was read.
    pub(crate) fn place_of(&self, index: usize) -> Place {
        self.place_of_row(self.rows[index] as usize)
    }

    fn place_of_row(&self, row: usize) -> Place {
        let index = self.files.partition_point(|file| file.first_row <= row) - 1;
        let file = &self.files[index];
        let number = file.numbering.line(row - file.first_row);
        let position = if file.binary { Position::Point(number) } else { Position::Line(number) };
        Place { file: self.summary.files[index].name.clone(), position: Some(position) }
    }
}
