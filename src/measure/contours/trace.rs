//! Cutting the levels from a mesh, of which only the parts near them are made.

use super::ContourOptions;
use super::join::{Gate, Step, Strand, joined};
use super::levels::Levels;
use crate::base::wording::brief;
use crate::base::{Progress, Result, Setting, Stage, message, parallel, refusal};
use crate::geometry::{Interval, Point, rounding};
use crate::mesh::Sifter;
use crate::surface::Surface;
use crate::triangulation::TriangleId;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

/// The shares of the tolerance that the mesh may use. A finer one gives smoother lines. With more than half, moving
/// the ends of a line to its exact level could break the tolerance.
const MESH_SHARES: [f64; 3] = [1.0 / 8.0, 1.0 / 4.0, 1.0 / 2.0];
/// The finest of those is taken that gives no more facets than this, which take a moment.
const CHEAP_FACETS: f64 = 4e4;
/// Of a triangle that is divided, about this many facets are made for each that a contour crosses.
const FACETS_FOR_A_STEP: f64 = 10.0;
/// All steps are held in memory. A larger surface may have this many for each of its triangles.
const MOST_STEPS: f64 = 3e7;
const MOST_FOR_A_TRIANGLE: f64 = 5.0;
/// Tuned: a job's table of ends stays in the processor's cache.
const FACETS_IN_A_JOB: f64 = 4096.0;

/// A triangle that levels may cross.
struct Candidate {
    triangle: TriangleId,
    /// How many levels.
    levels: f32,
    /// The square root of its bulge in tolerances: about how many facets wide it is.
    width: f32,
}

impl Candidate {
    /// About how many facets its contours cross, if the mesh has this share of the tolerance.
    fn steps(&self, share: f64) -> f64 {
        f64::from(self.levels) * (1.0 + f64::from(self.width) / share.sqrt())
    }

    /// About how many facets are made of it, or cut if that is more.
    fn facets(&self, share: f64) -> f64 {
        let (all, steps) = (1.0 + f64::from(self.width).powi(2) / share, self.steps(share));
        all.clamp(steps, FACETS_FOR_A_STEP * steps)
    }
}

/// Where the contours are looked for, and how closely.
pub(super) struct Plan<'a> {
    surface: &'a Surface,
    /// For each level, the height from which a vertex counts as above it.
    thresholds: Vec<f64>,
    candidates: Vec<Candidate>,
    share: f64,
    pub mesh_tolerance: f64,
    /// How far the thresholds are below the levels, so that rounding draws no lines on a plateau.
    pub noise: f64,
}

impl<'a> Plan<'a> {
    /// Refuses work that would never end or fit in memory.
    pub fn new(surface: &'a Surface, levels: &Levels, tolerance: f64, options: &ContourOptions) -> Result<Self> {
        let noise = rounding::solved_height(&surface.bounds).min(tolerance / 100.0);
        let thresholds: Vec<f64> = levels.heights.iter().map(|level| level - noise).collect();
        // The margin is for the cuts on a triangle's sides, which may come from its neighbour's patch.
        let margin = MESH_SHARES[0] * tolerance;
        let candidates = parallel::filter_map(surface.triangulation.triangle_count(), |t| {
            let (triangle, bulge) = (TriangleId::new(t), f64::from(surface.bulges[t]));
            let heights = Interval::of(surface.triangulation.corners(triangle).map(|corner| corner.z));
            let levels = crossed(&thresholds, heights.widened(bulge + margin)).len();
            (levels > 0).then(|| Candidate {
                triangle,
                levels: levels as f32,
                width: (bulge / tolerance).sqrt() as f32,
            })
        });
        let [finer @ .., coarsest] = MESH_SHARES;
        let most = MOST_STEPS.max(MOST_FOR_A_TRIANGLE * surface.triangulation.triangle_count() as f64);
        let least = parallel::sum(candidates.len(), |n| candidates[n].steps(coarsest));
        if least > most {
            let (setting, remedy) = match (options.tolerance, levels.interval) {
                (Some(given), _) => {
                    (message!("--tolerance {}", brief(given)), "loosen it, or ask for fewer levels".into())
                }
                (_, Some(interval)) => (message!("--interval {}", brief(interval)), message!("raise --interval")),
                _ => (Setting::Levels.into(), "list fewer, or further apart".into()),
            };
            return Err(refusal::AbsurdCount {
                subject: setting,
                count: least,
                rounded_from: 0.0,
                noun: "vertices",
                limit: most as u64,
                remedy,
            }
            .failure());
        }
        let facets = |share: f64| parallel::sum(candidates.len(), |n| candidates[n].facets(share));
        let share = finer.into_iter().find(|&share| least <= CHEAP_FACETS && facets(share) <= CHEAP_FACETS);
        let share = share.unwrap_or(coarsest);
        Ok(Self { surface, thresholds, candidates, share, mesh_tolerance: share * (tolerance - 2.0 * noise), noise })
    }

