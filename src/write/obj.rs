//! Wavefront OBJ.

use super::mesh_file::{Arrangement, Counts, MeshFormat};
use super::text::Text;
use crate::mesh::{Chunk, Placement};

pub(super) struct Obj;

impl MeshFormat for Obj {
    fn arrangement(&self) -> Arrangement {
        Arrangement::Interleaved
    }

    fn head(&self, placement: &Placement, _: Counts) -> Vec<u8> {
        format!("# {}\n", super::stamp(placement)).into()
    }

    fn vertices(&self, chunk: &Chunk, placement: &Placement, out: &mut Vec<u8>) {
        for point in chunk.fresh_points() {
            out.text("v ").floats(placement.place(point).array(), " ").text("\n");
        }
        for &n in &chunk.fresh_normals {
            out.text("vn ").floats(placement.normal(chunk.normals[n as usize]).array(), " ").text("\n");
        }
    }

    fn facets(&self, chunk: &Chunk, _: &Placement, out: &mut Vec<u8>) {
        for facet in &chunk.facets {
            out.text("f");
            for n in facet.map(|n| n as usize) {
                out.text(" ").integer(chunk.numbers[n] + 1);
                if let Some(normal) = chunk.normal_numbers.get(n) {
                    out.text("//").integer(normal + 1);
                }
            }
            out.text("\n");
        }
    }
}
