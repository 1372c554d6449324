//! Preconditioned conjugate gradients, for a symmetric positive definite matrix of small blocks.
//!
//! The matrix is never stored here: its owner multiplies by it, one chunk of rows at a time. Every sum is taken over
//! those fixed chunks, so the result does not depend on the number of threads.

use crate::base::parallel::{self, CHUNK};
use crate::geometry::{Point, Xy};
use rayon::prelude::*;
use std::ops::{Add, AddAssign, Mul};

/// The unknowns of one vertex.
pub(crate) trait Block:
    Copy + Default + Send + Sync + Add<Output = Self> + AddAssign + Mul<f64, Output = Self>
{
    fn dot(self, other: Self) -> f64;
}

impl Block for Xy {
    #[inline(always)]
    fn dot(self, other: Self) -> f64 {
        Xy::dot(self, other)
    }
}

impl Block for Point {
    #[inline(always)]
    fn dot(self, other: Self) -> f64 {
        Point::dot(self, other)
    }
}

/// A matrix with one row of blocks for each vertex.
pub(crate) trait Matrix<B>: Sync {
    /// Sets `product` to the `n`th chunk of the matrix times `x`, and returns its dot product with that chunk of `x`.
    fn multiply(&self, n: usize, x: &[B], product: &mut [B]) -> f64;

    /// The inverse of a vertex's diagonal block, times its residual. Zero for unknowns that may not change.
    fn precondition(&self, vertex: usize, residual: B) -> B;
}

/// How much of the preconditioned residual may remain.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Residual {
    /// This share of the first one.
    Share(f64),
    /// One with this square.
    Square(f64),
}

/// Adds to `x` the solution for the right-hand side `residual`. Returns whether the goal was met.
pub(crate) fn conjugate_gradients<B: Block>(
    matrix: &impl Matrix<B>,
    x: &mut [B],
    mut residual: Vec<B>,
    goal: Residual,
    most_iterations: usize,
) -> bool {
    let count = residual.len();
    // It holds the matrix times the direction, and then the preconditioned residual. That saves an array.
    let mut product = vec![B::default(); count];
    let mut direction = parallel::map(count, |vertex| matrix.precondition(vertex, residual[vertex]));
    let mut square = parallel::sum(count, |vertex| residual[vertex].dot(direction[vertex]));
    let goal = match goal {
        Residual::Share(share) => square * share * share,
        Residual::Square(allowed) => allowed,
    };
    for _ in 0..most_iterations {
        if square <= goal {
            break;
        }
        let chunks = product.par_chunks_mut(CHUNK).enumerate();
        let curvature = parallel::total(chunks.map(|(n, product)| matrix.multiply(n, &direction, product)));
        // Rounding has made the matrix look indefinite, and no further step can help.
        if curvature.is_nan() || curvature <= 0.0 {
            break;
        }
        let step = square / curvature;
        let next_square = reduce_residual(matrix, step, &mut residual, &mut product);
        let kept = next_square / square;
        let triples = x.par_iter_mut().zip(&mut direction).zip(&product);
        triples.with_min_len(CHUNK).for_each(|((x, direction), &preconditioned)| {
            *x += *direction * step;
            *direction = preconditioned + *direction * kept;
        });
        square = next_square;
    }
    square <= goal
}

/// Takes `step` times `product` from the residual, and leaves the preconditioned residual in `product`. Returns the
/// residual's new square.
fn reduce_residual<B: Block>(matrix: &impl Matrix<B>, step: f64, residual: &mut [B], product: &mut [B]) -> f64 {
    let chunks = residual.par_chunks_mut(CHUNK).zip(product.par_chunks_mut(CHUNK)).enumerate();
    parallel::total(chunks.map(|(n, (residuals, products))| {
        let mut square = 0.0;
        for (vertex, (residual, product)) in (n * CHUNK..).zip(residuals.iter_mut().zip(products)) {
            *residual += *product * -step;
            *product = matrix.precondition(vertex, *residual);
            square += residual.dot(*product);
        }
        square
    }))
}
