//! Preconditioned conjugate gradients, for a symmetric positive definite matrix of small blocks.
//!
//! The matrix is never stored here: its owner multiplies by it, one chunk of rows at a time. Every sum is taken over
//! those fixed chunks, so the result does not depend on the number of threads.

use crate::base::parallel::{self, CHUNK};
use crate::geometry::{Point, Xy};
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
pub(crate) trait BlockOperator<B>: Sync {
    /// Sets `product` to the `n`th chunk of the matrix times `x`, and returns its dot product with that chunk of `x`.
    fn multiply(&self, n: usize, x: &[B], product: &mut [B]) -> f64;

    /// The inverse of a vertex's diagonal block, times its residual. Zero for unknowns that may not change.
    fn precondition(&self, vertex: usize, residual: B) -> B;
}

/// How much of the residual r may remain. It is measured by √(rᵀ M⁻¹ r), where M is the preconditioner.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Tolerance {
    /// This share of the first one.
    Relative(f64),
    /// So much that its square is this.
    AbsoluteSquared(f64),
}

/// Adds to `x` the solution for the right-hand side `residual`. Returns whether the goal was met.
pub(crate) fn conjugate_gradients<B: Block>(
    matrix: &impl BlockOperator<B>,
    x: &mut [B],
    mut residual: Vec<B>,
    goal: Tolerance,
    max_iterations: usize,
) -> bool {
    debug_assert_eq!(x.len(), residual.len());
    let count = residual.len();
    // It holds the matrix times the direction, and then the preconditioned residual. That saves an array.
    let mut product = vec![B::default(); count];
    let mut direction = parallel::map(count, |vertex| matrix.precondition(vertex, residual[vertex]));
    let mut square = parallel::sum(count, |vertex| residual[vertex].dot(direction[vertex]));
    let goal = match goal {
        Tolerance::Relative(share) => square * share * share,
        Tolerance::AbsoluteSquared(allowed) => allowed,
    };
    for _ in 0..max_iterations {
        if square <= goal {
            break;
        }
        let chunks = product.chunks_mut(CHUNK).enumerate();
        let curvature: f64 =
            parallel::tasks(chunks, |(n, product)| matrix.multiply(n, &direction, product)).iter().sum();
        // Rounding has made the matrix look indefinite, and no further step can help.
        if curvature.is_nan() || curvature <= 0.0 {
            break;
        }
        let step = square / curvature;
        let next_square = reduce_residual(matrix, step, &mut residual, &mut product);
        let beta = next_square / square;
        // The solution takes its step here, in the same pass as the direction is renewed.
        let chunks = x.chunks_mut(CHUNK).zip(direction.chunks_mut(CHUNK)).zip(product.chunks(CHUNK));
        parallel::tasks(chunks, |((x, direction), product)| {
            for ((x, direction), &preconditioned) in x.iter_mut().zip(direction).zip(product) {
                *x += *direction * step;
                *direction = preconditioned + *direction * beta;
            }
        });
        square = next_square;
    }
    square <= goal
}

/// Takes `step` times `product` from the residual, and leaves the preconditioned residual in `product`. Returns the
/// residual's new square.
fn reduce_residual<B: Block>(matrix: &impl BlockOperator<B>, step: f64, residual: &mut [B], product: &mut [B]) -> f64 {
    let chunks = residual.chunks_mut(CHUNK).zip(product.chunks_mut(CHUNK)).enumerate();
    let squares = parallel::tasks(chunks, |(n, (residuals, products))| {
        let mut square = 0.0;
        for (vertex, (residual, product)) in (n * CHUNK..).zip(residuals.iter_mut().zip(products)) {
            *residual += *product * -step;
            *product = matrix.precondition(vertex, *residual);
            square += residual.dot(*product);
        }
        square
    });
    squares.iter().sum()
}
