//! From the record of one entity to its points, lines or triangles, in the coordinates of its block.

mod arcs;
mod faces;
mod geometry;
mod hatch;
mod spline;
mod transform;

pub(super) use geometry::{Geometry, is_fill};
pub(super) use hatch::{Polygon, SegmentIndex};
pub(super) use transform::Transform;
