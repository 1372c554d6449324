//! Binary STL: a header of 80 bytes, a count, and 50 bytes for each triangle.
//!
//! It has no signature, and a stream has no size to check the count against. So it is known by its first records.

use super::Solids;
use crate::base::wording::{brief, counted};
use crate::base::{Cause, Failure, Result};
use crate::crs::DeclaredCrs;
use crate::data::{Layer, LayerCollector};
use crate::formats::model::PlacementComment;
use crate::geometry::{Bounds, Point};
use std::io::Cursor;

const HEADER_BYTES: usize = 80;
const FIRST_RECORD: usize = HEADER_BYTES + 4;
const RECORD_BYTES: usize = 50;
/// Below this count, its highest byte is less than a tab, so text cannot pass for it. That allows 7 GB of triangles.
const MAX_TRIANGLES: usize = 9 << 24;
/// Coordinates this many times larger than the site have lost seven of their 24 bits.
const FAR_RATIO: f64 = 128.0;

fn announced_count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(bytes.get(HEADER_BYTES..FIRST_RECORD)?.try_into().ok()?) as usize)
}

/// Whether a record has three distinct corners of a believable size, and either a true normal or no attribute.
fn is_triangle(record: &[u8]) -> bool {
    let values: Vec<f64> = record.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes).into()).collect();
    let [normal, a, b, c] = [0, 3, 6, 9].map(|n| Point::new(values[n], values[n + 1], values[n + 2]));
    let has_normal = normal == Point::default() || (normal.dot(normal) - 1.0).abs() < 1e-2;
    values[3..].iter().all(|value| *value == 0.0 || (1e-30..1e12).contains(&value.abs()))
        && (a != b && b != c && c != a)
        && (has_normal || record.ends_with(&[0, 0]))
}

pub(super) fn is_stl(head: &[u8]) -> bool {
    let Some(count) = announced_count(head).filter(|&count| count < MAX_TRIANGLES) else { return false };
    let records = head[FIRST_RECORD..].chunks_exact(RECORD_BYTES).take(if count == 0 { usize::MAX } else { count });
    let (all, sound) = (records.len(), records.filter(|record| is_triangle(record)).count());
    let fits_exactly = count > 0 && head.len() as u64 == FIRST_RECORD as u64 + RECORD_BYTES as u64 * count as u64;
    sound > 0 && fits_exactly || 3 * sound > 2 * all
}

pub(super) fn read(file: &str, mut bytes: Vec<u8>) -> Result<Solids> {
    check_length(&bytes).map_err(|problem| Failure::in_file(file, format!("{problem}; copy or export it again")))?;
    let comment = PlacementComment::read(&bytes[..HEADER_BYTES]);
    // Or stl_io would take a header that begins with "solid" for text.
    bytes[..HEADER_BYTES].fill(b'\n');
    let mut source = Cursor::new(bytes);
    let mut layers = LayerCollector::in_binary(file, "STL, binary");
    let layer = layers.tin("");
    let unreadable = |error| Failure::unreadable(file, &error);
    for (number, triangle) in (1..).zip(stl_io::create_stl_reader(&mut source).map_err(unreadable)?) {
        let corners = triangle.map_err(unreadable)?.vertices.map(|vertex| Point::from(vertex.0.map(f64::from)));
        layer
            .add_triangle(number, corners.map(|corner| comment.unwrap_or_default().restore(corner)))
            .map_err(|problem| Failure::in_file(file, format!("in triangle {number}, {problem}; export it again")))?;
    }
    warn_of_rounding(layer, comment.unwrap_or_default().restore(Point::default()));
    Ok(Solids { layers: layers.finish(&DeclaredCrs::default()), comment })
}

/// The file must hold the triangles that it announces, and no more. Padding after them is harmless.
fn check_length(bytes: &[u8]) -> std::result::Result<(), String> {
    let count = announced_count(bytes).ok_or("it is cut short")?;
    let mut records = bytes[FIRST_RECORD..].chunks_exact(RECORD_BYTES);
    let (found, announced) = (records.len(), counted(count as u64, "triangle"));
    if found < count {
        Err(format!("it is cut short: it announces {announced}, but has {found}"))
    } else if count == 0 || records.nth(count).is_some_and(is_triangle) {
        Err(format!("it announces {announced}, but has {found}"))
    } else {
        Ok(())
    }
}

/// Warns if single precision has left few digits for the site. `origin` is what has been added since.
fn warn_of_rounding(layer: &mut Layer, origin: Point) {
    let Bounds { min, max } = Bounds::of(&layer.table.points);
    let stored = Bounds { min: min - origin, max: max - origin };
    if stored.plan_magnitude() > FAR_RATIO * stored.plan_extent() {
        let far = stored.plan_magnitude() as f32;
        let sentence = format!(
            "STL has single precision, so this far from 0 its corners are rounded to steps of up to {}; export the \
             mesh as OBJ, DXF or LandXML to keep their places",
            brief(f64::from(far.next_up() - far))
        );
        layer.table.warn(Cause::BadContent, sentence);
    }
}
