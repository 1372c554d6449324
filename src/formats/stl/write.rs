//! Meshes as STL.

use crate::base::wording::brief;
use crate::base::{Result, refusal};
use crate::formats::entry::Order;
use crate::formats::facets::{Arrangement, Counts, MeshFormat};
use crate::formats::model::Stamp;
use crate::formats::numbers::Text;
use crate::geometry::Point;
use crate::mesh::{Chunk, Placement, Up};
use std::collections::{HashMap, HashSet};

/// A vertex of a solid may be raised by this share of the tolerance...
const SHARE_OF_TOLERANCE: f64 = 0.25;
/// ...or of the model's size, which is a dozen steps at the largest coordinates that `--origin auto` leaves.
const SHARE_OF_SIZE: f64 = 5e-5;

pub(super) struct Stl {
    name: String,
    ascii: bool,
    /// For a solid.
    separator: Option<Separator>,
}

/// STL has no vertex numbers, so two vertices that round to the same single-precision point would become one, and a
/// solid would no longer be a manifold. The later of them is raised by the least steps that set it apart.
#[derive(Default)]
struct Separator {
    /// How far a vertex may be raised, in the output's units.
    limit: f64,
    count: u32,
    /// Two generations of points. Neighbours come close together in the stream, so older ones may be forgotten.
    seen: [HashSet<[u32; 3]>; 2],
    /// By vertex number.
    raised: HashMap<u32, [f32; 3]>,
}

impl Separator {
    const GENERATION: usize = 3_500_000;

    fn new(order: &Order) -> Self {
        let (bounds, [plan, height]) = (order.surface.bounds, order.placement.scale);
        let size = (bounds.plan_extent() * plan).max(bounds.height_range() * height);
        let tolerance = order.options.tolerance.unwrap_or(1e-3 * order.surface.usual_heights().size()) * height;
        Self { limit: (SHARE_OF_TOLERANCE * tolerance).max(SHARE_OF_SIZE * size), ..Self::default() }
    }

    /// Fails with the rise, if that is beyond the limit.
    fn add(&mut self, exact: [f32; 3], vertical: usize) -> std::result::Result<(), f64> {
        let (mut point, key) = (exact, |point: [f32; 3]| point.map(|value| (value + 0.0).to_bits()));
        let step = f32::EPSILON * exact.iter().fold(f32::MIN_POSITIVE.sqrt(), |most, value| most.max(value.abs()));
        while self.seen[1].contains(&key(point)) || !self.seen[0].insert(key(point)) {
            point[vertical] = (point[vertical] + step).max(point[vertical].next_up());
            let rise = f64::from(point[vertical] - exact[vertical]);
            if rise > self.limit || !rise.is_finite() {
                return Err(rise);
            }
        }
        self.raised.extend((point != exact).then_some((self.count, point)));
        self.count += 1;
        if self.seen[0].len() >= Self::GENERATION {
            self.seen[1] = std::mem::take(&mut self.seen[0]);
        }
        Ok(())
    }
}

fn single(point: Point) -> [f32; 3] {
    [point.x as f32, point.y as f32, point.z as f32]
}

impl Stl {
    pub fn new(order: &Order) -> Self {
        let separator = order.options.solid.map(|_| Separator::new(order));
        Self { name: order.name.clone(), ascii: order.options.ascii, separator }
    }
}

impl MeshFormat for Stl {
    fn arrangement(&self) -> Arrangement {
        if self.separator.is_some() { Arrangement::Interleaved } else { Arrangement::Loose }
    }

    fn prepare(&mut self, chunks: &[Chunk], placement: &Placement) -> Result<()> {
        let Some(separator) = &mut self.separator else { return Ok(()) };
        let vertical = if placement.up == Up::Y { 1 } else { 2 };
        let mut points = chunks.iter().flat_map(Chunk::fresh_points);
        points
            .try_for_each(|point| separator.add(single(placement.place(point)), vertical))
            .map_err(|rise| refusal::SOLID_COLLAPSES.with(&[&self.name, &brief(rise / placement.scale[1])]))
    }

    fn head(&self, placement: &Placement, counts: Counts) -> Vec<u8> {
        if self.ascii {
            return format!("solid {}\n", Stamp::line(placement)).into();
        }
        let stamp = Stamp::line_within(placement, 80);
        [format!("{stamp:80}").as_bytes(), &(counts.facets as u32).to_le_bytes()].concat()
    }

    fn facets(&self, chunk: &Chunk, placement: &Placement, out: &mut Vec<u8>) {
        let raised = self.separator.as_ref().map(|separator| &separator.raised).filter(|raised| !raised.is_empty());
        for (corners, facet) in chunk.triangles().zip(&chunk.facets) {
            let [a, b, c] = corners.map(|point| placement.place(point));
            let corner = |m: usize, point| {
                raised
                    .and_then(|raised| raised.get(&chunk.numbers[facet[m] as usize]))
                    .copied()
                    .unwrap_or(single(point))
            };
            let vectors = [single((b - a).cross(c - a).unit()), corner(0, a), corner(1, b), corner(2, c)];
            if self.ascii {
                out.text("facet normal ").floats(vectors[0], " ").text("\n outer loop\n");
                for &corner in &vectors[1..] {
                    out.text("  vertex ").floats(corner, " ").text("\n");
                }
                out.text(" endloop\nendfacet\n");
            } else {
                let mut record = [0; 50];
                for (bytes, value) in record.chunks_exact_mut(4).zip(vectors.as_flattened()) {
                    bytes.copy_from_slice(&value.to_le_bytes());
                }
                out.extend_from_slice(&record);
            }
        }
    }

    fn tail(&self) -> &'static str {
        if self.ascii { "endsolid scatterloft\n" } else { "" }
    }
}
