//! From the chosen layers of a file to its rows: each point once, and beside them what joined the points.

use super::structure::Cell;
use super::{Holds, Layer, Rows, Structure, Tin};
use crate::geometry::{Bounds, Point, Xy};

impl Layer {
    /// Its points, each once, with what joined them. Those without a height are skipped.
    pub fn into_rows(mut self) -> Rows {
        let level = self.rows.structure.level;
        let mut structure = Structure { has_scattered: true, has_loose: true, level, ..Structure::default() };
        let points = &self.rows.points;
        let kept: Option<Vec<usize>> = match &self.holds {
            Holds::Lines => {
                let parts = self.lines().flat_map(|line| points[line].split(|point| point.z.is_nan()));
                structure.guides = parts.filter(|part| part.len() > 1).map(<[Point]>::to_vec).collect();
                let closes =
                    |line: &std::ops::Range<usize>| line.len() > 1 && points[line.start] == points[line.end - 1];
                Some(self.lines().flat_map(|line| line.start..line.end - usize::from(closes(&line))).collect())
            }
            Holds::Grid(lattice) => {
                let bounds = Bounds::of(points);
                let centre = (bounds.min + bounds.max) / 2.0;
                structure
                    .grids
                    .push(Cell([Xy::ZERO, lattice.steps[0], lattice.steps[1]].map(|step| centre + step.at(0.0))));
                structure.has_scattered = false;
                None
            }
            Holds::Tin(faces) => {
                let (tin, mut firsts) = Tin::welded(&self.name, &[(points, faces)]);
                (structure.tins, structure.has_loose) = (vec![tin], false);
                firsts.sort_unstable();
                Some(firsts)
            }
            Holds::Points | Holds::Unread => self.is_drawn.then(|| (0..points.len()).collect()),
        };
        kept.into_iter().for_each(|kept| self.rows.keep_those_with_heights(kept));
        Rows { structure, breaks: Vec::new(), ..self.rows }
    }
}

/// The rows of some layers of one file: one set for each frame that they declare.
pub(crate) fn joined(layers: Vec<Layer>) -> Vec<Rows> {
    let mut sets: Vec<Rows> = Vec::new();
    for rows in layers.into_iter().map(Layer::into_rows) {
        let is_alike = |set: &&mut Rows| set.is_in_frame_of(&rows);
        match sets.iter_mut().find(is_alike) {
            Some(set) => {
                if !set.summary.columns.contains(&rows.summary.columns) {
                    let gap = if set.summary.columns.is_empty() { "" } else { "; " };
                    set.summary.columns += &format!("{gap}{}", rows.summary.columns);
                }
                set.append(rows, 0);
            }
            None => sets.push(rows),
        }
    }
    sets
}
