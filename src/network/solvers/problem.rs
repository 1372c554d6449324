//! The state that the nonlinear solvers share: the edges that carry cost, their gaps, and the gradients.
//!
//! A is the linear map from a change of the gradients to the change of the gaps.

use super::system::{Freedom, Stiffness, StoppingRule, System};
use crate::base::parallel;
use crate::geometry::{SymmetricMatrix, Xy};
use crate::network::graph::Graph;
use crate::network::slopes;

/// An edge that carries cost, from its lower vertex number to its higher. `direction` is a unit vector.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub direction: Xy,
    pub length: f64,
}

impl Edge {
    /// How the gaps (a, b) change with the gradients.
    fn change(&self, gradients: &[Xy]) -> Xy {
        Xy::new(-gradients[self.from].dot(self.direction), gradients[self.to].dot(self.direction))
    }
}

/// A network on its way to the minimum.
#[derive(Clone)]
pub(super) struct Problem<'a> {
    graph: &'a Graph<'a>,
    pub edges: Vec<Edge>,
    /// For each out-edge, its index in `edges`, unless it is held straight.
    edge_of: Vec<Option<u32>>,
    /// For each vertex, what its straight edges leave of its gradient's freedom.
    pub freedom: Vec<Freedom>,
    /// For each edge, (a, b) times `scale`. They are updated, not computed again, so that a small gap keeps its digits.
    pub gaps: Vec<Xy>,
    /// In the data's own scale.
    pub gradients: Vec<Xy>,
    /// Keeps second derivatives near 1. It is negative for concave data.
    pub scale: f64,
}

/// A change of the gradients, and of the gaps with it.
pub(super) struct Step {
    gradients: Vec<Xy>,
    pub gaps: Vec<Xy>,
    /// The linear solver reached the accuracy that was asked for.
    pub is_accurate: bool,
}

/// What a solver reached.
#[derive(Debug, Clone, Copy)]
pub(in crate::network) struct Optimum {
    /// In the data's own scale.
    pub norm: f64,
    pub steps: usize,
}

impl<'a> Problem<'a> {
    /// `sign` is −1 for concave data, and otherwise 1. `is_straight` tells by an out-edge's index whether the edge
    /// leaves the cost and pins the gradients along it.
    pub fn new(graph: &'a Graph<'a>, gradients: Vec<Xy>, sign: f64, is_straight: impl Fn(usize) -> bool) -> Self {
        let mut edges = Vec::new();
        let mut gaps = Vec::new();
        let mut edge_of = vec![None; graph.targets.len()];
        let mut freedom = vec![Freedom::Full; graph.vertex_count()];
        for (from, edge) in (0..graph.vertex_count()).flat_map(|v| graph.out_edges(v).map(move |edge| (v, edge))) {
            let to = edge.to.index();
            let length = edge.run.length();
            if is_straight(edge.index) {
                freedom[from] = freedom[from].pinned_along(edge.run / length);
            } else if from < to {
                let number = Some(edges.len() as u32);
                edge_of[edge.index] = number;
                edge_of[graph.out_edge_between(to, from)] = number;
                gaps.push(Xy::from(slopes::gaps(&gradients, from, edge)) * (sign / length));
                edges.push(Edge { from, to, direction: edge.run / length, length });
            }
        }
        Self { graph, edges, edge_of, freedom, gaps, gradients, scale: sign }
    }

    /// Divides the gaps by `peak`.
    pub fn normalise(&mut self, peak: f64) {
        self.scale /= peak;
        for gaps in &mut self.gaps {
            *gaps = *gaps / peak;
        }
    }

    /// Solves Aᵀ W A x = −Aᵀ d. `weights` gives an edge's block of W, which is the Hessian of its cost by its gaps, and
    /// `derivative` gives its entries of d.
    pub fn newton_step(
        &self,
        weights: impl Fn(usize) -> SymmetricMatrix + Sync,
        derivative: impl Fn(usize) -> Xy + Sync,
        stopping_rule: StoppingRule,
    ) -> Step {
        let system = System::new(self.graph, |vertex, edge| {
            let Some(e) = self.edge_of[edge.index] else { return Stiffness { near: 0.0, across: 0.0 } };
            let w = weights(e as usize) * (1.0 / edge.run.length_squared());
            Stiffness { near: if vertex < edge.to.index() { w.xx } else { w.yy }, across: w.xy }
        });
        let right = parallel::map(self.graph.vertex_count(), |vertex| {
            let edges = self.graph.out_edges(vertex).filter_map(|edge| self.edge_of[edge.index]).map(|e| e as usize);
            edges.fold(Xy::ZERO, |sum, e| {
                sum + self.edges[e].direction
                    * if self.edges[e].from == vertex { derivative(e).x } else { -derivative(e).y }
            })
        });
        let solution = system.restricted(&self.freedom).solve(vec![Xy::ZERO; right.len()], right, stopping_rule);
        Step { is_accurate: solution.converged, ..self.step_from(solution.x) }
    }

    /// The step that changes the gradients by these amounts, given in the scale of the gaps.
    pub fn step_from(&self, gradients: Vec<Xy>) -> Step {
        Step {
            gaps: parallel::map(self.edges.len(), |e| self.edges[e].change(&gradients)),
            gradients,
            is_accurate: true,
        }
    }

    /// Takes a share of a step.
    pub fn advance(&mut self, step: &Step, share: f64) {
        for (gaps, &change) in self.gaps.iter_mut().zip(&step.gaps) {
            *gaps += change * share;
        }
        for (gradient, &change) in self.gradients.iter_mut().zip(&step.gradients) {
            *gradient += change * (share / self.scale);
        }
    }
}
