//! Choosing the tolerance, so that the mesh fits the number of triangles that it may have.
//!
//! The count of facets falls roughly as 1/tolerance. It is estimated by tessellating a sample of the triangles, and the
//! tolerance is searched for on those estimates.

use super::MeshOptions;
use super::chunk::Chunk;
use super::jobs::Tessellation;
use super::region::{Filler, is_calm};
use crate::base::{Failure, Result, parallel, refusal};
use crate::geometry::rounding;
use crate::surface::Surface;
use crate::triangulation::TriangleId;
use rayon::prelude::*;
use std::ops::Range;

/// The default tolerance, as a share of the height range.
const DEFAULT_SHARE: f64 = 1e-3;
/// The default tolerance is loosened to stay within this many triangles, or twice the triangulation's.
const DEFAULT_BUDGET: u64 = 2_000_000;
/// A tolerance that was asked for may take this many.
const DEFAULT_LIMIT: u64 = 200_000_000;
/// Vertices are numbered in 32 bits.
const HARD_LIMIT: u64 = 4_000_000_000;

/// An estimate makes about this many facets.
const SAMPLE_FACETS: f64 = 30_000.0;
/// Facets grow as 1/tolerance, so an estimate tessellates a heavier triangle more coarsely and scales the count.
const HEAVIEST: f64 = 3_000.0;

/// A tolerance that is expected to fit. Only the mesh itself shows whether it does.
#[derive(Debug, Clone, Copy)]
pub(super) struct Budget {
    pub tolerance: f64,
    /// The most facets that the mesh may have.
    pub triangles: u64,
    /// The user chose the tolerance.
    is_fixed: bool,
    /// It cannot fail: the mesh is far smaller than the limit, or the tolerance can give way.
    pub is_certain: bool,
}

impl Tessellation<'_> {
    /// Those of some triangles that may need more than one facet.
    fn restless(&self, triangles: Range<usize>) -> impl Iterator<Item = TriangleId> {
        triangles.map(TriangleId::new).filter(|&t| !is_calm(self.surface, t, self.tolerance))
    }

    /// The number of facets: exact for a small mesh, and from a sample of the triangles for a large one.
    fn estimate(&self) -> f64 {
        let triangulation = &self.surface.triangulation;
        let add = |sums: [f64; 3], more: [f64; 3]| std::array::from_fn(|n| sums[n] + more[n]);
        let sums_of = |range| {
            self.restless(range).map(|t| self.cost(t)).map(|cost| [1.0, cost, cost.min(HEAVIEST)]).fold([0.0; 3], add)
        };
        let [count, total, work] =
            parallel::chunks(triangulation.triangle_count(), sums_of).into_iter().fold([0.0; 3], add);
        let step = if work <= SAMPLE_FACETS { 0.0 } else { total / (count * SAMPLE_FACETS / work).max(200.0) };
        triangulation.triangle_count() as f64 - count + self.facets_of(&self.draw(step))
    }

    /// Roughly a triangle's count of facets.
    fn cost(&self, t: TriangleId) -> f64 {
        1.0 + self.weight(t.index())
    }

    /// A sample of the restless triangles, each with the number that it stands for. A triangle is drawn with a chance
    /// in proportion to its cost, at equal steps of the running sum. A step of 0 draws all.
    fn draw(&self, step: f64) -> Vec<(TriangleId, f64)> {
        let draw_from = |range: Range<usize>| {
            // Multiples of the golden ratio spread the chunks' starts evenly over a step.
            let mut sum = step * (0.5 + (range.start / parallel::CHUNK) as f64 * 0.618_033_988_749_895).fract();
            let draw = |t: TriangleId| {
                if self.cost(t) >= step {
                    return Some((t, 1.0));
                }
                sum += self.cost(t);
                (sum >= step).then(|| {
                    sum -= step;
                    (t, step / self.cost(t))
                })
            };
            self.restless(range).filter_map(draw).collect::<Vec<_>>()
        };
        parallel::chunks(self.surface.triangulation.triangle_count(), draw_from).concat()
    }

    /// Tessellates a sample, and scales its facets up to all that it stands for.
    fn facets_of(&self, drawn: &[(TriangleId, f64)]) -> f64 {
        let facets = drawn.par_iter().with_min_len(16).map_init(Filler::default, |filler, &(t, stands_for)| {
            let coarser = (self.weight(t.index()) / HEAVIEST).max(1.0);
            let mut chunk = Chunk::default();
            Self { tolerance: self.tolerance * coarser, ..*self }.add_triangle(t, filler, &mut chunk);
            chunk.facets.len() as f64 * coarser * stands_for
        });
        // Summed in order, so that the threads have no say in the rounding.
        facets.collect::<Vec<_>>().iter().sum::<f64>()
    }

    /// Whether the mesh is so far below `most` that an estimate would be a waste.
    fn is_well_within(&self, most: u64) -> bool {
        let more = parallel::sum(self.surface.triangulation.triangle_count(), |t| {
            if is_calm(self.surface, TriangleId::new(t), self.tolerance) { 0.0 } else { 3.0 + 6.0 * self.weight(t) }
        });
        self.surface.triangulation.triangle_count() as f64 + more <= most as f64
    }
}

