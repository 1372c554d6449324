//! A B-spline as a surface: two triangles for each cell.

use super::{Displacement, Piece, Surface};
use crate::geometry::{Bounds, Point, Spline, Xy};
use crate::triangulation::{TriangleId, Triangulation, VertexId};

/// The corners of a cell's two triangles, in its unit square.
const HALVES: [[[u8; 2]; 3]; 2] = [[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]];

/// The spans along x and y of a triangle's cell. Cells are numbered with y running fastest.
fn cell(spline: &Spline, t: TriangleId) -> [usize; 2] {
    let cell = t.index() / 2;
    let y_spans = spline.axes[1].span_count();
    [cell / y_spans, cell % y_spans]
}

/// Triangulates the grid of the spline's breaks, so that each triangle has a single polynomial.
pub(super) fn triangulate(spline: &Spline) -> Triangulation {
    let [x, y] = &spline.axes;
    let places = x.breaks.iter().flat_map(|&x| y.breaks.iter().map(move |&y| Xy::new(x, y)));
    let points: Vec<Point> = places.map(|place| place.with_z(spline.at(place))).collect();
    let triangle = |t: usize| {
        let [i, j] = cell(spline, TriangleId::new(t));
        HALVES[t % 2].map(|[a, b]| VertexId::new((i + usize::from(a)) * y.breaks.len() + j + usize::from(b)))
    };
    let triangles: Vec<_> = (0..2 * x.span_count() * y.span_count()).map(triangle).collect();
    Triangulation::from_triangles(&points, &triangles).expect("a grid repeats no edge")
}

/// The bounds of a spline's surface, widened by heights from inside its triangles. The corners of its few cells say
/// little about its range of heights.
pub(super) fn sampled_bounds(surface: &Surface) -> Bounds {
    const MAX_TRIANGLES: usize = 2000;
    /// In sixths: a place near each corner, and the middle of each side.
    const SAMPLES: [[f64; 3]; 6] =
        [[4.0, 1.0, 1.0], [1.0, 4.0, 1.0], [1.0, 1.0, 4.0], [3.0, 3.0, 0.0], [0.0, 3.0, 3.0], [3.0, 0.0, 3.0]];
    let mut bounds = surface.bounds;
    for t in surface.triangulation.triangles().take(MAX_TRIANGLES) {
        let piece = surface.piece(t);
        for sixths in SAMPLES {
            let z = piece.height(sixths.map(|weight| weight / 6.0));
            bounds.min.z = bounds.min.z.min(z);
            bounds.max.z = bounds.max.z.max(z);
        }
    }
    bounds
}

/// The polynomial of a cell, restated over one of its two triangles.
pub(super) fn piece(spline: &Spline, t: TriangleId, corners: [Point; 3]) -> Piece {
    // Heights are counted from the first corner, so that a high site costs no digits.
    let level = corners[0].z;
    let patch = spline.patch(cell(spline, t), HALVES[t.index() % 2].map(|corner| corner.map(f64::from).into()), level);
    Piece { corners, displacement: Displacement::AnyDegree(patch.plus_plane(corners.map(|corner| level - corner.z))) }
}

/// Whether two neighbouring triangles lie on either side of a knot at which the slope may jump.
pub(super) fn is_crease(spline: &Spline, triangles: [TriangleId; 2]) -> bool {
    let [here, there] = triangles.map(|t| cell(spline, t));
    (0..2).any(|axis| here[axis] != there[axis] && spline.axes[axis].has_kink(here[axis].max(there[axis])))
}
