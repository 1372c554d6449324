//! The Delaunay triangulation.
//!
//! spade triangulates a small set whole. A large one is cut into square blocks, which `bowyer_watson` triangulates in
//! parallel. A triangle whose circumcircle stays within its block belongs to the whole triangulation. The few vertices
//! of the other triangles are triangulated once more, to fill the seams. The blocks depend on the points alone, never
//! on the thread count.

use super::bowyer_watson::BowyerWatson;
use crate::base::counting::sorted_by_counting;
use crate::base::parallel;
use crate::geometry::hilbert::HilbertGrid;
use crate::geometry::{Bounds, Point, Xy, rounding};
use crate::triangulation::cdt::{CdtVertex, bulk_load};
use crate::triangulation::invariants::Validity;
use crate::triangulation::partial::PartialTriangulation;
use crate::triangulation::{HalfEdgeId, TriangleId, Triangulation, VertexId};
use rayon::iter::repeat_n;
use rayon::prelude::*;
use spade::Triangulation as _;
use std::ops::Range;
use std::sync::Arc;

/// Tuned: smaller blocks have more seam, larger ones leave the processor's cache.
const MAX_BLOCK_POINTS: usize = 65_000;

/// The points in an aligned square of 2^`level` cells of the Hilbert grid.
struct Block {
    /// The points' indices, which the Hilbert order makes consecutive.
    range: Range<usize>,
    level: u32,
}

/// Where a block writes its triangles. Their half-edges count from the start of the slot.
struct Slot<'a> {
    origins: &'a mut [VertexId],
    twins: &'a mut [HalfEdgeId],
}

/// What a block has written.
struct BlockResult {
    triangle_count: usize,
    /// The half-edges without a twin.
    rim: Vec<HalfEdgeId>,
    /// The vertices that are not surrounded by its triangles.
    seam_vertices: Vec<VertexId>,
}

impl Triangulation {
    /// The points must be distinct in plan, and in Hilbert order for their own bounds. `None` if they lie on one line.
    pub fn delaunay(points: Arc<Vec<Point>>) -> Option<Self> {
        Self::delaunay_in_blocks(points, MAX_BLOCK_POINTS)
    }

    /// Aims at no more than `block_points` points in a block.
    fn delaunay_in_blocks(points: Arc<Vec<Point>>, block_points: usize) -> Option<Self> {
        let whole = if points.len() <= block_points {
            triangulate_whole(&points)
        } else {
            triangulate_in_blocks(&points, block_points)
        };
        (!whole.origins.is_empty())
            .then(|| Self::new(points, whole.origins, whole.twins).debug_checked(Validity::Oriented))
    }
}

/// The triangles are sorted by their lowest vertices, and so along the Hilbert curve, here and within each block.
fn triangulate_whole(points: &[Point]) -> PartialTriangulation {
    let (triangulation, _) = bulk_load::<spade::DelaunayTriangulation<CdtVertex>>(points, points.len(), VertexId::new);
    let keyed = triangulation.inner_faces().map(|face| {
        let [a, b, c] = face.vertices().map(|vertex| vertex.data().id);
        (a.min(b).min(c).index() as u32, face.fix())
    });
    let mut whole = PartialTriangulation::default();
    whole.append_faces(&triangulation, &sorted_by_counting(&keyed.collect::<Vec<_>>(), points.len()));
    whole
}

