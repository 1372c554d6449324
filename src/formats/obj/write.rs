//! Meshes and curve networks as OBJ.

use crate::formats::facets::{Arrangement, Counts, MeshFormat};
use crate::formats::model::Stamp;
use crate::formats::numbers::{Text, write_curves, write_items};
use crate::geometry::Point;
use crate::mesh::{Chunk, Placement};
use crate::network::{Network, NetworkCurve};
use std::io::{self, Write};

pub(super) struct Obj {
    pub normals: bool,
}

impl MeshFormat for Obj {
    fn arrangement(&self) -> Arrangement {
        Arrangement::Interleaved
    }

    fn wants_normals(&self) -> bool {
        self.normals
    }

    fn head(&self, placement: &Placement, _: Counts) -> Vec<u8> {
        format!("# {}\n", Stamp::line(placement)).into()
    }

    fn vertices(&self, chunk: &Chunk, placement: &Placement, out: &mut Vec<u8>) {
        for point in chunk.fresh_points() {
            out.text("v ").floats(placement.place(point).array(), " ").text("\n");
        }
        for &n in chunk.fresh_normals.iter().filter(|_| self.normals) {
            out.text("vn ").floats(placement.normal(chunk.normals[n as usize]).array(), " ").text("\n");
        }
    }

    fn facets(&self, chunk: &Chunk, _: &Placement, out: &mut Vec<u8>) {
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
        out.text("v ").floats(point.array(), " ").text("\n");
    };
    writeln!(out, "# scatterloft curve network")?;
    write_items(out, network.vertices().len(), |n, out| vertex(&network.vertices()[n], out))?;
    write_curves(network, out, |n, NetworkCurve { ends: [from, to], points, .. }, out| {
        let inner = &points[1..points.len() - 1];
        inner.iter().for_each(|point| vertex(point, out));
        let first = network.vertices().len() + n * inner.len();
        out.text("l ")
            .integers([*from].into_iter().chain(first..first + inner.len()).chain([*to]).map(|v| v + 1), " ")
            .text("\n");
    })
}
