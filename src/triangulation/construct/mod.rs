//! Making a triangulation.
//!
//! `delaunay` triangulates points, and leaves the blocks of a large cloud to `bowyer_watson`. `triangles` joins given
//! triangles, and `tin` first makes sure that they are a height field. `polygons` triangulates what some sides enclose.

mod bowyer_watson;
mod delaunay;
mod polygons;
mod tin;
mod triangles;
