//! What the points of a run were part of: lines, grids or TINs.
//!
//! The chosen layers of a file become one set of rows. What joined their points is kept beside them, in coordinates
//! of its own, so that skipping, sorting and merging rows need not keep it in step.

use crate::geometry::{Point, Xy};
use std::collections::HashMap;

/// How some points were joined.
#[derive(Debug, Clone, Default)]
pub(crate) struct Structure {
    /// Lines that the surface should follow.
    pub guides: Vec<Vec<Point>>,
    pub grids: Vec<Cell>,
    pub tins: Vec<Tin>,
    /// Some points are in no grid.
    pub has_scattered: bool,
    /// Some points are in no TIN.
    pub has_loose: bool,
    /// The height that the user gave to all of them, in the unit of the first input's heights.
    pub level: Option<f64>,
    /// The vertices of the run's breaklines, which are no blunders.
    pub vouched: Vec<Point>,
}

/// A cell in the middle of a grid: its centre, and those of its neighbours in the next column and the next row.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cell(pub [Point; 3]);

/// Triangles with corners in common.
#[derive(Debug, Clone, Default)]
pub(crate) struct Tin {
    pub name: String,
    /// Distinct.
    pub corners: Vec<Point>,
    pub faces: Vec<[u32; 3]>,
}

impl Cell {
    /// Whether the corners of a triangle are the centres of cells that touch.
    pub fn joins(&self, corners: [Point; 3]) -> bool {
        let [column, row] = [1, 2].map(|n| (self.0[n] - self.0[0]).xy());
        let is_next = |step: Xy| step.cross(row).abs().max(step.cross(column).abs()) < 1.5 * column.cross(row).abs();
        (0..3).all(|n| is_next((corners[(n + 1) % 3] - corners[n]).xy()))
    }
}

impl Tin {
    /// The triangles of some TINs, with the corners that they have in common made one. Also gives, for each corner, its
    /// first index in the TINs laid end to end.
    pub fn welded(name: &str, parts: &[(&[Point], &[[u32; 3]])]) -> (Self, Vec<usize>) {
        let (mut tin, mut firsts) = (Self { name: name.into(), ..Self::default() }, Vec::new());
        let (mut known, mut before) = (HashMap::new(), 0);
        for &(corners, faces) in parts {
            let mut numbers = vec![u32::MAX; corners.len()];
            for corner in faces.iter().flatten().map(|&corner| corner as usize) {
                if numbers[corner] == u32::MAX {
                    let key = corners[corner].array().map(|value| (value + 0.0).to_bits());
                    numbers[corner] = *known.entry(key).or_insert_with(|| {
                        tin.corners.push(corners[corner]);
                        firsts.push(before + corner);
                        tin.corners.len() as u32 - 1
                    });
                }
            }
            tin.faces.extend(faces.iter().map(|face| face.map(|corner| numbers[corner as usize])));
            before += corners.len();
        }
        (tin, firsts)
    }
}

impl Structure {
    pub fn append(&mut self, mut other: Self) {
        self.guides.append(&mut other.guides);
        self.grids.append(&mut other.grids);
        self.tins.append(&mut other.tins);
        self.has_scattered |= other.has_scattered;
        self.has_loose |= other.has_loose;
        self.level = self.level.or(other.level);
        self.vouched.append(&mut other.vouched);
    }

    /// All its coordinates, to convert them as the rows are.
    pub fn runs_mut(&mut self) -> impl Iterator<Item = &mut [Point]> {
        let (guides, grids) =
            (self.guides.iter_mut().map(|it| &mut it[..]), self.grids.iter_mut().map(|it| &mut it.0[..]));
        guides.chain(grids).chain(self.tins.iter_mut().map(|tin| &mut tin.corners[..]))
    }
}
