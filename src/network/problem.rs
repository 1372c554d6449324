//! The state that the nonlinear solvers share: the edges that carry cost, their gaps, and the gradients.
//!
//! A is the linear map from a change of the gradients to the change of the gaps.

use super::graph::Graph;
use super::slopes;
use super::solver::{Accuracy, Freedom, Stiffness, System};
use crate::base::parallel;
use crate::geometry::{Symmetric, Xy};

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
    /// For each link, its edge, unless that is held straight.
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
pub(super) struct Move {
    gradients: Vec<Xy>,
    pub gaps: Vec<Xy>,
    /// The linear solver reached the accuracy that was asked for.
    pub is_accurate: bool,
}

/// What a solver reached.
#[derive(Debug, Clone, Copy)]
pub(super) struct Optimum {
    /// In the data's own scale.
    pub norm: f64,
    pub steps: usize,
}

impl<'a> Problem<'a> {
    /// `straight` tells by a link's index whether its edge leaves the cost and pins the gradients along it.
    pub fn new(graph: &'a Graph<'a>, gradients: Vec<Xy>, sign: f64, straight: impl Fn(usize) -> bool) -> Self {
        let mut edges = Vec::new();
        let mut gaps = Vec::new();
        let mut edge_of = vec![None; graph.targets.len()];
        let mut freedom = vec![Freedom::Full; graph.vertex_count()];
        for (from, link) in (0..graph.vertex_count()).flat_map(|v| graph.links(v).map(move |link| (v, link))) {
            let to = link.to.index();
            let length = link.run.length();
            if straight(link.index) {
                freedom[from] = freedom[from].pinned_along(link.run / length);
            } else if from < to {
                (edge_of[link.index], edge_of[graph.link_between(to, from)]) =
                    (Some(edges.len() as u32), Some(edges.len() as u32));
                gaps.push(Xy::from(slopes::gaps(&gradients, from, link)) * (sign / length));
                edges.push(Edge { from, to, direction: link.run / length, length });
            }
        }
        Self { graph, edges, edge_of, freedom, gaps, gradients, scale: sign }
    }

    /// Divides the gaps by `peak`.
    pub fn normalise(&mut self, peak: f64) {
        self.scale /= peak;
        self.gaps.iter_mut().for_each(|gaps| *gaps = *gaps / peak);
    }

    /// Solves Aᵀ W A x = −Aᵀ `pull`, with an entry of W and of `pull` for each edge.
    pub fn newton(
        &self,
        weights: impl Fn(usize) -> Symmetric + Sync,
        pull: impl Fn(usize) -> Xy + Sync,
        accuracy: Accuracy,
    ) -> Move {
        let system = System::new(self.graph, |vertex, link| {
            let Some(e) = self.edge_of[link.index] else { return Stiffness { near: 0.0, across: 0.0 } };
            let w = weights(e as usize) * (1.0 / link.run.square());
            Stiffness { near: if vertex < link.to.index() { w.xx } else { w.yy }, across: w.xy }
        });
        let right = parallel::map(self.graph.vertex_count(), |vertex| {
            let edges = self.graph.links(vertex).filter_map(|link| self.edge_of[link.index]).map(|e| e as usize);
            edges.fold(Xy::ZERO, |sum, e| {
                sum + self.edges[e].direction * if self.edges[e].from == vertex { pull(e).x } else { -pull(e).y }
            })
        });
        let solution = system.restricted(&self.freedom).solve(vec![Xy::ZERO; right.len()], right, accuracy);
        Move { is_accurate: solution.converged, ..self.moving(solution.x) }
    }

    /// The move that changes the gradients by these amounts, given in the scale of the gaps.
    pub fn moving(&self, gradients: Vec<Xy>) -> Move {
        Move {
            gaps: parallel::map(self.edges.len(), |e| self.edges[e].change(&gradients)),
            gradients,
            is_accurate: true,
        }
    }

    /// Takes a share of a move.
    pub fn advance(&mut self, step: &Move, share: f64) {
        self.gaps.iter_mut().zip(&step.gaps).for_each(|(gaps, &change)| *gaps += change * share);
        self.gradients
            .iter_mut()
            .zip(&step.gradients)
            .for_each(|(gradient, &change)| *gradient += change * (share / self.scale));
    }
}
