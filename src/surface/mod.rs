//! Points or a network → a surface, which is a triangulation with a polynomial [`Piece`] over each triangle.
//!
//! | module | job |
//! |---|---|
//! | `model` | What a surface is, and what can be asked of one. |
//! | `build` | How one is made from points and breaklines, or from a TIN. |
//! | `thin` | The same, through as few of the points as a tolerance allows. |
//! | `trim` | Clipping to boundaries and holes. |
//! | `window` | Clipping the surface of a tile to its window. |
//! | `interpolate` | The entry point, which runs `build` or `thin`, and then `window`. |
//! | `rebuild` | Everything that goes back to the inputs of a finished surface. |
//! | `site` | The statistics that defaults are taken from. |
//!
//! A finished surface does not change. Each of these steps returns a new one.

mod build;
mod interpolate;
mod model;
mod options;
mod rebuild;
mod rejected_lines;
mod thin;
mod trim;
mod window;

pub use build::OwnTriangles;
pub(crate) use build::own_triangles;
pub(crate) use interpolate::{fold_along_lines, interpolate};
pub use model::{BezierPatch, ConvexExtent, Sample, Surface, SurfaceSummary, Thinning};
pub(crate) use model::{Displacement, PatchList, Piece, SurfaceMetadata};
pub use options::{Crossings, Split, SurfaceOptions};
pub(crate) use rebuild::{rebuild_with_fewer_vertices, trim};
pub(crate) use thin::{Thinner, ThinningTarget};
pub(crate) use window::clip_to_window;
