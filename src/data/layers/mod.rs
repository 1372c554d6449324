//! What every reader gives: named layers of points, lines, a grid or a TIN.

mod collector;
mod flatten;
mod selection;
mod zero_heights;

pub(crate) use collector::LayerCollector;
pub(crate) use flatten::flatten_layers;
pub(crate) use selection::{LayerSelection, unknown_name_error};

use super::listing::inclusive_range;
use super::{FieldSummary, LayerKind, LayerSummary, PointTable};
use crate::geometry::{Interval, Point, Xy, checked_coordinate};
use std::ops::Range;

/// One kind of thing under one name in a file. Its unit and system are as the file declares.
#[derive(Debug, Clone)]
pub(crate) struct Layer {
    /// As the file has it. Empty if the file has no named parts.
    pub name: String,
    pub content: LayerContent,
    /// The points, or the vertices. Its `line_starts` say where each line begins. A missing height is NaN.
    pub table: PointTable,
    /// The rows that begin an inner ring of a polygon, ascending.
    pub inner_rings: Vec<usize>,
    /// It counts only if it is asked for by name.
    pub is_hidden: bool,
    /// It is from a drawing or a GIS, where a height may be missing, or be 0 for want of one.
    pub is_from_drawing: bool,
    /// The attributes of its features.
    pub fields: Vec<FieldSummary>,
}

/// What the rows of a layer are.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum LayerContent {
    Points,
    Lines,
    /// The centres of the cells that have data.
    Grid(GridSteps),
    /// The corners of these triangles, by their rows. They may run either way, and corners may be repeated.
    Tin(Vec<[u32; 3]>),
    /// It was not read, and is only listed.
    Unread,
}

/// How the cells of a grid lie.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct GridSteps {
    /// From a cell to the one in the next column, and to the one in the next row.
    pub steps: [Xy; 2],
}

impl From<PointTable> for Layer {
    fn from(rows: PointTable) -> Self {
        Self {
            name: String::new(),
            content: LayerContent::Points,
            table: rows,
            inner_rings: Vec::new(),
            is_hidden: false,
            is_from_drawing: false,
            fields: Vec::new(),
        }
    }
}

impl Layer {
    /// An empty one, for a format that says which coordinate is which and has no lines of text to name.
    pub fn in_file(file: &str) -> Self {
        PointTable { is_binary: true, has_labelled_axes: true, ..PointTable::named(file) }.into()
    }

    /// One that is listed but not read, such as a sheet that was not asked for.
    pub fn unread(file: &str, name: &str) -> Self {
        Self { name: name.into(), content: LayerContent::Unread, is_hidden: true, ..Self::in_file(file) }
    }

    /// `number` is the line of the file, or in a binary one the count of the feature. The height may be NaN.
    pub fn add_point(&mut self, number: u64, point: Point) {
        self.table.add_vertex(number, point);
    }

    /// Adds a polyline. `is_inner` makes it an inner ring of the polygon before it. A ring repeats its first point.
    pub fn add_line(&mut self, number: u64, points: impl IntoIterator<Item = Point>, is_inner: bool) {
        let first = self.table.points.len();
        for point in points {
            self.table.add_vertex(number, point);
        }
        if self.table.points.len() > first {
            self.table.line_starts.push(first);
            if is_inner {
                self.inner_rings.push(first);
            }
        }
    }

    /// Adds a corner for the triangles of a TIN, and gives its row. Fails with the reason why it cannot be one.
    pub fn add_corner(&mut self, number: u64, point: Point) -> Result<u32, String> {
        for value in point.to_array() {
            checked_coordinate(value)?;
        }
        let row = u32::try_from(self.table.points.len()).map_err(|_| "there are too many corners")?;
        self.table.add_ignoring_nodata(number, point);
        Ok(row)
    }

    /// Adds a triangle between rows that [`add_corner`](Self::add_corner) gave.
    pub fn add_face(&mut self, corners: [u32; 3]) {
        if let LayerContent::Tin(faces) = &mut self.content {
            faces.push(corners);
        }
    }

    /// Adds a triangle with corners of its own. Fails with the reason why it cannot be one.
    pub fn add_triangle(&mut self, number: u64, [a, b, c]: [Point; 3]) -> Result<(), String> {
        let corners = [self.add_corner(number, a)?, self.add_corner(number, b)?, self.add_corner(number, c)?];
        self.add_face(corners);
        Ok(())
    }

    /// The range of its heights. Empty if it has none.
    pub fn heights(&self) -> Interval {
        Interval::of(self.table.points.iter().map(|point| point.z))
    }

    /// Whether the file had rows for it, even if all of them were skipped.
    fn has_rows(&self) -> bool {
        !self.table.points.is_empty() || self.table.skipped_count() > 0
    }

    pub fn summary(&self) -> LayerSummary {
        let (kind, count) = match &self.content {
            LayerContent::Points => (LayerKind::Points, self.table.points.len()),
            LayerContent::Lines => (LayerKind::Lines, self.lines().count()),
            LayerContent::Grid(_) => (LayerKind::Grid, self.table.points.len()),
            LayerContent::Tin(faces) => (LayerKind::Triangles, faces.len()),
            LayerContent::Unread => (LayerKind::Unread, 0),
        };
        LayerSummary {
            name: self.name.clone(),
            kind,
            count: count as u64,
            heights: inclusive_range(self.heights()),
            fields: self.fields.clone(),
            is_hidden: self.is_hidden,
            is_used: false,
        }
    }

    /// The rows of each line.
    pub fn lines(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let mut limits = [&[0], &self.table.line_starts[..], &[self.table.points.len()]].concat();
        limits.dedup();
        (1..limits.len()).map(move |n| limits[n - 1]..limits[n])
    }
}
