//! A slope limiter for the free network: it *eases* the gradients that make edges swing wide.
//!
//! The network weighs an edge by 1/L, so two points a centimetre apart at a kerb set gradients that throw the long
//! edges beside them far above and below the data.
//!
//! Such an edge is S-shaped. With the gaps a and b, a cubic's mean curvature goes with a + b, and the change of its
//! curvature from end to end with a − b. Over the edges of a vertex, the *oscillation* is Σ L (a − b)² with the
//! network's gradients, and the *bending* is Σ L (a + b)² with the chord fits, which short edges hardly sway. Where the
//! oscillation is the greater, the gradient is blended towards the chord fit.

use crate::base::parallel;
use crate::data::TileWindow;
use crate::geometry::{Bounds, Interval, Xy, rounding};
use crate::network::graph::Graph;
use crate::network::slopes::{chord_fit_gradient_of, gaps};

/// On smooth ground, Σ (a − b)² / L² is below this share of Σ (a + b)² / L², where a and b are an edge's gaps in slope.
/// Tuned on real surveys and on Franke's function, like [`ALWAYS_EASED_RATIO`].
const MAX_SMOOTH_RATIO: f64 = 0.125;
/// An oscillation of this many times the bending is eased on smooth ground too.
const ALWAYS_EASED_RATIO: f64 = 30.0;

/// The chord fit, shrunk until no edge's tangent climbs more than the heights around the vertex differ.
fn limited_chord_fit(graph: &Graph, vertex: usize) -> Xy {
    let mut rises = Interval::of([0.0]);
    let steps = graph.out_edges(vertex).map(|edge| edge.run.with_z(edge.rise));
    let chord_fit = chord_fit_gradient_of(steps.inspect(|step| rises = rises.union(Interval::of([step.z]))));
    let range = rises.length();
    let climb = Interval::of(graph.out_edges(vertex).map(|edge| chord_fit.dot(edge.run))).magnitude();
    if climb > range { chord_fit * (range / climb) } else { chord_fit }
}

/// Whether the curvature is nearly constant along the edges of a vertex and its neighbours. There the network's
/// gradient is right, and a long edge oscillates because the ground does.
fn is_on_smooth_ground(graph: &Graph, gradients: &[Xy], vertex: usize) -> bool {
    let mut change = 0.0;
    let mut mean = 0.0;
    for near in graph.out_edges(vertex).map(|edge| edge.to.index()).chain([vertex]) {
        for edge in graph.out_edges(near) {
            let [a, b] = gaps(gradients, near, edge);
            let weight = 1.0 / edge.run.length_squared();
            change += (weight * (a - b)).powi(2);
            mean += (weight * (a + b)).powi(2);
        }
    }
    change < MAX_SMOOTH_RATIO * mean
}

/// The gradient shrunk until its edges' inner Bézier ordinates lie in `band`, or `None` if they do already.
fn shrunk_into_band(graph: &Graph, vertex: usize, gradient: Xy, band: Interval) -> Option<Xy> {
    let climbs = Interval::of(graph.out_edges(vertex).map(|edge| gradient.dot(edge.run)));
    // A cubic's inner ordinate lies on the tangent, a third of the way along the edge.
    let rises = Interval { low: climbs.low / 3.0, high: climbs.high / 3.0 };
    let up = band.high - graph.points[vertex].z;
    let down = band.low - graph.points[vertex].z;
    let shares = [(rises.high > up).then(|| up / rises.high), (rises.low < down).then(|| down / rises.low)];
    shares.into_iter().flatten().reduce(f64::min).map(|share| gradient * share)
}

/// Eases the gradients that need it, and returns how many those are.
pub(in crate::network) fn ease_gradients(graph: &Graph, gradients: &mut [Xy], window: Option<&TileWindow>) -> usize {
    let bounds = window.map_or(Bounds::EMPTY, |window| window.cloud.bounds).union(Bounds::of(graph.points));
    // A smaller oscillation is rounding, as on a plane.
    let negligible = rounding::negligible_swing(&bounds);
    // A cubic goes at most 3/4 of the way to its inner ordinates, so the edges pass the heights by a quarter at most.
    let band = Interval::of([bounds.min.z, bounds.max.z]).widened(bounds.height_range() / 3.0 + negligible);
    let chord_fit = parallel::map(graph.vertex_count(), |vertex| limited_chord_fit(graph, vertex));
    let eased = parallel::filter_map(graph.vertex_count(), |vertex| {
        parallel::read_ahead(gradients, vertex);
        parallel::read_ahead(&chord_fit, vertex);
        let (mut oscillation, mut bending, mut noise) = (0.0, 0.0, 0.0);
        for edge in graph.out_edges(vertex) {
            let weight = 1.0 / edge.run.length();
            let [a, b] = gaps(gradients, vertex, edge);
            let [fit_a, fit_b] = gaps(&chord_fit, vertex, edge);
            oscillation += weight * (a - b).powi(2);
            bending += weight * (fit_a + fit_b).powi(2);
            noise += weight * negligible * negligible;
        }
        let swings = oscillation > bending + noise
            && (oscillation > ALWAYS_EASED_RATIO * bending || !is_on_smooth_ground(graph, gradients, vertex));
        let blended =
            swings.then(|| chord_fit[vertex] + (gradients[vertex] - chord_fit[vertex]) * (bending / oscillation));
        let gradient = shrunk_into_band(graph, vertex, blended.unwrap_or(gradients[vertex]), band);
        Some((vertex, gradient.or(blended)?))
    });
    for &(vertex, gradient) in &eased {
        gradients[vertex] = gradient;
    }
    eased.len()
}
