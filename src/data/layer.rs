//! What every reader gives.

use super::Rows;
use crate::geometry::Point;

/// Some points of one file, and the lines that join them. Their unit and system are as the file declares.
#[derive(Debug, Clone)]
pub(crate) struct Layer {
    /// Its `breaks` say where each line begins. In a line, a missing height is NaN.
    pub rows: Rows,
    /// The rows that begin an inner ring of a polygon, ascending.
    pub inner_rings: Vec<usize>,
}

impl From<Rows> for Layer {
    fn from(rows: Rows) -> Self {
        Self { rows, inner_rings: Vec::new() }
    }
}

impl Layer {
    /// An empty one, for a format that says which coordinate is which and has no lines of text to name.
    pub fn in_file(name: &str) -> Self {
        Rows { binary: true, is_labelled: true, ..Rows::named(name) }.into()
    }

    /// `is_inner` makes it a gap in the polygon before it.
    pub fn add_line(&mut self, points: impl IntoIterator<Item = Point>, is_inner: bool) {
        self.rows.breaks.push(self.rows.points.len());
        self.inner_rings.extend(is_inner.then_some(self.rows.points.len()));
        points.into_iter().for_each(|point| self.rows.add_vertex(self.rows.points.len() as u64 + 1, point));
    }
}
