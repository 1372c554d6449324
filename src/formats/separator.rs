//! Keeping the vertices of a solid apart in single precision.
//!
//! STL has no vertex numbers, and GLB has a vertex once for each of its normals, so their readers join vertices by
//! their coordinates. Two that round to the same point would become one, and the solid would no longer be a manifold.
//! The later of them is raised by the least steps that set it apart.

use super::entry::Order;
use crate::base::{Result, refusal};
use crate::geometry::Point;
use crate::mesh::{Chunk, Placement, Up};
use std::collections::{HashMap, HashSet};

/// A vertex of a solid may be raised by this share of the tolerance...
const SHARE_OF_TOLERANCE: f64 = 0.25;
/// ...or of the model's size, which is a dozen steps at the largest coordinates that `--origin auto` leaves.
const SHARE_OF_SIZE: f64 = 5e-5;
/// So many points are remembered at least.
const GENERATION: usize = 3_500_000;

pub(super) fn single(point: Point) -> [f32; 3] {
    point.array().map(|value| value as f32)
}

/// Gives each vertex of a mesh its position in single precision. The default is for an open mesh, and only rounds.
#[derive(Default)]
pub(super) struct Separator {
    /// For a solid, how far a vertex may be raised, in the output's units.
    limit: Option<f64>,
    count: u32,
    /// Two generations of points. Neighbours come close together in the stream, so older ones may be forgotten.
    seen: [HashSet<[u32; 3]>; 2],
    /// By vertex number.
    raised: HashMap<u32, [f32; 3]>,
}

impl Separator {
    pub fn new(order: &Order) -> Self {
        let (bounds, [plan, height]) = (order.surface.bounds, order.placement.scale);
        let size = (bounds.plan_extent() * plan).max(bounds.height_range() * height);
        let tolerance = order.options.tolerance.unwrap_or(1e-3 * order.surface.usual_heights().size()) * height;
        let limit = (SHARE_OF_TOLERANCE * tolerance).max(SHARE_OF_SIZE * size);
        Self { limit: order.options.solid.map(|_| limit), ..Self::default() }
    }

    /// Whether the chunks must have their vertices numbered.
    pub fn needs_numbers(&self) -> bool {
        self.limit.is_some()
    }

    /// Sees the chunks in order. Fails if a vertex of the output `name` would have to rise too far.
    pub fn prepare(&mut self, name: &str, chunks: &[Chunk], placement: &Placement) -> Result<()> {
        let Some(limit) = self.limit else { return Ok(()) };
        let vertical = if placement.up == Up::Y { 1 } else { 2 };
        for point in chunks.iter().flat_map(Chunk::fresh_points) {
            self.add(single(placement.place(point)), vertical, limit)
                .map_err(|rise| refusal::solid_collapses(name, rise / placement.scale[1]))?;
        }
        Ok(())
    }

    /// Where a chunk's `n`th point is written, which is `placed` in the output's coordinates.
    #[inline]
    pub fn position(&self, chunk: &Chunk, n: usize, placed: Point) -> [f32; 3] {
        if self.raised.is_empty() {
            return single(placed);
        }
        self.raised.get(&chunk.numbers[n]).copied().unwrap_or(single(placed))
    }

    /// Fails with the rise, if that is beyond the limit.
    fn add(&mut self, exact: [f32; 3], vertical: usize, limit: f64) -> std::result::Result<(), f64> {
        let (mut point, key) = (exact, |point: [f32; 3]| point.map(|value| (value + 0.0).to_bits()));
        let step = f32::EPSILON * exact.iter().fold(f32::MIN_POSITIVE.sqrt(), |most, value| most.max(value.abs()));
        while self.seen[1].contains(&key(point)) || !self.seen[0].insert(key(point)) {
            point[vertical] = (point[vertical] + step).max(point[vertical].next_up());
            let rise = f64::from(point[vertical] - exact[vertical]);
            if rise > limit || !rise.is_finite() {
                return Err(rise);
            }
        }
        self.raised.extend((point != exact).then_some((self.count, point)));
        self.count += 1;
        if self.seen[0].len() >= GENERATION {
            self.seen[1] = std::mem::take(&mut self.seen[0]);
        }
        Ok(())
    }
}
