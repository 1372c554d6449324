//! General solvers, which know nothing of surfaces: conjugate gradients, and linear, quadratic and cone programs.

mod conjugate;
mod program;

pub(crate) use conjugate::{Matrix, Residual, conjugate_gradients};
pub(crate) use program::{Hurry, Linear, Program};