fn triangulate_in_blocks(points: &[Point], block_points: usize) -> PartialTriangulation {
    let bounds = Bounds::of(points);
    let mut blocks = Vec::new();
    Block { range: 0..points.len(), level: 32 }.subdivide(
        points,
        &HilbertGrid::around(&bounds),
        block_points,
        &mut blocks,
    );
    // Each block writes to a slot of its own, which holds two triangles a point. Then the slots are compacted.
    let mut whole = PartialTriangulation::with_capacity(2 * Triangulation::vertex_capacity(points.len()));
    whole.origins.par_extend(repeat_n(VertexId::new(0), 6 * points.len()));
    whole.twins.par_extend(repeat_n(HalfEdgeId::NONE, 6 * points.len()));
    let (mut origins, mut twins) = (whole.origins.as_mut_slice(), whole.twins.as_mut_slice());
    // Each call cuts its slot off the front of what remains.
    let slot = |block: &Block| {
        let size = ..6 * block.range.len();
        Some(Slot { origins: origins.split_off_mut(size)?, twins: twins.split_off_mut(size)? })
    };
    let slots: Vec<_> = blocks.iter().filter_map(slot).collect();
    let parts = parallel::tasks(blocks.iter().zip(slots), |(block, slot)| block.triangulate(points, &bounds, slot));
    let mut seam_vertices = Vec::new();
    let mut rim = Vec::new();
    let mut end = 0;
    for (block, part) in blocks.iter().zip(parts) {
        let filled = 6 * block.range.start..6 * block.range.start + 3 * part.triangle_count;
        let moved = |h: HalfEdgeId| h.to_option().map_or(h, |h| HalfEdgeId::new(end + h.index()));
        whole.origins.copy_within(filled.clone(), end);
        whole.twins.copy_within(filled.clone(), end);
        for twin in &mut whole.twins.as_mut_slice()[end..end + filled.len()] {
            *twin = moved(*twin);
        }
        rim.extend(part.rim.into_iter().map(moved));
        seam_vertices.extend(part.seam_vertices);
        end += filled.len();
    }
    whole.origins.truncate(end);
    whole.twins.truncate(end);
    let gaps = whole.triangulate_gaps(points, &seam_vertices, rim.into_iter());
    whole.fill_gaps(&gaps).expect("Delaunay edges do not cross");
    whole
}

impl Block {
    /// Quarters the block until each part has at most `max_points` or is tiny, and adds the parts to `blocks` in order.
    fn subdivide(self, points: &[Point], grid: &HilbertGrid, max_points: usize, blocks: &mut Vec<Self>) {
        if self.range.len() <= max_points || self.level <= 8 {
            blocks.push(self);
            return;
        }
        let mut start = self.range.start;
        let level = self.level - 1;
        while start < self.range.end {
            let quadrant = |point: &Point| grid.key(point.xy()) >> (2 * level);
            let first = quadrant(&points[start]);
            let end = start + points[start..self.range.end].partition_point(|point| quadrant(point) == first);
            Self { range: start..end, level }.subdivide(points, grid, max_points, blocks);
            start = end;
        }
    }

    /// Writes the triangles that no other block can disturb.
    fn triangulate(&self, points: &[Point], bounds: &Bounds, slot: Slot) -> BlockResult {
        let start = self.range.start;
        let count = self.range.len();
        let grid = HilbertGrid::around(bounds);
        let BowyerWatson { places, triangles } = BowyerWatson::new(&points[self.range.clone()], bounds);
        let extent = self.extent(points, &grid);
        let mut is_on_seam = vec![false; places.len()];
        let mut kept = Vec::with_capacity(2 * count);
        for (t, &[a, b, c]) in triangles.origins.as_chunks().0.iter().enumerate() {
            let touches_super_triangle = a.max(b).max(c).index() >= count;
            if !touches_super_triangle && holds_circumcircle(extent, &grid, [places[a], places[b], places[c]]) {
                kept.push((a.min(b).min(c).index() as u32, TriangleId::new(t)));
            } else {
                for v in [a, b, c] {
                    is_on_seam[v] = true;
                }
            }
        }
        let kept = sorted_by_counting(&kept, count);
        let mut new_starts = vec![HalfEdgeId::NONE; triangles.origins.len() / 3];
        for (n, &t) in kept.iter().enumerate() {
            new_starts[t] = HalfEdgeId::new(3 * n);
        }
        // Only the super-triangle's sides have no twin, and none of them is kept.
        let moved = |h: HalfEdgeId| {
            new_starts[h.triangle()]
                .to_option()
                .map_or(HalfEdgeId::NONE, |first| HalfEdgeId::new(first.index() + h.side()))
        };
        let mut rim = Vec::new();
        let targets = slot.origins.as_chunks_mut().0.iter_mut().zip(slot.twins.as_chunks_mut().0);
        for (n, (t, (origins, twins))) in kept.iter().zip(targets).enumerate() {
            let sides = t.half_edges();
            *origins = sides.map(|h| VertexId::new(start + triangles.origins[h].index()));
            *twins = sides.map(|h| moved(triangles.twins[h]));
            if twins.contains(&HalfEdgeId::NONE) {
                rim.extend(TriangleId::new(n).half_edges().into_iter().filter(|h| twins[h.side()] == HalfEdgeId::NONE));
            }
        }
        let seam_vertices = (0..count).filter(|&n| is_on_seam[n]).map(|n| VertexId::new(start + n)).collect();
        BlockResult { triangle_count: kept.len(), rim, seam_vertices }
    }

