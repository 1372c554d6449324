//! General solvers, which know nothing of surfaces: conjugate gradients; sparse Cholesky and least squares; and linear,
//! quadratic and cone programs.

mod cholesky;
mod conjugate;
mod interior_point;
mod least_squares;
mod lorentz;
mod program;

pub(crate) use cholesky::WorkObserver;
pub(crate) use conjugate::{BlockOperator, Tolerance, conjugate_gradients};
pub(crate) use interior_point::{SlackPrice, SoftCones};
pub(crate) use least_squares::{AffineRows, Block, LeastSquares};
pub(crate) use program::{AffineForm, ConeProgram, IterativeRefinement};
