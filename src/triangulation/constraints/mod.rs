//! Making lines edges of a triangulation.
//!
//! `snap` first moves the lines onto what they miss only by their file's rounding. Then `breaklines` or `clip` takes
//! out the triangles beside them, and fills the gaps from a constrained Delaunay triangulation, into which `inserter`
//! puts the lines.

mod breaklines;
mod clip;
mod inserter;
mod snap;

pub(crate) use breaklines::{Breakline, ConstrainedTriangulation, HeightConflict, UnresolvedLine};
pub(crate) use clip::{Clipped, ParentTriangle, SurfaceHeights};
