//! Meshes as STL.

use crate::base::Result;
use crate::formats::entry::Order;
use crate::formats::facets::{Arrangement, Counts, MeshFormat};
use crate::formats::model::Stamp;
use crate::formats::numbers::Text;
use crate::formats::separator::{Separator, single};
use crate::mesh::{Chunk, Placement};

pub(super) struct Stl {
    name: String,
    ascii: bool,
    separator: Separator,
}

impl Stl {
    pub fn new(order: &Order) -> Self {
        Self { name: order.name.clone(), ascii: order.options.ascii, separator: Separator::new(order) }
    }
}

impl MeshFormat for Stl {
    fn arrangement(&self) -> Arrangement {
        if self.separator.needs_numbers() { Arrangement::Interleaved } else { Arrangement::Loose }
    }

    fn prepare(&mut self, chunks: &[Chunk], placement: &Placement) -> Result<()> {
        self.separator.prepare(&self.name, chunks, placement)
    }

    fn head(&self, placement: &Placement, counts: Counts) -> Vec<u8> {
        if self.ascii {
            return format!("solid {}\n", Stamp::line(placement)).into();
        }
        let stamp = Stamp::line_within(placement, 80);
        [format!("{stamp:80}").as_bytes(), &(counts.facets as u32).to_le_bytes()].concat()
    }

    fn facets(&self, chunk: &Chunk, placement: &Placement, out: &mut Vec<u8>) {
        for (corners, facet) in chunk.triangles().zip(&chunk.facets) {
            let [a, b, c] = corners.map(|point| placement.place(point));
            let corner = |m: usize, point| self.separator.position(chunk, facet[m] as usize, point);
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
