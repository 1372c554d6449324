//! Binary glTF 2.0, for viewers: one mesh with normals, in metres, with y up.
//!
//! A vertex of glTF has one normal, so a point on a crease or a wall is written once for each side.

use super::entry::{FormatDescriptor, OutputCoordinates, SurfaceWriter, WriteRequest};
use super::facets::{InputFrame, MeshCounts, MeshEncoder, MeshLayout};
use super::single_precision::{VertexSeparator, to_single};
use crate::base::{Cause, Failure, Result, Setting, Warning, message, refusal};
use crate::crs::Unit;
use crate::geometry::Interval;
use crate::mesh::{Chunk, OutputTransform, Up};
use serde_json::json;

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "GLB",
    extensions: &["glb"],
    write_surface: Some(SurfaceWriter::Mesh(|request| Box::new(Glb::new(request)))),
    coordinates: OutputCoordinates::SinglePrecision,
    adapt_placement: |placement| OutputTransform { up: Up::Y, ..placement.in_unit(Unit::Metre) },
    warnings,
    honours: &[Setting::Normals],
    ..FormatDescriptor::DEFAULT
};

/// In bytes: a position with its normal, a facet, and the headers of the file and its two parts.
const VERTEX_BYTES: u64 = 24;
const FACET_BYTES: u64 = 12;
const HEADER_BYTES: u64 = 28;
/// The file states its length in 32 bits.
const MAX_BYTES: u64 = u32::MAX as u64;
/// What the JSON chunk may grow by once the mesh is known: seven counts of up to 10 digits, and six bounds of up to 24
/// characters.
const JSON_GROWTH: usize = 7 * 10 + 6 * 24;

/// glTF takes these codes from OpenGL.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

fn warnings(request: &WriteRequest) -> Vec<Warning> {
    let Some(unit) = request.options.out_units.filter(|&unit| unit != Unit::Metre) else { return Vec::new() };
    let sentence = message!("GLB is always in metres, so --out-units {} has no effect on it", unit);
    vec![Warning::in_file(&request.name, Cause::Reference, sentence)]
}

struct Glb {
    name: String,
    title: String,
    input_frame: InputFrame,
    separator: VertexSeparator,
    /// So far, and with each vertex once for each of its normals.
    counts: MeshCounts,
    /// Of the positions so far, as they are written.
    bounds: Option<[Interval; 3]>,
    /// The bytes that are kept for the JSON chunk, which comes first but is known last.
    json_capacity: usize,
}

impl Glb {
    fn new(request: &WriteRequest) -> Self {
        let empty = Self {
            name: request.name.clone(),
            title: request.title.clone(),
            input_frame: request.input_frame(),
            separator: VertexSeparator::new(request),
            counts: MeshCounts::default(),
            bounds: None,
            json_capacity: 0,
        };
        Self { json_capacity: (empty.json_chunk(&request.placement).len() + JSON_GROWTH).next_multiple_of(4), ..empty }
    }

    fn data_size(&self) -> u64 {
        VERTEX_BYTES * self.counts.vertices + FACET_BYTES * self.counts.facets
    }

    fn file_size(&self) -> u64 {
        HEADER_BYTES + self.json_capacity as u64 + self.data_size()
    }

    fn require_fitting(&self) -> Result<()> {
        if self.file_size() > MAX_BYTES {
            let remedy = message!("loosen --tolerance, lower --max-triangles, or write PLY");
            return Err(refusal::AbsurdCount {
                subject: self.name.as_str().into(),
                count: self.file_size() as f64,
                rounded_from: f64::INFINITY,
                noun: "bytes or more as GLB",
                limit: MAX_BYTES,
                remedy,
            }
            .failure());
        } else if self.bounds.iter().flatten().any(|range| !range.magnitude().is_finite()) {
            return Err(Failure::unattainable(
                Cause::Shape,
                message!("{}: it is too large for GLB's numbers; lower --scale", self.name),
            ));
        }
        Ok(())
    }

