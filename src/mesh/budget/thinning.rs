//! The search for the closest thinning whose mesh fits a number of triangles.
//!
//! The count falls roughly as a power of the distance, so the search takes secants between logarithms.

use super::{expected_triangles, fits, min_triangles, rounded_up};
use crate::base::{Failure, Result, message, refusal};
use crate::data::Lines;
use crate::geometry::rounding;
use crate::mesh::MeshOptions;
use crate::prepare::Points;
use crate::surface::{Surface, SurfaceOptions, Thinner, ThinningTarget, clip_to_window, trim};

/// The search ends when this share of the triangles is used,
const FULL_SHARE: f64 = 0.97;
/// or when a distance that fits and one that does not are within this ratio,
const NEAR_RATIO: f64 = 1.015;
/// or after so many trials.
const MAX_TRIALS: usize = 40;
/// One step divides the distance by no more: at the noise of the data, the count leaps.
const MAX_STEP_RATIO: f64 = 4.0;

/// A distance, and the triangles that it took.
#[derive(Clone, Copy)]
struct Probe {
    limit: f64,
    triangles: f64,
}

impl Probe {
    /// The distance at which a power law through two probes gives so many triangles.
    fn towards(self, other: Option<Self>, triangles: f64) -> f64 {
        let power =
            other.map_or(1.0, |other| (other.triangles / self.triangles).ln() / (self.limit / other.limit).ln());
        self.limit * (self.triangles / triangles).powf(1.0 / power.clamp(0.3, 8.0))
    }
}

/// The surface with the least [`thin`](SurfaceOptions::thin) whose mesh has at most
/// [`max_triangles`](MeshOptions::max_triangles), once it is [`trimmed`](Surface::trimmed) to the boundaries and holes.
/// The mesh counts at its own tolerance, which by default is that same distance.
pub(crate) fn thin_to_budget(
    points: &Points,
    options: &SurfaceOptions,
    boundaries: &[Lines],
    holes: &[Lines],
    mesh: &MeshOptions,
) -> Result<Surface> {
    mesh.validate()?;
    let mesh = &mesh.resolve_units(&points.reference).0;
    let budget = mesh.max_triangles.ok_or_else(|| {
        Failure::options(message!("--thin auto needs --max-triangles; give that, or a distance such as --thin 0.05"))
    })?;
    let thinner = Thinner::new(points, options)?;
    let finest = 1e3 * rounding::finest_tolerance(&points.bounds());
    // The first distance is so large that little but the border and the lines is kept.
    let mut limit = rounded_up((4.0 * points.bounds().height_range()).max(finest));
    // The closest thinning that fits so far, and its state, from which the next trial goes on.
    let mut best: Option<(Probe, Surface)> = None;
    let mut state = None;
    // The last probe that took too many triangles.
    let mut over: Option<Probe> = None;
    // The one that was best before the present one.
    let mut before: Option<Probe> = None;
    // The share of the triangles that trimming leaves.
    let mut share_left = 1.0;
    for _ in 0..MAX_TRIALS {
        // A trial that is far over the budget is given up early.
        let max_faces = if best.is_some() { (2.0 * budget as f64 / share_left) as usize } else { usize::MAX };
        let mut next_state = state.clone();
        let Some(whole) = thinner.surface(ThinningTarget { limit, max_faces }, &mut next_state)? else {
            over = Some(Probe { limit, triangles: 3.0 * budget as f64 });
            limit = rounded_up((limit * best.as_ref().map_or(limit, |best| best.0.limit)).sqrt());
            continue;
        };
        let area = whole.plan_area();
        let surface = trim(clip_to_window(whole)?, boundaries, holes)?;
        share_left = (surface.plan_area() / area).min(1.0);
        let triangles = expected_triangles(&surface, mesh, mesh.tolerance.unwrap_or(limit));
        let probe = Probe { limit, triangles };
        if triangles <= budget as f64 && fits(&surface, mesh)? {
            let is_exact = surface.metadata.thinning.is_some_and(|thinning| thinning.error <= finest);
            if triangles >= FULL_SHARE * budget as f64 || limit <= 1.1 * finest || is_exact && options.flat {
                return Ok(surface);
            }
            before = best.replace((probe, surface)).map(|(probe, _)| probe);
            state = next_state;
        } else if best.is_none() {
            let needed = triangles.round().max(min_triangles(&surface, mesh) as f64);
            return Err(refusal::outline_too_detailed(needed, budget));
        } else {
            over = Some(probe);
        }
        let Some((fitting, _)) = best else { break };
        let guess = fitting.towards(over.or(before), (1.0 + FULL_SHARE) / 2.0 * budget as f64);
        limit = rounded_up(match over {
            Some(over) if fitting.limit <= NEAR_RATIO * over.limit => break,
            Some(over) => {
                // Stay well inside the bracket, so that it shrinks at every trial.
                let margin = (fitting.limit / over.limit).powf(0.15);
                guess.clamp(over.limit * margin, fitting.limit / margin)
            }
            None => guess.min(fitting.limit / NEAR_RATIO).max(fitting.limit / MAX_STEP_RATIO).max(finest),
        });
        if limit >= fitting.limit {
            break;
        }
    }
    Ok(best.expect("the first trial fits or fails").1)
}
