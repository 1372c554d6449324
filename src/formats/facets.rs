//! What a mesh format must say about itself, so that its facets can be streamed.

use super::own_outputs::GENERATOR;
use crate::base::Result;
use crate::crs::{Crs, Unit};
use crate::geometry::Point;
use crate::mesh::{Chunk, OutputTransform};
use std::fs::File;
use std::io::{self, Read};

/// The size of a mesh.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct MeshCounts {
    pub vertices: u64,
    pub facets: u64,
}

/// How a format arranges a mesh.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MeshLayout {
    /// Each facet has its own coordinates.
    Unindexed,
    /// Numbered vertices, each somewhere before the facets that use it.
    Interleaved,
    /// All vertices, then all facets. The facets wait in a temporary file.
    Sections,
}

/// What the input's coordinates, and so a model's origin, are in.
#[derive(Debug, Clone, Copy)]
pub(crate) struct InputFrame {
    pub unit: Unit,
    pub crs: Option<Crs>,
}

/// Puts an encoded mesh of so many bytes into its container.
pub(crate) type Packing = fn(&mut dyn Read, u64, &mut io::BufWriter<&File>) -> io::Result<()>;

/// Encodes the chunks of a mesh. Several are encoded at once, and the bytes are then joined in order.
pub(crate) trait MeshEncoder: Send + Sync {
    fn arrangement(&self) -> MeshLayout;
    /// Whether it writes normals. If not, the chunks may still have them, for another output.
    fn wants_normals(&self) -> bool {
        false
    }
    /// The start of the file. Its length must not depend on the counts: it is written again when they are known.
    fn head(&self, placement: &OutputTransform, counts: MeshCounts) -> Vec<u8>;
    /// Sees the chunks in order, before they are encoded. Fails if the format cannot hold them.
    fn prepare(&mut self, _chunks: &[Chunk], _placement: &OutputTransform) -> Result<()> {
        Ok(())
    }
    /// The vertices that are new in a chunk.
    fn vertices(&self, _chunk: &Chunk, _placement: &OutputTransform, _out: &mut Vec<u8>) {}
    /// The text between the vertices and the facets.
    fn middle(&self) -> &'static str {
        ""
    }
    /// The facets of a chunk.
    fn facets(&self, chunk: &Chunk, placement: &OutputTransform, out: &mut Vec<u8>);
    /// The text at the end.
    fn tail(&self) -> &'static str {
        ""
    }
    /// How to wrap the result, if it is only one member of an archive.
    fn packing(&self) -> Option<Packing> {
        None
    }
}

/// A line for a file's header, which keeps the origin with the file.
pub(crate) fn origin_comment(placement: &OutputTransform) -> String {
    match placement.origin {
        Point { x: 0.0, y: 0.0, z: 0.0 } => GENERATOR.into(),
        Point { x, y, z } => format!("{GENERATOR}, origin {x},{y},{z}"),
    }
}

/// The same for a header of fixed width. A long origin is written with exponents, and then with fewer digits.
pub(crate) fn origin_comment_within(placement: &OutputTransform, width: usize) -> String {
    let with_digits = |digits: usize| {
        let spell = |value: f64| {
            let forms = [format!("{value}"), format!("{value:e}"), format!("{value:.digits$e}")];
            forms.into_iter().min_by_key(String::len).unwrap_or_default()
        };
        format!("{GENERATOR}, origin {}", placement.origin.to_array().map(spell).join(","))
    };
    let mut stamps = std::iter::once(origin_comment(placement)).chain((0..=16).rev().map(with_digits));
    stamps.find(|stamp| stamp.len() <= width).unwrap_or_default()
}
