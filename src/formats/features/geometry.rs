//! The geometry of a feature, as a reader hands it over, and the buffer in which it waits for its heights.

use super::point_label::PointLabel;
use crate::base::Result;
use crate::data::Layer;
use crate::geometry::{Interval, Point};
use std::ops::Range;

/// What the points of a part are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum PartKind {
    Points,
    /// A line, or the outer ring of a polygon.
    Line,
    /// An inner ring of the polygon before it.
    InnerRing,
    /// The corners of triangles, three for each.
    Triangles,
}

/// One part of a feature's geometry. A missing height is NaN.
pub(in crate::formats) struct Part {
    pub kind: PartKind,
    pub points: Vec<Point>,
}

/// Which feature a part belongs to.
#[derive(Clone, Copy)]
pub(super) struct FeatureId {
    /// What messages call it: its line, or in a binary file its count.
    pub number: u64,
    /// Among the features of its layer, from 0.
    pub index: usize,
}

pub(super) struct BufferedPart {
    pub kind: PartKind,
    /// Its range in [`PartBuffer::points`].
    pub rows: Range<usize>,
    pub feature: FeatureId,
    /// The ranges of its name and its code in [`PartBuffer::labels`].
    name: Range<usize>,
    code: Range<usize>,
}

/// The parts that make one layer: all points, all lines and rings, or all triangles.
#[derive(Default)]
pub(super) struct PartBuffer {
    pub points: Vec<Point>,
    pub parts: Vec<BufferedPart>,
    /// All names and codes, end to end.
    labels: String,
}

impl PartBuffer {
    pub fn push(
        &mut self,
        kind: PartKind,
        points: impl Iterator<Item = Point>,
        feature: FeatureId,
        label: &PointLabel,
    ) {
        let first = self.points.len();
        self.points.extend(points);
        let name = self.push_label(label.name());
        let code = self.push_label(label.code());
        self.parts.push(BufferedPart { kind, rows: first..self.points.len(), feature, name, code });
    }

    fn push_label(&mut self, text: &str) -> Range<usize> {
        let start = self.labels.len();
        self.labels += text;
        start..self.labels.len()
    }

    /// That of its first part, if it has one.
    pub fn kind(&self) -> Option<PartKind> {
        self.parts.first().map(|part| part.kind)
    }

    /// The range of the heights of some points. It is empty if they have none.
    pub fn heights(&self, rows: Range<usize>) -> Interval {
        Interval::of(self.points[rows].iter().map(|point| point.z))
    }

    pub fn move_into(self, layer: &mut Layer) -> Result<()> {
        for BufferedPart { kind, rows, feature: FeatureId { number, .. }, name, code } in self.parts {
            let points = &self.points[rows];
            match kind {
                PartKind::Points => {
                    let (name, code) = (&self.labels[name], &self.labels[code]);
                    for &point in points {
                        let count_before = layer.table.points.len();
                        layer.add_point(number, point);
                        layer.table.describe_added(count_before, name, code);
                    }
                }
                PartKind::Line | PartKind::InnerRing => {
                    layer.add_line(number, points.iter().copied(), kind == PartKind::InnerRing);
                }
                PartKind::Triangles => {
                    for &corners in points.as_chunks().0 {
                        let added = layer.add_triangle(number, corners);
                        added.map_err(|reason| {
                            layer.table.error_at(number, format!("{reason}; correct that triangle"))
                        })?;
                    }
                }
            }
        }
        layer.table.require_within_max_points()
    }
}
