//! The facets over one triangle of a surface.
//!
//! `edge_cuts` divides each edge into chords by its own curve, so that neighbours agree. A `region` is a triangle with
//! its sides cut in that way, and `refine` fills it by greedy insertion into a `local_delaunay` triangulation.
//! `midpoints` is a shortcut for triangles that need at most four facets, and `subdivide` splits those that need very
//! many.

mod edge_cuts;
mod local_delaunay;
mod midpoints;
mod refine;
mod region;
mod subdivide;

pub(super) use edge_cuts::{edge_cuts, is_flat_enough};
pub(super) use midpoints::{MAX_WEIGHT_FOR_MIDPOINTS, add_midpoint_pattern};
pub(super) use refine::Refiner;
pub(super) use region::Region;
