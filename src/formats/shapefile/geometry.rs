//! From one record of a `.shp` file to the parts of a geometry. The shapefile crate parses it, once its counts have
//! been checked.

use super::rings;
use crate::formats::features::{Part, PartKind};
use crate::geometry::Point;
use shapefile::{Patch, PointM, PointZ, PolygonRing, ReadableShape};
use std::io::Cursor;

/// The first count of a record follows its type and its box.
const COUNTS_AT: usize = 36;
/// The bytes of x and y.
const POINT_SIZE: usize = 16;

/// `needs_gaps` asks which rings of a polygon are inner ones. An error completes a sentence that begins "shape 7".
pub(super) fn parts_of(record: &[u8], needs_gaps: bool) -> Result<Vec<Part>, String> {
    use shapefile::Shape::*;
    let size = i32::try_from(record.len()).ok().filter(|_| counts_fit_length(record) == Some(true));
    let size = size.ok_or("is damaged: its counts do not fit its length")?;
    let parsed = shapefile::Shape::read_from(&mut Cursor::new(record), size);
    let polygon = |rings: Vec<Vec<_>>| {
        if needs_gaps {
            rings::nested(rings)
        } else {
            Ok(rings.into_iter().map(|points| Part { kind: PartKind::Line, points }).collect())
        }
    };
    Ok(match parsed.map_err(|error| format!("is damaged ({error})"))? {
        NullShape => Vec::new(),
        Point(shape) => vec![part(PartKind::Points, &[shape])],
        PointM(shape) => vec![part(PartKind::Points, &[shape])],
        PointZ(shape) => vec![part(PartKind::Points, &[shape])],
        Multipoint(shape) => vec![part(PartKind::Points, shape.points())],
        MultipointM(shape) => vec![part(PartKind::Points, shape.points())],
        MultipointZ(shape) => vec![part(PartKind::Points, shape.points())],
        Polyline(shape) => lines(shape.parts()),
        PolylineM(shape) => lines(shape.parts()),
        PolylineZ(shape) => lines(shape.parts()),
        Polygon(shape) => polygon(corners(shape.rings()))?,
        PolygonM(shape) => polygon(corners(shape.rings()))?,
        PolygonZ(shape) => polygon(corners(shape.rings()))?,
        Multipatch(shape) => patches(shape.patches()),
    })
}

/// The crate reserves memory for whatever these counts say, and takes the first part to begin at 0.
fn counts_fit_length(record: &[u8]) -> Option<bool> {
    let word = |at: usize| usize::try_from(i32::from_le_bytes(*record.get(at..)?.first_chunk()?)).ok();
    match word(0)? {
        // Multipoints.
        8 | 18 | 28 => Some(word(COUNTS_AT)? <= record.len() / POINT_SIZE),
        // Lines, polygons and multipatches.
        3 | 13 | 23 | 5 | 15 | 25 | 31 => {
            let (parts, points) = (word(COUNTS_AT)?, word(COUNTS_AT + 4)?);
            let start = |part: usize| word(COUNTS_AT + 8 + 4 * part);
            let fits = parts <= record.len() / 4 && points <= record.len() / POINT_SIZE;
            let begins_at_zero = if parts == 0 { points == 0 } else { start(0)? == 0 };
            Some(fits && begins_at_zero && (0..parts).all(|part| start(part).is_some_and(|start| start <= points)))
        }
        _ => Some(true),
    }
}

/// One of the crate's three kinds of point. A measure is no height.
trait Vertex {
    fn point(&self) -> Point;
}

impl Vertex for shapefile::Point {
    fn point(&self) -> Point {
        Point::new(self.x, self.y, f64::NAN)
    }
}

impl Vertex for PointM {
    fn point(&self) -> Point {
        Point::new(self.x, self.y, f64::NAN)
    }
}

impl Vertex for PointZ {
    fn point(&self) -> Point {
        Point::new(self.x, self.y, self.z)
    }
}

fn part(kind: PartKind, vertices: &[impl Vertex]) -> Part {
    Part { kind, points: vertices.iter().map(Vertex::point).collect() }
}

fn lines(parts: &[Vec<impl Vertex>]) -> Vec<Part> {
    parts.iter().map(|vertices| part(PartKind::Line, vertices)).collect()
}

fn corners(rings: &[PolygonRing<impl Vertex>]) -> Vec<Vec<Point>> {
    rings.iter().map(|ring| ring.points().iter().map(Vertex::point).collect()).collect()
}

/// Strips, fans and rings of three corners are triangles. Other rings are lines.
fn patches(patches: &[Patch]) -> Vec<Part> {
    let is_inner_ring = |n: usize| matches!(patches.get(n), Some(Patch::InnerRing(_) | Patch::Ring(_)));
    let triangles = |corners: Vec<PointZ>| part(PartKind::Triangles, &corners);
    let converted = patches.iter().enumerate().map(|(n, patch)| match patch {
        Patch::TriangleStrip(strip) => triangles(strip.windows(3).flatten().copied().collect()),
        Patch::TriangleFan(fan) => {
            triangles(fan.windows(2).skip(1).flat_map(|side| [fan[0], side[0], side[1]]).collect())
        }
        Patch::InnerRing(ring) => part(PartKind::InnerRing, ring),
        Patch::OuterRing(ring) | Patch::FirstRing(ring) | Patch::Ring(ring) => match ring[..] {
            [a, b, c, end] if a.point() == end.point() && !is_inner_ring(n + 1) => triangles(vec![a, b, c]),
            _ => part(PartKind::Line, ring),
        },
    });
    converted.collect()
}
