//! What keeps a fair surface near its data: limits on the added heights, and on the swing of each edge.
//!
//! Both let the surface pass the heights around it by a share of the relief there, so a hilltop stays round. An edge
//! goes by the lesser relief of its two ends, so level ground beside a wall stays level. The shares are tuned on real
//! surveys.

use super::sheet::FreeHeight;
use super::zone::Zone;
use super::{Ground, grain};
use crate::base::parallel;
use crate::geometry::{Bounds, Interval, Xy, rounding};
use crate::network::Network;
use crate::network::guide::Estimate;
use crate::triangulation::{Locator, Refinement, Replaced, Triangulation, VertexId};

/// Where the guide is asked, the limits are widened by this share of their range. With none, the surface shows the
/// data's triangles.
const GUIDED_SLACK: f64 = 0.1;

impl Ground {
    /// The share of the relief nearby by which the surface may pass the heights there.
    fn local_slack(self) -> f64 {
        if self == Self::Rough { 0.5 } else { 1.0 }
    }

    /// The heights that no added vertex may pass.
    fn overall_limits(self, bounds: &Bounds) -> Interval {
        bounds.heights().widened(bounds.height_range() * if self == Self::Rough { 0.05 } else { 0.25 })
    }
}

/// The heights that added vertices may take.
pub(super) struct Limits<'a> {
    /// The data's own triangles, in which they lie.
    replaced: &'a [Replaced],
    /// The same triangles, in the form that the locator searches.
    triangles: Triangulation,
    locator: Locator,
    ground: Ground,
    overall: Interval,
}

impl<'a> Limits<'a> {
    pub fn new(refinement: &'a Refinement, ground: Ground, bounds: &Bounds) -> Self {
        let triangles = Triangulation::loose(refinement.replaced.iter().map(|triangle| triangle.corners));
        Self {
            replaced: &refinement.replaced,
            locator: Locator::new(&triangles),
            triangles,
            ground,
            overall: ground.overall_limits(bounds),
        }
    }

    /// For a vertex added at `place`, or `None` outside the replaced triangles.
    ///
    /// On the border nothing holds the sheet down, so there the limits of rough ground have no slack.
    pub fn at(&self, place: Xy, is_on_border: bool, estimate: Option<Estimate>) -> Option<FreeHeight> {
        let (t, weights) = self.locator.locate(&self.triangles, place)?;
        let Replaced { corners: [a, b, c], nearby } = self.replaced[t];
        let flat = a.z + weights[1] * (b.z - a.z) + weights[2] * (c.z - a.z);
        let sides = Interval::of([b - a, c - b, a - c].map(|side| side.xy().length()));
        // A long, thin triangle spans a gap. On rough ground the slopes at its ends say little about its middle.
        let share = match self.ground {
            Ground::Smooth => 1.0,
            Ground::Rough if is_on_border => 0.0,
            Ground::Rough => sides.low / sides.high,
        };
        let limits = nearby.widened(self.ground.local_slack() * share * nearby.size()).within(self.overall);
        let Some(estimate) = estimate else { return Some(FreeHeight { flat, limits, target: None }) };

        // A hill or a hollow that no corner shows is made only as far as the guide is sure of it.
        let corners = Interval::of([a.z, b.z, c.z]);
        let sure = Interval {
            low: corners.low.min(estimate.height + estimate.standard_error),
            high: corners.high.max(estimate.height - estimate.standard_error),
        };
        let limits = sure.widened(GUIDED_SLACK * sure.size()).within(limits);
        let target = grain::target(estimate, flat).max(limits.low).min(limits.high);
        Some(FreeHeight { flat, limits, target: Some(target) })
    }
}

/// Flattens the gradients that would make an edge ring: whose inner Bézier ordinate passes the edge's two heights by
/// more than the slack. A cubic goes at most 3/4 of the way to its ordinates.
pub(super) fn damp_ringing(network: &mut Network, zone: &Zone, ground: Ground, bounds: &Bounds) {
    let sides = &*network.triangulation;
    let mut reliefs = vec![0.0; sides.vertex_count()];
    let of_zone = parallel::map(zone.vertices.len(), |n| sides.heights_around(zone.vertices[n]).size());
    zone.vertices.iter().zip(of_zone).for_each(|(&v, relief)| reliefs[v] = relief);
    let overall = ground.overall_limits(bounds).widened(0.02 * bounds.height_range());
    let slack = ground.local_slack() / 2.0;
    let rounding = rounding::solved_height(bounds);
    // For each edge of a vertex: its run, and how far the tangent may climb over that run.
    let climbs = |v: VertexId| {
        let (from, reliefs) = (sides.point(v), &reliefs);
        // On rough ground no edge passes all the heights around its end, so a slope does not run on into a new bump.
        let overall = if ground == Ground::Rough { sides.heights_around(v) } else { overall };
        network.neighbours(v).map(move |to| {
            let heights = Interval::of([from.z, sides.point(to).z]);
            let band = heights.widened(slack * reliefs[v].min(reliefs[to])).within(overall).widened(rounding);
            let climb = Interval { low: 3.0 * (band.low - from.z), high: 3.0 * (band.high - from.z) };
            ((sides.point(to) - from).xy(), climb)
        })
    };
    let damped = parallel::filter_map(zone.vertices.len(), |n| {
        let v = Some(zone.vertices[n]).filter(|&v| zone.moves(v))?;
        Some((v, damped(network.gradients[v], || climbs(v))?))
    });
    damped.into_iter().for_each(|(v, gradient)| network.gradients[v] = gradient);
}

/// A nearby gradient whose climb over each run is within its interval, or `None` if this one's is. Each holds zero.
fn damped<I: Iterator<Item = (Xy, Interval)>>(mut gradient: Xy, climbs: impl Fn() -> I) -> Option<Xy> {
    let correction = |gradient: Xy, (run, allowed): (Xy, Interval)| {
        run * ((gradient.dot(run).max(allowed.low).min(allowed.high) - gradient.dot(run)) / run.square())
    };
    let largest = |gradient: Xy| {
        let corrections = climbs().map(|climb| correction(gradient, climb));
        corrections.max_by(|a, b| a.square().total_cmp(&b.square())).filter(|&change| change != Xy::ZERO)
    };
    // Taking out only the offending directions keeps the slope along a wall. Shrinking then settles what is left.
    gradient += largest(gradient)?;
    (0..5).for_each(|_| gradient += largest(gradient).unwrap_or_default());
    let share = |(run, allowed): (Xy, Interval)| match gradient.dot(run) {
        climb if climb > allowed.high => allowed.high / climb,
        climb if climb < allowed.low => allowed.low / climb,
        _ => 1.0,
    };
    Some(gradient * climbs().map(share).fold(1.0, f64::min))
}
