//! Choosing the tolerance, so that the mesh fits the number of triangles that it may have.

use super::MeshOptions;
use super::chunk::Chunk;
use super::jobs::Tessellation;
use super::region::{Filler, is_calm};
use crate::base::wording::brief;
use crate::base::{Error, Result, parallel, refusal};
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

/// A tolerance that is expected to fit. Only the mesh itself shows whether it does.
#[derive(Debug, Clone, Copy)]
pub(super) struct Budget {
    pub tolerance: f64,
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
        const SAMPLE_FACETS: f64 = 30_000.0;
        /// Facets grow as 1/tolerance, so a heavier triangle is tessellated more coarsely and scaled.
        const HEAVIEST: f64 = 3_000.0;
        let triangulation = &self.surface.triangulation;
        let cost = |t: TriangleId| 1.0 + self.weight(t.index());
        let add = |sums: [f64; 3], more: [f64; 3]| std::array::from_fn(|n| sums[n] + more[n]);
        let sums_of =
            |range| self.restless(range).map(cost).map(|cost| [1.0, cost, cost.min(HEAVIEST)]).fold([0.0; 3], add);
        let [count, total, work] =
            parallel::chunks(triangulation.triangle_count(), sums_of).into_iter().fold([0.0; 3], add);
        let step = if work <= SAMPLE_FACETS { 0.0 } else { total / (count * SAMPLE_FACETS / work).max(200.0) };
        // Every triangle is drawn with a chance in proportion to its cost, at equal steps of the running sum.
        let draw_from = |range: Range<usize>| {
            // Multiples of the golden ratio spread the chunks' starts evenly over a step.
            let mut sum = step * (0.5 + (range.start / parallel::CHUNK) as f64 * 0.618_033_988_749_895).fract();
            let draw = |t: TriangleId| {
                if cost(t) >= step {
                    return Some((t, 1.0));
                }
                sum += cost(t);
                (sum >= step).then(|| {
                    sum -= step;
                    (t, step / cost(t))
                })
            };
            self.restless(range).filter_map(draw).collect::<Vec<_>>()
        };
        let drawn = parallel::chunks(triangulation.triangle_count(), draw_from).concat();
        let facets = drawn.par_iter().with_min_len(16).map_init(Filler::default, |filler, &(t, stands_for)| {
            let (coarser, mut chunk) = ((self.weight(t.index()) / HEAVIEST).max(1.0), Chunk::default());
            Self { tolerance: self.tolerance * coarser, ..*self }.add_triangle(t, filler, &mut chunk);
            chunk.facets.len() as f64 * coarser * stands_for
        });
        triangulation.triangle_count() as f64 - count + facets.collect::<Vec<_>>().iter().sum::<f64>()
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
fn rounded_up(tolerance: f64) -> f64 {
    let step = 10f64.powf(tolerance.log10().floor() - 2.0);
    format!("{:.2e}", (tolerance / step - rounding::DECIMAL_SLACK).ceil() * step).parse().unwrap_or(tolerance)
}

/// The size of the coarsest mesh. Under each border edge, a solid has two facets of wall and about one of base.
pub(super) fn least_triangles(surface: &Surface, options: &MeshOptions) -> u64 {
    surface.triangulation.triangle_count() as u64
        + options.solid.map_or(0, |_| 3 * surface.triangulation.border().count() as u64 - 2)
}

impl Budget {
    /// For a tolerance that is known to fit.
    pub fn unlimited(tolerance: f64) -> Self {
        Self { tolerance, triangles: u64::MAX, is_fixed: true, is_certain: true }
    }

    pub fn plan(surface: &Surface, options: &MeshOptions) -> Result<Self> {
        let (bounds, least) = (surface.bounds, least_triangles(surface, options));
        let closing = least - surface.triangulation.triangle_count() as u64;
        let estimate = |tolerance| Tessellation { surface, tolerance }.estimate() + closing as f64;
        let fits_well = |tolerance, most: u64| Tessellation { surface, tolerance }.is_well_within(most - closing);
        // Below this, distances are rounding.
        let finest = rounding::finest_tolerance(&bounds);
        let default_limit = if options.tolerance.is_some() { DEFAULT_LIMIT } else { DEFAULT_BUDGET };
        let triangles = options.max_triangles.unwrap_or(default_limit.max(2 * least)).min(HARD_LIMIT);
        if least > triangles {
            return Err(refusal::BELOW_THE_TRIANGULATION.with(&[&least, &triangles]));
        }
        if let Some(tolerance) = options.tolerance {
            let budget = Self { tolerance, triangles, is_fixed: true, is_certain: fits_well(tolerance, triangles) };
            if budget.is_certain {
                return Ok(budget);
            }
            let needed = estimate(tolerance.max(1e-30));
            return if needed > 1.2 * triangles as f64 { Err(budget.exceeded(Some(needed))) } else { Ok(budget) };
        }
        let default = format!("{:.12e}", DEFAULT_SHARE * surface.usual_heights().size()).parse().unwrap_or(0.0);
        let tightest = if options.max_triangles.is_some() { finest } else { f64::max(default, 1e3 * finest) };
        let fits = |tolerance| estimate(tolerance) <= triangles as f64;
        if fits_well(tightest, triangles) || options.max_triangles.is_none() && fits(tightest) {
            return Ok(Self { tolerance: tightest, triangles, is_fixed: false, is_certain: true });
        }
        let (mut low, mut high) = (tightest, 1.5 * f64::from(surface.bulges.iter().copied().fold(0.0, f32::max)));
        // The estimate is a sample for large meshes, where aiming a little low saves a second attempt.
        let goal = triangles as f64 * if triangles > 50_000 { 0.98 } else { 1.0 };
        let spare = (goal - least as f64).max(1.0);
        let mut next = surface.bulges.iter().map(|&bulge| 2.0 * f64::from(bulge)).sum::<f64>() / spare;
        for round in 1.. {
            if high <= 1.005 * low {
                break;
            }
            let tolerance = if low < next && next < high && round % 4 != 0 { next } else { (low * high).sqrt() };
            let facets = estimate(tolerance);
            *(if facets <= goal.max(least as f64) { &mut high } else { &mut low }) = tolerance;
            if facets <= goal && facets - least as f64 >= 0.98 * spare {
                break;
            }
            next = tolerance * (facets - least as f64) / (0.99 * spare);
        }
        Ok(Self { tolerance: rounded_up(high.max(tightest)), triangles, is_fixed: false, is_certain: true })
    }

    /// The next tolerance to try, after the mesh did not fit at the `attempt`th.
    pub fn loosened(self, attempt: i32) -> Result<Self> {
        if self.is_fixed || attempt > 16 {
            return Err(self.exceeded(None));
        }
        Ok(Self { tolerance: rounded_up(self.tolerance * (1.0 + 0.01 * 2f64.powi(attempt))), ..self })
    }

    fn exceeded(self, needed: Option<f64>) -> Error {
        let (tolerance, limit) = (brief(self.tolerance), self.triangles);
        match needed {
            Some(needed) => refusal::TRIANGLES_ESTIMATED.with(&[&tolerance, &brief(needed.round()), &limit]),
            None => refusal::TRIANGLES_EXCEEDED.with(&[&tolerance, &limit]),
        }
    }
}
