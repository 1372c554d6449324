//! Estimating the number of facets at a tolerance, by tessellating a sample of the triangles.

use crate::base::parallel;
use crate::mesh::chunk::Chunk;
use crate::mesh::jobs::Tessellation;
use crate::mesh::triangle::{Refiner, is_flat_enough};
use crate::triangulation::TriangleId;
use rayon::prelude::*;
use std::ops::Range;

/// An estimate makes about this many facets.
const SAMPLE_FACETS: f64 = 30_000.0;
/// Facets grow as 1/tolerance, so an estimate tessellates a heavier triangle more coarsely and scales the count.
const MAX_SAMPLED_WEIGHT: f64 = 3_000.0;

/// A sample aims at no fewer triangles, however heavy they are.
const MIN_SAMPLE_SIZE: f64 = 200.0;

/// A triangle of the sample.
#[derive(Clone, Copy)]
struct Sampled {
    triangle: TriangleId,
    /// The number of triangles that it stands for: the inverse of its chance to be drawn.
    stands_for: f64,
}

impl Tessellation<'_> {
    /// The number of facets: exact for a small mesh, and from a sample of the triangles for a large one.
    pub(super) fn estimate(&self) -> f64 {
        let triangle_count = self.surface.triangulation.triangle_count();
        let add = |sums: [f64; 3], more: [f64; 3]| std::array::from_fn(|n| sums[n] + more[n]);
        let sums_of = |range| {
            let costs = self.curved_triangles(range).map(|t| self.cost(t));
            costs.map(|cost| [1.0, cost, cost.min(MAX_SAMPLED_WEIGHT)]).fold([0.0; 3], add)
        };
        // `work` is about the number of facets that sampling every curved triangle would make.
        let [curved_count, total_cost, work] =
            parallel::chunks(triangle_count, sums_of).into_iter().fold([0.0; 3], add);
        let sample_size = (curved_count * SAMPLE_FACETS / work).max(MIN_SAMPLE_SIZE);
        let step = if work <= SAMPLE_FACETS { 0.0 } else { total_cost / sample_size };
        triangle_count as f64 - curved_count + self.facets_of(&self.draw_sample(step))
    }

    /// Whether the mesh is so far below `max_facets` that an estimate would be a waste.
    pub(super) fn is_well_within(&self, max_facets: u64) -> bool {
        let more = parallel::sum(self.surface.triangulation.triangle_count(), |t| {
            if is_flat_enough(self.surface, TriangleId::new(t), self.tolerance) {
                0.0
            } else {
                3.0 + 6.0 * self.weight(t)
            }
        });
        self.surface.triangulation.triangle_count() as f64 + more <= max_facets as f64
    }

    /// Those of some triangles that may need more than one facet.
    fn curved_triangles(&self, triangles: Range<usize>) -> impl Iterator<Item = TriangleId> {
        triangles.map(TriangleId::new).filter(|&t| !is_flat_enough(self.surface, t, self.tolerance))
    }

    /// Roughly a triangle's count of facets.
    fn cost(&self, t: TriangleId) -> f64 {
        1.0 + self.weight(t.index())
    }

    /// A systematic sample of the curved triangles. Each is drawn with a chance in proportion to its cost, at equal
    /// steps of the running sum. A step of 0 draws all.
    fn draw_sample(&self, step: f64) -> Vec<Sampled> {
        let draw_from = |range: Range<usize>| {
            // Multiples of the golden ratio spread the chunks' starts evenly over a step.
            let mut sum = step * (0.5 + (range.start / parallel::CHUNK) as f64 * 0.618_033_988_749_895).fract();
            let mut sample = Vec::new();
            for triangle in self.curved_triangles(range) {
                let cost = self.cost(triangle);
                if cost >= step {
                    sample.push(Sampled { triangle, stands_for: 1.0 });
                    continue;
                }
                sum += cost;
                if sum >= step {
                    sum -= step;
                    sample.push(Sampled { triangle, stands_for: step / cost });
                }
            }
            sample
        };
        parallel::chunks(self.surface.triangulation.triangle_count(), draw_from).concat()
    }

    /// Tessellates a sample, and scales its facets up to all that it stands for.
    fn facets_of(&self, sample: &[Sampled]) -> f64 {
        let facets = sample.par_iter().with_min_len(16).map_init(Refiner::default, |refiner, sampled| {
            let coarser = (self.weight(sampled.triangle.index()) / MAX_SAMPLED_WEIGHT).max(1.0);
            let mut chunk = Chunk::default();
            Self { tolerance: self.tolerance * coarser, ..*self }.add_triangle(sampled.triangle, refiner, &mut chunk);
            chunk.facets.len() as f64 * coarser * sampled.stands_for
        });
        // Summed in order, so that the threads have no say in the rounding.
        facets.collect::<Vec<_>>().iter().sum::<f64>()
    }
}
