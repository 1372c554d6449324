//! The surface through the points, as a measure of where a fit swings and as weak data that keep it from doing so.

use super::grid::{grid_lines, grid_places};
use crate::base::{Progress, Result};
use crate::geometry::{Point, Spline, SplineAxis, Xy};
use crate::network::Shape;
use crate::prepare::Points;
use crate::surface::{Surface, SurfaceOptions, interpolate};
use std::collections::VecDeque;

/// A fit is compared with the surface on at least so many lines along each axis.
const MIN_COMPARED_LINES: usize = 120;
/// How often the heights outside the surface are averaged with their neighbours, which takes the steps out of them.
const SMOOTHING_PASSES: usize = 8;

/// The interpolant of the points that are being fitted. It covers about their convex hull.
pub(super) struct Anchor {
    surface: Surface,
}

/// A fit and the interpolant at one place.
#[derive(Debug, Clone, Copy)]
pub(super) struct Comparison {
    pub place: Xy,
    pub fitted: f64,
    pub interpolated: f64,
}

impl Comparison {
    pub fn distance(&self) -> f64 {
        (self.fitted - self.interpolated).abs()
    }
}

impl Anchor {
    /// Flat triangles are quicker, and enough to tell a wild fit.
    pub fn new(points: &Points, is_flat: bool, progress: &Progress) -> Result<Self> {
        // The fit of a tile covers its margin too.
        let mut points = points.clone();
        points.window = None;
        let mut options = SurfaceOptions::default().with_flat(is_flat);
        options.network.shape = if is_flat { Shape::Auto } else { Shape::Free };
        options.network.progress = progress.clone();
        Ok(Self { surface: interpolate(&points, &options)? })
    }

    /// On a grid that follows the spline's knots, wherever the interpolant has a height.
    pub fn compare(&self, spline: &Spline) -> Vec<Comparison> {
        let lines = |axis: &SplineAxis| grid_lines(axis, MIN_COMPARED_LINES.div_ceil(axis.span_count()));
        let places = grid_places(&spline.axes.each_ref().map(lines));
        let samples = self.surface.sample_all(&places);
        let compared = places.into_iter().zip(samples).filter_map(|(place, sample)| {
            Some(Comparison { place, fitted: spline.at(place), interpolated: sample?.z })
        });
        compared.collect()
    }

    /// A grid over all cells of these axes. Beyond the interpolant it has about the nearest height.
    pub fn points(&self, axes: &[SplineAxis; 2]) -> Vec<Point> {
        // With fewer lines in a span than its degree, a spline could swing between them.
        let lines = axes.each_ref().map(|axis| grid_lines(axis, axis.degree));
        let places = grid_places(&lines);
        let known: Vec<Option<f64>> =
            self.surface.sample_all(&places).iter().map(|sample| Some(sample.as_ref()?.z)).collect();
        let bounds = self.surface.bounds();
        let heights = extended(&known, lines[1].len(), (bounds.min.z + bounds.max.z) / 2.0);
        places.iter().zip(heights).map(|(place, z)| place.with_z(z)).collect()
    }
}

/// A grid's known heights, carried on into its other places. If it has none, all are `fallback`.
fn extended(known: &[Option<f64>], column_length: usize, fallback: f64) -> Vec<f64> {
    let neighbours = |n: usize| {
        let row = n % column_length;
        let beside = [n.checked_sub(column_length), Some(n + column_length).filter(|&next| next < known.len())];
        let along = [(row > 0).then(|| n - 1), (row + 1 < column_length).then_some(n + 1)];
        beside.into_iter().chain(along).flatten()
    };
    let mut nearest = known.to_vec();
    let mut queue: VecDeque<usize> = (0..known.len()).filter(|&n| known[n].is_some()).collect();
    while let Some(n) = queue.pop_front() {
        for next in neighbours(n) {
            if nearest[next].is_none() {
                nearest[next] = nearest[n];
                queue.push_back(next);
            }
        }
    }
    let mut heights: Vec<f64> = nearest.iter().map(|height| height.unwrap_or(fallback)).collect();
    for _ in 0..SMOOTHING_PASSES {
        for n in (0..known.len()).filter(|&n| known[n].is_none()) {
            heights[n] = neighbours(n).map(|next| heights[next]).sum::<f64>() / neighbours(n).count() as f64;
        }
    }
    heights
}
