//! Marching triangles: cutting the levels from a mesh, of which only the parts near them are made.

use super::ContourOptions;
use super::join::{CrossedEdge, Polyline, Segment, join_chains};
use super::levels::Levels;
use crate::base::wording::brief;
use crate::base::{Progress, Result, Setting, Stage, message, parallel, refusal};
use crate::geometry::{Interval, Point, rounding};
use crate::mesh::LevelTessellator;
use crate::surface::Surface;
use crate::triangulation::TriangleId;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

/// The shares of the tolerance that the mesh may use. A finer one gives smoother lines. With more than half, moving
/// the ends of a line to its exact level could break the tolerance.
const MESH_SHARES: [f64; 3] = [1.0 / 8.0, 1.0 / 4.0, 1.0 / 2.0];
/// The finest share is taken that gives no more facets than this, since so few take only a moment.
const CHEAP_FACETS: f64 = 4e4;
/// Of a triangle that is divided, about this many facets are made for each that a contour crosses.
const FACETS_PER_SEGMENT: f64 = 10.0;
/// All segments are held in memory. A larger surface may exceed the first limit, up to the second.
const MAX_SEGMENTS: f64 = 3e7;
const MAX_SEGMENTS_PER_TRIANGLE: f64 = 5.0;
/// Tuned: a job's table of ends stays in the processor's cache.
const FACETS_PER_JOB: f64 = 4096.0;

/// A triangle that levels may cross.
struct Candidate {
    triangle: TriangleId,
    /// How many levels may cross it.
    level_count: f32,
    /// The square root of its bulge in tolerances: about how many facets wide it is.
    width: f32,
}

impl Candidate {
    /// About how many facets its contours cross, if the mesh has this share of the tolerance.
    fn segment_estimate(&self, mesh_share: f64) -> f64 {
        f64::from(self.level_count) * (1.0 + f64::from(self.width) / mesh_share.sqrt())
    }

    /// About how many facets are made of it, or cut if that is more.
    fn facet_estimate(&self, mesh_share: f64) -> f64 {
        let all = 1.0 + f64::from(self.width).powi(2) / mesh_share;
        let segments = self.segment_estimate(mesh_share);
        all.clamp(segments, FACETS_PER_SEGMENT * segments)
    }
}

/// Where the contours are looked for, and how closely.
pub(super) struct Tracer<'a> {
    surface: &'a Surface,
    /// For each level, the height from which a vertex counts as above it.
    thresholds: Vec<f64>,
    candidates: Vec<Candidate>,
    mesh_share: f64,
    pub mesh_tolerance: f64,
    /// How far the thresholds are below the levels, so that rounding draws no lines on a plateau.
    pub noise: f64,
}

impl<'a> Tracer<'a> {
    /// Refuses work that would never end or fit in memory.
    pub fn new(surface: &'a Surface, levels: &Levels, tolerance: f64, options: &ContourOptions) -> Result<Self> {
        let noise = rounding::solved_height_error(&surface.bounds).min(tolerance / 100.0);
        let thresholds: Vec<f64> = levels.heights.iter().map(|level| level - noise).collect();
        // The margin is for the cuts on a triangle's sides, which may come from its neighbour's patch.
        let margin = MESH_SHARES[0] * tolerance;
        let candidates = parallel::filter_map(surface.triangulation.triangle_count(), |t| {
            let triangle = TriangleId::new(t);
            let bulge = f64::from(surface.displacement_bounds[t]);
            let heights = Interval::of(surface.triangulation.corners(triangle).map(|corner| corner.z));
            let levels = crossed_levels(&thresholds, heights.widened(bulge + margin)).len();
            (levels > 0).then(|| Candidate {
                triangle,
                level_count: levels as f32,
                width: (bulge / tolerance).sqrt() as f32,
            })
        });
        let [finer @ .., coarsest] = MESH_SHARES;
        let limit = MAX_SEGMENTS.max(MAX_SEGMENTS_PER_TRIANGLE * surface.triangulation.triangle_count() as f64);
        let min_segments = parallel::sum(candidates.len(), |n| candidates[n].segment_estimate(coarsest));
        if min_segments > limit {
            let (setting, remedy) = match (options.tolerance, levels.interval) {
                (Some(given), _) => {
                    (message!("--tolerance {}", brief(given)), "loosen it, or ask for fewer levels".into())
                }
                (_, Some(interval)) => (message!("--interval {}", brief(interval)), message!("raise --interval")),
                _ => (Setting::Levels.into(), "list fewer, or further apart".into()),
            };
            return Err(refusal::AbsurdCount {
                subject: setting,
                count: min_segments,
                rounded_from: 0.0,
                noun: "vertices",
                limit: limit as u64,
                remedy,
            }
            .failure());
        }
        let facets = |mesh_share: f64| parallel::sum(candidates.len(), |n| candidates[n].facet_estimate(mesh_share));
        let mesh_share =
            finer.into_iter().find(|&mesh_share| min_segments <= CHEAP_FACETS && facets(mesh_share) <= CHEAP_FACETS);
        let mesh_share = mesh_share.unwrap_or(coarsest);
        Ok(Self {
            surface,
            thresholds,
            candidates,
            mesh_share,
            mesh_tolerance: mesh_share * (tolerance - 2.0 * noise),
            noise,
        })
    }

