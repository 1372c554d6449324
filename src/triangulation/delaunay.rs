//! The Delaunay triangulation.
//!
//! The points are cut into square blocks, which spade triangulates side by side. A triangle whose circumcircle stays
//! within its block belongs to the whole triangulation. The few vertices of the other triangles are triangulated once
//! more, to fill the seams. The blocks depend on the points alone, never on the thread count.

use super::patchwork::{Patchwork, Site, insert_in_rounds};
use super::{Triangulation, VertexId};
use crate::geometry::hilbert::Square;
use crate::geometry::{Bounds, Point, Xy, rounding};
use rayon::prelude::*;
use spade::Triangulation as _;
use std::ops::Range;
use std::sync::Arc;

/// Tuned: smaller blocks have more seam, larger ones leave the processor's cache.
const BLOCK_POINTS: usize = 65_000;

/// The points in an aligned square of 2^`level` cells of the Hilbert square.
struct Block {
    /// The points' indices, which the Hilbert order makes consecutive.
    range: Range<usize>,
    level: u32,
}

impl Triangulation {
    /// The points must be distinct in plan, and in Hilbert order for their own bounds. `None` if they lie on one line.
    pub fn delaunay(points: Arc<Vec<Point>>) -> Option<Self> {
        Self::delaunay_in_blocks(points, BLOCK_POINTS)
    }

    /// Aims at no more than `block_points` points in a block.
    fn delaunay_in_blocks(points: Arc<Vec<Point>>, block_points: usize) -> Option<Self> {
        let square = Square::around(&Bounds::of(&points));
        let mut blocks = Vec::new();
        Block { range: 0..points.len(), level: 32 }.divide(&points, &square, block_points, &mut blocks);
        let alone = blocks.len() == 1;
        let capacity = 6 * points.len();
        let mut whole = Patchwork { origins: Vec::with_capacity(capacity), twins: Vec::with_capacity(capacity) };
        let mut loose = Vec::new();
        // A few blocks at a time, so that their copies do not pile up.
        for wave in blocks.chunks(2 * rayon::current_num_threads()) {
            let parts: Vec<_> =
                wave.par_iter().with_max_len(1).map(|block| block.triangulate(&points, &square, alone)).collect();
            for (part, its_loose) in parts {
                whole.append(part);
                loose.extend(its_loose);
            }
        }
        if !alone {
            let gaps = whole.gaps(&points, &loose, whole.open_sides());
            whole.fill(&gaps).expect("Delaunay edges do not cross");
        }
        (!whole.origins.is_empty()).then(|| Self::new(points, whole.origins, whole.twins))
    }
}

impl Block {
    /// Quarters the block until each part has at most `most` points or is tiny, and adds the parts to `blocks` in
    /// order.
    fn divide(self, points: &[Point], square: &Square, most: usize, blocks: &mut Vec<Self>) {
        if self.range.len() <= most || self.level <= 8 {
            return blocks.push(self);
        }
        let mut start = self.range.start;
        let level = self.level - 1;
        while start < self.range.end {
            let quadrant = |point: &Point| square.key(point.xy()) >> (2 * level);
            let first = quadrant(&points[start]);
            let end = start + points[start..self.range.end].partition_point(|point| quadrant(point) == first);
            Self { range: start..end, level }.divide(points, square, most, blocks);
            start = end;
        }
    }

    /// The triangles that no other block can disturb, and the vertices that are not surrounded by such.
    fn triangulate(&self, points: &[Point], square: &Square, alone: bool) -> (Patchwork, Vec<VertexId>) {
        let start = self.range.start;
        let count = self.range.len();
        let (triangulation, _) =
            insert_in_rounds::<spade::DelaunayTriangulation<Site>>(points, count, |n| VertexId::new(start + n));
        let mut loose = vec![false; count];
        for edge in triangulation.convex_hull() {
            loose[edge.from().data().id.index() - start] = true;
        }
        if triangulation.all_vertices_on_line() {
            loose.fill(true);
        }
        let mut faces = Vec::with_capacity(triangulation.num_inner_faces());
        let extent = (!alone).then(|| self.extent(points, square));
        for face in triangulation.inner_faces() {
            let [a, b, c] = face.vertices().map(|vertex| *vertex.data());
            let ids = [a.id, b.id, c.id];
            if extent.is_none_or(|extent| holds_circumcircle(extent, square, [a.place(), b.place(), c.place()])) {
                faces.push((a.id.min(b.id).min(c.id).index() - start, face.fix()));
            } else {
                ids.iter().for_each(|id| loose[id.index() - start] = true);
            }
        }
        // Triangles follow their lowest vertices along the curve.
        let mut part = Patchwork::default();
        part.copy(&triangulation, &sorted_by_counting(&faces, count));
        (part, (0..count).filter(|&n| loose[n]).map(|n| VertexId::new(start + n)).collect())
    }

    /// Its lowest and highest corner, in cells.
    fn extent(&self, points: &[Point], square: &Square) -> [Xy; 2] {
        let side = (1u64 << self.level) as f64;
        let low = Xy::from(square.cell(points[self.range.start].xy()).map(|n| (f64::from(n) / side).floor() * side));
        [low, low + Xy::new(side, side)]
    }
}

/// The items in the order of their keys, which are below `limit`.
fn sorted_by_counting<T: Copy>(keyed: &[(usize, T)], limit: usize) -> Vec<T> {
    let mut starts = vec![0u32; limit + 1];
    keyed.iter().for_each(|&(key, _)| starts[key + 1] += 1);
    (1..limit).for_each(|key| starts[key] += starts[key - 1]);
    let mut sorted: Vec<T> = keyed.iter().map(|&(_, item)| item).collect();
    for &(key, item) in keyed {
        sorted[starts[key] as usize] = item;
        starts[key] += 1;
    }
    sorted
}

/// Whether a block's extent, in cells, holds a triangle's circumcircle. True only if certain, whatever the rounding.
fn holds_circumcircle([low, high]: [Xy; 2], square: &Square, [a, b, c]: [Xy; 3]) -> bool {
    let (u, v) = (b - a, c - a);
    let cross = u.cross(v);
    let to_centre = (v * u.square() - u * v.square()).left() / (-2.0 * cross);
    let centre = square.scaled(a) + to_centre / square.cell_size();
    let reach = 1.0001 * to_centre.length() / square.cell_size() + 2.0;
    cross > rounding::SURE_CIRCUMCIRCLE * (u.square() + v.square())
        && (centre.x - low.x).min(centre.y - low.y).min(high.x - centre.x).min(high.y - centre.y) > reach
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Points;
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
                [usize::MAX, 150].map(|size| Triangulation::delaunay_in_blocks(points.shared(), size).unwrap());
            assert_delaunay(&whole);
            assert_delaunay(&blocks);
            assert_eq!(whole.triangle_count(), blocks.triangle_count());
        }
    }

    #[test]
    fn points_on_a_line_have_no_triangulation() {
        let points = Points::new((0..500).map(|n| [f64::from(n), f64::from(2 * n), 1.0])).unwrap();
        assert!(
            [usize::MAX, 20].iter().all(|&size| Triangulation::delaunay_in_blocks(points.shared(), size).is_none())
        );
    }
}
