//! The volumes above and below a reference, with a bound on their error.
//!
//! A first pass takes every triangle once, without dividing any. Those where the difference changes sign are then
//! taken again, ever more finely, until the bound is small enough.

mod cut_fill;
mod overlap_search;
mod overlay;

use super::comparison::{Comparison, ReferenceSurface};
use crate::base::{Result, Stage, parallel};
use crate::geometry::{Patch, Point, rounding};
use crate::surface::{Displacement, Piece, Surface};
use crate::triangulation::TriangleId;
use cut_fill::{CutFill, Tolerances, integrate_patch, integrate_plane};
use overlap_search::{Overlap, OverlapSearch};
use overlay::{CommonDegreeNet, PlacedPatch};
use std::sync::atomic::{AtomicU64, Ordering};

/// The error bound is always brought below this share of the two volumes' sum.
const MAX_RELATIVE_ERROR: f64 = 9e-4;
/// Where few triangles need subdividing, more accuracy costs nothing. The goal is then this share for each of them.
const RELATIVE_ERROR_PER_TRIANGLE: f64 = 1e-8;
/// The goal is never tighter than this.
const MIN_RELATIVE_ERROR: f64 = 1e-6;

/// What lies above and below a reference, in the input's units.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Volume {
    /// The area in plan that both cover.
    pub area: f64,
    /// The volume where the surface lies above the reference.
    pub above: f64,
    /// The volume where it lies below, as a positive number.
    pub below: f64,
    /// `above` minus `below`, which is exact but for rounding.
    pub net: f64,
    /// Neither `above` nor `below` is further from the true value for these surfaces. It is at most 1/1000 of their
    /// sum, and says nothing of how well the surfaces match the ground.
    pub error: f64,
}

/// What is known after taking each triangle once, without subdividing.
#[derive(Default)]
struct FirstPass {
    /// The sum over the triangles that have no error.
    exact: CutFill,
    /// The sum over the others.
    bounded: CutFill,
    bounded_triangles: Vec<TriangleId>,
}

impl Comparison<'_> {
    /// The difference of heights below which it is only rounding.
    fn noise(&self) -> f64 {
        let own = rounding::chord_noise(&self.surface.bounds);
        self.reference.surface().map_or(own, |other| own + rounding::chord_noise(&other.bounds))
    }

    /// The area in plan of the smaller of two surfaces, or zero against a level.
    fn smaller_area(&self) -> f64 {
        self.reference.surface().map_or(0.0, |other| other.plan_area().min(self.surface.plan_area()))
    }

    fn first_pass(&self, noise: f64) -> Result<FirstPass> {
        let tolerances = Tolerances { allowed: f64::INFINITY, noise };
        let count = self.surface.triangulation.triangle_count();
        let done = AtomicU64::new(0);
        if let Some(other) = self.reference.surface() {
            // The index is built on first use, and every thread would build one of its own.
            other.locator();
        }
        let chunks = parallel::chunks(count, |range| {
            self.progress.check_cancelled()?;
            let mut chunk = FirstPass::default();
            let mut search = OverlapSearch::default();
            for t in range.clone().map(TriangleId::new) {
                let part = self.integrate_triangle(t, tolerances, &mut search);
                if part.error == 0.0 {
                    chunk.exact = chunk.exact + part;
                } else {
                    chunk.bounded = chunk.bounded + part;
                    chunk.bounded_triangles.push(t);
                }
            }
            let before = done.fetch_add(range.len() as u64, Ordering::Relaxed);
            self.progress.step(Stage::Measuring, before + range.len() as u64, Some(count as u64))?;
            Ok(chunk)
        });
        let chunks = chunks.into_iter().collect::<Result<Vec<FirstPass>>>()?;
        Ok(FirstPass {
            exact: chunks.iter().map(|chunk| chunk.exact).sum(),
            bounded: chunks.iter().map(|chunk| chunk.bounded).sum(),
            bounded_triangles: chunks.into_iter().flat_map(|chunk| chunk.bounded_triangles).collect(),
        })
    }

    /// The sum over some triangles, each subdivided as far as the tolerances require.
    fn refining_pass(&self, triangles: &[TriangleId], tolerances: Tolerances) -> Result<CutFill> {
        const CHUNK: usize = 16;
        const TRIANGLES_PER_REPORT: u64 = 1024;
        let done = AtomicU64::new(0);
        let sums: Vec<Result<CutFill>> = parallel::tasks(triangles.chunks(CHUNK), |chunk| {
            let before = done.fetch_add(chunk.len() as u64, Ordering::Relaxed);
            if before.is_multiple_of(TRIANGLES_PER_REPORT) {
                self.progress.report(Stage::Measuring, before, Some(triangles.len() as u64));
            }
            self.progress.check_cancelled()?;
            let mut search = OverlapSearch::default();
            Ok(chunk.iter().map(|&t| self.integrate_triangle(t, tolerances, &mut search)).sum())
        });
        // They are summed in order, so that the rounding does not depend on the threads.
        sums.into_iter().sum::<Result<CutFill>>()
    }

    /// The volumes over one of the surface's triangles.
    fn integrate_triangle(&self, t: TriangleId, tolerances: Tolerances, search: &mut OverlapSearch) -> CutFill {
        let piece = self.surface.piece(t);
        match &self.reference {
            ReferenceSurface::Level(z) => {
                integrate_over_level(piece, *z, tolerances) * self.surface.triangulation.area(t)
            }
            ReferenceSurface::Surface(other) => {
                let overlaps = search.overlaps_of(piece.plan(), other);
                let is_flat = self.surface.displacement_bounds[t] == 0.0;
                match self.degree {
                    ..=4 => integrate_over_surface::<[f64; 15]>(&piece, is_flat, other, overlaps, 4, tolerances),
                    degree => integrate_over_surface::<Vec<f64>>(&piece, is_flat, other, overlaps, degree, tolerances),
                }
            }
        }
    }
}

