//! The part of a network that fairing solves again, with its vertices numbered afresh along the Hilbert curve.

use super::sheet::{Edge, FreeHeight, Sheet, Unknowns};
use crate::base::parallel;
use crate::geometry::Bounds;
use crate::geometry::hilbert::{self, Square};
use crate::network::Network;
use crate::network::slopes::taut_gradient_of;
use crate::triangulation::{TriangleId, VertexId};
use rayon::prelude::*;

/// In a dense cloud, the network is solved again within this many edges of what refinement changed.
const RINGS: usize = 3;

/// The vertices of a [`Sheet`], in its order.
pub(super) struct Zone {
    /// Those that move, and their neighbours, which hold them in place.
    pub vertices: Vec<VertexId>,
    /// For each vertex of the network.
    roles: Vec<Role>,
}

/// What fairing does with a vertex.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// It keeps the guard's gradient.
    Outside,
    Moves,
    /// It is within the faired part, but on level ground.
    Held,
}

impl Zone {
    /// The whole network, with every vertex moving.
    pub fn everywhere(network: &Network) -> Self {
        let count = network.triangulation.vertex_count();
        Self::sorted(network, (0..count).map(VertexId::new).collect(), vec![Role::Moves; count])
    }

    /// The surroundings of the marked triangles.
    pub fn around(network: &Network, is_changed: &[bool]) -> Self {
        let sides = &*network.triangulation;
        let (mut vertices, mut is_listed) = (Vec::new(), vec![false; sides.vertex_count()]);
        let mut list = |found: Vec<VertexId>| -> Vec<VertexId> {
            found.into_iter().filter(|&v| !std::mem::replace(&mut is_listed[v], true)).collect()
        };
        let changed = parallel::filter_map(sides.triangle_count(), |t| is_changed[t].then_some(TriangleId::new(t)));
        let mut ring = list(changed.into_iter().flat_map(|t| sides.vertices(t)).collect());
        for _ in 0..=RINGS {
            let next = list(ring.iter().flat_map(|&v| network.neighbours(v)).collect());
            vertices.extend(std::mem::replace(&mut ring, next));
        }
        let mut roles = vec![Role::Outside; sides.vertex_count()];
        vertices.iter().for_each(|&v| roles[v] = Role::Moves);
        vertices.extend(ring);
        Self::sorted(network, vertices, roles)
    }

    /// Puts the vertices in Hilbert order, so that most edges stay within one chunk of the solver.
    fn sorted(network: &Network, mut vertices: Vec<VertexId>, roles: Vec<Role>) -> Self {
        let square = Square::around(&Bounds::of(network.triangulation.points()));
        let point = |v: VertexId| network.triangulation.point(v);
        vertices.par_sort_by_cached_key(|&v| square.key(point(v).xy()));
        for cell in vertices.chunk_by_mut(|&a, &b| square.cell(point(a).xy()) == square.cell(point(b).xy())) {
            hilbert::sort_crowd(cell, point);
        }
        Self { vertices, roles }
    }

    /// Whether a vertex is solved for, rather than held or left out.
    pub fn moves(&self, v: VertexId) -> bool {
        self.roles[v] == Role::Moves
    }

    /// Keeps a vertex at the height and the gradient that it has.
    pub fn hold(&mut self, v: VertexId) {
        if self.moves(v) {
            self.roles[v] = Role::Held;
        }
    }

    pub fn is_held(&self, v: VertexId) -> bool {
        self.roles[v] == Role::Held
    }

    pub fn is_faired(&self, v: VertexId) -> bool {
        self.roles[v] != Role::Outside
    }

    /// The system to solve. The start is exact on planes.
    pub fn sheet(&self, network: &Network, heights: &[Option<FreeHeight>]) -> Sheet {
        let sides = &*network.triangulation;
        let count = self.vertices.len();
        let step = |from: VertexId, to: VertexId| sides.point(to) - sides.point(from);
        let state = parallel::map(count, |n| {
            let v = self.vertices[n];
            let taut = || taut_gradient_of(sides.spokes(v).map(|spoke| step(v, spoke.to)));
            let z = heights[n].and_then(|height| height.target).unwrap_or(sides.point(v).z);
            if self.moves(v) { taut() } else { network.gradients[v] }.at(z)
        });
        let unknowns = parallel::map(count, |n| match (self.moves(self.vertices[n]), heights[n]) {
            (false, _) => Unknowns::None,
            (true, None) => Unknowns::Gradient,
            (true, Some(_)) => Unknowns::GradientAndHeight,
        });
        let mut numbers = vec![0u32; sides.vertex_count()];
        self.vertices.iter().zip(0..).for_each(|(&v, n)| numbers[v] = n);
        let targets = heights.iter().map(|height| height.and_then(|height| height.target)).collect();
        Sheet::new(state, unknowns, targets, |n, edges| {
            let v = self.vertices[n];
            let linked = network.neighbours(v).filter(|&to| self.is_faired(v) || self.is_faired(to));
            edges.extend(linked.map(|to| Edge::new([n, numbers[to] as usize], step(v, to).xy())));
        })
    }
}
