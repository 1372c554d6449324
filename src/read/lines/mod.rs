//! Boundaries, holes and breaklines, from text, GeoJSON or DXF.

mod dxf;
mod geojson;

use super::rows::Rows;
use super::source::Content;
use super::text::{self, Wanted};
use super::{ReadOptions, Reference, Source};
use crate::geometry::Point;
use crate::{Error, Place, Position, Result, Warning};

/// Polylines, with or without heights.
#[derive(Debug, Clone)]
pub struct Lines {
    /// A missing height is NaN.
    rows: Rows,
    /// The rows that begin an inner ring of a polygon.
    inner: Vec<usize>,
    is_text: bool,
}

/// One polyline, in the points' coordinates.
#[derive(Debug, Clone)]
pub(crate) struct Line {
    pub place: Place,
    /// A missing height is NaN.
    pub points: Vec<Point>,
    /// It is a gap in the polygon before it.
    pub is_inner: bool,
}

impl Lines {
    /// Reads text (x,y or x,y,z rows, with an empty row between lines), GeoJSON or DXF.
    ///
    /// Text without a header follows the column order of the points that it is used with. Degrees are projected as
    /// those were.
    ///
    /// # Errors
    /// [`Error::Input`] if any part of it cannot be read, or it holds no lines.
    pub fn read(mut source: Source) -> Result<Self> {
        let mut lines = Self::named(source.name());
        match source.content()? {
            Content::Json => geojson::read(source, &mut lines)?,
            Content::Dxf => dxf::read(source, &mut lines)?,
            Content::Text => {
                (lines.rows, lines.is_text) = (text::read(source, &ReadOptions::default(), Wanted::Lines)?, true)
            }
            _ => {
                return Err(Error::in_file(
                    source.name(),
                    "it cannot be read as lines; export them as CSV, GeoJSON or DXF",
                ));
            }
        }
        lines.checked()
    }

    /// Takes lines from memory. Messages call them `name`. A height that is NaN is taken from the surface.
    ///
    /// # Errors
    /// [`Error::Input`] if there are none, or a coordinate is not a number of reasonable size.
    pub fn new(
        name: &str,
        lines: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Point>>>,
    ) -> Result<Self> {
        let mut all = Self::named(name);
        lines.into_iter().for_each(|line| all.push(line.into_iter().map(Into::into), false));
        all.checked()
    }

    /// Polygons, each an outer ring and then its inner ones.
    pub(crate) fn polygons(name: &str, polygons: &[Vec<Vec<[f64; 2]>>]) -> Result<Self> {
        let mut all = Self::named(name);
        polygons
            .iter()
            .flat_map(|rings| rings.iter().enumerate())
            .for_each(|(n, ring)| all.push(ring.iter().map(|&[x, y]| Point::new(x, y, 0.0)), n > 0));
        all.checked()
    }

    /// What was left out or suspicious.
    pub fn warnings(&self) -> &[Warning] {
        &self.rows.warnings
    }

    fn named(name: &str) -> Self {
        Self { rows: Rows { binary: true, is_labelled: true, ..Rows::named(name) }, inner: Vec::new(), is_text: false }
    }

    fn push(&mut self, points: impl IntoIterator<Item = Point>, is_inner: bool) {
        self.rows.breaks.push(self.rows.points.len());
        self.inner.extend(is_inner.then_some(self.rows.points.len()));
        points.into_iter().for_each(|point| self.rows.add_vertex(self.rows.points.len() as u64 + 1, point));
    }

    /// Drawing programs write a height of 0 where there is none.
    fn push_drawn(&mut self, mut points: Vec<Point>, is_inner: bool) {
        if points.iter().all(|point| point.z == 0.0) {
            points.iter_mut().for_each(|point| point.z = f64::NAN);
        }
        self.push(points, is_inner);
    }

    fn checked(self) -> Result<Self> {
        self.rows.refuse_skipped("correct or remove it")?;
        if self.rows.points.is_empty() {
            return Err(self
                .rows
                .error("it holds no lines; give rows of x,y, GeoJSON lines or polygons, or DXF polylines"));
        }
        Ok(self)
    }

    pub(crate) fn following(&self, points: Reference) -> Result<Vec<Line>> {
        let mut rows = self.rows.clone();
        rows.follow(points)?;
        let mut cuts: Vec<usize> =
            [0].into_iter().chain(rows.breaks.iter().copied()).chain([rows.points.len()]).collect();
        cuts.dedup();
        let line = |run: &[usize]| Line {
            place: Place {
                file: rows.summary.name.clone(),
                position: self.is_text.then(|| Position::Line(rows.numbering.line(run[0]))),
            },
            points: rows.points[run[0]..run[1]].to_vec(),
            is_inner: self.inner.binary_search(&run[0]).is_ok(),
        };
        Ok(cuts.windows(2).map(line).collect())
    }
}
