//! What the points of a run were part of: lines, grids or TINs.
//!
//! The chosen layers of a file become one table. What joined their points is kept beside it, in coordinates
//! of its own, so that skipping, sorting and merging rows need not keep it in step.

use crate::geometry::{Point, Xy};
use std::collections::HashMap;

/// How the points of a table were joined in their file.
#[derive(Debug, Clone, Default)]
pub(crate) struct SourceTopology {
    /// The lines that they were read from, such as contours, which the surface should follow.
    pub source_lines: Vec<Vec<Point>>,
    /// One for each grid.
    pub grids: Vec<GridStencil>,
    pub tins: Vec<Tin>,
    /// Some points are in no grid.
    pub has_points_outside_grids: bool,
    /// Some points are in no TIN.
    pub has_points_outside_tins: bool,
    /// The height that the user gave to all of them, as `FILE@Z`, in the unit of the first input's heights.
    pub fixed_height: Option<f64>,
    /// The vertices of the run's breaklines. A point at one of them is not taken for a spike.
    pub breakline_vertices: Vec<Point>,
}

/// A cell in the middle of a grid: its centre, and those of its neighbours in the next column and the next row.
///
/// These are points rather than steps, so that converting them gives the steps of the grid in another frame.
#[derive(Debug, Clone, Copy)]
pub(crate) struct GridStencil(pub [Point; 3]);

/// A triangulated irregular network, as an indexed mesh.
#[derive(Debug, Clone, Default)]
pub(crate) struct Tin {
    pub name: String,
    /// No two are the same.
    pub corners: Vec<Point>,
    pub faces: Vec<[u32; 3]>,
}

impl GridStencil {
    /// Whether the corners of a triangle are the centres of cells that touch.
    pub fn are_adjacent(&self, corners: [Point; 3]) -> bool {
        let [column, row] = [1, 2].map(|n| (self.0[n] - self.0[0]).xy());
        // By Cramer's rule, a step spans these cross products over a cell's area in columns and in rows. Those are
        // whole numbers up to rounding, so 1.5 parts the next cell from the one after it.
        let is_next = |step: Xy| step.cross(row).abs().max(step.cross(column).abs()) < 1.5 * column.cross(row).abs();
        (0..3).all(|n| is_next((corners[(n + 1) % 3] - corners[n]).xy()))
    }
}

impl Tin {
    /// The triangles of some TINs, with the corners that they have in common made one. Also gives, for each corner, its
    /// first index in the TINs laid end to end.
    pub fn welded(name: &str, parts: &[(&[Point], &[[u32; 3]])]) -> (Self, Vec<usize>) {
        let mut tin = Self { name: name.into(), ..Self::default() };
        let mut first_uses = Vec::new();
        let mut by_coordinates = HashMap::new();
        let mut corners_before = 0;
        for &(corners, faces) in parts {
            let mut welded_index = vec![u32::MAX; corners.len()];
            for corner in faces.iter().flatten().map(|&corner| corner as usize) {
                if welded_index[corner] == u32::MAX {
                    // Adding zero turns -0 into +0, so that equal coordinates have equal bits.
                    let key = corners[corner].to_array().map(|value| (value + 0.0).to_bits());
                    welded_index[corner] = *by_coordinates.entry(key).or_insert_with(|| {
                        tin.corners.push(corners[corner]);
                        first_uses.push(corners_before + corner);
                        tin.corners.len() as u32 - 1
                    });
                }
            }
            tin.faces.extend(faces.iter().map(|face| face.map(|corner| welded_index[corner as usize])));
            corners_before += corners.len();
        }
        (tin, first_uses)
    }
}

impl SourceTopology {
    pub fn append(&mut self, mut other: Self) {
        self.source_lines.append(&mut other.source_lines);
        self.grids.append(&mut other.grids);
        self.tins.append(&mut other.tins);
        self.has_points_outside_grids |= other.has_points_outside_grids;
        self.has_points_outside_tins |= other.has_points_outside_tins;
        self.fixed_height = self.fixed_height.or(other.fixed_height);
        self.breakline_vertices.append(&mut other.breakline_vertices);
    }

    /// All its coordinates, to convert them as the rows are.
    pub fn coordinates_mut(&mut self) -> impl Iterator<Item = &mut [Point]> {
        let lines = self.source_lines.iter_mut().map(|line| &mut line[..]);
        let grids = self.grids.iter_mut().map(|stencil| &mut stencil.0[..]);
        let tins = self.tins.iter_mut().map(|tin| &mut tin.corners[..]);
        lines.chain(grids).chain(tins)
    }
}
