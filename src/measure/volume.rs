//! The volumes above and below a reference, with a bound on their error.
//!
//! A first pass takes every triangle once, without dividing any. Those where the difference changes sign are then
//! taken again, ever more finely, until the bound is small enough.

use super::comparison::{Comparison, Floor};
use super::overlay::{Common, Placed};
use super::signed::{Accuracy, Tally, flat_tally, tally};
use super::under::{Overlap, Search};
use crate::base::{Result, Stage, parallel};
use crate::geometry::{Patch, Point, rounding};
use crate::surface::{Piece, Relief, Surface};
use crate::triangulation::TriangleId;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering};

/// The bound is brought below this share of the two volumes' sum...
const LOOSEST: f64 = 9e-4;
/// ...and where few triangles are in doubt, so that it costs nothing, below this share for each of them.
const SHARE_FOR_EACH: f64 = 1e-8;
const TIGHTEST: f64 = 1e-6;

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

impl Comparison<'_> {
    /// Differences that are smaller are rounding.
    fn noise(&self) -> f64 {
        let own = rounding::chord_noise(&self.surface.bounds);
        if let Floor::Surface(other) = &self.floor { own + rounding::chord_noise(&other.bounds) } else { own }
    }

    fn smaller_area(&self) -> f64 {
        if let Floor::Surface(other) = &self.floor { other.plan_area().min(self.surface.plan_area()) } else { 0.0 }
    }

    /// The tallies of the triangles that have no error and of the others, and those others.
    fn first_pass(&self, accuracy: Accuracy) -> (Tally, Tally, Vec<TriangleId>) {
        let (count, done) = (self.surface.triangulation.triangle_count(), AtomicU64::new(0));
        if let Floor::Surface(other) = &self.floor {
            other.locator();
        }
        let chunks = parallel::chunks(count, |range| {
            let (mut certain, mut doubtful, mut triangles) = (Tally::default(), Tally::default(), Vec::new());
            let mut search = Search::default();
            for t in range.clone().map(TriangleId::new) {
                match self.tally(t, accuracy, &mut search) {
                    tally if tally.error == 0.0 => certain = certain + tally,
                    tally => {
                        doubtful = doubtful + tally;
                        triangles.push(t);
                    }
                }
            }
            let before = done.fetch_add(range.len() as u64, Ordering::Relaxed);
            self.progress.report(Stage::Measuring, before + range.len() as u64, Some(count as u64));
            (certain, doubtful, triangles)
        });
        let (certain, doubtful) = (chunks.iter().map(|it| it.0).sum(), chunks.iter().map(|it| it.1).sum());
        (certain, doubtful, chunks.into_iter().flat_map(|chunk| chunk.2).collect())
    }

    fn pass(&self, triangles: &[TriangleId], accuracy: Accuracy) -> Tally {
        const CHUNK: usize = 16;
        let done = AtomicU64::new(0);
        let sums = triangles.par_chunks(CHUNK).map(|chunk| {
            let before = done.fetch_add(chunk.len() as u64, Ordering::Relaxed);
            if before.is_multiple_of(1024) {
                self.progress.report(Stage::Measuring, before, Some(triangles.len() as u64));
            }
            let mut search = Search::default();
            chunk.iter().map(|&t| self.tally(t, accuracy, &mut search)).sum()
        });
        // Summed in order, so that the threads have no say in the rounding.
        sums.collect::<Vec<Tally>>().into_iter().sum()
    }

    /// What one of the surface's triangles adds.
    fn tally(&self, t: TriangleId, accuracy: Accuracy, search: &mut Search) -> Tally {
        let piece = self.surface.piece(t);
        match &self.floor {
            Floor::Level(z) => over_level(piece, *z, accuracy) * self.surface.triangulation.area(t),
            Floor::Surface(other) => {
                let (overlaps, is_flat) = (search.under(piece.plan(), other), self.surface.bulges[t] == 0.0);
                match self.degree {
                    ..=4 => over_surface::<[f64; 15]>(&piece, is_flat, other, overlaps, 4, accuracy),
                    degree => over_surface::<Vec<f64>>(&piece, is_flat, other, overlaps, degree, accuracy),
                }
            }
        }
    }
}

/// The volumes above and below the reference.
pub(crate) fn measure_volume(comparison: &Comparison) -> Result<Volume> {
    let noise = comparison.noise();
    let (certain, mut doubtful, triangles) = comparison.first_pass(Accuracy { allowed: f64::INFINITY, noise });
    if (certain + doubtful).area <= rounding::SAME_AREA * comparison.smaller_area() {
        return Err(comparison.apart());
    }
    let goal = (SHARE_FOR_EACH * triangles.len() as f64).clamp(TIGHTEST, LOOSEST);
    let mut allowed = f64::INFINITY;
    loop {
        let all = certain + doubtful;
        let wanted = goal * (all.above + all.below);
        if all.error <= wanted || allowed <= noise {
            let rounding = rounding::SUMMED_SHARE * (all.above + all.below);
            let Tally { area, above, below, error, .. } = all;
            return Ok(Volume { area, above, below, net: above - below, error: error + rounding });
        }
        // Most of a doubtful patch is settled after a few quarterings, so the first try can be lenient.
        allowed = (0.25 * allowed).min(0.5 * all.error / all.doubtful_area).min(16.0 * wanted / all.doubtful_area);
        doubtful = comparison.pass(&triangles, Accuracy { allowed, noise });
    }
}

/// For a unit area.
fn over_level(mut piece: Piece, level: f64, accuracy: Accuracy) -> Tally {
    piece.corners.iter_mut().for_each(|corner| corner.z -= level);
    match piece.raised() {
        Relief::Whole(patch) => tally(&patch, accuracy),
        Relief::High(patch) => tally(&patch, accuracy),
        Relief::Split(patches) => patches.iter().map(|patch| tally(patch, accuracy)).sum::<Tally>() * (1.0 / 3.0),
    }
}

fn over_surface<N: Common>(
    piece: &Piece,
    is_flat: bool,
    other: &Surface,
    overlaps: &[Overlap],
    degree: usize,
    accuracy: Accuracy,
) -> Tally {
    let origin = piece.corners[0].xy();
    let local = |corners: [Point; 3]| corners.map(|corner| corner - origin.at(0.0));
    let (mut own, mut under, mut sum) = (Vec::new(), Vec::new(), Tally::default());
    for Overlap { triangle, polygon } in overlaps {
        if is_flat && other.bulges[*triangle] == 0.0 {
            let flats = [piece.corners, other.triangulation.corners(*triangle)].map(local);
            polygon.flat_differences(flats, |area, heights| sum = sum + flat_tally(heights, accuracy) * area);
        } else {
            Placed::<N>::add_all(&other.piece(*triangle), origin, degree, &mut under);
        }
    }
    if !under.is_empty() {
        Placed::add_all(piece, origin, degree, &mut own);
    }
    for (top, bottom) in own.iter().flat_map(|top| under.iter().map(move |bottom| (top, bottom))) {
        top.differences(bottom, |area, difference: &Patch<N>| sum = sum + tally(difference, accuracy) * area);
    }
    sum
}
