//! Points, bounds and polynomials. Nothing here knows of files or triangulations.
//!
//! The vectors, boxes and polynomials are plain values. Signs that decide topology come from `predicates` and are
//! exact; every threshold for rounding is in `rounding`.

mod bounds;
mod coordinate;
mod curve;
mod expansion;
pub(crate) mod hilbert;
mod matrix;
pub(crate) mod nearby;
mod patch;
mod point;
pub(crate) mod predicates;
mod raster;
mod ring;
pub(crate) mod rounding;
mod spline;

pub use bounds::Bounds;
pub(crate) use bounds::Interval;
pub(crate) use coordinate::checked;
pub(crate) use curve::Curve;
pub(crate) use expansion::Expansion;
pub(crate) use matrix::Symmetric;
pub(crate) use patch::{CORNERS, Net, Patch, Peak, QUARTERS, Quartic, Weights, mix, weights_of};
pub use point::{Point, Xy};
pub(crate) use raster::{Raster, without_noise};
pub(crate) use ring::Ring;
pub(crate) use spline::{Axis, Local, MAX_DEGREE, Spline};
