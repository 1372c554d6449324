//! From the chosen layers of a file to its tables: each point once, and beside them what joined the points.

use super::{Layer, LayerContent};
use crate::data::topology::GridStencil;
use crate::data::{PointTable, SourceTopology, Tin};
use crate::geometry::{Bounds, Point, Xy};
use std::ops::Range;

impl Layer {
    /// Its points, each once, with what joined them. Those without a height are skipped.
    fn into_table(mut self) -> PointTable {
        let level = self.table.topology.fixed_height;
        let mut topology = SourceTopology {
            has_points_outside_grids: true,
            has_points_outside_tins: true,
            fixed_height: level,
            ..SourceTopology::default()
        };
        let points = &self.table.points;
        // `None` keeps all rows as they are, which spares a cloud or a grid from being copied.
        let kept: Option<Vec<usize>> = match &self.content {
            LayerContent::Lines => {
                // A vertex without a height interrupts its line.
                let parts = self.lines().flat_map(|line| points[line].split(|point| point.z.is_nan()));
                topology.source_lines = parts.filter(|part| part.len() > 1).map(<[Point]>::to_vec).collect();
                Some(self.lines().flat_map(|line| without_closing_vertex(line, points)).collect())
            }
            LayerContent::Grid(grid) => {
                let bounds = Bounds::of(points);
                let centre = (bounds.min + bounds.max) / 2.0;
                let steps = [Xy::ZERO, grid.steps[0], grid.steps[1]];
                topology.grids.push(GridStencil(steps.map(|step| centre + step.with_z(0.0))));
                topology.has_points_outside_grids = false;
                None
            }
            LayerContent::Tin(faces) => {
                let (tin, mut first_uses) = Tin::welded(&self.name, &[(points, faces)]);
                topology.tins = vec![tin];
                topology.has_points_outside_tins = false;
                first_uses.sort_unstable();
                Some(first_uses)
            }
            // Only the points of a drawing may lack heights.
            LayerContent::Points | LayerContent::Unread => self.is_from_drawing.then(|| (0..points.len()).collect()),
        };
        if let Some(kept) = kept {
            self.table.keep_those_with_heights(kept);
        }
        PointTable { topology, line_starts: Vec::new(), ..self.table }
    }
}

/// The rows of a line, without the last if that repeats the first to close a ring.
fn without_closing_vertex(line: Range<usize>, points: &[Point]) -> Range<usize> {
    let is_ring = line.len() > 1 && points[line.start] == points[line.end - 1];
    line.start..line.end - usize::from(is_ring)
}

/// The tables of some layers of one file: one for each frame that they declare.
pub(crate) fn flatten_layers(layers: Vec<Layer>) -> Vec<PointTable> {
    let mut tables: Vec<PointTable> = Vec::new();
    for part in layers.into_iter().map(Layer::into_table) {
        let Some(table) = tables.iter_mut().find(|table| table.is_in_frame_of(&part)) else {
            tables.push(part);
            continue;
        };
        let columns = &mut table.summary.columns;
        if !columns.contains(&part.summary.columns) {
            if !columns.is_empty() {
                columns.push_str("; ");
            }
            columns.push_str(&part.summary.columns);
        }
        table.append(part, 0);
    }
    tables
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::LayerCollector;

    #[test]
    fn flattened_points_keep_their_names() {
        let mut layers = LayerCollector::in_binary("site.dxf", "DXF");
        layers.lines("KERB").add_line(1, [Point::new(0.0, 0.0, 1.0), Point::new(1.0, 0.0, 1.0)], false);
        let spots = layers.points("SPOT");
        for (name, z) in [("no height", f64::NAN), ("17", 2.0)] {
            let count_before = spots.table.points.len();
            spots.add_point(2, Point::new(5.0, 5.0, z));
            spots.table.describe_added(count_before, name, "");
        }
        let tables = flatten_layers(layers.finish(&Default::default()));
        assert_eq!(tables[0].points.len(), 3);
        assert_eq!([0, 1, 2].map(|row| tables[0].attributes.name(row)), [None, None, Some("17")]);
    }
}