    fn json_chunk(&self, placement: &OutputTransform) -> String {
        let MeshCounts { vertices, facets } = self.counts;
        let bounds = self.bounds.unwrap_or([Interval { low: 0.0, high: 0.0 }; 3]);
        let extras = json!({"origin": placement.origin.to_array(), "scale": placement.scale,
            "units": self.input_frame.unit.to_string(), "crs": self.input_frame.crs.map(|crs| crs.to_string())});
        let json_chunk = json!({
            "asset": {"version": "2.0", "generator": "scatterloft"},
            "scene": 0,
            "scenes": [{"nodes": [0]}],
            "nodes": [{"name": self.title, "mesh": 0, "extras": extras}],
            "meshes": [{"name": self.title,
                "primitives": [{"attributes": {"POSITION": 0, "NORMAL": 1}, "indices": 2, "material": 0}]}],
            "materials": [{"name": "matte", "doubleSided": true, "pbrMetallicRoughness":
                {"baseColorFactor": [0.55, 0.5, 0.42, 1.0], "metallicFactor": 0.0, "roughnessFactor": 1.0}}],
            "accessors": [
                {"bufferView": 0, "componentType": FLOAT, "type": "VEC3", "count": vertices,
                    "min": bounds.map(|range| range.low), "max": bounds.map(|range| range.high)},
                {"bufferView": 0, "byteOffset": VERTEX_BYTES / 2, "componentType": FLOAT, "type": "VEC3", "count": vertices},
                {"bufferView": 1, "componentType": UNSIGNED_INT, "type": "SCALAR", "count": 3 * facets},
            ],
            "bufferViews": [
                {"buffer": 0, "byteLength": VERTEX_BYTES * vertices, "byteStride": VERTEX_BYTES, "target": ARRAY_BUFFER},
                {"buffer": 0, "byteOffset": VERTEX_BYTES * vertices, "byteLength": FACET_BYTES * facets,
                    "target": ELEMENT_ARRAY_BUFFER},
            ],
            "buffers": [{"byteLength": self.data_size()}],
        });
        json_chunk.to_string()
    }
}

impl MeshEncoder for Glb {
    fn arrangement(&self) -> MeshLayout {
        MeshLayout::Sections
    }

    fn wants_normals(&self) -> bool {
        true
    }

    fn prepare(&mut self, chunks: &[Chunk], placement: &OutputTransform) -> Result<()> {
        self.separator.prepare(&self.name, chunks, placement)?;
        for chunk in chunks {
            self.counts.vertices += chunk.new_normals.len() as u64;
            self.counts.facets += chunk.facets.len() as u64;
            for n in chunk.new_vertices.iter().map(|&n| n as usize) {
                let position = self.separator.position(chunk, n, placement.transform_point(chunk.points[n]));
                let own = position.map(|value| Interval::of([f64::from(value)]));
                self.bounds = Some(self.bounds.map_or(own, |old| std::array::from_fn(|n| old[n].union(own[n]))));
            }
        }
        self.require_fitting()
    }

    fn head(&self, placement: &OutputTransform, _: MeshCounts) -> Vec<u8> {
        let mut json_chunk = self.json_chunk(placement).into_bytes();
        debug_assert!(json_chunk.len() <= self.json_capacity);
        json_chunk.resize(self.json_capacity, b' ');
        let [version, whole, text, data] = [2, self.file_size(), self.json_capacity as u64, self.data_size()]
            .map(|number| (number as u32).to_le_bytes());
        [&b"glTF"[..], &version, &whole, &text, b"JSON", &json_chunk, &data, b"BIN\0"].concat()
    }

    fn vertices(&self, chunk: &Chunk, placement: &OutputTransform, out: &mut Vec<u8>) {
        for n in chunk.new_normals.iter().map(|&n| n as usize) {
            let position = self.separator.position(chunk, n, placement.transform_point(chunk.points[n]));
            for vector in [position, to_single(placement.transform_normal(chunk.normals[n]))] {
                out.extend_from_slice(vector.map(f32::to_le_bytes).as_flattened());
            }
        }
    }

    fn facets(&self, chunk: &Chunk, _: &OutputTransform, out: &mut Vec<u8>) {
        for facet in &chunk.facets {
            out.extend_from_slice(facet.map(|n| chunk.normal_numbers[n as usize].to_le_bytes()).as_flattened());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_over_four_gigabytes_is_refused() {
        let glb = |facets: u64| Glb {
            name: "a.glb".into(),
            title: "a".into(),
            input_frame: InputFrame { unit: Unit::Metre, crs: None },
            separator: VertexSeparator::default(),
            counts: MeshCounts { vertices: 100_000_000, facets },
            bounds: None,
            json_capacity: 1000,
        };
        assert!(glb(157_913_855).require_fitting().is_ok());
        let error = glb(157_913_856).require_fitting().unwrap_err();
        assert_eq!(error.why(), Cause::TooLarge { size: 4_294_967_300, limit: 4_294_967_295 });
    }
}
