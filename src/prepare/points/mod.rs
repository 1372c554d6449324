//! The points of one or more files, sorted and merged.

mod build;
mod linework;

use crate::base::{Cause, Failure, Location, Message, Position, Result, Warning, message};
use crate::crs::{Crs, Georeferencing, Unit};
use crate::data::{
    Attributes, FileSummary, LineNumbers, SourceTopology, Suspect, TileWindow, WindowSummary, empty_tile_error,
};
use crate::geometry::{Bounds, Interval, Point, Xy, rounding};
use std::collections::HashSet;
use std::sync::Arc;

/// Stands for the row of a point that was added along a line.
const NO_ROW: u32 = u32::MAX;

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
    /// For each point, the row that it is attributed to, or [`NO_ROW`]. Rows are counted through all files in turn.
    rows: Arc<Vec<u32>>,
    /// By row, so that sorting, merging and choosing points need only keep `rows` in step.
    attributes: Arc<Attributes>,
    files: Vec<FileSpan>,
    name: String,
    pub(crate) reference: Georeferencing,
    /// The lines, the grids or the TIN that they came from.
    pub(crate) topology: Arc<SourceTopology>,
    /// What results are cut to, if they came from tiles.
    pub(crate) window: Option<Arc<TileWindow>>,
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

/// The rows that came from one file, and the way back to their lines.
#[derive(Debug, Clone)]
struct FileSpan {
    first_row: usize,
    /// Its rows come in runs with other lines of text between them, as those of a file of lines do.
    has_runs: bool,
    line_numbers: LineNumbers,
    is_binary: bool,
}

/// A key under which points at exactly the same place in plan are equal.
fn place_key(point: &Point) -> [u64; 2] {
    [point.x, point.y].map(f64::to_bits)
}

impl Points {
    /// The heights of the points that are no suspects, if there are suspects among them.
    pub(crate) fn usual_heights(&self) -> Option<Interval> {
        let used = self.summary.suspects.iter().filter(|suspect| !suspect.is_dropped);
        let suspects: HashSet<_> = used.map(|suspect| place_key(&suspect.point)).collect();
        let usual = self.points.iter().filter(|point| !suspects.contains(&place_key(point)));
        (!suspects.is_empty()).then(|| Interval::of(usual.map(|point| point.z)))
    }

    /// The points.
    pub fn as_slice(&self) -> &[Point] {
        &self.points
    }

    /// The name or number that its file gives to the point at this index of [`as_slice`](Self::as_slice).
    ///
    /// A point that was merged from several rows has the attributes of one of them: of the row whose height is used, if
    /// [`Duplicates`](crate::Duplicates) picks one. A point that was added along a line has none, and nor has a point
    /// of a tile, or an index beyond the last point.
    pub fn point_name(&self, index: usize) -> Option<&str> {
        self.attributes.name(self.row_of(index)?)
    }

    /// The feature code or description of a point, as for [`point_name`](Self::point_name).
    pub fn point_code(&self, index: usize) -> Option<&str> {
        self.attributes.code(self.row_of(index)?)
    }

    /// The LAS class of a point, such as 2 for the ground, as for [`point_name`](Self::point_name).
    pub fn point_class(&self, index: usize) -> Option<u8> {
        self.attributes.class(self.row_of(index)?)
    }

    /// The row that a point is attributed to, if it was read.
    fn row_of(&self, index: usize) -> Option<usize> {
        self.rows.get(index).filter(|&&row| row != NO_ROW).map(|&row| row as usize)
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

    /// The points, for a triangulation to hold without a copy.
    pub(crate) fn shared_points(&self) -> Arc<Vec<Point>> {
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
    pub(crate) fn no_area_error(&self, problem: impl Into<Message>, remedy: impl Into<Message>) -> Failure {
        match self.window {
            Some(_) => empty_tile_error(&self.name, problem),
            None => Failure::in_file(&self.name, problem.into() + "; " + remedy).because(Cause::NoArea),
        }
    }

    /// Refuses points that cannot carry a surface.
    pub(crate) fn require_area(&self) -> Result<()> {
        if self.points.len() < 3 {
            return Err(self.no_area_error(
                "it has fewer than three points at different places in plan",
                "a surface needs at least three",
            ));
        }
        let bounds = self.bounds();
        let first = self.points[0].xy();
        let offsets = || self.points.iter().map(|point| point.xy() - first);
        // A long offset gives the direction of the line accurately, if there is such a line.
        let along = offsets().find(|offset| offset.length() >= 0.25 * bounds.plan_extent()).unwrap_or_default();
        // Decimal coordinates on a slanted line miss it by their rounding.
        let width = rounding::collinear_width(&bounds);
        if !offsets().any(|offset| along.cross(offset).abs() > width * along.length()) {
            return Err(self.no_area_error(
                "all points lie on one line in plan",
                message!("add a point beside it, or check the choice of --columns"),
            ));
        }
        Ok(())
    }

    /// Where a point was read.
    pub(crate) fn location_of(&self, index: usize) -> Location {
        match self.row_of(index) {
            Some(row) => self.location_of_row(row),
            None => Location::file(&self.name),
        }
    }

    /// Where the point that is nearest to a place was read.
    pub(crate) fn location_near(&self, place: Xy) -> Location {
        let distance = |index: usize| (self.points[index].xy() - place).length_squared();
        let nearest = (0..self.points.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        self.location_of(nearest.unwrap_or(0))
    }

    fn location_of_row(&self, row: usize) -> Location {
        let index = self.files.partition_point(|file| file.first_row <= row) - 1;
        let file = &self.files[index];
        let number = file.line_numbers.of_row(row - file.first_row);
        let position = if file.is_binary { Position::Point(number) } else { Position::Line(number) };
        Location { file: self.summary.files[index].name.clone(), position: Some(position) }
    }
}
