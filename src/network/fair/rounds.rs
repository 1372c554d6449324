//! The rounds of the fair solve: between them, heights are pinned to their limits, and the edges are weighed again.
//!
//! On rough ground this is iteratively reweighted least squares.

use super::system::{BendingSystem, Edge, FreeHeight, Unknowns};
use super::{Roughness, median, not_converged};
use crate::base::{Progress, Result};
use crate::geometry::{Bounds, rounding};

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

/// Brings the system to its least cost within the limits. Fails if a round stops short, or the work is cancelled.
pub(super) fn minimise(
    system: &mut BendingSystem,
    heights: &[Option<FreeHeight>],
    roughness: Roughness,
    bounds: &Bounds,
    max_iterations: usize,
    progress: &Progress,
) -> Result<()> {
    // The papers' weight of 1/L is the most accurate on smooth ground, but would spread a short edge's noise far
    // around.
    system.set_weights(|length, _| if roughness == Roughness::Rough { 1.0 } else { 1.0 / length });
    let is_guided = heights.iter().flatten().all(|height| height.target.is_some()) && roughness == Roughness::Rough;
    let accuracy = if is_guided { GUIDED_ACCURACY } else { ACCURACY };
    let rounds = if roughness == Roughness::Rough { ROUGH_ROUNDS } else { SMOOTH_ROUNDS };
    for round in 1..=rounds {
        progress.check_cancelled()?;
        let converged = system.solve(residual_goal(system, accuracy, bounds), max_iterations);
        if !converged {
            progress.check_cancelled()?;
            return Err(not_converged());
        }
        let has_pinned = pin_to_limits(system, heights);
        if roughness == Roughness::Rough && round < rounds {
            favour_sharp_bends(system);
        } else if !has_pinned {
            break;
        }
    }
    Ok(())
}

/// The square of the residual that may remain. On a plane the cost is nothing but rounding.
fn residual_goal(system: &BendingSystem, accuracy: f64, bounds: &Bounds) -> f64 {
    let noise = rounding::chord_noise(bounds);
    let share = |edge: &Edge| {
        edge.weight * (accuracy * accuracy * edge.strain(&system.state) + (noise / edge.length()).powi(2))
    };
    system.measure_edges(share).iter().sum()
}

/// Fixes each height that has left its limits at the limit. Returns whether any had.
fn pin_to_limits(system: &mut BendingSystem, heights: &[Option<FreeHeight>]) -> bool {
    let mut has_pinned = false;
    for ((state, unknowns), height) in system.state.iter_mut().zip(&mut system.unknowns).zip(heights) {
        let Some(FreeHeight { limits, .. }) = height else { continue };
        if state.z < limits.low || state.z > limits.high {
            state.z = state.z.max(limits.low).min(limits.high);
            *unknowns = Unknowns::Gradient;
            has_pinned = true;
        }
    }
    has_pinned
}

/// Weighs each edge by 1 / √strain. That tends to the L1 norm of the curvature, which lets a bank bend sharply and
/// leaves the flat beside it flat. The floor keeps the weights of straight edges finite.
fn favour_sharp_bends(system: &mut BendingSystem) {
    let mut strains = system.measure_edges(|edge| edge.strain(&system.state));
    let mean = strains.iter().sum::<f64>() / strains.len() as f64;
    if mean > 0.0 {
        let floor = FLOOR_OF_MEAN * mean + FLOOR_OF_MEDIAN * median(&mut strains);
        system.set_weights(|_, strain| 1.0 / (strain + floor).sqrt());
    }
}
