//! Points, bounds and polynomials. Nothing here knows of files or triangulations.

mod bounds;
mod curve;
pub(crate) mod hilbert;
mod matrix;
mod patch;
mod point;
pub(crate) mod predicates;
mod ring;
mod spline;
mod units;

pub use bounds::Bounds;
pub(crate) use bounds::Interval;
pub(crate) use curve::Curve;
pub(crate) use matrix::Symmetric;
pub(crate) use patch::{CORNERS, Net, Patch, Peak, Quartic, Weights, mix, weights_of};
pub use point::{Point, Xy};
pub(crate) use ring::Ring;
pub(crate) use spline::{Axis, Local, MAX_DEGREE, Spline};
pub use units::Unit;
