//! What a file holds, as `inspect` and messages list it.

use crate::base::wording::{coordinate, counted, quoted};
use crate::geometry::{Interval, Point, RasterGeometry};
use std::collections::HashSet;
use std::fmt;
use std::ops::RangeInclusive;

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
    pub(crate) raster: Option<RasterGeometry>,
    pub(crate) row_format: RowFormat,
    /// The index of the note in `conversions` that is about its heights' unit.
    pub(crate) height_note: Option<usize>,
}

/// The formats that some reading options are meant for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum RowFormat {
    /// Lines of text, with a delimiter and an encoding.
    Text,
    /// The cells of a worksheet, or of a table in memory.
    Cells,
    /// LAS or LAZ, whose points have classes.
    Las,
    #[default]
    Other,
}

/// What a layer holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LayerKind {
    /// Single points.
    Points,
    /// Lines, or the rings of polygons.
    Lines,
    /// The cells of a grid.
    Grid,
    /// The triangles of a TIN or a mesh.
    Triangles,
    /// It was not read.
    Unread,
}

/// A layer, sheet, table or surface of a file. It displays as one line for people.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LayerSummary {
    /// What chooses it in `FILE#NAME`. Empty if the file has no named parts.
    pub name: String,
    /// What it holds. A name that has several kinds is listed once for each.
    pub kind: LayerKind,
    /// Its points, lines, cells with data, or triangles.
    pub count: u64,
    /// Its heights as the file has them, if it has any.
    pub heights: Option<RangeInclusive<f64>>,
    /// The attributes of its features.
    pub fields: Vec<FieldSummary>,
    /// Whether its file hides it.
    pub is_hidden: bool,
    /// Whether it went into the points.
    pub is_used: bool,
}

/// An attribute of the features of a layer. It displays as its name and range.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FieldSummary {
    /// What chooses it in `--columns z=NAME`.
    pub name: String,
    /// Its numbers, if it has any.
    pub range: Option<RangeInclusive<f64>>,
}

impl FieldSummary {
    /// `numbers` may be empty.
    pub(crate) fn new(name: &str, numbers: Interval) -> Self {
        Self { name: name.into(), range: inclusive_range(numbers) }
    }
}

/// `None` for an empty interval.
pub(super) fn inclusive_range(Interval { low, high }: Interval) -> Option<RangeInclusive<f64>> {
    (low <= high).then_some(low..=high)
}

/// To four decimals.
fn in_words(range: &RangeInclusive<f64>) -> String {
    let [low, high] = [range.start(), range.end()].map(|&end| coordinate((end * 1e4).round() / 1e4));
    if low == high { format!("all {low}") } else { format!("{low} to {high}") }
}

/// A name as it can be typed, with nothing in it that a terminal would act on.
pub(crate) fn printable_name(name: &str) -> String {
    let is_plain =
        !name.is_empty() && name.len() < 60 && name.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c));
    if is_plain { name.into() } else { quoted(name.as_bytes()) }
}

/// "a, b, c", with each item once, and cut short if they are very many.
pub(crate) fn comma_list(items: impl IntoIterator<Item = String>) -> String {
    const MAX_ITEMS: usize = 24;
    let mut all = Vec::from_iter(items);
    let mut seen = HashSet::new();
    all.retain(|item| seen.insert(item.clone()));
    let more = if all.len() > MAX_ITEMS { format!(" and {} more", all.len() - MAX_ITEMS) } else { String::new() };
    all[..all.len().min(MAX_ITEMS)].join(", ") + &more
}

impl fmt::Display for LayerKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["points", "lines", "grid", "triangles", "unread"][*self as usize])
    }
}

impl fmt::Display for LayerSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.name.is_empty() {
            write!(f, "{}: ", printable_name(&self.name))?;
        }
        let noun = match self.kind {
            LayerKind::Points => "point",
            LayerKind::Lines => "line",
            LayerKind::Grid => "cell",
            LayerKind::Triangles => "triangle",
            LayerKind::Unread => return f.write_str("not read"),
        };
        let heights = self.heights.as_ref().map_or("no heights".into(), |range| format!("heights {}", in_words(range)));
        write!(f, "{}, {heights}", counted(self.count, noun))
    }
}

impl fmt::Display for FieldSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable_name(&self.name))?;
        if let Some(range) = &self.range {
            write!(f, " ({})", in_words(range))?;
        }
        Ok(())
    }
}
