//! A B-spline as it is: one face for each separate piece.
//!
//! The faces share one B-spline surface, whose parameters run from 0 to 1, and are trimmed by the border's edges.

use super::TopFaces;
use super::entities::EntityWriter;
use super::faces::control_points;
use crate::geometry::{Point, Spline, SplineAxis, Xy};
use crate::surface::Surface;
use std::io;
use std::sync::Arc;

/// Writes the spline, the edges and vertices of the border, and the faces within them.
pub(super) fn write(surface: &Surface, spline: &Spline, writer: &mut EntityWriter) -> io::Result<TopFaces> {
    let triangulation = &*surface.triangulation;
    let [x, y] = &spline.axes;
    let vertices = writer.reserve(triangulation.vertex_count());
    let edges = writer.reserve(3 * triangulation.triangle_count());
    let surface_id = writer.reserve(1);
    let parameter = |axis: &SplineAxis, value: f64| (value - axis.breaks[0]) / axis.length();
    let knots =
        spline.axes.each_ref().map(|axis| axis.knots.iter().map(|&knot| parameter(axis, knot)).collect::<Vec<_>>());
    let row = |(i, row): (usize, &[f64])| {
        row.iter().enumerate().map(|(j, &z)| Point::new(x.greville_abscissa(i), y.greville_abscissa(j), z)).collect()
    };
    writer.surface(
        surface_id,
        [&knots[0], &knots[1]],
        &spline.coefficients.chunks(y.basis_count()).enumerate().map(row).collect::<Vec<_>>(),
    )?;
    for h in triangulation.border() {
        let ends = triangulation.ends(h);
        let ids = [triangulation.origin(h), triangulation.target(h)].map(|v| vertices.plus(v.index()));
        writer.vertex(ids[0], ends[0])?;
        let heights = surface.side(h).plus_line(ends.map(|end| end.z));
        let pcurve = ends.map(|end| Xy::new(parameter(x, end.x), parameter(y, end.y)));
        writer.curved_edge(edges.plus(h.index()), ids, &control_points(ends, &heights), &[(surface_id, pcurve)])?;
    }
    let mut faces = Vec::new();
    for loops in triangulation.connected_components().1 {
        let oriented_edges: Vec<_> =
            loops.iter().map(|sides| sides.iter().map(|h| (edges.plus(h.index()), true)).collect()).collect();
        faces.push((loops[0][0].triangle(), writer.face(surface_id, &oriented_edges)?));
    }
    Ok(TopFaces { triangulation: Arc::clone(&surface.triangulation), vertices, edges, faces })
}