/// Rounded up to three digits, so that it reads well and can be typed again.
pub(super) fn rounded_up(tolerance: f64) -> f64 {
    let step = 10f64.powf(tolerance.log10().floor() - 2.0);
    format!("{:.2e}", (tolerance / step - rounding::DECIMAL_SLACK).ceil() * step).parse().unwrap_or(tolerance)
}

/// The size of the coarsest mesh. Under each border edge, a solid has two facets of wall and about one of base.
pub(super) fn least_triangles(surface: &Surface, options: &MeshOptions) -> u64 {
    surface.triangulation.triangle_count() as u64
        + options.solid.map_or(0, |_| 3 * surface.triangulation.border().count() as u64 - 2)
}

/// The size of a mesh: exact for a small one without walls, and else estimated.
pub(super) fn expected_triangles(surface: &Surface, options: &MeshOptions, tolerance: f64) -> f64 {
    Planner { surface, least: least_triangles(surface, options), triangles: u64::MAX }.estimate(tolerance)
}

impl Budget {
    /// For a tolerance that is known to fit.
    pub fn unlimited(tolerance: f64) -> Self {
        Self { tolerance, triangles: u64::MAX, is_fixed: true, is_certain: true }
    }

    /// Settles the limit on facets, then checks the user's tolerance against it or chooses one.
    pub fn plan(surface: &Surface, options: &MeshOptions) -> Result<Self> {
        let least = least_triangles(surface, options);
        // A tile that loosened its tolerance would no longer match its neighbours.
        let default_limit =
            if options.tolerance.is_some() || surface.cloud().is_some() { DEFAULT_LIMIT } else { DEFAULT_BUDGET };
        let triangles = options.max_triangles.unwrap_or(default_limit.max(2 * least)).min(HARD_LIMIT);
        if least > triangles {
            return Err(refusal::below_the_triangulation(least, triangles));
        }
        let planner = Planner { surface, least, triangles };
        if let Some(tolerance) = options.tolerance {
            return planner.check(tolerance);
        }
        let is_thinned_flat = surface.provenance.thinning.is_some() && surface.bulges.iter().all(|&bulge| bulge == 0.0);
        let tolerance = planner.choose(options.max_triangles.is_some() && !is_thinned_flat);
        Ok(Self { tolerance, triangles, is_fixed: false, is_certain: true })
    }

    /// The next tolerance to try, after the mesh did not fit at the `attempt`th.
    pub fn loosened(self, attempt: i32) -> Result<Self> {
        if self.is_fixed || attempt > 16 {
            return Err(self.exceeded(None));
        }
        Ok(Self { tolerance: rounded_up(self.tolerance * (1.0 + 0.01 * 2f64.powi(attempt))), ..self })
    }

