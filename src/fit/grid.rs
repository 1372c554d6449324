//! Grids of places that follow a spline's knots.

use crate::geometry::{Spline, SplineAxis, Xy};

/// No grid has fewer lines in a span.
const MIN_LINES_PER_SPAN: usize = 3;

/// Both ends of the axis, and evenly spaced coordinates in each span, at least [`MIN_LINES_PER_SPAN`] of them.
pub(super) fn grid_lines(axis: &SplineAxis, per_span: usize) -> Vec<f64> {
    let per_span = per_span.max(MIN_LINES_PER_SPAN);
    let within = |span: usize| {
        (0..per_span).map(move |n| axis.breaks[span] + axis.span_width(span) * n as f64 / per_span as f64)
    };
    (0..axis.span_count()).flat_map(within).chain([axis.breaks[axis.span_count()]]).collect()
}

/// Column after column.
pub(super) fn grid_places([xs, ys]: &[Vec<f64>; 2]) -> Vec<Xy> {
    xs.iter().flat_map(|&x| ys.iter().map(move |&y| Xy::new(x, y))).collect()
}

impl Spline {
    /// Its heights on the coarsest of these grids.
    pub(super) fn heights_on_grid(&self) -> Vec<f64> {
        let lines = self.axes.each_ref().map(|axis| grid_lines(axis, MIN_LINES_PER_SPAN));
        grid_places(&lines).into_iter().map(|place| self.at(place)).collect()
    }
}
