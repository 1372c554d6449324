//! The linear system of the fair network, and its solver.
//!
//! A vertex has three unknowns, held as a [`Point`]: its gradient in x and y, and its height in z. An edge has the
//! *strain* c = 4(a² − ab + b²) + t², where a and b are its gaps and t is how much the slope across it differs between
//! its ends. The solver minimises Σ w c, plus the squared distances of some heights from their targets, by conjugate
//! gradients, preconditioned by each vertex's 3×3 block.

use super::matrix3::Matrix3;
use crate::base::parallel::{self, CHUNK};
use crate::geometry::{Interval, Point, Xy};
use crate::solve::{BlockOperator, Tolerance, conjugate_gradients};

/// A height is pulled to its target with this share of the stiffness with which its neighbours hold it. Tuned.
const TARGET_WEIGHT_SHARE: f64 = 0.1;

/// Which of a vertex's unknowns may change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Unknowns {
    None,
    Gradient,
    GradientAndHeight,
}

/// What is known of an added vertex's height before it is solved for.
#[derive(Clone, Copy)]
pub(super) struct FreeHeight {
    /// The height of the flat triangle under it.
    pub flat: f64,
    pub limits: Interval,
    /// The height within those limits towards which it is pulled, if the guide knows the place.
    pub target: Option<f64>,
}

/// An edge between two vertices of the system. Its cost is `weight` times its strain.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    from: u32,
    to: u32,
    direction: Xy,
    inverse_length: f64,
    pub weight: f64,
}

impl Edge {
    /// `run` leads from one end to the other in plan.
    pub fn new([from, to]: [usize; 2], run: Xy) -> Self {
        let inverse_length = 1.0 / run.length();
        Self { from: from as u32, to: to as u32, direction: run * inverse_length, inverse_length, weight: 0.0 }
    }

    pub fn length(&self) -> f64 {
        1.0 / self.inverse_length
    }

    /// The gaps a and b, and the twist t.
    #[inline(always)]
    fn deflections(&self, near: Point, far: Point) -> [f64; 3] {
        let slope = (far.z - near.z) * self.inverse_length;
        let u = self.direction;
        [slope - near.xy().dot(u), far.xy().dot(u) - slope, u.cross((far - near).xy())]
    }

    /// The c of the module's formula.
    pub fn strain(&self, state: &[Point]) -> f64 {
        let [a, b, t] = self.deflections(state[self.from as usize], state[self.to as usize]);
        4.0 * (a * a - a * b + b * b) + t * t
    }

    /// Half the derivatives of its cost, by the unknowns at its two ends.
    #[inline(always)]
    fn forces(&self, near: Point, far: Point) -> [Point; 2] {
        let [a, b, t] = self.deflections(near, far);
        let u = self.direction;
        let by_a = self.weight * (4.0 * a - 2.0 * b);
        let by_b = self.weight * (4.0 * b - 2.0 * a);
        let across = u.perpendicular() * (self.weight * t);
        let lift = (by_a - by_b) * self.inverse_length;
        [(-u * by_a - across).with_z(-lift), (u * by_b + across).with_z(lift)]
    }

    /// What it adds to the blocks at its two ends.
    fn blocks(&self) -> [Matrix3; 2] {
        let u = self.direction;
        let n = u.perpendicular();
        let of_sum = Matrix3::outer([u.x, u.y, 0.0]);
        let of_twist = Matrix3::outer([n.x, n.y, 0.0]);
        // 4(a² − ab + b²) = (a + b)² + 3(a − b)², and the height enters only a − b.
        [1.0, -1.0].map(|sign| {
            let of_difference = Matrix3::outer([u.x, u.y, sign * 2.0 * self.inverse_length]);
            (of_sum + of_twist + of_difference * 3.0) * self.weight
        })
    }
}

/// The edges at a chunk of vertices.
#[derive(Default)]
struct EdgeGroup {
    /// With both ends in the chunk.
    inner: Vec<Edge>,
    /// From the chunk to a vertex outside it. The other end's group lists it too.
    outer: Vec<Edge>,
}

/// Vertices and the edges between them. Neighbours should have near numbers.
pub(super) struct BendingSystem {
    /// For each vertex, its gradient in x and y and its height in z.
    pub state: Vec<Point>,
    pub unknowns: Vec<Unknowns>,
    /// For each vertex, the height towards which it is pulled, if any.
    targets: Vec<Option<f64>>,
    groups: Vec<EdgeGroup>,
}

impl BendingSystem {
    /// `edges_from` adds the edges at a vertex, each starting there.
    pub fn new(
        state: Vec<Point>,
        unknowns: Vec<Unknowns>,
        targets: Vec<Option<f64>>,
        edges_from: impl Fn(usize, &mut Vec<Edge>) + Send + Sync,
    ) -> Self {
        debug_assert!(unknowns.len() == state.len() && targets.len() == state.len());
        let groups = parallel::chunks(state.len(), |chunk| {
            let mut edges = Vec::new();
            for vertex in chunk.clone() {
                edges_from(vertex, &mut edges);
            }
            let mut group = EdgeGroup::default();
            for edge in edges {
                if !chunk.contains(&(edge.to as usize)) {
                    group.outer.push(edge);
                } else if edge.from < edge.to {
                    group.inner.push(edge);
                }
            }
            group
        });
        Self { state, unknowns, targets, groups }
    }

