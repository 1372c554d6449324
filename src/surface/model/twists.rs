//! Twists: how the slope across an edge changes along it, at each of its ends.
//!
//! A twist's *target* is the mean change over the edge. But the two edges at a corner of a whole triangle, the second
//! θ counter-clockwise from the first, must have w₁ + w₂ = (k₂ − k₁) cot θ, where k is the curvature. Around a vertex
//! these conditions form chains, or one odd cycle; the twists meet them with the least Σ L² (w − target)².

use super::kind::PatchKind;
use crate::base::parallel;
use crate::base::ranks::Ranks;
use crate::geometry::{Interval, Xy};
use crate::network::Network;
use crate::triangulation::{HalfEdgeId, TriangleId, Triangulation, VertexId};
use std::collections::HashMap;

/// Each twist less its target.
#[derive(Debug, Clone)]
pub(super) struct Twists {
    /// The half-edges that are, or once were, a side of a whole triangle or the twin of one; or all, if the twists
    /// are given. No other has a change.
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
    target_twist: f64,
    /// Whether the triangle between it and the next spoke is whole.
    is_tied: bool,
    /// The twist less its target: the unknown.
    change: f64,
}

/// What some vertices have to store, and those of them whose changes are too large.
#[derive(Default)]
struct Solved {
    /// By rank.
    starts: Vec<(usize, f64)>,
    arrivals: Vec<(VertexId, f64)>,
    oversized: Vec<VertexId>,
}

impl Twists {
    /// Those of a network whose twists were solved for with its gradients. At an edge's end the change is the opposite of
    /// that at its start.
    pub fn given(network: &Network) -> Self {
        let (triangulation, changes) = (&*network.triangulation, &network.twist_changes);
        Self {
            tied: Ranks::of(0..changes.len(), changes.len()),
            starts: changes.clone(),
            arrivals: triangulation.border().map(|h| (triangulation.target(h), -changes[h])).collect(),
        }
    }

    /// With `splits_oversized`, the triangles around a vertex whose twists grow beyond its curvatures and targets are
    /// split, since whole triangles would bulge there.
    pub fn solve(network: &Network, kinds: &mut [PatchKind], splits_oversized: bool) -> Self {
        let triangulation = &*network.triangulation;
        let whole = parallel::filter_map(kinds.len(), |t| (kinds[t] == PatchKind::Whole).then_some(TriangleId::new(t)));
        let sides = || whole.iter().flat_map(|t| t.half_edges());
        let tied = sides().chain(sides().filter_map(|h| triangulation.twin(h))).map(HalfEdgeId::index);
        let tied = Ranks::of(tied, 3 * triangulation.triangle_count());
        let mut twists = Self { starts: vec![0.0; tied.count()], tied, arrivals: HashMap::new() };
        let mut is_tied = vec![false; triangulation.vertex_count()];
        for h in sides() {
            is_tied[triangulation.origin(h)] = true;
        }
        let mut pending: Vec<VertexId> =
            parallel::filter_map(is_tied.len(), |v| is_tied[v].then_some(VertexId::new(v)));
        while !pending.is_empty() {
            let oversized = twists.solve_at(&std::mem::take(&mut pending), network, kinds, splits_oversized);
            // Splitting a triangle unties its three corners, so they are solved again.
            for t in oversized.iter().flat_map(|&v| triangulation.fan(v)).map(HalfEdgeId::triangle) {
                if kinds[t] == PatchKind::Whole {
                    kinds[t] = PatchKind::Split;
                    pending.extend(triangulation.vertices(t));
                }
            }
            pending.sort_unstable();
            pending.dedup();
        }
        twists
    }

