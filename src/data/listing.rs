//! What a file holds, as `inspect` and messages list it.

use crate::base::wording::{coordinate, counted, quoted};
use crate::geometry::Interval;
use std::fmt;
use std::ops::RangeInclusive;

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
        Self { name: name.into(), range: range(numbers) }
    }
}

pub(super) fn range(Interval { low, high }: Interval) -> Option<RangeInclusive<f64>> {
    (low <= high).then_some(low..=high)
}

fn in_words(range: &RangeInclusive<f64>) -> String {
    let [low, high] = [range.start(), range.end()].map(|&end| coordinate((end * 1e4).round() / 1e4));
    if low == high { format!("all {low}") } else { format!("{low} to {high}") }
}

/// A name as it can be typed, with nothing in it that a terminal would act on.
pub(crate) fn shown(name: &str) -> String {
    let is_plain =
        !name.is_empty() && name.len() < 60 && name.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c));
    if is_plain { name.into() } else { quoted(name.as_bytes()) }
}

/// "a, b, c", cut short if they are very many.
pub(crate) fn listed(items: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 24;
    let (mut seen, mut all) = (std::collections::HashSet::new(), Vec::from_iter(items));
    all.retain(|item| seen.insert(item.clone()));
    let more = if all.len() > MOST { format!(" and {} more", all.len() - MOST) } else { String::new() };
    all[..all.len().min(MOST)].join(", ") + &more
}

impl fmt::Display for LayerKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["points", "lines", "grid", "triangles", "unread"][*self as usize])
    }
}

impl fmt::Display for LayerSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.name.is_empty() {
            write!(f, "{}: ", shown(&self.name))?;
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
        f.write_str(&shown(&self.name))?;
        self.range.iter().try_for_each(|range| write!(f, " ({})", in_words(range)))
    }
}
