//! What keeps a fair surface near its data: limits on the added heights, and on the swing of each edge.
//!
//! Both let the surface pass the heights around it by a share of the relief there, so a hilltop stays round. An edge
//! goes by the lesser relief of its two ends, so level ground beside a wall stays level. The shares are tuned on real
//! surveys.

use super::region::FairRegion;
use super::system::FreeHeight;
use super::{Roughness, grain};
use crate::base::parallel;
use crate::geometry::{Bounds, Interval, Xy, rounding};
use crate::network::Network;
use crate::network::guide::Estimate;
use crate::triangulation::{Locator, Refinement, ReplacedTriangle, Triangulation, VertexId};

/// Where the guide is asked, the limits are widened by this share of their range. With none, the surface shows the
/// data's triangles.
const GUIDED_SLACK: f64 = 0.1;

impl Roughness {
    /// The share of the relief nearby by which the surface may pass the heights there.
    fn local_slack(self) -> f64 {
        if self == Self::Rough { 0.5 } else { 1.0 }
    }

    /// The heights that no added vertex may pass.
    fn overall_limits(self, bounds: &Bounds) -> Interval {
        bounds.heights().widened(bounds.height_range() * if self == Self::Rough { 0.05 } else { 0.25 })
    }
}

/// The heights that smooth data allow over a triangle, given those of its corners and their neighbours.
pub(in crate::network) fn smooth_height_limits(nearby: Interval, bounds: &Bounds) -> Interval {
    nearby
        .widened(Roughness::Smooth.local_slack() * nearby.length())
        .intersection(Roughness::Smooth.overall_limits(bounds))
}

/// The heights that added vertices may take.
pub(super) struct HeightLimits<'a> {
    /// The data's own triangles, in which they lie.
    replaced: &'a [ReplacedTriangle],
    /// The same triangles, in the form that the locator searches.
    triangles: Triangulation,
    locator: Locator,
    roughness: Roughness,
    overall: Interval,
}

impl<'a> HeightLimits<'a> {
    pub fn new(refinement: &'a Refinement, roughness: Roughness, bounds: &Bounds) -> Self {
        let triangles = Triangulation::from_soup(refinement.replaced.iter().map(|triangle| triangle.corners));
        Self {
            replaced: &refinement.replaced,
            locator: Locator::new(&triangles),
            triangles,
            roughness,
            overall: roughness.overall_limits(bounds),
        }
    }

    /// For a vertex added at `place`, or `None` outside the replaced triangles.
    ///
    /// On the border nothing holds the sheet down, so there the limits of rough ground have no slack.
    pub fn at(&self, place: Xy, is_on_border: bool, estimate: Option<Estimate>) -> Option<FreeHeight> {
        let (t, weights) = self.locator.locate(&self.triangles, place)?;
        let ReplacedTriangle { corners: [a, b, c], nearby_heights: nearby } = self.replaced[t];
        let flat = a.z + weights[1] * (b.z - a.z) + weights[2] * (c.z - a.z);
        let sides = Interval::of([b - a, c - b, a - c].map(|side| side.xy().length()));
        // A long, thin triangle spans a gap. On rough ground the slopes at its ends say little about its middle.
        let share = match self.roughness {
            Roughness::Smooth => 1.0,
            Roughness::Rough if is_on_border => 0.0,
            Roughness::Rough => sides.low / sides.high,
        };
        let limits = nearby.widened(self.roughness.local_slack() * share * nearby.length()).intersection(self.overall);
        let Some(estimate) = estimate else { return Some(FreeHeight { flat, limits, target: None }) };

        // A hill or a hollow that no corner shows is made only as far as the guide is sure of it.
        let corners = Interval::of([a.z, b.z, c.z]);
        let sure = Interval {
            low: corners.low.min(estimate.height + estimate.standard_error),
            high: corners.high.max(estimate.height - estimate.standard_error),
        };
        let limits = sure.widened(GUIDED_SLACK * sure.length()).intersection(limits);
        let target = grain::target_height(estimate, flat).max(limits.low).min(limits.high);
        Some(FreeHeight { flat, limits, target: Some(target) })
    }
}

