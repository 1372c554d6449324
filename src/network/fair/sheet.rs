//! The linear system of the fair network, and its solver.
//!
//! A vertex has three unknowns, held as a [`Point`]: its gradient in x and y, and its height in z. An edge has the
//! *strain* c = 4(a² − ab + b²) + t², where a and b are its gaps and t is how much the slope across it differs between
//! its ends. The solver minimises Σ w c by conjugate gradients, preconditioned by each vertex's 3×3 block.

use crate::geometry::{Point, Xy};
use crate::parallel::{self, CHUNK};
use nalgebra::{Matrix3, Vector3};
use rayon::prelude::*;

/// Which of a vertex's unknowns may change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Freedom {
    None,
    Gradient,
    GradientAndHeight,
}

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
struct Tile {
    /// With both ends in the chunk.
    inner: Vec<Edge>,
    /// From the chunk to a vertex outside it. The other end's tile lists it too.
    outer: Vec<Edge>,
}

/// Vertices and the edges between them. Neighbours should have near numbers.
pub(super) struct Sheet {
    pub state: Vec<Point>,
    pub freedom: Vec<Freedom>,
    tiles: Vec<Tile>,
}

/// The solver stopped short of its accuracy.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stalled;

impl Sheet {
    /// `edges_from` adds the edges at a vertex, each starting there.
    pub fn new(
        state: Vec<Point>,
        freedom: Vec<Freedom>,
        edges_from: impl Fn(usize, &mut Vec<Edge>) + Send + Sync,
    ) -> Self {
        let tiles = parallel::chunks(state.len(), |chunk| {
            let (mut tile, mut edges) = (Tile::default(), Vec::new());
            chunk.clone().for_each(|vertex| edges_from(vertex, &mut edges));
            for edge in edges {
                if !chunk.contains(&(edge.to as usize)) {
                    tile.outer.push(edge);
                } else if edge.from < edge.to {
                    tile.inner.push(edge);
                }
            }
            tile
        });
        Self { state, freedom, tiles }
    }

    /// `f` of every edge, once.
    pub fn measure_edges(&self, f: impl Fn(&Edge) -> f64 + Sync) -> Vec<f64> {
        let of_tile = |tile: &Tile| -> Vec<f64> {
            tile.inner.iter().chain(tile.outer.iter().filter(|edge| edge.from < edge.to)).map(&f).collect()
        };
        self.tiles.par_iter().map(of_tile).collect::<Vec<_>>().concat()
    }

    /// Gives each edge the weight that its length and strain call for.
    pub fn weigh(&mut self, weight: impl Fn(f64, f64) -> f64 + Sync) {
        self.tiles.par_iter_mut().for_each(|tile| {
            for edge in tile.inner.iter_mut().chain(&mut tile.outer) {
                edge.weight = weight(edge.length(), edge.strain(&self.state));
            }
        });
    }

    /// Sets the `n`th chunk of the product of the matrix and `x`, and returns its dot product with `x`.
    fn multiply(&self, n: usize, x: &[Point], product: &mut [Point]) -> f64 {
        let start = n * CHUNK;
        product.fill(Point::default());
        for edge in &self.tiles[n].inner {
            let (from, to) = (edge.from as usize, edge.to as usize);
            let [near, far] = edge.forces(x[from], x[to]);
            product[from - start] += near;
            product[to - start] += far;
        }
        for edge in &self.tiles[n].outer {
            product[edge.from as usize - start] += edge.forces(x[edge.from as usize], x[edge.to as usize])[0];
        }
        product.iter().zip(&x[start..]).map(|(&product, &x)| product.dot(x)).sum()
    }

    /// Each vertex's inverted block, with zeros for the unknowns that may not change.
    fn preconditioner(&self) -> Vec<Matrix3<f64>> {
        let mut blocks = vec![Matrix3::zeros(); self.state.len()];
        blocks.par_chunks_mut(CHUNK).zip(&self.tiles).enumerate().for_each(|(n, (blocks, tile))| {
            let start = n * CHUNK;
            for edge in &tile.inner {
                let [near, far] = edge.blocks();
                blocks[edge.from as usize - start] += near;
                blocks[edge.to as usize - start] += far;
            }
            tile.outer.iter().for_each(|edge| blocks[edge.from as usize - start] += edge.blocks()[0]);
            for (block, freedom) in blocks.iter_mut().zip(&self.freedom[start..]) {
                *block = match freedom {
                    Freedom::None => None,
                    Freedom::Gradient => {
                        block.fixed_view::<2, 2>(0, 0).try_inverse().map(|inverse| inverse.fixed_resize(0.0))
                    }
                    Freedom::GradientAndHeight => block.try_inverse(),
                }
                .unwrap_or_else(Matrix3::zeros);
            }
        });
        blocks
    }

    /// Moves the state to the least cost: until the preconditioned residual's square is below `goal`.
    pub fn relax(&mut self, goal: f64, most_iterations: usize) -> Result<(), Stalled> {
        let (count, inverses) = (self.state.len(), self.preconditioner());
        let precondition = |vertex: usize, r: Point| {
            let m = &inverses[vertex].data.0;
            Point::from(m[0]) * r.x + Point::from(m[1]) * r.y + Point::from(m[2]) * r.z
        };
        let mut residual = vec![Point::default(); count];
        residual.par_chunks_mut(CHUNK).enumerate().for_each(|(n, part)| {
            self.multiply(n, &self.state, part);
            part.iter_mut().for_each(|force| *force = -*force);
        });
        let mut direction = parallel::map(count, |v| precondition(v, residual[v]));
        let mut size = parallel::sum(count, |v| residual[v].dot(direction[v]));
        // `product` holds the matrix times the direction, and then the preconditioned residual.
        let mut product = vec![Point::default(); count];
        for _ in 0..most_iterations {
            if size <= goal {
                return Ok(());
            }
            let chunks = product.par_chunks_mut(CHUNK).enumerate();
            let step = size / parallel::total(chunks.map(|(n, product)| self.multiply(n, &direction, product)));
            if !(step > 0.0 && step.is_finite()) {
                break;
            }
            let pairs = residual.par_chunks_mut(CHUNK).zip(product.par_chunks_mut(CHUNK)).enumerate();
            let next = parallel::total(pairs.map(|(n, (residuals, products))| {
                let mut size = 0.0;
                for (vertex, (residual, product)) in (n * CHUNK..).zip(residuals.iter_mut().zip(products)) {
                    *residual += *product * -step;
                    *product = precondition(vertex, *residual);
                    size += residual.dot(*product);
                }
                size
            }));
            let (kept, triples) = (next / size, self.state.par_iter_mut().zip(&mut direction).zip(&product));
            triples.with_min_len(CHUNK).for_each(|((state, direction), &preconditioned)| {
                *state += *direction * step;
                *direction = preconditioned + *direction * kept;
            });
            size = next;
        }
        Err(Stalled)
    }
}
