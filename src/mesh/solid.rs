//! Closing a surface with walls and a flat base.

use super::chunk::{Chunk, Sharing};
use super::triangle::edge_cuts;
use super::{Base, MeshOptions};
use crate::base::{Cause, Failure, Result, message, refusal};
use crate::geometry::{Point, Xy, rounding};
use crate::surface::Surface;
use crate::triangulation::{HalfEdgeId, VertexId};
use std::collections::HashMap;

/// What closes a surface. Its walls follow the cuts of the border, so they meet the top without cracks.
pub(crate) struct Solid {
    /// The height of the base, in input coordinates.
    pub base: f64,
    /// Where the surface touches itself, four walls would share one edge. Its vertices there are moved a hair apart.
    separated: HashMap<VertexId, Xy>,
}

/// Rounds down to a multiple of the largest power of ten that is not above `step`.
pub(super) fn round_down(value: f64, step: f64) -> f64 {
    let step = 10f64.powf(step.log10().floor());
    // Printing and parsing removes the noise of the product. Adding zero takes the sign from a negative zero.
    format!("{:.14e}", (value / step).floor() * step).parse().unwrap_or(value) + 0.0
}

impl Solid {
    /// `None` if the options ask for no solid.
    pub fn new(surface: &Surface, options: &MeshOptions) -> Result<Option<Self>> {
        let Some(base) = options.solid else { return Ok(None) };
        let triangulation = &*surface.triangulation;
        let bounds = surface.bounds;
        let lowest = surface.heights().low;
        let site = surface.site_stats();
        let thickness = (0.1 * site.usual_heights.length()).max(0.01 * site.bounds.plan_extent());
        // All tiles of a cloud get one base, unless this one sinks far below the cloud's points.
        let floor = if site.is_tile && site.bounds.min.z - thickness < lowest { site.bounds.min.z } else { lowest };
        let base = match base {
            Base::Auto => round_down(floor - thickness, thickness),
            Base::At(z) if z < lowest => z,
            Base::At(z) => return Err(refusal::base_too_high(z, lowest)),
        };
        Ok(Some(Self { base, separated: triangulation.separate_pinch_vertices(rounding::pinch_gap(&bounds)) }))
    }

    /// The point of the base under a vertex.
    fn foot(&self, surface: &Surface, v: VertexId) -> Point {
        self.separated.get(&v).copied().unwrap_or(surface.triangulation.point(v).xy()).with_z(self.base)
    }

    /// Moves a chunk's vertices apart where the surface touches itself.
    pub(super) fn separate_pinches(&self, chunk: &mut Chunk) {
        if !self.separated.is_empty() {
            chunk.move_vertices(|v| self.separated.get(&v).copied());
        }
    }

    /// The wall under a border edge has only two corners on the base, so the base needs none of the edge's cuts.
    pub(super) fn add_wall(&self, surface: &Surface, h: HalfEdgeId, tolerance: f64, chunk: &mut Chunk) {
        let triangulation = &*surface.triangulation;
        let end = |t: f64, v: VertexId| {
            [(t, self.foot(surface, v), Sharing::Many), (t, triangulation.point(v), Sharing::Vertex(v))]
        };
        let cuts = edge_cuts(surface, h, tolerance).into_iter().map(|cut| (cut.t, cut.point, Sharing::Pair));
        // Up from the first foot, along the top, and down to the second foot.
        let outline: Vec<_> = end(0.0, triangulation.origin(h))
            .into_iter()
            .chain(cuts)
            .chain(end(1.0, triangulation.target(h)).into_iter().rev())
            .collect();
        let first = chunk.points.len();
        let in_wall = |n: usize| Xy::new(outline[n].0, outline[n].1.z);
        for &(_, point, sharing) in &outline {
            chunk.add_point(point, sharing);
        }
        // The wall is a monotone polygon over one straight side, so every convex corner of its top is an ear to clip.
        let mut open: Vec<usize> = Vec::new();
        for next in 0..outline.len() {
            while let [.., before, peak] = open[..]
                && (next + 1 == outline.len()
                    || (in_wall(next) - in_wall(before)).cross(in_wall(peak) - in_wall(before)) > 0.0)
            {
                chunk.facets.push([before, next, peak].map(|n| (first + n) as u32));
                open.pop();
            }
            open.push(next);
        }
    }

    /// The facets of the base, which face down.
    pub(super) fn bottom(&self, surface: &Surface, normals: bool) -> Result<Chunk> {
        let crossing = || {
            Failure::unattainable(
                Cause::Shape,
                message!("the surface's border crosses itself, so it has no base; leave out --solid"),
            )
        };
        let mut chunk = Chunk::default();
        for corners in surface.triangulation.triangulate_border(|v| self.foot(surface, v)).ok_or_else(crossing)? {
            chunk.facets.push([0, 2, 1].map(|m| chunk.points.len() as u32 + m));
            for corner in corners {
                chunk.add_point(corner, Sharing::Many);
            }
        }
        if normals {
            chunk.normals.resize(chunk.points.len(), Point::new(0.0, 0.0, -1.0));
        }
        Ok(chunk)
    }
}
