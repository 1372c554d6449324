//! Twists: how the slope across an edge changes along it, at each of its ends.
//!
//! A twist *wishes* to be the mean change over the edge. But the two edges at a corner of a whole triangle, the second
//! θ counter-clockwise from the first, must have w₁ + w₂ = (k₂ − k₁) cot θ, where k is the curvature. Around a vertex
//! these conditions form chains, or one odd cycle; the twists meet them with the least Σ L² (w − wish)².

use super::kind::Kind;
use crate::base::parallel;
use crate::base::ranks::Ranks;
use crate::geometry::{Interval, Xy};
use crate::network::Network;
use crate::triangulation::{HalfEdgeId, TriangleId, Triangulation, VertexId};
use std::collections::HashMap;

/// Each twist less its wish.
#[derive(Debug, Clone)]
pub(super) struct Twists {
    /// The half-edges that are, or once were, a side of a whole triangle or the twin of one. No other has a change.
    tied: Ranks,
    /// For each of those, at its start.
    starts: Vec<f64>,
    /// By border vertex, at the end of the border half-edge that arrives there. A missing one is zero.
    arrivals: HashMap<VertexId, f64>,
}

/// An edge as seen from one end.
#[derive(Debug, Clone, Copy)]
struct Spoke {
    /// `None` for the last spoke of a border vertex.
    leaving: Option<HalfEdgeId>,
    /// From this end to the other, in plan.
    run: Xy,
    /// The second derivative of the edge's curve at this end, by length in plan.
    curvature: f64,
    /// The mean change of the cross slope over the edge, per unit of length.
    wish: f64,
    /// Whether the triangle between it and the next spoke is whole.
    is_tied: bool,
    /// The twist less its wish: the unknown.
    change: f64,
}

/// What some vertices have to store, and those of them whose changes are too large.
#[derive(Default)]
struct Settled {
    /// By rank.
    starts: Vec<(usize, f64)>,
    arrivals: Vec<(VertexId, f64)>,
    wild: Vec<VertexId>,
}

impl Twists {
    /// With `watch`, the triangles around a vertex whose twists grow beyond its curvatures and wishes are split.
    pub fn solve(network: &Network, kinds: &mut [Kind], watch: bool) -> Self {
        let triangulation = &*network.triangulation;
        let whole = parallel::filter_map(kinds.len(), |t| (kinds[t] == Kind::Whole).then_some(TriangleId::new(t)));
        let sides = || whole.iter().flat_map(|t| t.half_edges());
        let tied = sides().chain(sides().filter_map(|h| triangulation.twin(h))).map(HalfEdgeId::index);
        let tied = Ranks::of(tied, 3 * triangulation.triangle_count());
        let mut twists = Self { starts: vec![0.0; tied.count()], tied, arrivals: HashMap::new() };
        let mut due = vec![false; triangulation.vertex_count()];
        sides().for_each(|h| due[triangulation.origin(h)] = true);
        let mut due: Vec<VertexId> = parallel::filter_map(due.len(), |v| due[v].then_some(VertexId::new(v)));
        while !due.is_empty() {
            let wild = twists.settle_at(&std::mem::take(&mut due), network, kinds, watch);
            // Splitting a triangle unties its three corners, so they are settled afresh.
            for t in wild.iter().flat_map(|&v| triangulation.fan(v)).map(HalfEdgeId::triangle) {
                if kinds[t] == Kind::Whole {
                    kinds[t] = Kind::Split;
                    due.extend(triangulation.vertices(t));
                }
            }
            due.sort_unstable();
            due.dedup();
        }
        twists
    }

