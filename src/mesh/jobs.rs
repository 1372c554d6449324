//! Dividing the tessellation into independent jobs of bounded size.

use super::Solid;
use super::chunk::{Chunk, Sharing};
use super::region::{Filler, MOST_TOLERANCES, Region, is_calm};
use crate::Surface;
use crate::triangulation::{HalfEdgeId, TriangleId};
use std::ops::Range;

/// About this many facets make a job. Tuned: its buffers stay in the processor's cache.
const FACETS_IN_A_JOB: f64 = 4096.0;

pub(super) enum Job {
    Triangles(Range<usize>),
    Part(Box<Region>),
    Walls(Vec<HalfEdgeId>),
}

/// A surface, and how closely to follow it.
#[derive(Clone, Copy)]
pub(super) struct Tessellation<'a> {
    pub surface: &'a Surface,
    pub tolerance: f64,
}

impl Tessellation<'_> {
    /// A triangle's bulge in tolerances, which is roughly its count of facets.
    pub fn weight(&self, t: usize) -> f64 {
        f64::from(self.surface.bulges[t]) / self.tolerance
    }

    /// The jobs in the order of the mesh, each with the number of triangles that are finished after it.
    pub fn jobs(self, has_walls: bool) -> impl Iterator<Item = (Job, usize)> + Send {
        let mesh = &*self.surface.mesh;
        let border: Vec<_> = if has_walls { mesh.border().collect() } else { Vec::new() };
        let walls: Vec<_> =
            border.chunks(256).map(|sides| (Job::Walls(sides.to_vec()), mesh.triangle_count())).collect();
        self.top_jobs().chain(walls)
    }

    fn top_jobs(self) -> impl Iterator<Item = (Job, usize)> + Send {
        let (mut next, count, mut parts) = (0, self.surface.mesh.triangle_count(), Vec::<Region>::new());
        std::iter::from_fn(move || {
            if parts.is_empty() && next < count && self.weight(next) > MOST_TOLERANCES {
                parts.push(Region::whole(self.surface, TriangleId::new(next), self.tolerance));
                next += 1;
            }
            while let Some(region) = parts.pop() {
                match region.divided(&self.surface.piece(region.triangle), self.tolerance) {
                    Some(smaller) => parts.extend(smaller),
                    None => return Some((Job::Part(Box::new(region)), next - 1)),
                }
            }
            let (start, mut facets) = (next, 0.0);
            while next < count && facets < FACETS_IN_A_JOB && self.weight(next) <= MOST_TOLERANCES {
                facets += 1.0 + self.weight(next);
                next += 1;
            }
            (next > start).then_some((Job::Triangles(start..next), next))
        })
    }

    pub fn run(&self, job: &Job, solid: Option<&Solid>) -> Chunk {
        let (mut filler, mut chunk) = (Filler::default(), Chunk::default());
        match job {
            Job::Triangles(range) => {
                chunk = Chunk::with_capacity(range.len() + range.len() / 8);
                range.clone().for_each(|t| self.add_triangle(TriangleId::new(t), &mut filler, &mut chunk));
            }
            Job::Part(region) => filler.fill(region, &self.surface.piece(region.triangle), self.tolerance, &mut chunk),
            Job::Walls(sides) => solid.iter().for_each(|solid| {
                sides.iter().for_each(|&h| solid.add_wall(self.surface, h, self.tolerance, &mut chunk))
            }),
        }
        solid.iter().for_each(|solid| solid.part_pinches(&mut chunk));
        chunk
    }

    pub fn add_triangle(&self, t: TriangleId, filler: &mut Filler, chunk: &mut Chunk) {
        let Self { surface, tolerance } = *self;
        if is_calm(surface, t, tolerance) {
            let first = chunk.points.len() as u32;
            surface
                .mesh
                .vertices(t)
                .into_iter()
                .for_each(|v| chunk.add_point(surface.mesh.point(v), Sharing::Vertex(v)));
            chunk.facets.push([first, first + 1, first + 2]);
        } else {
            filler.fill(&Region::whole(surface, t, tolerance), &surface.piece(t), tolerance, chunk);
        }
    }
}
