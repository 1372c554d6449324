//! The linear system (Aᵀ W A) x = r that every network solves, preconditioned by each vertex's 2×2 block.
//!
//! A maps gradients to gaps, and W has a 2×2 block for each edge.

use crate::base::parallel::{self, CHUNK};
use crate::geometry::{Point, SymmetricMatrix, Xy, rounding};
use crate::network::graph::{Graph, OutEdge};
use crate::solve::{BlockOperator, Tolerance, conjugate_gradients};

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
            Self::Full => Self::Along(direction.perpendicular()),
            Self::Along(free) if free.dot(direction).abs() < rounding::PARALLEL_SINE => self,
            _ => Self::None,
        }
    }

    /// An orthonormal basis of the changes that are allowed.
    pub fn directions(self) -> impl Iterator<Item = Xy> {
        let (first, count) = match self {
            Self::Full => (Xy::new(1.0, 0.0), 2),
            Self::Along(direction) => (direction, 1),
            Self::None => (Xy::ZERO, 0),
        };
        [first, first.perpendicular()].into_iter().take(count)
    }
}

/// The matrix Aᵀ W A, as its diagonal blocks and the couplings along edges.
pub(super) struct System<'a> {
    points: &'a [Point],
    /// For each vertex.
    blocks: Vec<SymmetricMatrix>,
    /// For each chunk of vertices.
    groups: Vec<EdgeGroup>,
    /// The preconditioner, if it is not just the blocks' inverses.
    inverses: Option<Vec<SymmetricMatrix>>,
}

/// The edges at a chunk of vertices. Flat lists spare the hot loop a mispredicted branch at every vertex.
#[derive(Default)]
struct EdgeGroup {
    /// With both ends in the chunk, and counted from its start. Each is listed once, and serves both.
    inner: Couplings<u16>,
    /// From the chunk to other vertices.
    outer: Couplings<u32>,
}

/// Edges, with the [`Stiffness::across`] of each.
#[derive(Default)]
struct Couplings<Index> {
    ends: Vec<[Index; 2]>,
    /// Empty for the cubic, which is solved at the largest sizes, and computes them again instead.
    across: Vec<f64>,
}

const _: () = assert!(CHUNK <= 1 << u16::BITS);

impl<Index> Couplings<Index> {
    fn push(&mut self, ends: [Index; 2], across: Option<f64>) {
        self.ends.push(ends);
        if let Some(across) = across {
            self.across.push(across);
        }
    }

    /// What the slope along the `n`th edge at one end, times its length, adds to the product at the other.
    #[inline(always)]
    fn coupling(&self, n: usize, run: Xy) -> Xy {
        run * self.across.get(n).map_or_else(|| 2.0 * per_cubed_length(run), |across| -across)
    }
}

/// When conjugate gradients stop.
#[derive(Debug, Clone, Copy)]
pub(super) struct StoppingRule {
    /// The share of the first residual that may remain.
    pub relative_residual: f64,
    pub max_iterations: usize,
}

/// The last iterate, and whether it has the accuracy that was asked for.
pub(super) struct LinearSolution {
    pub x: Vec<Xy>,
    pub converged: bool,
}

/// 1/L³, the weight of a cubic whose gaps are given times its length.
pub(super) fn per_cubed_length(run: Xy) -> f64 {
    let square = run.length_squared();
    1.0 / (square * square.sqrt())
}

impl<'a> System<'a> {
    /// `stiffness` gives the weights of an out-edge, as the vertex that it leaves sees them.
    pub fn new(graph: &Graph<'a>, stiffness: impl Fn(usize, OutEdge) -> Stiffness + Sync) -> Self {
        Self::assemble(graph, stiffness, true)
    }

    /// The system of the free L2 network.
    pub fn cubic(graph: &Graph<'a>) -> Self {
        let stiffness = |_, edge: OutEdge| {
            let weight = per_cubed_length(edge.run);
            Stiffness { near: 4.0 * weight, across: -2.0 * weight }
        };
        Self::assemble(graph, stiffness, false)
    }

