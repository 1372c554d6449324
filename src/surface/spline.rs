//! A B-spline as a surface: two triangles for each cell.

use super::{Model, Piece, Relief, Surface};
use crate::geometry::{Point, Spline, Xy};
use crate::triangulation::{TriangleId, Triangulation, VertexId};
use std::sync::Arc;

/// The corners of a cell's two triangles, in its unit square.
const HALVES: [[[u8; 2]; 3]; 2] = [[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]];

/// The spans along x and y of a triangle's cell. Cells are numbered with y running fastest.
fn cell(spline: &Spline, t: TriangleId) -> [usize; 2] {
    let (n, across) = (t.index() / 2, spline.axes[1].spans());
    [n / across, n % across]
}

impl Surface {
    /// Triangulates the grid of the spline's breaks, so that each triangle has a single polynomial.
    pub(crate) fn from_spline(spline: Spline) -> Self {
        let [x, y] = &spline.axes;
        let places = x.breaks.iter().flat_map(|&x| y.breaks.iter().map(move |&y| Xy::new(x, y)));
        let points: Vec<Point> = places.map(|place| place.at(spline.at(place))).collect();
        let triangle = |t: usize| {
            let [i, j] = cell(&spline, TriangleId::new(t));
            HALVES[t % 2].map(|[a, b]| VertexId::new((i + usize::from(a)) * y.breaks.len() + j + usize::from(b)))
        };
        let triangles: Vec<_> = (0..2 * x.spans() * y.spans()).map(triangle).collect();
        let triangulation = Triangulation::from_triangles(&points, &triangles).expect("a grid repeats no edge");
        Self::new(Arc::new(triangulation), Model::Spline(spline), |_| None)
    }

    /// The corners of a spline's few cells say little about its range of heights, so this looks inside them too.
    pub(super) fn widen_bounds(&mut self) {
        let inside =
            [[4.0, 1.0, 1.0], [1.0, 4.0, 1.0], [1.0, 1.0, 4.0], [3.0, 3.0, 0.0], [0.0, 3.0, 3.0], [3.0, 0.0, 3.0]];
        for t in self.triangulation.triangles().take(2000) {
            let piece = self.piece(t);
            for z in inside.map(|sixths: [f64; 3]| piece.height(sixths.map(|weight| weight / 6.0))) {
                (self.bounds.min.z, self.bounds.max.z) = (self.bounds.min.z.min(z), self.bounds.max.z.max(z));
            }
        }
    }

    /// The spline, if the surface is one or a part of one.
    pub(crate) fn spline(&self) -> Option<&Spline> {
        if let Model::Spline(spline) = &self.untrimmed().model { Some(spline) } else { None }
    }

    pub(crate) fn is_trimmed(&self) -> bool {
        matches!(self.model, Model::Trimmed(_))
    }
}

/// The polynomial of a cell, restated over one of its two triangles.
pub(super) fn piece(spline: &Spline, t: TriangleId, corners: [Point; 3]) -> Piece {
    let level = corners[0].z;
    let patch = spline.patch(cell(spline, t), HALVES[t.index() % 2].map(|corner| corner.map(f64::from).into()), level);
    Piece { corners, relief: Relief::High(patch.plus_plane(corners.map(|corner| level - corner.z))) }
}

/// Whether two neighbouring triangles lie on either side of a knot at which the slope may jump.
pub(super) fn is_crease(spline: &Spline, triangles: [TriangleId; 2]) -> bool {
    let [here, there] = triangles.map(|t| cell(spline, t));
    (0..2).any(|axis| here[axis] != there[axis] && spline.axes[axis].has_kink(here[axis].max(there[axis])))
}
