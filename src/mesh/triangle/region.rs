//! A triangle of the surface, or a part of one, with its sides cut.
//!
//! The cuts on the sides are fixed first, and refining adds vertices only inside, so neighbours meet without cracks.

use super::edge_cuts::{EdgeCut, edge_cuts};
use crate::geometry::{CORNERS, Point, Weights};
use crate::mesh::chunk::Sharing;
use crate::surface::{Piece, Surface};
use crate::triangulation::TriangleId;

/// A vertex of the mesh.
#[derive(Debug, Clone, Copy)]
pub(crate) struct MeshVertex {
    /// Its weights in the whole triangle.
    pub at: Weights,
    /// The height above the flat triangle.
    pub displacement: f64,
    /// In input coordinates. On an edge, both triangles get the same bits.
    pub point: Point,
    pub sharing: Sharing,
}

/// A vertex between two corners, at the fraction `t` of the way.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cut {
    pub t: f64,
    pub vertex: MeshVertex,
}

/// A triangular part of one of the surface's triangles, whose outline is fixed.
#[derive(Debug, Clone)]
pub(crate) struct Region {
    pub triangle: TriangleId,
    pub corners: [MeshVertex; 3],
    /// From each corner to the next.
    pub sides: [Vec<Cut>; 3],
}

/// The weights at the fraction `t` of the way from `a` to `b`.
pub(super) fn between(a: Weights, b: Weights, t: f64) -> Weights {
    std::array::from_fn(|n| a[n] + t * (b[n] - a[n]))
}

/// The vertex on the surface at these weights.
pub(super) fn vertex_at(piece: &Piece, at: Weights, sharing: Sharing) -> MeshVertex {
    let displacement = piece.displacement.at(at);
    MeshVertex { at, displacement, point: piece.flat(at) + Point::new(0.0, 0.0, displacement), sharing }
}

impl Region {
    /// All of a triangle, with its edges cut to the tolerance.
    pub fn whole(surface: &Surface, triangle: TriangleId, tolerance: f64) -> Self {
        let triangulation = &*surface.triangulation;
        let sides = triangle.half_edges();
        let corner = |m: usize| {
            let v = triangulation.origin(sides[m]);
            MeshVertex { at: CORNERS[m], displacement: 0.0, point: triangulation.point(v), sharing: Sharing::Vertex(v) }
        };
        let side = |m: usize| {
            let at = |t| between(CORNERS[m], CORNERS[(m + 1) % 3], t);
            let cut = |EdgeCut { t, displacement, point }| Cut {
                t,
                vertex: MeshVertex { at: at(t), displacement, point, sharing: Sharing::Pair },
            };
            edge_cuts(surface, sides[m], tolerance).into_iter().map(cut).collect()
        };
        Self { triangle, corners: std::array::from_fn(corner), sides: std::array::from_fn(side) }
    }
}