/// The volumes above and below the reference.
pub(crate) fn measure_volume(comparison: &Comparison) -> Result<Volume> {
    let noise = comparison.noise();
    let FirstPass { exact, mut bounded, bounded_triangles } = comparison.first_pass(noise)?;
    if (exact + bounded).area <= rounding::SAME_AREA * comparison.smaller_area() {
        return Err(comparison.no_overlap_failure());
    }
    let relative_goal =
        (RELATIVE_ERROR_PER_TRIANGLE * bounded_triangles.len() as f64).clamp(MIN_RELATIVE_ERROR, MAX_RELATIVE_ERROR);
    let mut allowed = f64::INFINITY;
    loop {
        let CutFill { area, above, below, error, mixed_area } = exact + bounded;
        let goal = relative_goal * (above + below);
        if error <= goal || allowed <= noise {
            let rounding = rounding::SUMMED_SHARE * (above + below);
            return Ok(Volume { area, above, below, net: above - below, error: error + rounding });
        }
        // After a few subdivisions most of a mixed patch has one sign and no error, so the first try can be lenient.
        allowed = (0.25 * allowed).min(0.5 * error / mixed_area).min(16.0 * goal / mixed_area);
        bounded = comparison.refining_pass(&bounded_triangles, Tolerances { allowed, noise })?;
    }
}

/// The volumes between a piece and a level, for a unit area.
fn integrate_over_level(mut piece: Piece, level: f64, tolerances: Tolerances) -> CutFill {
    for corner in &mut piece.corners {
        corner.z -= level;
    }
    match piece.with_true_heights() {
        Displacement::Whole(patch) => integrate_patch(&patch, tolerances),
        Displacement::AnyDegree(patch) => integrate_patch(&patch, tolerances),
        Displacement::Split(patches) => {
            patches.iter().map(|patch| integrate_patch(patch, tolerances)).sum::<CutFill>() * (1.0 / 3.0)
        }
    }
}

/// The volumes between a piece and the triangles of another surface that overlap it.
fn integrate_over_surface<N: CommonDegreeNet>(
    piece: &Piece,
    is_flat: bool,
    other: &Surface,
    overlaps: &[Overlap],
    degree: usize,
    tolerances: Tolerances,
) -> CutFill {
    let origin = piece.corners[0].xy();
    let local = |corners: [Point; 3]| corners.map(|corner| corner - origin.with_z(0.0));
    let mut sum = CutFill::default();
    let (mut own_patches, mut other_patches) = (Vec::new(), Vec::new());
    for Overlap { triangle, polygon } in overlaps {
        if is_flat && other.displacement_bounds[*triangle] == 0.0 {
            let flats = [piece.corners, other.triangulation.corners(*triangle)].map(local);
            polygon.visit_plane_differences(flats, |area, heights| {
                sum = sum + integrate_plane(heights, tolerances) * area
            });
        } else {
            PlacedPatch::<N>::push_patches_of(&other.piece(*triangle), origin, degree, &mut other_patches);
        }
    }
    if !other_patches.is_empty() {
        PlacedPatch::push_patches_of(piece, origin, degree, &mut own_patches);
    }
    for top in &own_patches {
        for bottom in &other_patches {
            top.visit_differences(bottom, |area, difference: &Patch<N>| {
                sum = sum + integrate_patch(difference, tolerances) * area
            });
        }
    }
    sum
}
