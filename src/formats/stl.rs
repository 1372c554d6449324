//! STL, binary and ASCII.

use super::entry::{Coordinates, Entry, SurfaceWriter};
use super::facets::stamp;
use crate::formats::facets::{Arrangement, Counts, MeshFormat};
use crate::formats::numbers::Text;
use crate::geometry::Point;
use crate::mesh::{Chunk, MeshOptions, Placement, Up};
use std::collections::{HashMap, HashSet};

pub(super) const ENTRY: Entry = Entry {
    name: "STL",
    extensions: &["stl"],
    write_surface: Some(SurfaceWriter::Mesh(|order| Box::new(Stl::new(order.options)))),
    coordinates: Coordinates::Single,
    ..Entry::NOTHING
};

struct Stl {
    ascii: bool,
    /// For a solid.
    separator: Option<Separator>,
}

/// STL has no vertex numbers, so two vertices that round to the same single-precision point would become one, and a
/// solid would no longer be a manifold. The later of them is raised by the least steps that set it apart.
#[derive(Default)]
struct Separator {
    count: u32,
    /// Two generations of points. Neighbours come close together in the stream, so older ones may be forgotten.
    seen: [HashSet<[u32; 3]>; 2],
    /// By vertex number.
    raised: HashMap<u32, [f32; 3]>,
}

impl Separator {
    const GENERATION: usize = 3_500_000;

    fn add(&mut self, exact: [f32; 3], vertical: usize) {
        let (mut point, key) = (exact, |point: [f32; 3]| point.map(|value| (value + 0.0).to_bits()));
        let step = f32::EPSILON * exact.iter().fold(f32::MIN_POSITIVE.sqrt(), |most, value| most.max(value.abs()));
        while self.seen[1].contains(&key(point)) || !self.seen[0].insert(key(point)) {
            point[vertical] = (point[vertical] + step).max(point[vertical].next_up());
        }
        self.raised.extend((point != exact).then_some((self.count, point)));
        self.count += 1;
        if self.seen[0].len() >= Self::GENERATION {
            self.seen[1] = std::mem::take(&mut self.seen[0]);
        }
    }
}

fn single(point: Point) -> [f32; 3] {
    [point.x as f32, point.y as f32, point.z as f32]
}

impl Stl {
    pub fn new(options: &MeshOptions) -> Self {
        Self { ascii: options.ascii, separator: options.solid.map(|_| Separator::default()) }
    }
}

impl MeshFormat for Stl {
    fn arrangement(&self) -> Arrangement {
        if self.separator.is_some() { Arrangement::Interleaved } else { Arrangement::Loose }
    }

    fn prepare(&mut self, chunks: &[Chunk], placement: &Placement) {
        let vertical = if placement.up == Up::Y { 1 } else { 2 };
        if let Some(separator) = &mut self.separator {
            chunks
                .iter()
                .flat_map(Chunk::fresh_points)
                .for_each(|point| separator.add(single(placement.place(point)), vertical));
        }
    }

    fn head(&self, placement: &Placement, counts: Counts) -> Vec<u8> {
        if self.ascii {
            return b"solid scatterloft\n".into();
        }
        let stamp = Some(stamp(placement)).filter(|stamp| stamp.len() <= 80).unwrap_or_else(|| "scatterloft".into());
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