    /// The error for a mesh that is too large, with its estimated size if it was not tried.
    fn exceeded(self, needed: Option<f64>) -> Failure {
        refusal::tolerance_too_fine(self.tolerance, needed, self.triangles)
    }
}

/// The steps of [`Budget::plan`].
struct Planner<'a> {
    surface: &'a Surface,
    /// The size of the coarsest mesh.
    least: u64,
    /// The most facets that are allowed.
    triangles: u64,
}

impl Planner<'_> {
    /// The facets of a solid's walls and base.
    fn closing(&self) -> u64 {
        self.least - self.surface.triangulation.triangle_count() as u64
    }

    /// The expected size of the whole mesh.
    fn estimate(&self, tolerance: f64) -> f64 {
        Tessellation { surface: self.surface, tolerance }.estimate() + self.closing() as f64
    }

    fn fits_well(&self, tolerance: f64) -> bool {
        Tessellation { surface: self.surface, tolerance }.is_well_within(self.triangles - self.closing())
    }

    /// Accepts the user's tolerance, unless the estimate is so far over the limit that trying is pointless.
    fn check(&self, tolerance: f64) -> Result<Budget> {
        let budget =
            Budget { tolerance, triangles: self.triangles, is_fixed: true, is_certain: self.fits_well(tolerance) };
        if budget.is_certain {
            return Ok(budget);
        }
        let needed = self.estimate(tolerance.max(1e-30));
        if needed > 1.2 * self.triangles as f64 { Err(budget.exceeded(Some(needed))) } else { Ok(budget) }
    }

    /// The default tolerance if it fits, or else the tightest that does. `spends_all` passes over the default.
    fn choose(&self, spends_all: bool) -> f64 {
        // Below this, distances are rounding.
        let finest = rounding::finest_tolerance(&self.surface.site());
        let default = format!("{:.12e}", DEFAULT_SHARE * self.surface.usual_heights().size()).parse().unwrap_or(0.0);
        let default = self.surface.provenance.thinning.map_or(default, |thinning| thinning.limit);
        let tightest = if spends_all { finest } else { f64::max(default, 1e3 * finest) };
        if self.fits_well(tightest) || !spends_all && self.estimate(tightest) <= self.triangles as f64 {
            return tightest;
        }
        rounded_up(self.search(tightest).max(tightest))
    }

    /// Narrows a bracket whose high end always fits. Guesses assume that facets grow as 1/tolerance; every fourth
    /// round bisects, in case they do not.
    fn search(&self, tightest: f64) -> f64 {
        let Self { surface, least, triangles } = *self;
        let mut low = tightest;
        let mut high = 1.5 * f64::from(surface.bulges.iter().copied().fold(0.0, f32::max));
        // The estimate is a sample for large meshes, where aiming a little low saves a second attempt.
        let goal = triangles as f64 * if triangles > 50_000 { 0.98 } else { 1.0 };
        let spare = (goal - least as f64).max(1.0);
        let mut next = surface.bulges.iter().map(|&bulge| 2.0 * f64::from(bulge)).sum::<f64>() / spare;
        for round in 1.. {
            if high <= 1.005 * low {
                break;
            }
            // The low end starts at the rounding, and an estimate anywhere near that takes a second.
            let middle = (low * high).sqrt().max(high / 8.0);
            let tolerance = if low < next && next < high && round % 4 != 0 { next } else { middle };
            let facets = self.estimate(tolerance);
            *(if facets <= goal.max(least as f64) { &mut high } else { &mut low }) = tolerance;
            if facets <= goal && facets - least as f64 >= 0.98 * spare {
                break;
            }
            next = tolerance * (facets - least as f64) / (0.99 * spare);
        }
        high
    }
}
