//! Ground that is level at its shots, such as a pad, a pond's floor or a lake, and must stay exactly level.
//!
//! A smooth sheet would sag or bulge there a little, and a contour at that very height would show every ripple.

use super::Roughness;
use crate::base::parallel;
use crate::geometry::Interval;
use crate::triangulation::{TriangleId, Triangulation, VertexId};
use std::collections::HashSet;
use std::ops::Range;

/// An area was shot within its rim, and not only along it, if at least this share of its shots have only level
/// neighbours.
const INNER_SHARE: f64 = 0.1;

/// The vertices of the level areas.
#[derive(Default)]
pub(super) struct LevelGround {
    pub vertices: Vec<VertexId>,
    /// Those of them with a neighbour at another height.
    pub rim: Vec<VertexId>,
}

fn is_level(triangulation: &Triangulation, t: TriangleId) -> bool {
    let [a, b, c] = triangulation.corners(t);
    a.z == b.z && b.z == c.z
}

/// The vertices of the level triangles that are connected to `start`. Adds those triangles to `visited`.
fn connected_level_area(
    triangulation: &Triangulation,
    start: TriangleId,
    visited: &mut HashSet<TriangleId>,
) -> Vec<VertexId> {
    let mut vertices = Vec::new();
    let mut pending = vec![start];
    while let Some(t) = pending.pop() {
        if is_level(triangulation, t) && visited.insert(t) {
            vertices.extend(triangulation.vertices(t));
            pending.extend(t.half_edges().into_iter().filter_map(|h| Some(triangulation.twin(h)?.triangle())));
        }
    }
    vertices.sort_unstable();
    vertices.dedup();
    vertices
}

impl LevelGround {
    /// The `added` vertices must be on the flat triangles.
    ///
    /// Not all level triangles are level ground. Where contour lines are the input, they fill each bend of a line, and
    /// there the slope must run on. On smooth data, they span the crest between two equal rows of a grid. So an area
    /// counts if it has shots within it, or on rough ground if it is a floor or a top.
    pub fn find(triangulation: &Triangulation, added: &Range<usize>, roughness: Roughness) -> Self {
        let starts = parallel::filter_map(triangulation.triangle_count(), |t| {
            let t = TriangleId::new(t);
            triangulation.prefetch(t);
            is_level(triangulation, t).then_some(t)
        });
        let mut found = Self::default();
        let mut visited = HashSet::new();
        for start in starts {
            let vertices = connected_level_area(triangulation, start, &mut visited);
            let Some(level) = vertices.first().map(|&v| triangulation.point(v).z) else { continue };
            let mut rim = Vec::new();
            let mut around = Interval::EMPTY;
            let (mut shots, mut inner_shots) = (0usize, 0);
            for &v in &vertices {
                let heights = triangulation.heights_around(v);
                around = around.union(heights);
                if heights.length() > 0.0 {
                    rim.push(v);
                }
                if !added.contains(&v.index()) {
                    shots += 1;
                    inner_shots += usize::from(heights.length() == 0.0);
                }
            }
            let is_shot_within = inner_shots > 0 && inner_shots as f64 >= INNER_SHARE * shots as f64;
            let is_floor_or_top = around.low == level || around.high == level;
            if is_shot_within || (is_floor_or_top && roughness == Roughness::Rough) {
                found.vertices.extend(vertices);
                found.rim.extend(rim);
            }
        }
        found
    }
}
