//! The search for the closest thinning whose mesh fits a number of triangles.
//!
//! The count falls roughly as a power of the distance, so the search takes secants between logarithms.

use super::MeshOptions;
use super::budget::{expected_triangles, least_triangles, rounded_up};
use super::lean::fits;
use crate::base::{Failure, Result, message, refusal};
use crate::data::Lines;
use crate::geometry::rounding;
use crate::prepare::Points;
use crate::surface::{Aim, Surface, SurfaceOptions, Thinner};

/// The search ends with this share of the triangles used, or with distances in this ratio, or after so many trials.
const FULL: f64 = 0.97;
const NEAR: f64 = 1.015;
const MOST_TRIALS: usize = 40;
/// One step divides the distance by no more: at the noise of the data, the count leaps.
const LONGEST_STEP: f64 = 4.0;

/// A distance, and the triangles that it took.
#[derive(Clone, Copy)]
struct Probe {
    limit: f64,
    triangles: f64,
}

impl Probe {
    /// The distance at which a power law through two probes gives so many triangles.
    fn towards(self, other: Option<Self>, triangles: f64) -> f64 {
        let power = other.map_or(1.0, |it| (it.triangles / self.triangles).ln() / (self.limit / it.limit).ln());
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
    let mesh = &mesh.settled(&points.reference).0;
    let most = mesh.max_triangles.ok_or_else(|| {
        Failure::options(message!("--thin auto needs --max-triangles; give that, or a distance such as --thin 0.05"))
    })?;
    let thinner = Thinner::of(points, options)?;
    let finest = 1e3 * rounding::finest_tolerance(&points.bounds());
    let mut limit = rounded_up((4.0 * points.bounds().height_range()).max(finest));
    let (mut best, mut draft): (Option<(Probe, Surface)>, _) = (None, None);
    // The last probe that was too large, and the one before the best.
    let (mut over, mut before): (Option<Probe>, Option<Probe>) = (None, None);
    // The share of the triangles that trimming leaves.
    let mut share_left = 1.0;
    for _ in 0..MOST_TRIALS {
        let most_triangles = if best.is_some() { (2.0 * most as f64 / share_left) as usize } else { usize::MAX };
        let mut next_draft = draft.clone();
        let Some(whole) = thinner.surface(Aim { limit, most_triangles }, &mut next_draft)? else {
            over = Some(Probe { limit, triangles: 3.0 * most as f64 });
            limit = rounded_up((limit * best.as_ref().map_or(limit, |best| best.0.limit)).sqrt());
            continue;
        };
        let area = whole.plan_area();
        let surface = crate::surface::trim(whole.cut_to_window()?, boundaries, holes)?;
        share_left = (surface.plan_area() / area).min(1.0);
        let triangles = expected_triangles(&surface, mesh, mesh.tolerance.unwrap_or(limit));
        let probe = Probe { limit, triangles };
        if triangles <= most as f64 && fits(&surface, mesh)? {
            let is_exact = surface.provenance.thinning.is_some_and(|thinning| thinning.error <= finest);
            if triangles >= FULL * most as f64 || limit <= 1.1 * finest || is_exact && options.flat {
                return Ok(surface);
            }
            (before, draft) = (best.replace((probe, surface)).map(|(probe, _)| probe), next_draft);
        } else if best.is_none() {
            let needed = triangles.round().max(least_triangles(&surface, mesh) as f64);
            return Err(refusal::outline_too_detailed(needed, most));
        } else {
            over = Some(probe);
        }
        let Some((fitting, _)) = best else { break };
        let guess = fitting.towards(over.or(before), (1.0 + FULL) / 2.0 * most as f64);
        limit = rounded_up(match over {
            Some(over) if fitting.limit <= NEAR * over.limit => break,
            Some(over) => {
                let margin = (fitting.limit / over.limit).powf(0.15);
                guess.clamp(over.limit * margin, fitting.limit / margin)
            }
            None => guess.min(fitting.limit / NEAR).max(fitting.limit / LONGEST_STEP).max(finest),
        });
        if limit >= fitting.limit {
            break;
        }
    }
    Ok(best.expect("the first trial fits or fails").1)
}