    /// `f` of every edge, once.
    pub fn measure_edges(&self, f: impl Fn(&Edge) -> f64 + Sync) -> Vec<f64> {
        let of_group = |group: &EdgeGroup| -> Vec<f64> {
            group.inner.iter().chain(group.outer.iter().filter(|edge| edge.from < edge.to)).map(&f).collect()
        };
        parallel::tasks(&self.groups, of_group).concat()
    }

    /// Gives each edge the weight that its length and strain call for.
    pub fn set_weights(&mut self, weight: impl Fn(f64, f64) -> f64 + Sync) {
        parallel::tasks(&mut self.groups, |group| {
            for edge in group.inner.iter_mut().chain(&mut group.outer) {
                edge.weight = weight(edge.length(), edge.strain(&self.state));
            }
        });
    }

    /// Sets the `n`th chunk of the product of the matrix and `x`, and returns its dot product with `x`.
    fn multiply(&self, n: usize, x: &[Point], product: &mut [Point]) -> f64 {
        let start = n * CHUNK;
        product.fill(Point::default());
        for edge in &self.groups[n].inner {
            let (from, to) = (edge.from as usize, edge.to as usize);
            let [near, far] = edge.forces(x[from], x[to]);
            product[from - start] += near;
            product[to - start] += far;
        }
        for edge in &self.groups[n].outer {
            product[edge.from as usize - start] += edge.forces(x[edge.from as usize], x[edge.to as usize])[0];
        }
        product.iter().zip(&x[start..]).map(|(&product, &x)| product.dot(x)).sum()
    }

    /// The system with the present weights. An inverted block has zeros for the unknowns that may not change.
    fn preconditioned(&self) -> Preconditioned<'_> {
        let mut blocks = vec![Matrix3::ZERO; self.unknowns.len()];
        let mut target_weights = vec![0.0; self.unknowns.len()];
        let chunks = blocks.chunks_mut(CHUNK).zip(target_weights.chunks_mut(CHUNK));
        parallel::tasks(chunks.zip(&self.groups).enumerate(), |(n, ((blocks, target_weights), group))| {
            let start = n * CHUNK;
            for edge in &group.inner {
                let [near, far] = edge.blocks();
                blocks[edge.from as usize - start] += near;
                blocks[edge.to as usize - start] += far;
            }
            for edge in &group.outer {
                blocks[edge.from as usize - start] += edge.blocks()[0];
            }
            for ((block, target_weight), target) in blocks.iter_mut().zip(target_weights).zip(&self.targets[start..]) {
                let height_stiffness = &mut block.columns[2][2];
                *target_weight = if target.is_some() { TARGET_WEIGHT_SHARE * *height_stiffness } else { 0.0 };
                *height_stiffness += *target_weight;
            }
            for (block, unknowns) in blocks.iter_mut().zip(&self.unknowns[start..]) {
                let inverse = match unknowns {
                    Unknowns::None => None,
                    Unknowns::Gradient => block.upper_left_inverse(),
                    Unknowns::GradientAndHeight => block.inverse(),
                };
                *block = inverse.unwrap_or(Matrix3::ZERO);
            }
        });
        Preconditioned { system: self, inverses: blocks, target_weights }
    }

    /// Moves the state to the least cost: until the preconditioned residual's square is below `goal`. Returns whether
    /// it got there.
    #[must_use]
    pub fn solve(&mut self, goal: f64, max_iterations: usize) -> bool {
        let mut state = std::mem::take(&mut self.state);
        let operator = self.preconditioned();
        let mut residual = vec![Point::default(); state.len()];
        parallel::tasks(residual.chunks_mut(CHUNK).enumerate(), |(n, part)| {
            self.multiply(n, &state, part);
            for (vertex, force) in (n * CHUNK..).zip(part) {
                *force = -*force;
                force.z += self.targets[vertex]
                    .map_or(0.0, |target| operator.target_weights[vertex] * (target - state[vertex].z));
            }
        });
        let converged =
            conjugate_gradients(&operator, &mut state, residual, Tolerance::AbsoluteSquared(goal), max_iterations);
        self.state = state;
        converged
    }
}

/// A system with the inverses of its blocks, which hold until its weights or its unknowns change.
struct Preconditioned<'a> {
    system: &'a BendingSystem,
    inverses: Vec<Matrix3>,
    /// For each vertex, the weight of its squared distance from its target.
    target_weights: Vec<f64>,
}

impl BlockOperator<Point> for Preconditioned<'_> {
    fn multiply(&self, n: usize, x: &[Point], product: &mut [Point]) -> f64 {
        let mut dot = self.system.multiply(n, x, product);
        for ((product, x), target_weight) in
            product.iter_mut().zip(&x[n * CHUNK..]).zip(&self.target_weights[n * CHUNK..])
        {
            product.z += target_weight * x.z;
            dot += target_weight * x.z * x.z;
        }
        dot
    }

    #[inline]
    fn precondition(&self, vertex: usize, residual: Point) -> Point {
        self.inverses[vertex].times(residual)
    }
}