    /// Solves for the twists at these vertices, and stores them. With `splits_oversized`, returns those where a change
    /// outgrows every curvature and target.
    fn solve_at(
        &mut self,
        pending: &[VertexId],
        network: &Network,
        kinds: &[PatchKind],
        splits_oversized: bool,
    ) -> Vec<VertexId> {
        let tied = &self.tied;
        let solve_all = |vertices: &[VertexId]| {
            let mut solved = Solved { starts: Vec::with_capacity(4 * vertices.len()), ..Solved::default() };
            let mut spokes = Vec::new();
            for &v in vertices {
                parallel::read_ahead(network.triangulation.points(), v.index());
                parallel::read_ahead(&network.gradients, v.index());
                gather_spokes(network, kinds, v, &mut spokes);
                solve_around_vertex(&mut spokes);
                let mut given = Interval::EMPTY;
                let mut changes = Interval::EMPTY;
                for &Spoke { leaving, curvature, target_twist, change, .. } in &spokes {
                    given = given.union(Interval::of([curvature, target_twist]));
                    changes = changes.union(Interval::of([change]));
                    match leaving {
                        Some(h) => {
                            if let Some(rank) = tied.rank(h.index()) {
                                solved.starts.push((rank, change));
                            }
                        }
                        None => solved.arrivals.push((v, change)),
                    }
                }
                if splits_oversized && changes.magnitude() > given.magnitude() {
                    solved.oversized.push(v);
                }
            }
            solved
        };
        let mut oversized = Vec::new();
        // Batches bound the memory of the changes that wait to be stored.
        for batch in pending.chunks(16 * parallel::CHUNK) {
            for solved in parallel::chunks(batch.len(), |range| solve_all(&batch[range])) {
                for (rank, change) in solved.starts {
                    self.starts[rank] = change;
                }
                self.arrivals.extend(solved.arrivals);
                oversized.extend(solved.oversized);
            }
        }
        oversized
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
fn gather_spokes(network: &Network, kinds: &[PatchKind], v: VertexId, spokes: &mut Vec<Spoke>) {
    let triangulation = &*network.triangulation;
    let point = triangulation.point(v);
    let gradient = network.gradients[v];
    // Twins have the same curve, so `edge` may be either half.
    let spoke = |edge, to: VertexId, leaving, is_tied| {
        let step = triangulation.point(to) - point;
        let other = network.gradients[to];
        let run = step.xy();
        let inverse_square_length = 1.0 / run.length_squared();
        let curvature =
            network.edge_curve_from(edge, step, [gradient, other]).scaled_curvature_at_start() * inverse_square_length;
        Spoke {
            leaving,
            run,
            curvature,
            target_twist: run.cross(other - gradient) * inverse_square_length,
            is_tied,
            change: 0.0,
        }
    };
    spokes.clear();
    spokes.extend(
        triangulation
            .fan(v)
            .map(|h| spoke(h, triangulation.target(h), Some(h), kinds[h.triangle()] == PatchKind::Whole)),
    );
    // The last edge of a border vertex has no half that leaves it.
    let arriving = spokes.last().and_then(|last| last.leaving).map(HalfEdgeId::previous);
    if let Some(arriving) = arriving
        && triangulation.twin(arriving).is_none()
    {
        spokes.push(spoke(arriving, triangulation.origin(arriving), None, false));
    }
}

/// By how much the targets of two tied spokes miss their condition. Their changes must sum to this.
fn residual(first: &Spoke, second: &Spoke) -> f64 {
    (second.curvature - first.curvature) * first.run.dot(second.run) / first.run.cross(second.run)
        - first.target_twist
        - second.target_twist
}

/// Finds the changes around one vertex. A closed cycle has one solution; an open chain takes the one
/// with the least weighted sum of squares.
fn solve_around_vertex(spokes: &mut [Spoke]) {
    // Begin after a spoke that is not tied to the next, so that no chain wraps around the end.
    if let Some(untied) = spokes.iter().position(|spoke| !spoke.is_tied) {
        spokes.rotate_left(untied + 1);
    }
    let sign = |n: usize| if n.is_multiple_of(2) { 1.0 } else { -1.0 };
    for chain in spokes.split_inclusive_mut(|spoke| !spoke.is_tied).filter(|chain| chain.len() > 1) {
        // One solution has no change at the first spoke; all others add x, −x, x, ...
        for n in 1..chain.len() {
            chain[n].change = residual(&chain[n - 1], &chain[n]) - chain[n - 1].change;
        }
        let last = chain[chain.len() - 1];
        let x = if last.is_tied {
            (residual(&last, &chain[0]) - last.change) / 2.0
        } else {
            let moment: f64 =
                chain.iter().enumerate().map(|(n, spoke)| spoke.run.length_squared() * sign(n) * spoke.change).sum();
            -moment / chain.iter().map(|spoke| spoke.run.length_squared()).sum::<f64>()
        };
        for (n, spoke) in chain.iter_mut().enumerate() {
            spoke.change += sign(n) * x;
        }
    }
}
