//! One face for each patch.
//!
//! STEP has no triangular patch. Its polynomial is written as a tensor-product surface over the parallelogram
//! P0 + u (P1 − P0) + v (P2 − P0), and trimmed to u + v ≤ 1. P0 is the corner opposite the longest side.

use super::TopFaces;
use super::entities::{EntityWriter, bezier_knots};
use crate::geometry::{BezierCurve, CORNERS, Point, Quartic, Xy};
use crate::surface::{PatchList, Surface};
use crate::triangulation::{HalfEdgeId, TriangleId, VertexId};
use std::io;

/// The heights of the control points (i/4, j/4), for the patch whose first corner is P0.
///
/// The forward differences of the ordinates give the coefficients of u^p v^q, up to a multinomial factor. Each such
/// monomial is then written in the Bernstein basis of degree 4 in u and in v. The first ordinate is subtracted
/// beforehand, so that the differences are of small numbers.
fn tensor_heights(patch: &Quartic) -> [[f64; 5]; 5] {
    const BINOMIAL: [[f64; 5]; 5] =
        [[1., 0., 0., 0., 0.], [1., 1., 0., 0., 0.], [1., 2., 1., 0., 0.], [1., 3., 3., 1., 0.], [1., 4., 6., 4., 1.]];
    let ordinates = patch.ordinates();
    let sign = |n: usize| if n.is_multiple_of(2) { 1.0 } else { -1.0 };
    let ordinate = |r: usize, s: usize| ordinates[(r + s) * (r + s + 1) / 2 + s] - ordinates[0];
    let pairs = |p: usize, q: usize| (0..=p).flat_map(move |r| (0..=q.min(4 - r)).map(move |s| (r, s)));
    let difference = |p, q| {
        pairs(p, q).map(|(r, s)| sign(p + q - r - s) * BINOMIAL[p][r] * BINOMIAL[q][s] * ordinate(r, s)).sum::<f64>()
    };
    let term = |i: usize, j: usize, (p, q): (usize, usize)| {
        BINOMIAL[i][p] * BINOMIAL[j][q] * BINOMIAL[4 - p][q] / BINOMIAL[4][q] * difference(p, q)
    };
    std::array::from_fn(|i| {
        std::array::from_fn(|j| ordinates[0] + pairs(i, j).map(|pair| term(i, j, pair)).sum::<f64>())
    })
}

/// The control points of a curve of heights over a straight edge.
pub(super) fn control_points([from, to]: [Point; 2], heights: &BezierCurve) -> Vec<Point> {
    let degree = heights.ordinates().len() - 1;
    let inner =
        (1..degree).map(|n| (from + (to - from) * (n as f64 / degree as f64)).xy().with_z(heights.ordinates()[n]));
    [from].into_iter().chain(inner).chain([to]).collect()
}

/// The corner opposite the longest side, which becomes P0.
fn apex(plan: [Xy; 3]) -> usize {
    let opposite = |m: usize| (plan[(m + 1) % 3] - plan[(m + 2) % 3]).length_squared();
    (0..3).max_by(|&a, &b| opposite(a).total_cmp(&opposite(b))).unwrap_or(0)
}

/// The 5 × 5 control points of a patch's polynomial over its parallelogram.
fn control_net(plan: [Xy; 3], patch: &Quartic) -> Vec<Vec<Point>> {
    let order = [0, 1, 2].map(|n| (apex(plan) + n) % 3);
    let [p0, p1, p2] = order.map(|m| plan[m]);
    let heights = tensor_heights(&patch.subpatch(&order.map(|m| CORNERS[m])));
    let point = |i: usize, j: usize| (p0 + ((p1 - p0) * i as f64 + (p2 - p0) * j as f64) / 4.0).with_z(heights[i][j]);
    (0..5).map(|i| (0..5).map(|j| point(i, j)).collect()).collect()
}

/// Writes a face for each patch. Neighbours share their edges and vertices, so the shell needs no sewing on import.
pub(super) fn write(surface: &Surface, writer: &mut EntityWriter) -> io::Result<TopFaces> {
    let patches = PatchList::of(surface);
    let triangulation = patches.triangulation();
    let vertices = writer.reserve(triangulation.vertex_count());
    let surfaces = writer.reserve(triangulation.triangle_count());
    let edges = writer.reserve(3 * triangulation.triangle_count());
    for v in 0..triangulation.vertex_count() {
        writer.vertex(vertices.plus(v), triangulation.point(VertexId::new(v)))?;
    }
    let apex = |t: TriangleId| apex(triangulation.plan(t));
    // The (u, v) of a half-edge's start, in its own face.
    let parameters =
        |h: HalfEdgeId| Xy::from([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]][(h.side() + 3 - apex(h.triangle())) % 3]);
    let knots = bezier_knots(4);
    let mut faces = Vec::new();
    for (t, placed) in triangulation.triangles().zip(surface.triangulation.triangles().flat_map(|t| patches.over(t))) {
        let rows = control_net(triangulation.plan(t), &placed.patch);
        let own = writer.surface(surfaces.plus(t.index()), [&knots, &knots], &rows)?;
        for h in t.half_edges().into_iter().filter(|&h| triangulation.canonical(h) == h) {
            let other = triangulation
                .twin(h)
                .map(|twin| (surfaces.plus(twin.triangle().index()), [twin.next(), twin].map(parameters)));
            let on: Vec<_> = [(own, [h, h.next()].map(parameters))].into_iter().chain(other).collect();
            let ends = [triangulation.origin(h), triangulation.target(h)].map(|v| vertices.plus(v.index()));
            writer.curved_edge(
                edges.plus(h.index()),
                ends,
                &control_points(triangulation.ends(h), &placed.patch.side_curve(h.side())),
                &on,
            )?;
        }
        let oriented_edges =
            t.half_edges().map(|h| (edges.plus(triangulation.canonical(h).index()), triangulation.canonical(h) == h));
        faces.push((t, writer.face(own, &[oriented_edges.to_vec()])?));
    }
    Ok(TopFaces { triangulation: triangulation.into(), vertices, edges, faces })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_patch_has_its_known_net() {
        let ordinates: Vec<f64> = (0..5)
            .flat_map(|row| (0..=row).map(move |s| (row - s, s)))
            .map(|(r, s)| f64::from((r * r + 3 * s + r * s * s) % 7))
            .collect();
        let twelfths = tensor_heights(&crate::geometry::Patch(ordinates.try_into().unwrap()))
            .map(|row| row.map(|c| (12e6 * c).round() / 1e6));
        let expected = [
            [0, 36, 72, 24, 60],
            [12, 57, 72, 15, 96],
            [48, 60, 40, -12, 156],
            [24, 3, -24, -15, 324],
            [24, 12, 48, 216, 852],
        ];
        assert_eq!(twelfths, expected.map(|row| row.map(f64::from)));
    }
}