    /// Its lowest and highest corner, in cells.
    fn extent(&self, points: &[Point], grid: &HilbertGrid) -> [Xy; 2] {
        let side = (1u64 << self.level) as f64;
        let low = Xy::from(grid.cell(points[self.range.start].xy()).map(|n| (f64::from(n) / side).floor() * side));
        [low, low + Xy::new(side, side)]
    }
}

/// Whether a block's extent, in cells, holds a triangle's circumcircle. True only if certain, whatever the rounding.
fn holds_circumcircle([low, high]: [Xy; 2], grid: &HilbertGrid, [a, b, c]: [Xy; 3]) -> bool {
    let (u, v) = (b - a, c - a);
    let cross = u.cross(v);
    let to_centre =
        (v * u.length_squared() - u * v.length_squared()).perpendicular() * (-0.5 / (cross * grid.cell_size()));
    let centre = grid.scaled(a) + to_centre;
    // The radius, with a margin for its own rounding and for that of places to cells.
    let reach = 1.0001 * to_centre.length() + 2.0;
    cross > rounding::RELIABLE_CIRCUMCIRCLE * (u.length_squared() + v.length_squared())
        && (centre.x - low.x).min(centre.y - low.y).min(high.x - centre.x).min(high.y - centre.y) > reach
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prepare::Points;
    use crate::testing::{Random, grid};

    fn assert_delaunay(triangulation: &Triangulation) {
        triangulation.check();
        assert_eq!(
            triangulation.triangle_count(),
            2 * triangulation.vertex_count() - 2 - triangulation.border().count(),
            "one piece, no holes"
        );
        let coord = |h| {
            let point = triangulation.point(triangulation.origin(h));
            robust::Coord { x: point.x, y: point.y }
        };
        for (h, twin) in triangulation.edges().filter_map(|h| Some((h, triangulation.twin(h)?))) {
            assert!(robust::incircle(coord(h), coord(h.next()), coord(h.previous()), coord(twin.previous())) <= 0.0);
        }
    }

    #[test]
    fn blocks_and_seams_make_one_delaunay_triangulation() {
        let mut random = Random::new(1);
        let scattered = random.points(3000, |_, _| 0.0);
        let clustered = scattered.iter().map(|p| Point::new(p.x.powi(6) + 5e5, p.y.powi(3) + 5e6, 0.0)).collect();
        let lines = (0..3000).map(|n| Point::new(f64::from(n % 500) * 0.1, f64::from(n / 500) * 10.0, 0.0)).collect();
        for points in [scattered, clustered, lines, grid(50, 7.0, |_, _| 0.0)] {
            let points = Points::new(points).unwrap();
            let [whole, blocks] =
                [usize::MAX, 150].map(|size| Triangulation::delaunay_in_blocks(points.shared_points(), size).unwrap());
            assert_delaunay(&whole);
            assert_delaunay(&blocks);
            assert_eq!(whole.triangle_count(), blocks.triangle_count());
        }
    }

    #[test]
    fn points_on_a_line_have_no_triangulation() {
        let points = Points::new((0..500).map(|n| [f64::from(n), f64::from(2 * n), 1.0])).unwrap();
        assert!(
            [usize::MAX, 20]
                .iter()
                .all(|&size| Triangulation::delaunay_in_blocks(points.shared_points(), size).is_none())
        );
    }
}
