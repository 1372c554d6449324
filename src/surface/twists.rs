//! Twists: how the slope across an edge changes along it, at each of its ends.
//!
//! A twist *wishes* to be the mean change over the edge. But the two edges at a corner of a whole triangle, the second
//! θ counter-clockwise from the first, must have w₁ + w₂ = (k₂ − k₁) cot θ, where k is the curvature. Around a vertex
//! these conditions form chains, or one odd cycle; the twists meet them with the least Σ L² (w − wish)².

use super::kind::Kind;
use crate::base::parallel;
use crate::geometry::Xy;
use crate::network::Network;
use crate::triangulation::{HalfEdgeId, TriangleId, Triangulation, VertexId};

/// Each twist less its wish.
#[derive(Debug, Clone)]
pub(super) struct Twists {
    /// For each half-edge, at its start.
    starts: Vec<f64>,
    /// For each border vertex, at the end of the border half-edge that arrives there.
    arrivals: Vec<f64>,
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

impl Twists {
    /// With `watch`, the triangles around a vertex whose twists grow beyond its curvatures and wishes are split.
    pub fn solve(network: &Network, kinds: &mut [Kind], watch: bool) -> Self {
        let triangulation = &*network.triangulation;
        let mut twists = Self {
            starts: vec![0.0; 3 * triangulation.triangle_count()],
            arrivals: vec![0.0; triangulation.vertex_count()],
        };
        let mut due = vec![false; triangulation.vertex_count()];
        for t in triangulation.triangles() {
            triangulation.vertices(t).into_iter().for_each(|v| due[v] |= kinds[t] == Kind::Whole);
        }
        let mut due: Vec<VertexId> = (0..due.len()).filter(|&v| due[v]).map(VertexId::new).collect();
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
            for &v in &due {
                twists.arrivals[v] = 0.0;
                triangulation.fan(v).for_each(|h| twists.starts[h] = 0.0);
            }
        }
        twists
    }

    /// Settles and stores the twists at these vertices. With `watch`, returns those where a change outgrows every
    /// curvature and wish.
    fn settle_at(&mut self, due: &[VertexId], network: &Network, kinds: &[Kind], watch: bool) -> Vec<VertexId> {
        let settle_all = |vertices: &[VertexId]| {
            let mut changes = Vec::new();
            let mut wild = Vec::new();
            let mut spokes = Vec::new();
            for &v in vertices {
                gather(network, kinds, v, &mut spokes);
                settle(&mut spokes);
                let modest = spokes.iter().fold(0.0, |most: f64, s| most.max(s.curvature.abs()).max(s.wish.abs()));
                wild.extend((watch && spokes.iter().any(|spoke| spoke.change.abs() > modest)).then_some(v));
                changes.extend(spokes.iter().filter(|s| s.change != 0.0).map(|s| (v, s.leaving, s.change)));
            }
            (changes, wild)
        };
        let mut wild = Vec::new();
        // Waves bound the memory of the changes that wait to be stored.
        for wave in due.chunks(16 * parallel::CHUNK) {
            for (changes, its_wild) in parallel::chunks(wave.len(), |range| settle_all(&wave[range])) {
                for (v, leaving, change) in changes {
                    *leaving.map_or(&mut self.arrivals[v], |h| &mut self.starts[h]) = change;
                }
                wild.extend(its_wild);
            }
        }
        wild
    }

    /// For a loop over the triangles in order; see [`parallel::read_ahead`].
    #[inline(always)]
    pub fn read_ahead_of(&self, t: TriangleId) {
        parallel::read_ahead(&self.starts, 3 * t.index() + 2048);
    }

    /// At the start and at the end of a half-edge.
    #[inline]
    pub fn changes(&self, triangulation: &Triangulation, h: HalfEdgeId) -> [f64; 2] {
        [
            self.starts[h],
            triangulation.twin(h).map_or_else(|| self.arrivals[triangulation.target(h)], |twin| self.starts[twin]),
        ]
    }
}

/// Replaces `spokes` by those of a vertex, counter-clockwise and with no change yet.
fn gather(network: &Network, kinds: &[Kind], v: VertexId, spokes: &mut Vec<Spoke>) {
    let triangulation = &*network.triangulation;
    let spoke = |leaving, to: VertexId, bend: f64, is_tied| {
        let run = (triangulation.point(to) - triangulation.point(v)).xy();
        let wish = run.cross(network.gradients[to] - network.gradients[v]) / run.square();
        Spoke { leaving, run, curvature: bend / run.square(), wish, is_tied, change: 0.0 }
    };
    spokes.clear();
    for h in triangulation.fan(v) {
        spokes.push(spoke(
            Some(h),
            triangulation.target(h),
            network.edge_curve(h).bend_at_start(),
            kinds[h.triangle()] == Kind::Whole,
        ));
        let back = h.previous();
        if triangulation.twin(back).is_none() {
            spokes.push(spoke(
                None,
                triangulation.origin(back),
                network.edge_curve(back).reversed().bend_at_start(),
                false,
            ));
        }
    }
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
