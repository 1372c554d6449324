//! The spacing of a cloud, measured where its points are, so that empty ground does not count.
//!
//! Points that follow each other along the Hilbert curve lie together, and the stretch of the curve between them is the
//! area that they take. So from each of some places in a sample, the next few points along the curve are kept.

use super::sample::{BottomK, quantile};
use crate::base::parallel;
use crate::data::NumberedPoint;
use crate::geometry::hilbert::HilbertGrid;
use crate::geometry::{Bounds, Point, Xy};

/// Enough points to span some scan lines, and few enough to stay within a corridor.
const RUN_LENGTH: usize = 64;
const MAX_RUNS: u64 = 512;

/// Measures the spacing on short runs of points along the Hilbert curve.
pub(super) struct SpacingEstimator {
    /// Points beyond these are not counted: a stray would make the curve too coarse.
    bounds: Bounds,
    curve: HilbertGrid,
    /// Where along the curve each run begins, ascending.
    starts: Vec<u64>,
    runs: Vec<BottomK<u64, ()>>,
}

/// Two figures for the side of the square that a point has to itself.
pub(super) struct Spacing {
    pub typical: f64,
    /// In the sparsest tenth of the cloud.
    pub sparse: f64,
}

fn contains(bounds: &Bounds, place: Xy) -> bool {
    (bounds.min.x..=bounds.max.x).contains(&place.x) && (bounds.min.y..=bounds.max.y).contains(&place.y)
}

impl SpacingEstimator {
    /// For a cloud of `count` points, of which these are a sample.
    pub fn new(sample: &[Point], count: u64) -> Self {
        let corner = |share: f64| {
            Point::new(quantile(sample.iter().map(|p| p.x), share), quantile(sample.iter().map(|p| p.y), share), 0.0)
        };
        let bounds = Bounds { min: corner(0.02), max: corner(0.98) };
        let curve = HilbertGrid::around(&bounds);
        let inside = sample.iter().map(|point| point.xy()).filter(|&place| contains(&bounds, place));
        let mut keys: Vec<u64> = inside.map(|place| curve.key(place)).collect();
        keys.sort_unstable();
        let runs = (count / (2 * RUN_LENGTH as u64)).clamp(1, MAX_RUNS) as usize;
        let starts: Vec<u64> = keys.iter().copied().step_by(keys.len().div_ceil(runs).max(1)).collect();
        Self { bounds, curve, runs: starts.iter().map(|_| BottomK::new(RUN_LENGTH)).collect(), starts }
    }

    pub fn add(&mut self, rows: &[NumberedPoint]) {
        let candidates = parallel::filter_map(rows.len(), |n| {
            let place = rows[n].point.xy();
            if !contains(&self.bounds, place) {
                return None;
            }
            let key = self.curve.key(place);
            let run = self.starts.partition_point(|&start| start <= key).checked_sub(1)?;
            self.runs[run].admits(key).then_some((run, key))
        });
        for (run, key) in candidates {
            self.runs[run].offer(key, ());
        }
    }

    /// `None` if the points are all at one place.
    pub fn spacing(&self) -> Option<Spacing> {
        let of_run = |BottomK { kept, .. }: &BottomK<u64, ()>| {
            // Each step of the key is one cell of the curve, so this is the area that the run covers.
            let cells = kept.last_key_value()?.0 - kept.first_key_value()?.0;
            (cells > 0).then(|| (cells as f64 / (kept.len() - 1) as f64).sqrt() * self.curve.cell_size())
        };
        let all: Vec<f64> = self.runs.iter().filter_map(of_run).collect();
        let at = |share| quantile(all.iter().copied(), share);
        (!all.is_empty()).then(|| Spacing { typical: at(0.5), sparse: at(0.9) })
    }
}
