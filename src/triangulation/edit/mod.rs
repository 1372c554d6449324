//! Changing a triangulation.
//!
//! `local` has the flips, splits and removals, on which `convex_hull`, `peel` and `refine` rest. `cut_open` separates
//! the two sides of breaklines, and `subset` copies some of the triangles.

mod convex_hull;
mod cut_open;
mod local;
mod peel;
mod refine;
mod subset;

pub(crate) use convex_hull::{ConvexHull, ConvexitySign, ConvexityViolation};
pub(crate) use peel::PeelCriteria;
pub(crate) use refine::{Refinement, RefinementCriteria, ReplacedTriangle};