    /// The whole contours of the mesh.
    pub fn trace(&self, progress: &Progress) -> Vec<Strand> {
        let mut facets = 0.0;
        let is_full = |candidate: &Candidate| {
            facets = candidate.facets(self.share) + if facets < FACETS_IN_A_JOB { facets } else { 0.0 };
            facets >= FACETS_IN_A_JOB
        };
        let jobs: Vec<&[Candidate]> = self.candidates.split_inclusive(is_full).collect();
        let (done, total) = (AtomicU64::new(0), Some(self.candidates.len() as u64));
        let strands = jobs.into_par_iter().with_max_len(1).flat_map_iter(|job| {
            let strands = joined(&self.steps(job));
            let count = job.len() as u64;
            progress.report(Stage::Measuring, done.fetch_add(count, Ordering::Relaxed) + count, total);
            strands
        });
        let (mut whole, open): (Vec<_>, Vec<_>) = strands.partition(Strand::is_closed);
        whole.extend(joined(&open));
        whole
    }

    fn steps(&self, job: &[Candidate]) -> Vec<Step> {
        let (mut sifter, mut steps) = (Sifter::new(self.surface, self.mesh_tolerance), Vec::new());
        for &Candidate { triangle, .. } in job {
            let cut = |facet: [Point; 3]| {
                let levels = crossed(&self.thresholds, Interval::of(facet.map(|corner| corner.z)));
                let step =
                    |level| Step { level, gates: gates(facet, self.thresholds[level]), triangles: [triangle; 2] };
                steps.extend(levels.map(step));
            };
            sifter.sift(triangle, |heights| self.clearance(heights), cut);
        }
        steps
    }

    /// From some heights to the nearest level. It is not positive if there is one among them.
    fn clearance(&self, heights: Interval) -> f64 {
        let (below, rest) = self.thresholds.split_at(crossed(&self.thresholds, heights).start);
        let down = below.last().map_or(f64::INFINITY, |threshold| heights.low - threshold);
        rest.first().map_or(down, |threshold| down.min(threshold - heights.high))
    }
}

/// The indices of the thresholds that are above the lowest of some heights, and not above the highest.
fn crossed(thresholds: &[f64], heights: Interval) -> Range<usize> {
    let first = thresholds.partition_point(|&threshold| threshold <= heights.low);
    first..first + thresholds[first..].iter().take_while(|&&threshold| threshold <= heights.high).count()
}

/// Where a contour enters and leaves a counter-clockwise facet that has corners on both sides of the threshold.
fn gates(facet: [Point; 3], threshold: f64) -> [Gate; 2] {
    let [a, b, c] = facet.map(|corner| corner.z >= threshold);
    let odd = if b == c { 0 } else { 1 + usize::from(a == b) };
    let [alone, next, last] = [0, 1, 2].map(|n| facet[(odd + n) % 3]);
    if alone.z >= threshold {
        [Gate { low: next, high: alone }, Gate { low: last, high: alone }]
    } else {
        [Gate { low: alone, high: last }, Gate { low: alone, high: next }]
    }
}
