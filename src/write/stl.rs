//! STL, binary and ASCII.

use super::mesh_file::{Arrangement, Counts, MeshFormat};
use super::text::Text;
use crate::geometry::Point;
use crate::mesh::{Chunk, Placement};

pub(super) struct Stl {
    pub ascii: bool,
}

impl MeshFormat for Stl {
    fn arrangement(&self) -> Arrangement {
        Arrangement::Loose
    }

    fn head(&self, placement: &Placement, counts: Counts) -> Vec<u8> {
        if self.ascii {
            return b"solid scatterloft\n".into();
        }
        let stamp =
            Some(super::stamp(placement)).filter(|stamp| stamp.len() <= 80).unwrap_or_else(|| "scatterloft".into());
        [format!("{stamp:80}").as_bytes(), &(counts.facets as u32).to_le_bytes()].concat()
    }

    fn facets(&self, chunk: &Chunk, placement: &Placement, out: &mut Vec<u8>) {
        for corners in chunk.triangles() {
            let [a, b, c] = corners.map(|point| placement.place(point));
            let single = |point: Point| [point.x as f32, point.y as f32, point.z as f32];
            let vectors = [single((b - a).cross(c - a).unit()), single(a), single(b), single(c)];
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
