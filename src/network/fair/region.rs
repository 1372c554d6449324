//! The part of a network that fairing solves again, with its vertices numbered afresh along the Hilbert curve.

use super::system::{BendingSystem, Edge, FreeHeight, Unknowns};
use crate::base::parallel;
use crate::geometry::Bounds;
use crate::geometry::hilbert::{self, HilbertGrid};
use crate::network::Network;
use crate::network::slopes::chord_fit_gradient_of;
use crate::triangulation::{TriangleId, VertexId};
use rayon::prelude::*;

/// In a dense cloud, the network is solved again within this many edges of what refinement changed.
const RINGS: usize = 3;

/// The vertices of a [`BendingSystem`], in its order.
pub(super) struct FairRegion {
    /// Those that are solved for, and their neighbours, which hold them in place.
    pub vertices: Vec<VertexId>,
    /// For each vertex of the network.
    roles: Vec<Role>,
}

/// What fairing does with a vertex.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// It keeps the guard's gradient.
    Outside,
    /// It is solved for.
    Free,
    /// It is within the faired part, but on level ground.
    Held,
}

impl FairRegion {
    /// The whole network, with every vertex moving.
    pub fn everywhere(network: &Network) -> Self {
        let count = network.triangulation.vertex_count();
        Self::sorted(network, (0..count).map(VertexId::new).collect(), vec![Role::Free; count])
    }

    /// The surroundings of the marked triangles.
    pub fn around(network: &Network, is_changed: &[bool]) -> Self {
        let triangulation = &*network.triangulation;
        let mut vertices = Vec::new();
        let mut is_listed = vec![false; triangulation.vertex_count()];
        let mut take_unlisted = |found: Vec<VertexId>| -> Vec<VertexId> {
            found.into_iter().filter(|&v| !std::mem::replace(&mut is_listed[v], true)).collect()
        };
        let changed =
            parallel::filter_map(triangulation.triangle_count(), |t| is_changed[t].then_some(TriangleId::new(t)));
        let mut ring = take_unlisted(changed.into_iter().flat_map(|t| triangulation.vertices(t)).collect());
        for _ in 0..=RINGS {
            let next = take_unlisted(ring.iter().flat_map(|&v| network.neighbours(v)).collect());
            vertices.extend(std::mem::replace(&mut ring, next));
        }
        let mut roles = vec![Role::Outside; triangulation.vertex_count()];
        for &v in &vertices {
            roles[v] = Role::Free;
        }
        // The last ring is not solved for, and joins the region to the rest of the network.
        vertices.extend(ring);
        Self::sorted(network, vertices, roles)
    }

    /// Puts the vertices in Hilbert order, so that most edges stay within one chunk of the solver.
    fn sorted(network: &Network, mut vertices: Vec<VertexId>, roles: Vec<Role>) -> Self {
        let square = HilbertGrid::around(&Bounds::of(network.triangulation.points()));
        let point = |v: VertexId| network.triangulation.point(v);
        vertices.par_sort_by_cached_key(|&v| square.key(point(v).xy()));
        for cell in vertices.chunk_by_mut(|&a, &b| square.cell(point(a).xy()) == square.cell(point(b).xy())) {
            hilbert::sort_crowded_cell(cell, point);
        }
        Self { vertices, roles }
    }

    /// Whether a vertex is solved for, rather than held or left out.
    pub fn is_free(&self, v: VertexId) -> bool {
        self.roles[v] == Role::Free
    }

    /// Keeps a vertex at the height and the gradient that it has.
    pub fn hold(&mut self, v: VertexId) {
        if self.is_free(v) {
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
    pub fn bending_system(&self, network: &Network, heights: &[Option<FreeHeight>]) -> BendingSystem {
        let triangulation = &*network.triangulation;
        let count = self.vertices.len();
        let step = |from: VertexId, to: VertexId| triangulation.point(to) - triangulation.point(from);
        let state = parallel::map(count, |n| {
            let v = self.vertices[n];
            let gradient = if self.is_free(v) {
                chord_fit_gradient_of(triangulation.spokes(v).map(|spoke| step(v, spoke.to)))
            } else {
                network.gradients[v]
            };
            let z = heights[n].and_then(|height| height.target).unwrap_or(triangulation.point(v).z);
            gradient.with_z(z)
        });
        let unknowns = parallel::map(count, |n| match (self.is_free(self.vertices[n]), heights[n]) {
            (false, _) => Unknowns::None,
            (true, None) => Unknowns::Gradient,
            (true, Some(_)) => Unknowns::GradientAndHeight,
        });
        let mut numbers = vec![0u32; triangulation.vertex_count()];
        for (&v, n) in self.vertices.iter().zip(0..) {
            numbers[v] = n;
        }
        let targets = heights.iter().map(|height| height.and_then(|height| height.target)).collect();
        BendingSystem::new(state, unknowns, targets, |n, edges| {
            let v = self.vertices[n];
            let neighbours = network.neighbours(v).filter(|&to| self.is_faired(v) || self.is_faired(to));
            edges.extend(neighbours.map(|to| Edge::new([n, numbers[to] as usize], step(v, to).xy())));
        })
    }
}
