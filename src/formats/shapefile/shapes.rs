//! From one record of a `.shp` file to shapes. The shapefile crate parses it, once its counts have been checked.

use super::rings;
use crate::formats::features::{Kind, Shape};
use crate::geometry::Point;
use shapefile::{Patch, PointM, PointZ, PolygonRing, ReadableShape};
use std::io::Cursor;

/// The first count of a record follows its type and its box.
const COUNTS_AT: usize = 36;
/// The bytes of x and y.
const POINT_SIZE: usize = 16;

/// `needs_gaps` asks which rings of a polygon are inner ones. An error goes on from "shape 7".
pub(super) fn of(record: &[u8], needs_gaps: bool) -> Result<Vec<Shape>, String> {
    use shapefile::Shape::*;
    let size = i32::try_from(record.len()).ok().filter(|_| has_room_for_its_counts(record) == Some(true));
    let size = size.ok_or("is damaged: its counts do not fit its length")?;
    let parsed = shapefile::Shape::read_from(&mut Cursor::new(record), size);
    let polygon = |rings: Vec<Vec<_>>| match needs_gaps {
        true => rings::nested(rings),
        false => Ok(rings.into_iter().map(|points| Shape { kind: Kind::Line, points }).collect()),
    };
    Ok(match parsed.map_err(|error| format!("is damaged ({error})"))? {
        NullShape => Vec::new(),
        Point(it) => vec![shape(Kind::Points, &[it])],
        PointM(it) => vec![shape(Kind::Points, &[it])],
        PointZ(it) => vec![shape(Kind::Points, &[it])],
        Multipoint(it) => vec![shape(Kind::Points, it.points())],
        MultipointM(it) => vec![shape(Kind::Points, it.points())],
        MultipointZ(it) => vec![shape(Kind::Points, it.points())],
        Polyline(it) => lines(it.parts()),
        PolylineM(it) => lines(it.parts()),
        PolylineZ(it) => lines(it.parts()),
        Polygon(it) => polygon(corners(it.rings()))?,
        PolygonM(it) => polygon(corners(it.rings()))?,
        PolygonZ(it) => polygon(corners(it.rings()))?,
        Multipatch(it) => patches(it.patches()),
    })
}

/// The crate reserves memory on the word of these counts, and takes the first part to begin at 0.
fn has_room_for_its_counts(record: &[u8]) -> Option<bool> {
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

fn shape(kind: Kind, vertices: &[impl Vertex]) -> Shape {
    Shape { kind, points: vertices.iter().map(Vertex::point).collect() }
}

fn lines(parts: &[Vec<impl Vertex>]) -> Vec<Shape> {
    parts.iter().map(|part| shape(Kind::Line, part)).collect()
}

fn corners(rings: &[PolygonRing<impl Vertex>]) -> Vec<Vec<Point>> {
    rings.iter().map(|ring| ring.points().iter().map(Vertex::point).collect()).collect()
}

/// Strips, fans and rings of three corners are triangles. Other rings are lines.
fn patches(patches: &[Patch]) -> Vec<Shape> {
    let is_gap = |n: usize| matches!(patches.get(n), Some(Patch::InnerRing(_) | Patch::Ring(_)));
    let triangles = |corners: Vec<PointZ>| shape(Kind::Triangles, &corners);
    let each = patches.iter().enumerate().map(|(n, patch)| match patch {
        Patch::TriangleStrip(strip) => triangles(strip.windows(3).flatten().copied().collect()),
        Patch::TriangleFan(fan) => triangles(fan.windows(2).skip(1).flat_map(|it| [fan[0], it[0], it[1]]).collect()),
        Patch::InnerRing(ring) => shape(Kind::Gap, ring),
        Patch::OuterRing(ring) | Patch::FirstRing(ring) | Patch::Ring(ring) => match ring[..] {
            [a, b, c, end] if a.point() == end.point() && !is_gap(n + 1) => triangles(vec![a, b, c]),
            _ => shape(Kind::Line, ring),
        },
    });
    each.collect()
}
