//! The linear system of the fair network, and its solver.
//!
//! A vertex has three unknowns, held as a [`Point`]: its gradient in x and y, and its height in z. An edge has the
//! *strain* c = 4(a² − ab + b²) + t², where a and b are its gaps and t is how much the slope across it differs between
//! its ends. The solver minimises Σ w c, plus the squared distances of some heights from their targets, by conjugate
//! gradients, preconditioned by each vertex's 3×3 block.

use crate::base::parallel::{self, CHUNK};
use crate::geometry::{Interval, Point, Xy};
use crate::solve::{Matrix, Residual, conjugate_gradients};
use nalgebra::{Matrix3, Vector3};
use rayon::prelude::*;

/// A height is pulled to its target with this share of the stiffness with which its neighbours hold it. Tuned.
const PULL: f64 = 0.1;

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
    /// That of the flat triangle under it.
    pub flat: f64,
    pub limits: Interval,
    /// Within those, where the guide has it.
    pub target: Option<f64>,
}

/// An edge between two vertices of the sheet. Its cost is `weight` times its strain.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    from: u32,
    to: u32,
    direction: Xy,
    per_length: f64,
    pub weight: f64,
}

impl Edge {
    /// `run` leads from one end to the other in plan.
    pub fn new([from, to]: [usize; 2], run: Xy) -> Self {
        let per_length = 1.0 / run.length();
        Self { from: from as u32, to: to as u32, direction: run * per_length, per_length, weight: 0.0 }
    }

    pub fn length(&self) -> f64 {
        1.0 / self.per_length
    }

    /// The gaps a and b, and the twist t.
    #[inline(always)]
    fn deflections(&self, near: Point, far: Point) -> [f64; 3] {
        let (slope, u) = ((far.z - near.z) * self.per_length, self.direction);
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
        let ([a, b, t], u) = (self.deflections(near, far), self.direction);
        let (by_a, by_b) = (self.weight * (4.0 * a - 2.0 * b), self.weight * (4.0 * b - 2.0 * a));
        let (across, lift) = (u.left() * (self.weight * t), (by_a - by_b) * self.per_length);
        [(-u * by_a - across).at(-lift), (u * by_b + across).at(lift)]
    }

    /// What it adds to the blocks at its two ends.
    fn blocks(&self) -> [Matrix3<f64>; 2] {
        let (u, n) = (self.direction, self.direction.left());
        let (along, across) = (Vector3::new(u.x, u.y, 0.0), Vector3::new(n.x, n.y, 0.0));
        // 4(a² − ab + b²) = (a + b)² + 3(a − b)², and the height enters only a − b.
        [1.0, -1.0].map(|sign| {
            let wiggle = Vector3::new(u.x, u.y, sign * 2.0 * self.per_length);
            (along * along.transpose() + across * across.transpose() + wiggle * wiggle.transpose() * 3.0) * self.weight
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
pub(super) struct Sheet {
    /// For each vertex, its gradient in x and y and its height in z.
    pub state: Vec<Point>,
    pub unknowns: Vec<Unknowns>,
    /// For each vertex, the height towards which it is pulled, if any.
    targets: Vec<Option<f64>>,
    groups: Vec<EdgeGroup>,
}

/// The solver stopped short of its accuracy.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stalled;

impl Sheet {
    /// `edges_from` adds the edges at a vertex, each starting there.
    pub fn new(
        state: Vec<Point>,
        unknowns: Vec<Unknowns>,
        targets: Vec<Option<f64>>,
        edges_from: impl Fn(usize, &mut Vec<Edge>) + Send + Sync,
    ) -> Self {
        let groups = parallel::chunks(state.len(), |chunk| {
            let (mut group, mut edges) = (EdgeGroup::default(), Vec::new());
            chunk.clone().for_each(|vertex| edges_from(vertex, &mut edges));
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
        self.groups.par_iter().map(of_group).collect::<Vec<_>>().concat()
    }

    /// Gives each edge the weight that its length and strain call for.
    pub fn weigh(&mut self, weight: impl Fn(f64, f64) -> f64 + Sync) {
        self.groups.par_iter_mut().for_each(|group| {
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
        let mut blocks = vec![Matrix3::zeros(); self.unknowns.len()];
        let mut pulls = vec![0.0; self.unknowns.len()];
        let chunks = blocks.par_chunks_mut(CHUNK).zip(pulls.par_chunks_mut(CHUNK));
        chunks.zip(&self.groups).enumerate().for_each(|(n, ((blocks, pulls), group))| {
            let start = n * CHUNK;
            for edge in &group.inner {
                let [near, far] = edge.blocks();
                blocks[edge.from as usize - start] += near;
                blocks[edge.to as usize - start] += far;
            }
            group.outer.iter().for_each(|edge| blocks[edge.from as usize - start] += edge.blocks()[0]);
            for ((block, pull), target) in blocks.iter_mut().zip(pulls).zip(&self.targets[start..]) {
                *pull = if target.is_some() { PULL * block[(2, 2)] } else { 0.0 };
                block[(2, 2)] += *pull;
            }
            for (block, unknowns) in blocks.iter_mut().zip(&self.unknowns[start..]) {
                *block = match unknowns {
                    Unknowns::None => None,
                    Unknowns::Gradient => {
                        block.fixed_view::<2, 2>(0, 0).try_inverse().map(|inverse| inverse.fixed_resize(0.0))
                    }
                    Unknowns::GradientAndHeight => block.try_inverse(),
                }
                .unwrap_or_else(Matrix3::zeros);
            }
        });
        Preconditioned { sheet: self, inverses: blocks, pulls }
    }

    /// Moves the state to the least cost: until the preconditioned residual's square is below `goal`.
    pub fn relax(&mut self, goal: f64, most_iterations: usize) -> Result<(), Stalled> {
        let mut state = std::mem::take(&mut self.state);
        let system = self.preconditioned();
        let mut residual = vec![Point::default(); state.len()];
        residual.par_chunks_mut(CHUNK).enumerate().for_each(|(n, part)| {
            self.multiply(n, &state, part);
            for (vertex, force) in (n * CHUNK..).zip(part) {
                *force = -*force;
                force.z += self.targets[vertex].map_or(0.0, |target| system.pulls[vertex] * (target - state[vertex].z));
            }
        });
        let converged = conjugate_gradients(&system, &mut state, residual, Residual::Square(goal), most_iterations);
        self.state = state;
        if converged { Ok(()) } else { Err(Stalled) }
    }
}

/// A sheet with the inverses of its blocks, which hold until its weights or its unknowns change.
struct Preconditioned<'a> {
    sheet: &'a Sheet,
    inverses: Vec<Matrix3<f64>>,
    /// For each vertex, the weight of its squared distance from its target.
    pulls: Vec<f64>,
}

impl Matrix<Point> for Preconditioned<'_> {
    fn multiply(&self, n: usize, x: &[Point], product: &mut [Point]) -> f64 {
        let mut dot = self.sheet.multiply(n, x, product);
        for ((product, x), pull) in product.iter_mut().zip(&x[n * CHUNK..]).zip(&self.pulls[n * CHUNK..]) {
            product.z += pull * x.z;
            dot += pull * x.z * x.z;
        }
        dot
    }

    #[inline]
    fn precondition(&self, vertex: usize, residual: Point) -> Point {
        let [x, y, z] = self.inverses[vertex].data.0.map(Point::from);
        x * residual.x + y * residual.y + z * residual.z
    }
}
