//! The minimum-variation surface for points that are smooth but not convex.
//!
//! It carries curvature on from point to point, so beside noise, a kink or a step it would ring. It is therefore made only if
//! the points are plainly smooth, and kept only if its added heights stay within the limits of fairing.

use super::spline::{CloughTocherSpline, Scale};
use super::{MAX_POINTS, RefinedTriangulation, WorkMeter};
use crate::base::{Progress, Result};
use crate::geometry::{Bounds, rounding};
use crate::network::fair::{Roughness, smooth_height_limits};
use crate::network::local_fit::LocalErrors;
use crate::network::{Fair, FairingBudget, Network};
use crate::triangulation::{Locator, Triangulation, VertexId};

/// The most points under [`Fair::Auto`]. They take about a second.
const MAX_AUTO_POINTS: usize = 5_000;
/// Points are smooth if local quartics miss them by less than this share of what local quadratics do. Tuned.
const SMOOTH_RATIO: f64 = 0.2;

impl Network {
    /// The minimum-variation surface through this free network's points, or `None` if that is not safe. Fails only if it is
    /// cancelled.
    pub(crate) fn least_varying(&self, fair: Fair, budget: FairingBudget, progress: &Progress) -> Result<Option<Self>> {
        let data = &*self.triangulation;
        let max_points = if fair == Fair::All { MAX_POINTS } else { MAX_AUTO_POINTS };
        // A tile must not choose its method by itself, or it would not meet its neighbours.
        if data.vertex_count() > max_points || self.window.is_some() || Roughness::of(self) != Roughness::Smooth {
            return Ok(None);
        }
        let bounds = Bounds::of(data.points());
        let Some(errors) = LocalErrors::of(data, MAX_POINTS) else { return Ok(None) };
        // A quadratic leaves both fits only its rounding.
        let is_smooth = errors.quartic <= SMOOTH_RATIO * errors.quadratic + rounding::solved_height_error(&bounds);
        if !is_smooth || has_level_ground(data) {
            return Ok(None);
        }
        // The guard has peeled its slivers already, if it was to.
        let refined = RefinedTriangulation::new(data, &bounds, budget, true);
        if refined.unsplittable_triangle(&bounds).is_some() {
            return Ok(None);
        }
        let mut spline = CloughTocherSpline::new(&refined.triangulation, refined.data_count, Scale::of(&bounds, 1.0));
        let adjustment = spline.adjustment(&vec![true; refined.triangulation.vertex_count()], None);
        let meter = WorkMeter::new(adjustment.problem.work(), progress);
        spline.minimise(adjustment, &|work| meter.count(work))?;
        Ok(stays_within_limits(&spline, data, &bounds, errors.quadratic).then(|| self.replaced_by(&spline)))
    }
}

/// Whether an inner point has only neighbours of its own height. Fairing keeps such ground exactly level.
fn has_level_ground(data: &Triangulation) -> bool {
    (0..data.vertex_count()).map(VertexId::new).any(|v| !data.is_on_border(v) && data.heights_around(v).length() == 0.0)
}

/// Whether the ends and the middle of every edge are within the limits for the data's triangle under it.
/// Where the data are nearly level those leave no room at all, so they may be passed by `allowance`.
fn stays_within_limits(spline: &CloughTocherSpline, data: &Triangulation, bounds: &Bounds, allowance: f64) -> bool {
    let locator = Locator::new(data);
    let refined = spline.triangulation;
    refined.edges().all(|h| {
        let ends = [refined.origin(h), refined.target(h)];
        let [from, to] = refined.ends(h).map(|end| end.xy());
        let Some((under, _)) = locator.locate(data, from + (to - from) / 2.0) else { return false };
        let [a, b, c] = data.vertices(under).map(|v| data.heights_around(v));
        let limits = smooth_height_limits(a.union(b).union(c), bounds).widened(allowance);
        // The middle of a cubic, from the heights and slopes at its ends.
        let [start, end] = ends.map(|v| spline.height(v));
        let middle = (start + end) / 2.0 + (spline.gradient(ends[0]) - spline.gradient(ends[1])).dot(to - from) / 8.0;
        [start, middle, end].iter().all(|height| (limits.low..=limits.high).contains(height))
    })
}
