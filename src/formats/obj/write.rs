//! Meshes and curve networks as OBJ.

use crate::formats::facets::{MeshCounts, MeshEncoder, MeshLayout};
use crate::formats::model::PlacementComment;
use crate::formats::numbers::{TextBuffer, write_curves, write_items};
use crate::formats::own_outputs::OBJ_NETWORK_HEADER;
use crate::geometry::Point;
use crate::mesh::{Chunk, OutputTransform};
use crate::network::{Network, NetworkCurve};
use std::io::{self, Write};

pub(super) struct Obj {
    pub normals: bool,
}

impl MeshEncoder for Obj {
    fn arrangement(&self) -> MeshLayout {
        MeshLayout::Interleaved
    }

    fn wants_normals(&self) -> bool {
        self.normals
    }

    fn head(&self, placement: &OutputTransform, _: MeshCounts) -> Vec<u8> {
        format!("# {}\n", PlacementComment::line(placement)).into()
    }

    fn vertices(&self, chunk: &Chunk, placement: &OutputTransform, out: &mut Vec<u8>) {
        for point in chunk.new_points() {
            out.text("v ").floats(placement.transform_point(point).to_array(), " ").text("\n");
        }
        for &n in chunk.new_normals.iter().filter(|_| self.normals) {
            out.text("vn ").floats(placement.transform_normal(chunk.normals[n as usize]).to_array(), " ").text("\n");
        }
    }

    fn facets(&self, chunk: &Chunk, _: &OutputTransform, out: &mut Vec<u8>) {
        for facet in &chunk.facets {
            out.text("f");
            for n in facet.map(|n| n as usize) {
                out.text(" ").integer(chunk.numbers[n] + 1);
                if let Some(normal) = chunk.normal_numbers.get(n).filter(|_| self.normals) {
                    out.text("//").integer(normal + 1);
                }
            }
            out.text("\n");
        }
    }
}

/// A polyline for each curve. Curves share their ends.
pub(super) fn network(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    let vertex = |point: &Point, out: &mut Vec<u8>| {
        out.text("v ").floats(point.to_array(), " ").text("\n");
    };
    out.write_all(OBJ_NETWORK_HEADER.as_bytes())?;
    write_items(out, network.vertices().len(), |n, out| vertex(&network.vertices()[n], out))?;
    write_curves(network, out, |n, NetworkCurve { ends: [from, to], points, .. }, out| {
        let inner = &points[1..points.len() - 1];
        for point in inner {
            vertex(point, out);
        }
        let first = network.vertices().len() + n * inner.len();
        out.text("l ")
            .integers([*from].into_iter().chain(first..first + inner.len()).chain([*to]).map(|v| v + 1), " ")
            .text("\n");
    })
}
