//! PLY in double precision, binary and ASCII.

use crate::formats::facets::{Arrangement, Counts, MeshFormat, stamp};
use crate::formats::numbers::Text;
use crate::mesh::{Chunk, Placement};

pub(super) struct Ply {
    pub ascii: bool,
    pub normals: bool,
}

impl MeshFormat for Ply {
    fn arrangement(&self) -> Arrangement {
        Arrangement::Sections
    }

    fn wants_normals(&self) -> bool {
        self.normals
    }

    fn head(&self, placement: &Placement, Counts { vertices, facets }: Counts) -> Vec<u8> {
        let names = &["x", "y", "z", "nx", "ny", "nz"][..if self.normals { 6 } else { 3 }];
        let properties: String = names.iter().map(|name| format!("property double {name}\n")).collect();
        let (format, stamp) = (if self.ascii { "ascii" } else { "binary_little_endian" }, stamp(placement));
        // The comment gives up as much room as the counts take.
        let room = " ".repeat(20 - format!("{vertices}{facets}").len());
        let elements = format!(
            "element vertex {vertices}\n{properties}element face {facets}\nproperty list uchar uint vertex_indices"
        );
        format!("ply\nformat {format} 1.0\ncomment {stamp}{room}\n{elements}\nend_header\n").into()
    }

    fn vertices(&self, chunk: &Chunk, placement: &Placement, out: &mut Vec<u8>) {
        for n in chunk.fresh.iter().map(|&n| n as usize) {
            let normal = self.normals.then(|| placement.normal(chunk.normals[n]).array());
            let values = placement.place(chunk.points[n]).array().into_iter().chain(normal.into_iter().flatten());
            if self.ascii {
                out.floats(values, " ").text("\n");
            } else {
                values.for_each(|value| out.extend(value.to_le_bytes()));
            }
        }
    }

    fn facets(&self, chunk: &Chunk, _: &Placement, out: &mut Vec<u8>) {
        for facet in chunk.numbered_facets() {
            if self.ascii {
                out.text("3 ").integers(facet, " ").text("\n");
            } else {
                out.push(3);
                out.extend(facet.map(u32::to_le_bytes).as_flattened());
            }
        }
    }
}
