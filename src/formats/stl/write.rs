//! Meshes as STL.

use crate::base::Result;
use crate::formats::entry::WriteRequest;
use crate::formats::facets::{MeshCounts, MeshEncoder, MeshLayout};
use crate::formats::model::PlacementComment;
use crate::formats::numbers::TextBuffer;
use crate::formats::single_precision::{VertexSeparator, to_single};
use crate::mesh::{Chunk, OutputTransform};

pub(super) struct Stl {
    name: String,
    ascii: bool,
    separator: VertexSeparator,
}

impl Stl {
    pub fn new(request: &WriteRequest) -> Self {
        Self { name: request.name.clone(), ascii: request.options.ascii, separator: VertexSeparator::new(request) }
    }
}

impl MeshEncoder for Stl {
    fn arrangement(&self) -> MeshLayout {
        if self.separator.needs_numbers() { MeshLayout::Interleaved } else { MeshLayout::Unindexed }
    }

    fn prepare(&mut self, chunks: &[Chunk], placement: &OutputTransform) -> Result<()> {
        self.separator.prepare(&self.name, chunks, placement)
    }

    fn head(&self, placement: &OutputTransform, counts: MeshCounts) -> Vec<u8> {
        if self.ascii {
            return format!("solid {}\n", PlacementComment::line(placement)).into();
        }
        let comment = PlacementComment::line_within(placement, 80);
        [format!("{comment:80}").as_bytes(), &(counts.facets as u32).to_le_bytes()].concat()
    }

    fn facets(&self, chunk: &Chunk, placement: &OutputTransform, out: &mut Vec<u8>) {
        for (corners, facet) in chunk.triangles().zip(&chunk.facets) {
            let [a, b, c] = corners.map(|point| placement.transform_point(point));
            let corner = |m: usize, point| self.separator.position(chunk, facet[m] as usize, point);
            let vectors = [to_single((b - a).cross(c - a).normalised()), corner(0, a), corner(1, b), corner(2, c)];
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
