//! What kind of data are faired, and where.

use super::median;
use crate::geometry::{Interval, Xy};
use crate::network::Network;
use crate::triangulation::Triangulation;

/// The data are rough if the guard eased more than this share of the vertices. Real surveys give 0.46 or more, and
/// smooth functions 0.24 or less.
const ROUGH_SHARE: f64 = 1.0 / 3.0;
/// A triangle is a needle if its shortest side is under this share of its longest.
const NEEDLE: f64 = 0.3;
/// In a dense cloud, a gap is longer than this many median edges.
const GAP_EDGES: f64 = 4.0;
/// Between dense lines most edges are long. There a gap is longer than this many of the points' steps along a line.
const GAP_STEPS: f64 = 20.0;
/// That holds for up to this many points. Beyond, fairing all the ground between the lines would take minutes.
const MOST_POINTS_IN_LINES: usize = 200_000;
/// The figures of a triangulation come from at most this many of its triangles.
const SAMPLE: usize = 10_000;

/// What the data are like, which decides the weights and the limits, and whether the guide is asked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ground {
    /// Exact heights of a smooth function, scattered or on a grid.
    Smooth,
    /// Measured heights, with noise, banks and kerbs; or any heights in lines that are far apart.
    Rough,
}

/// For some triangles, spread evenly over all: the lengths of their sides in plan, and their area.
fn sampled_sides(triangulation: &Triangulation) -> impl Iterator<Item = ([f64; 3], f64)> {
    triangulation.triangles().step_by(1 + triangulation.triangle_count() / SAMPLE).map(|t| {
        let [a, b, c] = triangulation.plan(t);
        ([b - a, c - b, a - c].map(Xy::length), triangulation.area(t))
    })
}

/// Whether most of the ground lies under needles, as it does between cross-sections or a boat's tracks.
fn is_in_lines(triangulation: &Triangulation) -> bool {
    let (mut under_needles, mut all) = (0.0, 0.0);
    for (sides, area) in sampled_sides(triangulation) {
        let sides = Interval::of(sides);
        all += area;
        if sides.low < NEEDLE * sides.high {
            under_needles += area;
        }
    }
    under_needles > all / 2.0
}

impl Ground {
    /// Judges by the guarded network.
    pub fn of(network: &Network) -> Self {
        let is_noisy = network.summary.eased as f64 > ROUGH_SHARE * network.triangulation.vertex_count() as f64;
        if is_noisy || is_in_lines(&network.triangulation) { Self::Rough } else { Self::Smooth }
    }
}

/// In a dense cloud, a triangle with a longer side spans a gap.
pub(super) fn gap_length(triangulation: &Triangulation) -> f64 {
    let mut edges: Vec<f64> = sampled_sides(triangulation).flat_map(|(sides, _)| sides).collect();
    let mut steps: Vec<f64> = sampled_sides(triangulation).map(|(sides, _)| Interval::of(sides).low).collect();
    let length = GAP_EDGES * median(&mut edges);
    if triangulation.vertex_count() <= MOST_POINTS_IN_LINES {
        length.min(GAP_STEPS * median(&mut steps))
    } else {
        length
    }
}
