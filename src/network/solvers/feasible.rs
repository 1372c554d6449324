//! A strictly feasible start for the edge-convex solvers: gradients with which every edge is convex.
//!
//! An edge has a convex curve if both gaps are positive, or both zero. The gaps at one vertex confine its gradient to a
//! polygon. If some gap can only be zero there, its constraint is active and the edge is straight. That confines the
//! other end further, and so on. An empty polygon shows a fold, which no tangent plane fits.

use crate::base::parallel;
use crate::geometry::{Xy, rounding};
use crate::network::graph::{Graph, OutEdge};
use crate::network::slopes::chord_fit_gradient;

/// A start for the edge-convex solvers, and the edges that have no choice but to be straight.
pub(in crate::network) struct FeasibleGradients {
    /// Every edge that is not straight has two positive gaps with these.
    pub gradients: Vec<Xy>,
    /// For each out-edge, whether it must be straight.
    pub is_straight: Vec<bool>,
}

/// A vertex at which no tangent plane leaves all its edges convex.
pub(in crate::network) struct Fold {
    pub vertex: usize,
}

/// A gradient well within one vertex's polygon.
struct InteriorPoint {
    gradient: Xy,
    /// The edges that were not known to be straight, but whose gap is as good as zero even here.
    newly_active: Vec<OutEdge>,
}

/// A gap of up to this multiple of the height noise makes its constraint active.
const ACTIVE_GAP: f64 = 4.0;
/// The gap of a straight edge may reach this multiple of the height noise.
const MAX_STRAIGHT_GAP: f64 = 16.0;
/// The box in which a polygon is sought takes at most this many sizes, each four times the last.
const MAX_BOX_SIZES: usize = 12;

/// Keeps the part of a convex polygon where `depth` is not negative.
fn clip(polygon: &[Xy], depth: impl Fn(Xy) -> f64) -> Vec<Xy> {
    let mut part = Vec::with_capacity(polygon.len() + 1);
    for (&here, &next) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (a, b) = (depth(here), depth(next));
        if a >= 0.0 {
            part.push(here);
        }
        if a * b < 0.0 {
            part.push(here + (next - here) * (a / (a - b)));
        }
    }
    part
}

/// The mean of the corners of the vertex's polygon, or `None` if that is empty.
fn interior_point(graph: &Graph, vertex: usize, sign: f64, noise: f64, is_straight: &[bool]) -> Option<InteriorPoint> {
    let chord_fit = chord_fit_gradient(graph, vertex);
    // The polygon is one of changes to the chord fit, so that a steep overall tilt costs no accuracy.
    let gap = |edge: OutEdge, change: Xy| sign * (edge.rise - chord_fit.dot(edge.run) - change.dot(edge.run));
    let reach = |edge: OutEdge| 2.0 * (gap(edge, Xy::ZERO).abs() + MAX_STRAIGHT_GAP * noise) / edge.run.length();
    let mut size = graph.out_edges(vertex).map(reach).fold(0.0, f64::max);
    let mut best: Option<InteriorPoint> = None;
    // On the border the polygon is unbounded, and may begin far away. Look in a box that grows.
    for _ in 0..MAX_BOX_SIZES {
        let mut polygon =
            [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|corner| Xy::from(corner) * size).to_vec();
        for edge in graph.out_edges(vertex) {
            polygon = clip(&polygon, |change| gap(edge, change) + noise);
            if is_straight[edge.index] {
                polygon = clip(&polygon, |change| MAX_STRAIGHT_GAP * noise - gap(edge, change));
            }
        }
        if !polygon.is_empty() {
            let centre = polygon.iter().fold(Xy::ZERO, |sum, &corner| sum + corner) / polygon.len() as f64;
            let is_active = |edge: &OutEdge| {
                gap(*edge, centre) <= ACTIVE_GAP * noise + rounding::SLOPE_NOISE * size * edge.run.length()
            };
            let active: Vec<OutEdge> =
                graph.out_edges(vertex).filter(|edge| !is_straight[edge.index]).filter(is_active).collect();
            // A larger box can help only if some constraint is active, and this box cuts the polygon.
            let is_final = active.is_empty() || polygon.iter().all(|corner| corner.x.abs().max(corner.y.abs()) < size);
            if best.as_ref().is_none_or(|best| active.len() < best.newly_active.len()) {
                best = Some(InteriorPoint { gradient: chord_fit + centre, newly_active: active });
            }
            if is_final {
                break;
            }
        }
        size *= 4.0;
    }
    best
}

impl FeasibleGradients {
    /// Heights are trusted to within `noise`. `sign` is −1 for concave data, and otherwise 1.
    pub fn find(graph: &Graph, sign: f64, noise: f64) -> Result<Self, Fold> {
        let mut feasible =
            Self { gradients: vec![Xy::ZERO; graph.vertex_count()], is_straight: vec![false; graph.targets.len()] };
        let mut pending: Vec<usize> = (0..graph.vertex_count()).collect();
        while !pending.is_empty() {
            let found = parallel::map(pending.len(), |n| {
                (pending[n], interior_point(graph, pending[n], sign, noise, &feasible.is_straight))
            });
            pending.clear();
            for (vertex, found) in found {
                let InteriorPoint { gradient, newly_active } = found.ok_or(Fold { vertex })?;
                feasible.gradients[vertex] = gradient;
                for edge in newly_active {
                    feasible.is_straight[edge.index] = true;
                    feasible.is_straight[graph.out_edge_between(edge.to.index(), vertex)] = true;
                    pending.extend([vertex, edge.to.index()]);
                }
            }
            pending.sort_unstable();
            pending.dedup();
        }
        Ok(feasible)
    }
}
