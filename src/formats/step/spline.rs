//! A B-spline as it is: one face for each separate piece.

use super::Top;
use super::entities::Writer;
use super::faces::control_points;
use crate::geometry::{Axis, Point, Spline, Xy};
use crate::surface::Surface;
use std::io;
use std::sync::Arc;

pub(super) fn write(surface: &Surface, spline: &Spline, writer: &mut Writer) -> io::Result<Top> {
    let (triangulation, [x, y]) = (&*surface.triangulation, &spline.axes);
    let (vertices, edges, sheet) = (
        writer.reserve(triangulation.vertex_count()),
        writer.reserve(3 * triangulation.triangle_count()),
        writer.reserve(1),
    );
    let share = |axis: &Axis, value: f64| (value - axis.breaks[0]) / axis.length();
    let knots = spline.axes.each_ref().map(|axis| axis.knots.iter().map(|&knot| share(axis, knot)).collect::<Vec<_>>());
    let row =
        |(i, row): (usize, &[f64])| row.iter().enumerate().map(|(j, &z)| Point::new(x.site(i), y.site(j), z)).collect();
    writer.surface(
        sheet,
        [&knots[0], &knots[1]],
        &spline.coefficients.chunks(y.size()).enumerate().map(row).collect::<Vec<_>>(),
    )?;
    for h in triangulation.border() {
        let (ends, ids) = (
            triangulation.ends(h),
            [triangulation.origin(h), triangulation.target(h)].map(|v| vertices.plus(v.index())),
        );
        writer.vertex(ids[0], ends[0])?;
        let (heights, trace) = (
            surface.side(h).plus_line(ends.map(|end| end.z)),
            ends.map(|end| Xy::new(share(x, end.x), share(y, end.y))),
        );
        writer.curved_edge(edges.plus(h.index()), ids, &control_points(ends, &heights), &[(sheet, trace)])?;
    }
    let mut faces = Vec::new();
    for loops in triangulation.pieces().1 {
        let runs: Vec<_> =
            loops.iter().map(|sides| sides.iter().map(|h| (edges.plus(h.index()), true)).collect()).collect();
        faces.push((loops[0][0].triangle(), writer.face(sheet, &runs)?));
    }
    Ok(Top { triangulation: Arc::clone(&surface.triangulation), vertices, edges, faces })
}
