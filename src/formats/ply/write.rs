//! PLY in double precision, binary and ASCII.

use crate::formats::facets::{MeshCounts, MeshEncoder, MeshLayout, origin_comment};
use crate::formats::numbers::TextBuffer;
use crate::mesh::{Chunk, OutputTransform};

pub(super) struct Ply {
    pub ascii: bool,
    pub normals: bool,
}

impl MeshEncoder for Ply {
    fn arrangement(&self) -> MeshLayout {
        MeshLayout::Sections
    }

    fn wants_normals(&self) -> bool {
        self.normals
    }

    fn head(&self, placement: &OutputTransform, MeshCounts { vertices, facets }: MeshCounts) -> Vec<u8> {
        let names = &["x", "y", "z", "nx", "ny", "nz"][..if self.normals { 6 } else { 3 }];
        let properties: String = names.iter().map(|name| format!("property double {name}\n")).collect();
        let format = if self.ascii { "ascii" } else { "binary_little_endian" };
        let comment = origin_comment(placement);
        // The header must keep its length when the counts are filled in, so the comment is padded for their digits.
        let padding = " ".repeat(20 - format!("{vertices}{facets}").len());
        let elements = format!(
            "element vertex {vertices}\n{properties}element face {facets}\nproperty list uchar uint vertex_indices"
        );
        format!("ply\nformat {format} 1.0\ncomment {comment}{padding}\n{elements}\nend_header\n").into()
    }

    fn vertices(&self, chunk: &Chunk, placement: &OutputTransform, out: &mut Vec<u8>) {
        for n in chunk.new_vertices.iter().map(|&n| n as usize) {
            let normal = self.normals.then(|| placement.transform_normal(chunk.normals[n]).to_array());
            let values =
                placement.transform_point(chunk.points[n]).to_array().into_iter().chain(normal.into_iter().flatten());
            if self.ascii {
                out.floats(values, " ").text("\n");
            } else {
                for value in values {
                    out.extend(value.to_le_bytes());
                }
            }
        }
    }

    fn facets(&self, chunk: &Chunk, _: &OutputTransform, out: &mut Vec<u8>) {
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
