//! Points, bounds and polynomials. Nothing here knows of files or triangulations.
//!
//! The vectors, boxes and polynomials are plain values. Signs that decide topology come from `predicates` and are
//! exact; every threshold for rounding is in `rounding`.

mod bounds;
mod coordinate;
mod curve;
mod hessian;
pub(crate) mod hilbert;
pub(crate) mod kd_tree;
mod matrix;
mod patch;
mod point;
pub(crate) mod predicates;
mod raster;
mod ring;
pub(crate) mod rounding;
mod spline;
mod taylor;
mod triangle;

pub use bounds::Bounds;
pub(crate) use bounds::Interval;
pub(crate) use coordinate::checked_coordinate;
pub(crate) use curve::BezierCurve;
pub(crate) use hessian::{Hessian, WeightGradients};
pub(crate) use matrix::SymmetricMatrix;
pub(crate) use patch::{
    CORNERS, ControlNet, Patch, Peak, QUARTERS, Quartic, Weights, barycentric_weights, compose_weights,
};
pub use point::{Point, Xy};
pub(crate) use raster::{RasterGeometry, without_rounding_noise};
pub(crate) use ring::Ring;
pub(crate) use spline::{BasisValues, MAX_SPLINE_DEGREE, Spline, SplineAxis};
pub(crate) use taylor::TaylorExpansion;
pub(crate) use triangle::{centroid, circumcentre};
