//! Binary glTF 2.0, for viewers: one mesh with normals, in metres, with y up.
//!
//! A vertex of glTF has one normal, so a point on a crease or a wall is written once for each side.

use super::entry::{Coordinates, Entry, Order, SurfaceWriter};
use super::facets::{Arrangement, Counts, MeshFormat, Whence};
use super::separator::{Separator, single};
use crate::base::{Cause, Failure, Result, Warning, message, refusal};
use crate::crs::Unit;
use crate::geometry::Interval;
use crate::mesh::{Chunk, Placement, Up};
use serde_json::json;

pub(super) const ENTRY: Entry = Entry {
    name: "GLB",
    extensions: &["glb"],
    write_surface: Some(SurfaceWriter::Mesh(|order| Box::new(Glb::new(order)))),
    coordinates: Coordinates::Single,
    convention: |placement| Placement { up: Up::Y, ..placement.in_unit(Unit::Metre) },
    remarks,
    has_normals: true,
    ..Entry::NOTHING
};

/// In bytes: a position with its normal, a facet, and the headers of the file and its two parts.
const VERTEX: u64 = 24;
const FACET: u64 = 12;
const HEADERS: u64 = 28;
/// The file states its length in 32 bits.
const MOST_BYTES: u64 = u32::MAX as u64;
/// What the description may grow by: seven counts of up to 10 digits, and six bounds of up to 24 characters.
const ROOM: usize = 7 * 10 + 6 * 24;

/// glTF takes these codes from OpenGL.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

fn remarks(order: &Order) -> Vec<Warning> {
    let other = order.options.out_units.filter(|&unit| unit != Unit::Metre);
    let sentence = other.map(|unit| message!("GLB is always in metres, so --out-units {} has no effect on it", unit));
    sentence.map(|sentence| Warning::in_file(&order.name, Cause::Reference, sentence)).into_iter().collect()
}

struct Glb {
    name: String,
    title: String,
    whence: Whence,
    separator: Separator,
    /// So far, and with each vertex once for each of its normals.
    counts: Counts,
    /// Of the positions so far, as they are written.
    bounds: Option<[Interval; 3]>,
    /// The bytes that are kept for the description.
    room: usize,
}

impl Glb {
    fn new(order: &Order) -> Self {
        let (name, title, whence) = (order.name.clone(), order.title.clone(), order.whence());
        let separator = Separator::new(order);
        let empty = Self { name, title, whence, separator, counts: Counts::default(), bounds: None, room: 0 };
        Self { room: (empty.description(&order.placement).len() + ROOM).next_multiple_of(4), ..empty }
    }

    fn data_size(&self) -> u64 {
        VERTEX * self.counts.vertices + FACET * self.counts.facets
    }

    fn file_size(&self) -> u64 {
        HEADERS + self.room as u64 + self.data_size()
    }

    fn require_fitting(&self) -> Result<()> {
        if self.file_size() > MOST_BYTES {
            let remedy = message!("loosen --tolerance, lower --max-triangles, or write PLY");

            return Err(refusal::AbsurdCount {
                subject: self.name.as_str().into(),
                count: self.file_size() as f64,
                rounded_from: f64::INFINITY,
                noun: "bytes or more as GLB",
                limit: MOST_BYTES,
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

    fn description(&self, placement: &Placement) -> String {
        let Counts { vertices, facets } = self.counts;
        let bounds = self.bounds.unwrap_or([Interval { low: 0.0, high: 0.0 }; 3]);
        let extras = json!({"origin": placement.origin.array(), "scale": placement.scale,
            "units": self.whence.unit.to_string(), "crs": self.whence.crs.map(|crs| crs.to_string())});
        let description = json!({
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
                {"bufferView": 0, "byteOffset": VERTEX / 2, "componentType": FLOAT, "type": "VEC3", "count": vertices},
                {"bufferView": 1, "componentType": UNSIGNED_INT, "type": "SCALAR", "count": 3 * facets},
            ],
            "bufferViews": [
                {"buffer": 0, "byteLength": VERTEX * vertices, "byteStride": VERTEX, "target": ARRAY_BUFFER},
                {"buffer": 0, "byteOffset": VERTEX * vertices, "byteLength": FACET * facets,
                    "target": ELEMENT_ARRAY_BUFFER},
            ],
            "buffers": [{"byteLength": self.data_size()}],
        });
        description.to_string()
    }
}

impl MeshFormat for Glb {
    fn arrangement(&self) -> Arrangement {
        Arrangement::Sections
    }

    fn wants_normals(&self) -> bool {
        true
    }

    fn prepare(&mut self, chunks: &[Chunk], placement: &Placement) -> Result<()> {
        self.separator.prepare(&self.name, chunks, placement)?;
        for chunk in chunks {
            self.counts.vertices += chunk.fresh_normals.len() as u64;
            self.counts.facets += chunk.facets.len() as u64;
            for n in chunk.fresh.iter().map(|&n| n as usize) {
                let position = self.separator.position(chunk, n, placement.place(chunk.points[n]));
                let own = position.map(|value| Interval::of([f64::from(value)]));
                self.bounds = Some(self.bounds.map_or(own, |old| std::array::from_fn(|n| old[n].join(own[n]))));
            }
        }
        self.require_fitting()
    }

    fn head(&self, placement: &Placement, _: Counts) -> Vec<u8> {
        let mut description = self.description(placement).into_bytes();
        description.resize(self.room, b' ');
        let [version, whole, text, data] =
            [2, self.file_size(), self.room as u64, self.data_size()].map(|number| (number as u32).to_le_bytes());
        [&b"glTF"[..], &version, &whole, &text, b"JSON", &description, &data, b"BIN\0"].concat()
    }

    fn vertices(&self, chunk: &Chunk, placement: &Placement, out: &mut Vec<u8>) {
        for n in chunk.fresh_normals.iter().map(|&n| n as usize) {
            let position = self.separator.position(chunk, n, placement.place(chunk.points[n]));
            for vector in [position, single(placement.normal(chunk.normals[n]))] {
                out.extend_from_slice(vector.map(f32::to_le_bytes).as_flattened());
            }
        }
    }

    fn facets(&self, chunk: &Chunk, _: &Placement, out: &mut Vec<u8>) {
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
            whence: Whence { unit: Unit::Metre, crs: None },
            separator: Separator::default(),
            counts: Counts { vertices: 100_000_000, facets },
            bounds: None,
            room: 1000,
        };
        assert!(glb(157_913_855).require_fitting().is_ok());
        let error = glb(157_913_856).require_fitting().unwrap_err();
        assert_eq!(error.why(), Cause::TooLarge { size: 4_294_967_300, limit: 4_294_967_295 });
    }
}
