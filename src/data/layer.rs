//! What every reader gives: named layers of points, lines, a grid or a TIN.

use super::listing::range;
use super::{FieldSummary, LayerKind, LayerSummary, Rows};
use crate::crs::Declared;
use crate::geometry::{Interval, Point, Xy, checked};
use std::collections::HashMap;

/// One kind of thing under one name in a file. Its unit and system are as the file declares.
#[derive(Debug, Clone)]
pub(crate) struct Layer {
    /// As the file has it. Empty if the file has no named parts.
    pub name: String,
    pub holds: Holds,
    /// The points, or the vertices. Its `breaks` say where each line begins. A missing height is NaN.
    pub rows: Rows,
    /// The rows that begin an inner ring of a polygon, ascending.
    pub inner_rings: Vec<usize>,
    /// It counts only if it is asked for by name.
    pub is_hidden: bool,
    /// It is from a drawing or a GIS, where a height may be missing, or be 0 for want of one.
    pub is_drawn: bool,
    /// The attributes of its features.
    pub fields: Vec<FieldSummary>,
}

/// What the rows of a layer are.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Holds {
    Points,
    Lines,
    /// The centres of the cells that have data.
    Grid(Lattice),
    /// The corners of these triangles, by their rows. They may run either way, and corners may be repeated.
    Tin(Vec<[u32; 3]>),
    /// It was not read, and is only listed.
    Unread,
}

/// How the cells of a grid lie.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Lattice {
    /// From a cell to the one in the next column, and to the one in the next row.
    pub steps: [Xy; 2],
}

impl From<Rows> for Layer {
    fn from(rows: Rows) -> Self {
        Self {
            name: String::new(),
            holds: Holds::Points,
            rows,
            inner_rings: Vec::new(),
            is_hidden: false,
            is_drawn: false,
            fields: Vec::new(),
        }
    }
}

impl Layer {
    /// An empty one, for a format that says which coordinate is which and has no lines of text to name.
    pub fn in_file(file: &str) -> Self {
        Rows { binary: true, is_labelled: true, ..Rows::named(file) }.into()
    }

    /// One that is listed but not read, such as a sheet that was not asked for.
    pub fn unread(file: &str, name: &str) -> Self {
        Self { name: name.into(), holds: Holds::Unread, is_hidden: true, ..Self::in_file(file) }
    }

    /// `number` is the line of the file, or in a binary one the count of the feature. The height may be NaN.
    pub fn add_point(&mut self, number: u64, point: Point) {
        self.rows.add_vertex(number, point);
    }

    /// `is_inner` makes it a gap in the polygon before it. A ring repeats its first point.
    pub fn add_line(&mut self, number: u64, points: impl IntoIterator<Item = Point>, is_inner: bool) {
        let first = self.rows.points.len();
        points.into_iter().for_each(|point| self.rows.add_vertex(number, point));
        if self.rows.points.len() > first {
            self.rows.breaks.push(first);
            self.inner_rings.extend(is_inner.then_some(first));
        }
    }

    /// Adds a corner for the triangles of a TIN, and gives its row. Fails with the reason why it cannot be one.
    pub fn add_corner(&mut self, number: u64, point: Point) -> Result<u32, String> {
        point.array().into_iter().try_for_each(|value| checked(value).map(drop))?;
        let row = u32::try_from(self.rows.points.len()).map_err(|_| "there are too many corners")?;
        self.rows.add_place(number, point);
        Ok(row)
    }

    /// Adds a triangle between rows that [`add_corner`](Self::add_corner) gave.
    pub fn add_face(&mut self, corners: [u32; 3]) {
        if let Holds::Tin(faces) = &mut self.holds {
            faces.push(corners);
        }
    }

    /// Adds a triangle with corners of its own. Fails with the reason why it cannot be one.
    pub fn add_triangle(&mut self, number: u64, [a, b, c]: [Point; 3]) -> Result<(), String> {
        let corners = [self.add_corner(number, a)?, self.add_corner(number, b)?, self.add_corner(number, c)?];
        self.add_face(corners);
        Ok(())
    }

    /// Empty if it has none.
    pub fn heights(&self) -> Interval {
        Interval::of(self.rows.points.iter().map(|point| point.z))
    }

    pub fn summary(&self) -> LayerSummary {
        let (kind, count) = match &self.holds {
            Holds::Points => (LayerKind::Points, self.rows.points.len()),
            Holds::Lines => (LayerKind::Lines, self.lines().count()),
            Holds::Grid(_) => (LayerKind::Grid, self.rows.points.len()),
            Holds::Tin(faces) => (LayerKind::Triangles, faces.len()),
            Holds::Unread => (LayerKind::Unread, 0),
        };
        LayerSummary {
            name: self.name.clone(),
            kind,
            count: count as u64,
            heights: range(self.heights()),
            fields: self.fields.clone(),
            is_hidden: self.is_hidden,
            is_used: false,
        }
    }

    /// The rows of each line.
    pub fn lines(&self) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let mut cuts = [&[0], &self.rows.breaks[..], &[self.rows.points.len()]].concat();
        cuts.dedup();
        (1..cuts.len()).map(move |n| cuts[n - 1]..cuts[n])
    }
}

/// Sorts the things in a drawing or a GIS file into layers, as a reader meets them.
pub(crate) struct Layers {
    /// What each layer starts as.
    blank: Layer,
    layers: Vec<Layer>,
    /// For each name, its layers.
    by_name: HashMap<String, Vec<usize>>,
}

impl Layers {
    /// For a file whose features are counted. `format` is its format in words.
    pub fn in_binary(file: &str, format: impl Into<String>) -> Self {
        let mut blank = Layer { is_drawn: true, ..Layer::in_file(file) };
        blank.rows.summary.format = format.into();
        Self { blank, layers: Vec::new(), by_name: HashMap::new() }
    }

    /// For a file whose features are known by their lines of text.
    pub fn in_text(file: &str, format: impl Into<String>) -> Self {
        let mut layers = Self::in_binary(file, format);
        layers.blank.rows.binary = false;
        layers
    }

    pub fn points(&mut self, name: &str) -> &mut Layer {
        self.named(name, Holds::Points)
    }

    pub fn lines(&mut self, name: &str) -> &mut Layer {
        self.named(name, Holds::Lines)
    }

    pub fn tin(&mut self, name: &str) -> &mut Layer {
        self.named(name, Holds::Tin(Vec::new()))
    }

    fn named(&mut self, name: &str, holds: Holds) -> &mut Layer {
        let is_alike = |&n: &usize| std::mem::discriminant(&self.layers[n].holds) == std::mem::discriminant(&holds);
        let known = self.by_name.get(name).and_then(|all| all.iter().copied().find(is_alike));
        let n = known.unwrap_or_else(|| {
            self.by_name.entry(name.into()).or_default().push(self.layers.len());
            self.layers.push(Layer { name: name.into(), holds, ..self.blank.clone() });
            self.layers.len() - 1
        });
        &mut self.layers[n]
    }

    /// The layers, each with what the file declares. There is at least one, which can carry the file's warnings.
    pub fn finish(mut self, declared: &Declared) -> Vec<Layer> {
        if self.layers.is_empty() {
            self.layers.push(self.blank);
        }
        self.layers.iter_mut().for_each(|layer| layer.rows.declared = declared.clone());
        self.layers
    }
}