    /// Sums the blocks and lists the edges, one chunk to a task. Without `stores_couplings` the couplings are the
    /// cubic's.
    fn assemble(
        graph: &Graph<'a>,
        stiffness: impl Fn(usize, OutEdge) -> Stiffness + Sync,
        stores_couplings: bool,
    ) -> Self {
        let mut blocks = vec![SymmetricMatrix::default(); graph.vertex_count()];
        let group = |(n, blocks): (usize, &mut [SymmetricMatrix])| {
            let chunk = n * CHUNK..n * CHUNK + blocks.len();
            let mut group = EdgeGroup::default();
            group.inner.ends.reserve_exact(graph.out_edge_indices(chunk.clone()).len() / 2);
            for (vertex, block) in chunk.clone().zip(blocks) {
                for edge in graph.out_edges(vertex) {
                    let weights = stiffness(vertex, edge);
                    let to = edge.to.index();
                    *block = *block + SymmetricMatrix::outer(edge.run) * weights.near;
                    let across = stores_couplings.then_some(weights.across);
                    if !chunk.contains(&to) {
                        group.outer.push([vertex as u32, to as u32], across);
                    } else if vertex < to {
                        group.inner.push([(vertex - chunk.start) as u16, (to - chunk.start) as u16], across);
                    }
                }
            }
            group
        };
        let groups = parallel::tasks(blocks.chunks_mut(CHUNK).enumerate(), group);
        Self { points: graph.points, blocks, groups, inverses: None }
    }

    /// Keeps the solution within each vertex's freedom. A small ridge saves blocks that one stiff edge makes singular.
    pub fn restricted(mut self, freedom: &[Freedom]) -> Self {
        for block in &mut self.blocks {
            *block = *block + SymmetricMatrix::new(1.0, 0.0, 1.0) * (rounding::DIAGONAL_SHIFT * block.trace());
        }
        self.inverses = Some(parallel::map(freedom.len(), |v| match freedom[v] {
            Freedom::Full => self.blocks[v].inverse(),
            Freedom::Along(free) => (SymmetricMatrix::outer(free) * self.blocks[v].times(free).dot(free)).inverse(),
            Freedom::None => SymmetricMatrix::default(),
        }));
        self
    }

    /// Adds the solution to `x`.
    pub fn solve(&self, mut x: Vec<Xy>, right: Vec<Xy>, stopping_rule: StoppingRule) -> LinearSolution {
        let converged = conjugate_gradients(
            self,
            &mut x,
            right,
            Tolerance::Relative(stopping_rule.relative_residual),
            stopping_rule.max_iterations,
        );
        LinearSolution { x, converged }
    }
}

impl BlockOperator<Xy> for System<'_> {
    /// Sets the `n`th chunk of the product to Aᵀ W A x, and returns its dot product with x.
    fn multiply(&self, n: usize, x: &[Xy], product: &mut [Xy]) -> f64 {
        let chunk = n * CHUNK..n * CHUNK + product.len();
        let EdgeGroup { inner, outer } = &self.groups[n];
        // Copying the places in order brings them into the cache far sooner than the edges would, hopping about.
        let places: Vec<Xy> = self.points[chunk.clone()].iter().map(|point| point.xy()).collect();
        let own = &x[chunk.clone()];
        for ((product, block), &x) in product.iter_mut().zip(&self.blocks[chunk.clone()]).zip(own) {
            *product = block.times(x);
        }
        for (n, &[from, to]) in inner.ends.iter().enumerate() {
            let (from, to) = (usize::from(from), usize::from(to));
            let run = places[to] - places[from];
            let coupling = inner.coupling(n, run);
            product[from] += coupling * run.dot(own[to]);
            product[to] += coupling * run.dot(own[from]);
        }
        for (n, &[from, to]) in outer.ends.iter().enumerate() {
            let (from, to) = (from as usize, to as usize);
            let run = self.points[to].xy() - self.points[from].xy();
            product[from - chunk.start] += outer.coupling(n, run) * run.dot(x[to]);
        }
        product.iter().zip(own).map(|(product, &x)| product.dot(x)).sum()
    }

    #[inline]
    fn precondition(&self, vertex: usize, residual: Xy) -> Xy {
        self.inverses
            .as_ref()
            .map_or_else(|| self.blocks[vertex].inverse(), |inverses| inverses[vertex])
            .times(residual)
    }
}
