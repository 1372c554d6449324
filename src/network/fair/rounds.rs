//! The rounds of the fair solve: between them, heights are pinned to their limits, and the edges are weighed again.

use super::sheet::{Edge, FreeHeight, Sheet, Stalled, Unknowns};
use super::{Ground, median};
use crate::geometry::{Bounds, Point, rounding};

/// The most solves: the first, and the others with new weights or pins. Rough ground always takes all of its own.
const SMOOTH_ROUNDS: usize = 4;
const ROUGH_ROUNDS: usize = 3;
/// The preconditioned residual is brought below this share of the root of the cost. Tuned: at 1e-3, heights in wide
/// gaps were off by up to a quarter of their range.
const ACCURACY: f64 = 1e-4;
/// This is enough where the guide has given every added height a start, and holds it.
const GUIDED_ACCURACY: f64 = 1e-3;
/// A strain's floor is this share of the median, so that noise does not count as a sharp bend.
const FLOOR_OF_MEDIAN: f64 = 0.1;
/// This share of the mean keeps the floor positive where most edges are straight.
const FLOOR_OF_MEAN: f64 = 1e-6;

/// Brings the sheet to its least cost within the limits.
pub(super) fn settle(
    sheet: &mut Sheet,
    heights: &[Option<FreeHeight>],
    ground: Ground,
    bounds: &Bounds,
    most_iterations: usize,
) -> Result<(), Stalled> {
    // The papers' weight of 1/L is the most accurate on smooth ground, but would spread a short edge's noise far around.
    sheet.weigh(|length, _| if ground == Ground::Rough { 1.0 } else { 1.0 / length });
    let is_guided = heights.iter().flatten().all(|height| height.target.is_some()) && ground == Ground::Rough;
    let accuracy = if is_guided { GUIDED_ACCURACY } else { ACCURACY };
    let rounds = if ground == Ground::Rough { ROUGH_ROUNDS } else { SMOOTH_ROUNDS };
    for round in 1..=rounds {
        sheet.relax(residual_goal(sheet, accuracy, bounds), most_iterations)?;
        let is_pinned = pin(sheet, heights);
        if ground == Ground::Rough && round < rounds {
            favour_sharp_bends(sheet);
        } else if !is_pinned {
            break;
        }
    }
    Ok(())
}

/// The square of the residual that may remain. On a plane the cost is nothing but rounding.
fn residual_goal(sheet: &Sheet, accuracy: f64, bounds: &Bounds) -> f64 {
    let rounding = rounding::chord_noise(bounds);
    let share = |edge: &Edge| {
        edge.weight * (accuracy * accuracy * edge.strain(&sheet.state) + (rounding / edge.length()).powi(2))
    };
    sheet.measure_edges(share).iter().sum()
}

/// Fixes each height that has left its limits at the limit. Returns whether any had.
fn pin(sheet: &mut Sheet, heights: &[Option<FreeHeight>]) -> bool {
    let mut is_pinned = false;
    for ((Point { z, .. }, unknowns), height) in sheet.state.iter_mut().zip(&mut sheet.unknowns).zip(heights) {
        if let Some(limits) = height.map(|height| height.limits).filter(|limits| *z < limits.low || *z > limits.high) {
            (*z, *unknowns, is_pinned) = (z.max(limits.low).min(limits.high), Unknowns::Gradient, true);
        }
    }
    is_pinned
}

/// Weighs each edge by 1 / √strain. That tends to the L1 norm of the curvature, which lets a bank bend sharply and
/// leaves the flat beside it flat. The floor keeps the weights of straight edges finite.
fn favour_sharp_bends(sheet: &mut Sheet) {
    let mut strains = sheet.measure_edges(|edge| edge.strain(&sheet.state));
    let mean = strains.iter().sum::<f64>() / strains.len() as f64;
    if mean > 0.0 {
        let floor = FLOOR_OF_MEAN * mean + FLOOR_OF_MEDIAN * median(&mut strains);
        sheet.weigh(|_, strain| 1.0 / (strain + floor).sqrt());
    }
}