    /// Settles and stores the twists at these vertices. With `watch`, returns those where a change outgrows every
    /// curvature and wish.
    fn settle_at(&mut self, due: &[VertexId], network: &Network, kinds: &[Kind], watch: bool) -> Vec<VertexId> {
        let tied = &self.tied;
        let settle_all = |vertices: &[VertexId]| {
            let mut settled = Settled { starts: Vec::with_capacity(4 * vertices.len()), ..Settled::default() };
            let mut spokes = Vec::new();
            for &v in vertices {
                parallel::read_ahead(network.triangulation.points(), v.index());
                parallel::read_ahead(&network.gradients, v.index());
                gather(network, kinds, v, &mut spokes);
                settle(&mut spokes);
                let (mut modest, mut changes) = (Interval::EMPTY, Interval::EMPTY);
                for &Spoke { leaving, curvature, wish, change, .. } in &spokes {
                    (modest, changes) =
                        (modest.join(Interval::of([curvature, wish])), changes.join(Interval::of([change])));
                    match leaving {
                        Some(h) => settled.starts.extend(tied.rank(h.index()).map(|n| (n, change))),
                        None => settled.arrivals.push((v, change)),
                    }
                }
                settled.wild.extend((watch && changes.magnitude() > modest.magnitude()).then_some(v));
            }
            settled
        };
        let mut wild = Vec::new();
        // Waves bound the memory of the changes that wait to be stored.
        for wave in due.chunks(16 * parallel::CHUNK) {
            for settled in parallel::chunks(wave.len(), |range| settle_all(&wave[range])) {
                settled.starts.into_iter().for_each(|(n, change)| self.starts[n] = change);
                self.arrivals.extend(settled.arrivals);
                wild.extend(settled.wild);
            }
        }
        wild
    }

    /// At the start and at the end of a half-edge.
    #[inline(always)]
    pub fn changes(&self, triangulation: &Triangulation, h: HalfEdgeId) -> [f64; 2] {
        let Some(n) = self.tied.rank(h.index()) else { return [0.0; 2] };
        let end = match triangulation.twin(h) {
            Some(twin) => self.tied.rank(twin.index()).map(|n| self.starts[n]),
            None => self.arrival(triangulation.target(h)),
        };
        [self.starts[n], end.unwrap_or(0.0)]
    }

    #[cold]
    fn arrival(&self, v: VertexId) -> Option<f64> {
        self.arrivals.get(&v).copied()
    }
}

/// Replaces `spokes` by those of a vertex, counter-clockwise and with no change yet.
fn gather(network: &Network, kinds: &[Kind], v: VertexId, spokes: &mut Vec<Spoke>) {
    let triangulation = &*network.triangulation;
    let (point, gradient) = (triangulation.point(v), network.gradients[v]);
    // Twins have the same curve, so `edge` may be either half.
    let spoke = |edge, to: VertexId, leaving, is_tied| {
        let (step, other) = (triangulation.point(to) - point, network.gradients[to]);
        let (run, per_square) = (step.xy(), 1.0 / step.xy().square());
        let curvature = network.curve_over(edge, step, [gradient, other]).bend_at_start() * per_square;
        Spoke { leaving, run, curvature, wish: run.cross(other - gradient) * per_square, is_tied, change: 0.0 }
    };
    spokes.clear();
    spokes.extend(
        triangulation.fan(v).map(|h| spoke(h, triangulation.target(h), Some(h), kinds[h.triangle()] == Kind::Whole)),
    );
    let back = spokes.last().and_then(|last| last.leaving).map(HalfEdgeId::previous);
    let arriving = back.filter(|&back| triangulation.twin(back).is_none());
    spokes.extend(arriving.map(|back| spoke(back, triangulation.origin(back), None, false)));
}

/// What the changes of two tied spokes must sum to.
fn debt(first: &Spoke, second: &Spoke) -> f64 {
    (second.curvature - first.curvature) * first.run.dot(second.run) / first.run.cross(second.run)
        - first.wish
        - second.wish
}

/// Finds the changes around one vertex. A closed cycle has one solution; an open chain takes its least.
fn settle(spokes: &mut [Spoke]) {
    let gap = spokes.iter().position(|spoke| !spoke.is_tied);
    spokes.rotate_left(gap.map_or(0, |gap| gap + 1));
    let sign = |n: usize| if n.is_multiple_of(2) { 1.0 } else { -1.0 };
    for chain in spokes.split_inclusive_mut(|spoke| !spoke.is_tied).filter(|chain| chain.len() > 1) {
        // One solution has no change at the first spoke; all others add x, −x, x, ...
        for n in 1..chain.len() {
            chain[n].change = debt(&chain[n - 1], &chain[n]) - chain[n - 1].change;
        }
        let last = chain[chain.len() - 1];
        let x = if last.is_tied {
            (debt(&last, &chain[0]) - last.change) / 2.0
        } else {
            let moment: f64 =
                chain.iter().enumerate().map(|(n, spoke)| spoke.run.square() * sign(n) * spoke.change).sum();
            -moment / chain.iter().map(|spoke| spoke.run.square()).sum::<f64>()
        };
        chain.iter_mut().enumerate().for_each(|(n, spoke)| spoke.change += sign(n) * x);
    }
}
