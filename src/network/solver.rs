//! The one linear solver: conjugate gradients on (Aᵀ W A) x = r, preconditioned by each vertex's 2×2 block.
//!
//! A maps gradients to gaps, and W has a 2×2 block for each edge.

use super::graph::{Graph, Link};
use crate::geometry::{Symmetric, Xy};
use crate::parallel::{self, CHUNK};
use rayon::prelude::*;

/// One row of an edge's block of W, divided by the square of the edge's length.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stiffness {
    /// Couples the gap at this end with itself.
    pub near: f64,
    /// Couples it with the gap at the other end.
    pub across: f64,
}

/// How a gradient may change.
#[derive(Debug, Clone, Copy)]
pub(super) enum Freedom {
    Full,
    /// Only in this direction.
    Along(Xy),
    None,
}

impl Freedom {
    /// What is left when the slope in one direction is fixed.
    pub fn pinned_along(self, direction: Xy) -> Self {
        match self {
            Self::Full => Self::Along(direction.left()),
            Self::Along(free) if free.dot(direction).abs() < 1e-6 => self,
            _ => Self::None,
        }
    }

    pub fn directions(self) -> impl Iterator<Item = Xy> {
        let (first, count) = match self {
            Self::Full => (Xy::new(1.0, 0.0), 2),
            Self::Along(direction) => (direction, 1),
            Self::None => (Xy::ZERO, 0),
        };
        [first, first.left()].into_iter().take(count)
    }
}

pub(super) struct System<'a> {
    graph: &'a Graph<'a>,
    /// For each vertex.
    blocks: Vec<Symmetric>,
    /// For each link. Empty for the cubic, which is solved at the largest sizes, and computes them again instead.
    across: Vec<f64>,
    /// The preconditioner, if it is not just the blocks' inverses.
    inverses: Option<Vec<Symmetric>>,
}

/// When to stop.
#[derive(Debug, Clone, Copy)]
pub(super) struct Accuracy {
    /// The share of the first residual that may remain.
    pub residual: f64,
    pub iterations: usize,
}

pub(super) struct Solution {
    pub x: Vec<Xy>,
    pub converged: bool,
}

pub(super) fn per_cubed_length(run: Xy) -> f64 {
    let square = run.square();
    1.0 / (square * square.sqrt())
}

impl<'a> System<'a> {
    pub fn new(graph: &'a Graph<'a>, stiffness: impl Fn(usize, Link) -> Stiffness + Sync) -> Self {
        let count = graph.vertex_count();
        let (mut blocks, mut across) = (vec![Symmetric::default(); count], vec![0.0; graph.targets.len()]);
        let mut rest = across.as_mut_slice();
        let mut parts = Vec::new();
        for (n, blocks) in blocks.chunks_mut(CHUNK).enumerate() {
            let span = graph.span(n * CHUNK..n * CHUNK + blocks.len());
            let (part, later) = rest.split_at_mut(span.len());
            parts.push((n * CHUNK, blocks, span.start, part));
            rest = later;
        }
        parts.into_par_iter().for_each(|(first, blocks, first_link, across)| {
            for (vertex, block) in (first..).zip(blocks) {
                for link in graph.links(vertex) {
                    let weights = stiffness(vertex, link);
                    *block = *block + Symmetric::outer(link.run) * weights.near;
                    across[link.index - first_link] = weights.across;
                }
            }
        });
        Self { graph, blocks, across, inverses: None }
    }

    /// The system of the free L2 network.
    pub fn cubic(graph: &'a Graph<'a>) -> Self {
        let add = |sum: Symmetric, link: Link| sum + Symmetric::outer(link.run) * (4.0 * per_cubed_length(link.run));
        let blocks = parallel::map(graph.vertex_count(), |vertex| graph.links(vertex).fold(Symmetric::default(), add));
        Self { graph, blocks, across: Vec::new(), inverses: None }
    }

    /// Keeps the solution within each vertex's freedom. A small ridge saves blocks that one stiff edge makes singular.
    pub fn restricted(mut self, freedom: &[Freedom]) -> Self {
        self.blocks
            .iter_mut()
            .for_each(|block| *block = *block + Symmetric::new(1.0, 0.0, 1.0) * (1e-13 * block.trace()));
        self.inverses = Some(parallel::map(freedom.len(), |v| match freedom[v] {
            Freedom::Full => self.blocks[v].inverse(),
            Freedom::Along(free) => (Symmetric::outer(free) * self.blocks[v].times(free).dot(free)).inverse(),
            Freedom::None => Symmetric::default(),
        }));
        self
    }

    /// A vertex's row of Aᵀ W A, times x.
    #[inline(always)]
    fn row_times(&self, vertex: usize, x: &[Xy]) -> Xy {
        let (points, span) = (self.graph.points, self.graph.span(vertex..vertex + 1));
        let mut sum = self.blocks[vertex].times(x[vertex]);
        for (&to, link) in self.graph.targets[span.clone()].iter().zip(span) {
            let run = points[to].xy() - points[vertex].xy();
            let across = self.across.get(link).copied().unwrap_or_else(|| -2.0 * per_cubed_length(run));
            sum += run * (-across * run.dot(x[to]));
        }
        sum
    }

    /// Adds the solution to `x`.
    pub fn solve(&self, mut x: Vec<Xy>, right: Vec<Xy>, accuracy: Accuracy) -> Solution {
        let count = right.len();
        let precondition = |vertex: usize, residual: Xy| {
            self.inverses
                .as_ref()
                .map_or_else(|| self.blocks[vertex].inverse(), |inverses| inverses[vertex])
                .times(residual)
        };
        // `product` holds the matrix times the direction, and then the preconditioned residual.
        let (mut residual, mut product) = (right, vec![Xy::ZERO; count]);
        let mut direction = parallel::map(count, |n| precondition(n, residual[n]));
        let mut size = parallel::sum(count, |n| residual[n].dot(direction[n]));
        let goal = size * accuracy.residual * accuracy.residual;
        for _ in 0..accuracy.iterations {
            if size <= goal {
                break;
            }
            let curvature = parallel::update(&mut product, |n, product| {
                *product = self.row_times(n, &direction);
                product.dot(direction[n])
            });
            if curvature.is_nan() || curvature <= 0.0 {
                break;
            }
            let step = size / curvature;
            let pairs = residual.par_chunks_mut(CHUNK).zip(product.par_chunks_mut(CHUNK)).enumerate();
            let sizes = pairs.map(|(chunk, (residuals, products))| {
                let mut size = 0.0;
                for (n, (residual, product)) in (chunk * CHUNK..).zip(residuals.iter_mut().zip(products)) {
                    *residual += *product * -step;
                    *product = precondition(n, *residual);
                    size += residual.dot(*product);
                }
                size
            });
            let next: f64 = sizes.collect::<Vec<_>>().iter().sum();
            let (kept, triples) = (next / size, x.par_iter_mut().zip(&mut direction).zip(&product));
            triples.with_min_len(CHUNK).for_each(|((x, direction), &preconditioned)| {
                *x += *direction * step;
                *direction = preconditioned + *direction * kept;
            });
            size = next;
        }
        Solution { x, converged: size <= goal }
    }
}
