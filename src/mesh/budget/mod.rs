//! Choosing the tolerance, so that the mesh fits the number of triangles that it may have.
//!
//! The count of facets falls roughly as 1/tolerance. It is estimated by tessellating a sample of the triangles, and the
//! tolerance is searched for on those estimates.
//!
//! No tolerance gives fewer facets than the surface has triangles. `fairing` and `thinning` choose another surface for
//! a budget that is tighter than that.

mod estimate;
mod fairing;
mod thinning;

pub(crate) use fairing::fit_budget;
pub(crate) use thinning::thin_to_budget;

use super::jobs::Tessellation;
use super::{MeshOptions, NullSink, Solid, stream_once};
use crate::base::{Failure, Result, refusal};
use crate::geometry::rounding;
use crate::surface::Surface;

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
    /// The most facets that the mesh may have.
    pub triangles: u64,
    /// The user chose the tolerance.
    is_fixed: bool,
    /// It cannot fail: the mesh is far smaller than the limit, or the tolerance can give way.
    pub is_certain: bool,
}

/// Rounded up to three digits, so that it reads well and can be typed again.
fn rounded_up(tolerance: f64) -> f64 {
    let step = 10f64.powf(tolerance.log10().floor() - 2.0);
    format!("{:.2e}", (tolerance / step - rounding::DECIMAL_SLACK).ceil() * step).parse().unwrap_or(tolerance)
}

/// The size of the coarsest mesh. Under each border edge, a solid has two facets of wall and about one of base.
fn min_triangles(surface: &Surface, options: &MeshOptions) -> u64 {
    surface.triangulation.triangle_count() as u64
        + options.solid.map_or(0, |_| 3 * surface.triangulation.border().count() as u64 - 2)
}

/// The size of a mesh: exact for a small one without walls, and else estimated.
fn expected_triangles(surface: &Surface, options: &MeshOptions, tolerance: f64) -> f64 {
    Planner { surface, coarsest: min_triangles(surface, options), triangles: u64::MAX }.estimate(tolerance)
}

/// Whether the mesh stays within its budget. In doubt, it is made and counted.
fn fits(surface: &Surface, options: &MeshOptions) -> Result<bool> {
    match Budget::plan(surface, options) {
        Ok(budget) if budget.is_certain => Ok(true),
        Ok(budget) => {
            let solid = Solid::new(surface, options)?;
            Ok(stream_once(surface, solid.as_ref(), options, budget, &mut NullSink)?.is_some())
        }
        Err(_) => Ok(false),
    }
}

impl Budget {
    /// For a tolerance that is known to fit.
    pub fn unlimited(tolerance: f64) -> Self {
        Self { tolerance, triangles: u64::MAX, is_fixed: true, is_certain: true }
    }

    /// Decides the limit on facets, then checks the user's tolerance against it or chooses one.
    pub fn plan(surface: &Surface, options: &MeshOptions) -> Result<Self> {
        let coarsest = min_triangles(surface, options);
        // A tile that loosened its tolerance would no longer match its neighbours.
        let default_limit =
            if options.tolerance.is_some() || surface.site_stats().is_tile { DEFAULT_LIMIT } else { DEFAULT_BUDGET };
        let triangles = options.max_triangles.unwrap_or(default_limit.max(2 * coarsest)).min(HARD_LIMIT);
        if coarsest > triangles {
            return Err(refusal::below_the_triangulation(coarsest, triangles));
        }
        let planner = Planner { surface, coarsest, triangles };
        if let Some(tolerance) = options.tolerance {
            return planner.check(tolerance);
        }
        // Such a surface is its own mesh at any tolerance, so a tighter one would gain nothing.
        let is_thinned_flat =
            surface.metadata.thinning.is_some() && surface.displacement_bounds.iter().all(|&bound| bound == 0.0);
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
    coarsest: u64,
    /// The most facets that are allowed.
    triangles: u64,
}

impl Planner<'_> {
    /// The facets of a solid's walls and base.
    fn closing_facets(&self) -> u64 {
        self.coarsest - self.surface.triangulation.triangle_count() as u64
    }

    /// The expected size of the whole mesh.
    fn estimate(&self, tolerance: f64) -> f64 {
        Tessellation { surface: self.surface, tolerance }.estimate() + self.closing_facets() as f64
    }

    fn fits_well(&self, tolerance: f64) -> bool {
        Tessellation { surface: self.surface, tolerance }.is_well_within(self.triangles - self.closing_facets())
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

    /// The default tolerance if it fits, or else the tightest that does. With `spends_all`, the tightest that
    /// fits in any case.
    fn choose(&self, spends_all: bool) -> f64 {
        let site = self.surface.site_stats();
        // Below this, distances are rounding.
        let finest = rounding::finest_tolerance(&site.bounds);
        // Printing and parsing removes the noise in the last digits.
        let default = format!("{:.12e}", DEFAULT_SHARE * site.usual_heights.length()).parse().unwrap_or(0.0);
        let default = self.surface.metadata.thinning.map_or(default, |thinning| thinning.limit);
        let tightest = if spends_all { finest } else { f64::max(default, 1e3 * finest) };
        if self.fits_well(tightest) || !spends_all && self.estimate(tightest) <= self.triangles as f64 {
            return tightest;
        }
        rounded_up(self.search(tightest).max(tightest))
    }

    /// Narrows a bracket whose high end always fits. Guesses assume that facets grow as 1/tolerance; every fourth
    /// round bisects, in case they do not.
    fn search(&self, tightest: f64) -> f64 {
        let Self { surface, coarsest, triangles } = *self;
        let mut low = tightest;
        // At this tolerance, every triangle is one facet.
        let mut high = 1.5 * f64::from(surface.displacement_bounds.iter().copied().fold(0.0, f32::max));
        // The estimate is a sample for large meshes, where aiming a little low saves a second attempt.
        let goal = triangles as f64 * if triangles > 50_000 { 0.98 } else { 1.0 };
        let spare = (goal - coarsest as f64).max(1.0);
        let mut next = surface.displacement_bounds.iter().map(|&bound| 2.0 * f64::from(bound)).sum::<f64>() / spare;
        for round in 1.. {
            if high <= 1.005 * low {
                break;
            }
            // The low end starts at the rounding, and an estimate anywhere near that takes a second.
            let middle = (low * high).sqrt().max(high / 8.0);
            let tolerance = if low < next && next < high && round % 4 != 0 { next } else { middle };
            let facets = self.estimate(tolerance);
            if facets <= goal.max(coarsest as f64) {
                high = tolerance;
            } else {
                low = tolerance;
            }
            if facets <= goal && facets - coarsest as f64 >= 0.98 * spare {
                break;
            }
            next = tolerance * (facets - coarsest as f64) / (0.99 * spare);
        }
        high
    }
}
