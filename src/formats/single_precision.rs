//! Keeping the vertices of a solid apart in single precision.
//!
//! STL has no vertex numbers, and GLB has a vertex once for each of its normals, so their readers join vertices by
//! their coordinates. Two that round to the same point would become one, and the solid would no longer be a manifold.
//! The later of them is raised by the least steps that set it apart.

use super::entry::WriteRequest;
use crate::base::{Result, refusal};
use crate::geometry::Point;
use crate::mesh::{Chunk, OutputTransform, Up};
use std::collections::{HashMap, HashSet};

/// A vertex of a solid may be raised by this share of the tolerance...
const SHARE_OF_TOLERANCE: f64 = 0.25;
/// ...or of the model's size, which is a dozen steps at the largest coordinates that `--origin auto` leaves.
const SHARE_OF_SIZE: f64 = 5e-5;
/// At least so many of the latest points are remembered.
const GENERATION_SIZE: usize = 3_500_000;

pub(super) fn to_single(point: Point) -> [f32; 3] {
    point.to_array().map(|value| value as f32)
}

/// Gives each vertex of a mesh its position in single precision. The default is for an open mesh, and only rounds.
#[derive(Default)]
pub(super) struct VertexSeparator {
    /// For a solid, how far a vertex may be raised, in the output's units.
    limit: Option<f64>,
    /// The number of the next vertex.
    count: u32,
    /// Two generations of points. Neighbours come close together in the stream, so older ones may be forgotten.
    seen: [HashSet<[u32; 3]>; 2],
    /// The positions of the vertices that were raised, by vertex number.
    raised: HashMap<u32, [f32; 3]>,
}

impl VertexSeparator {
    pub fn new(request: &WriteRequest) -> Self {
        let bounds = request.surface.bounds;
        let [plan, height] = request.placement.scale;
        let size = (bounds.plan_extent() * plan).max(bounds.height_range() * height);
        let tolerance =
            request.options.tolerance.unwrap_or(1e-3 * request.surface.site_stats().usual_heights.length()) * height;
        let limit = (SHARE_OF_TOLERANCE * tolerance).max(SHARE_OF_SIZE * size);
        Self { limit: request.options.solid.map(|_| limit), ..Self::default() }
    }

    /// Whether the chunks must have their vertices numbered.
    pub fn needs_numbers(&self) -> bool {
        self.limit.is_some()
    }

    /// Sees the chunks in order. Fails if a vertex of the output `name` would have to rise too far.
    pub fn prepare(&mut self, name: &str, chunks: &[Chunk], placement: &OutputTransform) -> Result<()> {
        let Some(limit) = self.limit else { return Ok(()) };
        let vertical = if placement.up == Up::Y { 1 } else { 2 };
        for point in chunks.iter().flat_map(Chunk::new_points) {
            self.add(to_single(placement.transform_point(point)), vertical, limit)
                .map_err(|rise| refusal::solid_collapses(name, rise / placement.scale[1]))?;
        }
        Ok(())
    }

    /// Where a chunk's `n`th point is written, which is `placed` in the output's coordinates.
    #[inline]
    pub fn position(&self, chunk: &Chunk, n: usize, placed: Point) -> [f32; 3] {
        if self.raised.is_empty() {
            return to_single(placed);
        }
        self.raised.get(&chunk.numbers[n]).copied().unwrap_or(to_single(placed))
    }

    /// Fails with the rise, if that is beyond the limit.
    fn add(&mut self, exact: [f32; 3], vertical: usize, limit: f64) -> std::result::Result<(), f64> {
        let mut point = exact;
        // Adding zero makes -0 equal to 0, as it is for a reader.
        let key = |point: [f32; 3]| point.map(|value| (value + 0.0).to_bits());
        // A step is about one unit in the last place of the largest coordinate.
        let step = f32::EPSILON * exact.iter().fold(f32::MIN_POSITIVE.sqrt(), |most, value| most.max(value.abs()));
        while self.seen[1].contains(&key(point)) || !self.seen[0].insert(key(point)) {
            point[vertical] = (point[vertical] + step).max(point[vertical].next_up());
            let rise = f64::from(point[vertical] - exact[vertical]);
            if rise > limit || !rise.is_finite() {
                return Err(rise);
            }
        }
        if point != exact {
            self.raised.insert(self.count, point);
        }
        self.count += 1;
        if self.seen[0].len() >= GENERATION_SIZE {
            self.seen[1] = std::mem::take(&mut self.seen[0]);
        }
        Ok(())
    }
}
