//! Dividing the tessellation into independent jobs of bounded size.
//!
//! Light triangles are grouped into runs, and a very heavy one is divided into parts. Each job yields one [`Chunk`].

use super::Solid;
use super::chunk::Chunk;
use super::triangle::{MAX_WEIGHT_FOR_MIDPOINTS, Refiner, Region, add_midpoint_pattern, is_flat_enough};
use crate::geometry::{Point, barycentric_weights};
use crate::surface::Surface;
use crate::triangulation::{HalfEdgeId, TriangleId};
use std::ops::Range;

/// About this many facets make a job. Tuned: its buffers stay in the processor's cache.
const FACETS_IN_A_JOB: f64 = 4096.0;
/// So many border edges make a job of walls.
const WALLS_IN_A_JOB: usize = 256;

/// A region that is further from flat than this many tolerances is divided first, which bounds the memory.
const MAX_REGION_WEIGHT: f64 = 10_000.0;

/// A share of the mesh that one thread makes on its own.
pub(super) enum Job {
    /// A run of the surface's triangles.
    Triangles(Range<usize>),
    /// A part of a triangle that is too heavy for one job.
    Part(Box<Region>),
    /// The walls of a solid under these border half-edges.
    Walls(Vec<HalfEdgeId>),
}

/// A surface, and how closely to follow it.
#[derive(Clone, Copy)]
pub(super) struct Tessellation<'a> {
    pub surface: &'a Surface,
    pub tolerance: f64,
}

impl Tessellation<'_> {
    /// A triangle's displacement bound in tolerances, which is roughly its count of facets.
    pub fn weight(&self, t: usize) -> f64 {
        f64::from(self.surface.displacement_bounds[t]) / self.tolerance
    }

    /// The jobs in the order of the mesh, each with the number of triangles that are finished after it.
    pub fn jobs(self, has_walls: bool) -> impl Iterator<Item = (Job, usize)> + Send {
        let triangulation = &*self.surface.triangulation;
        let border: Vec<_> = if has_walls { triangulation.border().collect() } else { Vec::new() };
        let walls: Vec<_> = border
            .chunks(WALLS_IN_A_JOB)
            .map(|sides| (Job::Walls(sides.to_vec()), triangulation.triangle_count()))
            .collect();
        self.surface_jobs().chain(walls)
    }

    /// The jobs for the surface itself. They are made as they are asked for, so the parts never pile up.
    fn surface_jobs(self) -> impl Iterator<Item = (Job, usize)> + Send {
        let mut next = 0;
        let count = self.surface.triangulation.triangle_count();
        let mut parts = Vec::<Region>::new();
        std::iter::from_fn(move || {
            if parts.is_empty() && next < count && self.weight(next) > MAX_REGION_WEIGHT {
                parts.push(Region::whole(self.surface, TriangleId::new(next), self.tolerance));
                next += 1;
            }
            while let Some(region) = parts.pop() {
                match region.divided(&self.surface.piece(region.triangle), self.tolerance, MAX_REGION_WEIGHT) {
                    Some(smaller) => parts.extend(smaller),
                    None => return Some((Job::Part(Box::new(region)), next - 1)),
                }
            }
            let start = next;
            let mut facets = 0.0;
            while next < count && facets < FACETS_IN_A_JOB && self.weight(next) <= MAX_REGION_WEIGHT {
                facets += 1.0 + self.weight(next);
                next += 1;
            }
            (next > start).then_some((Job::Triangles(start..next), next))
        })
    }

    /// Makes a job's facets, and if asked their normals.
    pub fn run(&self, job: &Job, solid: Option<&Solid>, normals: bool) -> Chunk {
        let mut refiner = Refiner::default();
        let mut chunk = Chunk::default();
        match (job, solid) {
            (Job::Triangles(range), _) => {
                chunk = Chunk::with_capacity(FACETS_IN_A_JOB.min(4.0 * range.len() as f64) as usize);
                for t in range.clone().map(TriangleId::new) {
                    self.surface.triangulation.prefetch(t);
                    self.add_triangle(t, &mut refiner, &mut chunk);
                    if normals {
                        self.add_normals(t, &mut chunk);
                    }
                }
            }
            (Job::Part(region), _) => {
                refiner.fill(region, &self.surface.piece(region.triangle), self.tolerance, &mut chunk);
                if normals {
                    self.add_normals(region.triangle, &mut chunk);
                }
            }
            (Job::Walls(sides), Some(solid)) => {
                for &h in sides {
                    solid.add_wall(self.surface, h, self.tolerance, &mut chunk);
                    if normals {
                        let [from, to] = self.surface.triangulation.ends(h);
                        chunk.normals.resize(chunk.points.len(), (from - to).xy().perpendicular().with_z(0.0));
                    }
                }
            }
            (Job::Walls(_), None) => {}
        }
        if let Some(solid) = solid {
            solid.separate_pinches(&mut chunk);
        }
        chunk
    }

    /// For the points that have none yet, which lie over this triangle.
    fn add_normals(&self, t: TriangleId, chunk: &mut Chunk) {
        let piece = self.surface.piece(t);
        let normal = |point: &Point| (-piece.gradient(barycentric_weights(point.xy(), piece.plan()))).with_z(1.0);
        chunk.normals.extend(chunk.points[chunk.normals.len()..].iter().map(normal));
    }

    /// Adds the facets over one triangle: the triangle itself, if that is close enough.
    pub fn add_triangle(&self, t: TriangleId, refiner: &mut Refiner, chunk: &mut Chunk) {
        let Self { surface, tolerance } = *self;
        if is_flat_enough(surface, t, tolerance) {
            let first = chunk.add_corners(&surface.triangulation, t);
            chunk.facets.push([first, first + 1, first + 2]);
        } else if self.weight(t.index()) > MAX_WEIGHT_FOR_MIDPOINTS
            || add_midpoint_pattern(surface, t, tolerance, chunk).is_none()
        {
            refiner.fill(&Region::whole(surface, t, tolerance), &surface.piece(t), tolerance, chunk);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prepare::Points;
    use crate::surface::SurfaceOptions;
    use crate::testing::Random;

    #[test]
    fn heavy_triangles_divide_into_a_bounded_number_of_parts() {
        for seed in 0..6 {
            let points = Points::new(Random::new(seed).points(40, |x, y| (7.0 * x).sin() * (5.0 * y).cos())).unwrap();
            let options = SurfaceOptions::default();
            let surface = Surface::interpolate(&points, &options).unwrap();
            let tessellation = Tessellation { surface: &surface, tolerance: 4e-6 };
            let share = |t| 1.0 + 8.0 * tessellation.weight(t) / MAX_REGION_WEIGHT;
            let most = (0..surface.triangulation.triangle_count()).map(share).sum::<f64>() as usize;
            let mut jobs = tessellation.jobs(false);
            let parts = jobs.by_ref().take(most).filter(|(job, _)| matches!(job, Job::Part(_))).count();
            assert!(parts > 10 && jobs.next().is_none(), "{parts} of {most} for seed {seed}");
        }
    }
}