    /// The whole contours of the mesh. Each job joins its own segments, and the open chains are joined at the end.
    pub fn trace(&self, progress: &Progress) -> Result<Vec<Polyline>> {
        let total = Some(self.candidates.len() as u64);
        let done = AtomicU64::new(0);
        let polylines = parallel::tasks(self.jobs(), |job| {
            if progress.check_cancelled().is_err() {
                return Vec::new();
            }
            let polylines = join_chains(&self.segments_of(job));
            let count = job.len() as u64;
            progress.report(Stage::Measuring, done.fetch_add(count, Ordering::Relaxed) + count, total);
            polylines
        });
        let (mut whole, open): (Vec<_>, Vec<_>) = polylines.into_iter().flatten().partition(Polyline::is_closed);
        // A cancellation cannot be taken back, so this fails if any job was skipped.
        progress.check_cancelled()?;
        whole.extend(join_chains(&open));
        Ok(whole)
    }

    /// The candidates, in runs of about [`FACETS_PER_JOB`] facets.
    fn jobs(&self) -> Vec<&[Candidate]> {
        let mut facets = 0.0;
        let ends_job = |candidate: &Candidate| {
            let so_far = if facets < FACETS_PER_JOB { facets } else { 0.0 };
            facets = candidate.facet_estimate(self.mesh_share) + so_far;
            facets >= FACETS_PER_JOB
        };
        self.candidates.split_inclusive(ends_job).collect()
    }

    /// One segment for each level in each facet of some candidates.
    fn segments_of(&self, job: &[Candidate]) -> Vec<Segment> {
        let mut tessellator = LevelTessellator::new(self.surface, self.mesh_tolerance);
        let mut segments = Vec::new();
        for &Candidate { triangle, .. } in job {
            let cut = |facet: [Point; 3]| {
                let levels = crossed_levels(&self.thresholds, Interval::of(facet.map(|corner| corner.z)));
                let segment = |level| Segment {
                    level,
                    edges: crossed_edges(facet, self.thresholds[level]),
                    triangles: [triangle; 2],
                };
                segments.extend(levels.map(segment));
            };
            tessellator.visit_facets_near_levels(triangle, |heights| self.clearance(heights), cut);
        }
        segments
    }

    /// The distance from some heights to the nearest level. It is not positive if there is one among them.
    fn clearance(&self, heights: Interval) -> f64 {
        let (below, rest) = self.thresholds.split_at(crossed_levels(&self.thresholds, heights).start);
        let down = below.last().map_or(f64::INFINITY, |threshold| heights.low - threshold);
        rest.first().map_or(down, |threshold| down.min(threshold - heights.high))
    }
}

/// The indices of the thresholds that are above the lowest of some heights, and not above the highest.
fn crossed_levels(thresholds: &[f64], heights: Interval) -> Range<usize> {
    let first = thresholds.partition_point(|&threshold| threshold <= heights.low);
    first..first + thresholds[first..].iter().take_while(|&&threshold| threshold <= heights.high).count()
}

/// Where a contour enters and leaves a counter-clockwise facet that has corners on both sides of the threshold.
fn crossed_edges(facet: [Point; 3], threshold: f64) -> [CrossedEdge; 2] {
    let [a, b, c] = facet.map(|corner| corner.z >= threshold);
    // One corner is alone on its side of the threshold, and the contour crosses the two edges that meet there.
    let lone_corner = if b == c { 0 } else { 1 + usize::from(a == b) };
    let [alone, next, last] = [0, 1, 2].map(|n| facet[(lone_corner + n) % 3]);
    if alone.z >= threshold {
        [CrossedEdge { low: next, high: alone }, CrossedEdge { low: last, high: alone }]
    } else {
        [CrossedEdge { low: alone, high: last }, CrossedEdge { low: alone, high: next }]
    }
}
