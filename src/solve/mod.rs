//! General solvers, which know nothing of surfaces: conjugate gradients, and linear, quadratic and cone programs.

mod conjugate;
mod program;

pub(crate) use conjugate::{BlockOperator, Tolerance, conjugate_gradients};
pub(crate) use program::{AffineForm, ConeProgram, IterativeRefinement};
