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
    }

    fn facets(&self, chunk: &Chunk, _: &Placement, out: &mut Vec<u8>) {
        for facet in chunk.numbered_facets() {
            out.text("f ").integers(facet.map(|number| number + 1), " ").text("\n");
        }
    }
}