/// Flattens the gradients that would make an edge ring: whose inner Bézier ordinate passes the edge's two heights by
/// more than the slack. A cubic goes at most 3/4 of the way to its ordinates.
pub(super) fn damp_ringing(network: &mut Network, region: &FairRegion, roughness: Roughness, bounds: &Bounds) {
    let triangulation = &*network.triangulation;
    // The relief at a vertex is the range of its own height and its neighbours'.
    let mut reliefs = vec![0.0; triangulation.vertex_count()];
    let region_reliefs =
        parallel::map(region.vertices.len(), |n| triangulation.heights_around(region.vertices[n]).length());
    for (&v, relief) in region.vertices.iter().zip(region_reliefs) {
        reliefs[v] = relief;
    }
    let overall = roughness.overall_limits(bounds).widened(0.02 * bounds.height_range());
    let slack = roughness.local_slack() / 2.0;
    let height_noise = rounding::solved_height_error(bounds);
    let limits_at = |v: VertexId| {
        let from = triangulation.point(v);
        let reliefs = &reliefs;
        // On rough ground no edge passes all the heights around its end, so a slope does not run on into a new bump.
        let overall = if roughness == Roughness::Rough { triangulation.heights_around(v) } else { overall };
        network.neighbours(v).map(move |to| {
            let heights = Interval::of([from.z, triangulation.point(to).z]);
            let band = heights.widened(slack * reliefs[v].min(reliefs[to])).intersection(overall).widened(height_noise);
            // A cubic's inner ordinate lies on the tangent, a third of the way along the edge.
            let climb = Interval { low: 3.0 * (band.low - from.z), high: 3.0 * (band.high - from.z) };
            ClimbLimit { run: (triangulation.point(to) - from).xy(), allowed: climb }
        })
    };
    let damped = parallel::filter_map(region.vertices.len(), |n| {
        let v = region.vertices[n];
        if !region.is_free(v) {
            return None;
        }
        Some((v, limited_gradient(network.gradients[v], || limits_at(v))?))
    });
    for (v, gradient) in damped {
        network.gradients[v] = gradient;
    }
}

/// How far the tangent at a vertex may climb along one of its edges.
struct ClimbLimit {
    /// The edge, in plan.
    run: Xy,
    /// It contains zero, so a level tangent always fits.
    allowed: Interval,
}

/// A nearby gradient that keeps all the limits, or `None` if this one does.
fn limited_gradient<I: Iterator<Item = ClimbLimit>>(mut gradient: Xy, limits: impl Fn() -> I) -> Option<Xy> {
    let correction = |gradient: Xy, ClimbLimit { run, allowed }: ClimbLimit| {
        let climb = gradient.dot(run);
        run * ((climb.max(allowed.low).min(allowed.high) - climb) / run.length_squared())
    };
    let largest_correction = |gradient: Xy| {
        let corrections = limits().map(|limit| correction(gradient, limit));
        corrections
            .max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
            .filter(|&change| change != Xy::ZERO)
    };
    // Projecting onto the limit that is broken most, a few times over, keeps the slope along a wall. Shrinking the
    // whole gradient then meets any limit that is still broken.
    gradient += largest_correction(gradient)?;
    for _ in 0..5 {
        gradient += largest_correction(gradient).unwrap_or_default();
    }
    let share = |ClimbLimit { run, allowed }: ClimbLimit| match gradient.dot(run) {
        climb if climb > allowed.high => allowed.high / climb,
        climb if climb < allowed.low => allowed.low / climb,
        _ => 1.0,
    };
    Some(gradient * limits().map(share).fold(1.0, f64::min))
}
