//! Whether the data are smooth or rough, and how long an edge must be to span a gap in a dense cloud.

use super::median;
use crate::geometry::{Interval, Xy};
use crate::network::Network;
use crate::triangulation::Triangulation;

/// The data are rough if the guard eased more than this share of the vertices. Real surveys give 0.46 or more, and
/// smooth functions 0.24 or less.
const ROUGH_SHARE: f64 = 1.0 / 3.0;
/// A triangle is a needle if its shortest side is under this share of its longest.
const NEEDLE_RATIO: f64 = 0.3;
/// In a dense cloud, a gap is longer than this many median edges.
const GAP_EDGES: f64 = 4.0;
/// Between dense lines most edges are long. There a gap is longer than this many of the points' steps along a line.
const GAP_STEPS: f64 = 20.0;
/// That holds for up to this many points. Beyond, fairing all the ground between the lines would take minutes.
const MAX_POINTS_IN_LINES: usize = 200_000;
/// The figures of a triangulation come from at most this many of its triangles.
const SAMPLE_SIZE: usize = 10_000;

/// What the data are like, which decides the weights and the limits, and whether the guide is asked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::network) enum Roughness {
    /// Exact heights of a smooth function, scattered or on a grid.
    Smooth,
    /// Measured heights, with noise, banks and kerbs; or any heights in lines that are far apart.
    Rough,
}

/// The size of a triangle in plan.
struct TriangleSize {
    sides: [f64; 3],
    area: f64,
}

/// The sizes of some triangles, spread evenly over all.
fn sampled_sizes(triangulation: &Triangulation) -> impl Iterator<Item = TriangleSize> {
    triangulation.triangles().step_by(1 + triangulation.triangle_count() / SAMPLE_SIZE).map(|t| {
        let [a, b, c] = triangulation.plan(t);
        TriangleSize { sides: [b - a, c - b, a - c].map(Xy::length), area: triangulation.area(t) }
    })
}

/// Whether most of the ground lies under needles, as it does between cross-sections or a boat's tracks.
fn is_in_lines(triangulation: &Triangulation) -> bool {
    let mut needle_area = 0.0;
    let mut total_area = 0.0;
    for TriangleSize { sides, area } in sampled_sizes(triangulation) {
        let sides = Interval::of(sides);
        total_area += area;
        if sides.low < NEEDLE_RATIO * sides.high {
            needle_area += area;
        }
    }
    needle_area > total_area / 2.0
}

impl Roughness {
    /// Judges by the guarded network.
    pub fn of(network: &Network) -> Self {
        let is_noisy = network.summary.eased as f64 > ROUGH_SHARE * network.triangulation.vertex_count() as f64;
        if is_noisy || is_in_lines(&network.triangulation) { Self::Rough } else { Self::Smooth }
    }
}

/// In a dense cloud, a triangle with a longer side spans a gap.
pub(super) fn gap_length(triangulation: &Triangulation) -> f64 {
    let mut edges: Vec<f64> = sampled_sizes(triangulation).flat_map(|size| size.sides).collect();
    let mut steps: Vec<f64> = sampled_sizes(triangulation).map(|size| Interval::of(size.sides).low).collect();
    let length = GAP_EDGES * median(&mut edges);
    if triangulation.vertex_count() <= MAX_POINTS_IN_LINES {
        length.min(GAP_STEPS * median(&mut steps))
    } else {
        length
    }
}
