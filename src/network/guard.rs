//! The guard's pass over the network: easing gradients that make edges swing wide.
//!
//! The network weighs an edge by 1/L, so two points a centimetre apart at a kerb set gradients that throw the long
//! edges beside them far above and below the data.

use super::graph::Graph;
use super::slopes::{gaps, taut_gradient_of};
use crate::base::parallel;
use crate::data::Window;
use crate::geometry::{Bounds, Interval, Xy, rounding};

/// On smooth ground, Σ (a − b)² / L² is below this share of Σ (a + b)² / L², where a and b are an edge's gaps in slope.
/// Tuned on real surveys and on Franke's function, like [`WILD`].
const SMOOTH: f64 = 0.125;
/// A wiggle of this many times the bend is eased on smooth ground too.
const WILD: f64 = 30.0;

/// The taut gradient, shrunk until no edge's tangent climbs more than the heights around the vertex differ.
fn modest_gradient(graph: &Graph, vertex: usize) -> Xy {
    let mut rises = Interval::of([0.0]);
    let steps = graph.links(vertex).map(|link| link.run.at(link.rise));
    let taut = taut_gradient_of(steps.inspect(|step| rises = rises.join(Interval::of([step.z]))));
    let range = rises.size();
    let climb = Interval::of(graph.links(vertex).map(|link| taut.dot(link.run))).magnitude();
    if climb > range { taut * (range / climb) } else { taut }
}

/// Whether the curvature is nearly constant along the edges of a vertex and its neighbours. There the network's
/// gradient is right, and a long edge wiggles because the ground does.
fn is_on_smooth_ground(graph: &Graph, gradients: &[Xy], vertex: usize) -> bool {
    let (mut change, mut mean) = (0.0, 0.0);
    for near in graph.links(vertex).map(|link| link.to.index()).chain([vertex]) {
        for link in graph.links(near) {
            let ([a, b], weight) = (gaps(gradients, near, link), 1.0 / link.run.square());
            change += (weight * (a - b)).powi(2);
            mean += (weight * (a + b)).powi(2);
        }
    }
    change < SMOOTH * mean
}

/// The gradient shrunk until its edges' inner Bézier ordinates lie in `band`, or `None` if they do already.
fn capped(graph: &Graph, vertex: usize, gradient: Xy, band: Interval) -> Option<Xy> {
    let climbs = Interval::of(graph.links(vertex).map(|link| gradient.dot(link.run)));
    let rises = Interval { low: climbs.low / 3.0, high: climbs.high / 3.0 };
    let (up, down) = (band.high - graph.points[vertex].z, band.low - graph.points[vertex].z);
    let shares = [(rises.high > up).then(|| up / rises.high), (rises.low < down).then(|| down / rises.low)];
    shares.into_iter().flatten().reduce(f64::min).map(|share| gradient * share)
}

/// Pulls a gradient towards the taut one where its edges wiggle more than taut ones bend. Returns how many changed.
pub(super) fn ease(graph: &Graph, gradients: &mut [Xy], window: Option<&Window>) -> usize {
    let bounds = window.map_or(Bounds::EMPTY, |window| window.cloud.bounds).join(Bounds::of(graph.points));
    // A smaller wiggle is rounding, as on a plane.
    let negligible = rounding::negligible_swing(&bounds);
    // A cubic goes at most 3/4 of the way to its inner ordinates, so the edges pass the heights by a quarter at most.
    let band = Interval::of([bounds.min.z, bounds.max.z]).widened(bounds.height_range() / 3.0 + negligible);
    let taut = parallel::map(graph.vertex_count(), |vertex| modest_gradient(graph, vertex));
    let eased = parallel::filter_map(graph.vertex_count(), |vertex| {
        parallel::read_ahead(gradients, vertex);
        parallel::read_ahead(&taut, vertex);
        let (mut wiggle, mut bend, mut noise) = (0.0, 0.0, 0.0);
        for link in graph.links(vertex) {
            let weight = 1.0 / link.run.length();
            let ([a, b], [taut_a, taut_b]) = (gaps(gradients, vertex, link), gaps(&taut, vertex, link));
            wiggle += weight * (a - b).powi(2);
            bend += weight * (taut_a + taut_b).powi(2);
            noise += weight * negligible * negligible;
        }
        let swings = wiggle > bend + noise && (wiggle > WILD * bend || !is_on_smooth_ground(graph, gradients, vertex));
        let pulled = swings.then(|| taut[vertex] + (gradients[vertex] - taut[vertex]) * (bend / wiggle));
        let gradient = capped(graph, vertex, pulled.unwrap_or(gradients[vertex]), band);
        Some((vertex, gradient.or(pulled)?))
    });
    eased.iter().for_each(|&(vertex, gradient)| gradients[vertex] = gradient);
    eased.len()
}
