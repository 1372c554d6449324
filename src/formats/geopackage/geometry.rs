//! A GeoPackage's geometry: a header of its own, and then well-known binary.
//!
//! The wkb crate parses points, lines and polygons. What holds other geometries is walked here, since the crate knows
//! only some such types and takes the rest for simple ones. A curved type is read as long as its parts are straight.

use crate::formats::features::{Part, PartKind};
use crate::geometry::Point;
use geo_traits::{CoordTrait, Dimensions, GeometryTrait, GeometryType, LineStringTrait, PointTrait, PolygonTrait};

/// A collection of surfaces, bounded by compound curves, is five deep.
const MAX_NESTING: usize = 16;
const DAMAGED: &str = "is damaged; export the table again";
const CURVED: &str = "has arcs, which are not read; convert them to lines (ogr2ogr -nlt CONVERT_TO_LINEAR)";
const UNKNOWN: &str = "has a type of geometry that is not read; export it as points, lines or polygons";

/// The types of ISO 13249-3, without the thousands that stand for z and m.
mod code {
    pub const POINT: u32 = 1;
    pub const POLYGON: u32 = 3;
    pub const MULTI_POINT: u32 = 4;
    pub const COLLECTION: u32 = 7;
    pub const CIRCULAR_STRING: u32 = 8;
    pub const COMPOUND_CURVE: u32 = 9;
    pub const CURVE_POLYGON: u32 = 10;
    pub const MULTI_CURVE: u32 = 11;
    pub const MULTI_SURFACE: u32 = 12;
    pub const POLYHEDRAL_SURFACE: u32 = 15;
    pub const TIN: u32 = 16;
    pub const TRIANGLE: u32 = 17;
}

/// The parts of a geometry. An error completes a sentence that begins "feature 7".
pub(super) fn parts(blob: &[u8]) -> Result<Vec<Part>, &'static str> {
    /// The bytes of the envelope in the header, by three bits of the flags.
    const ENVELOPE_SIZES: [usize; 5] = [0, 32, 48, 48, 64];
    const IS_EXTENDED: u8 = 0x20;
    let [b'G', b'P', _version, flags, _, _, _, _, rest @ ..] = blob else { return Err(DAMAGED) };
    if flags & IS_EXTENDED != 0 {
        return Err(UNKNOWN);
    }
    let envelope_size = ENVELOPE_SIZES.get(usize::from(flags >> 1 & 7)).ok_or(DAMAGED)?;
    let mut rest = rest.get(*envelope_size..).ok_or(DAMAGED)?;
    read_geometry(&mut rest, 0)
}

/// The geometry at the start of some bytes, which are left at its end.
fn read_geometry(rest: &mut &[u8], depth: usize) -> Result<Vec<Part>, &'static str> {
    /// Older programs mark z and m with these bits.
    const DIMENSION_BITS: u32 = 0xc000_0000;
    let whole = *rest;
    let (&[byte_order, ref full_code @ ..], body) =
        whole.split_first_chunk::<5>().filter(|_| depth < MAX_NESTING).ok_or(DAMAGED)?;
    let decode_u32 = if byte_order == 0 { u32::from_be_bytes } else { u32::from_le_bytes };
    let geometry_type =
        Some(decode_u32(*full_code) & !DIMENSION_BITS).filter(|&code| code < 4000).ok_or(UNKNOWN)? % 1000;
    match geometry_type {
        code::POINT..=code::POLYGON => read_simple(rest),
        code::CIRCULAR_STRING => Err(CURVED),
        code::TRIANGLE => read_triangle(rest, decode_u32(*full_code) - code::TRIANGLE + code::POLYGON),
        code::MULTI_POINT..=code::COLLECTION
        | code::COMPOUND_CURVE
        | code::CURVE_POLYGON
        | code::MULTI_CURVE
        | code::MULTI_SURFACE
        | code::POLYHEDRAL_SURFACE
        | code::TIN => {
            let (count, members) = body.split_first_chunk().ok_or(DAMAGED)?;
            *rest = members;
            let mut parts = Vec::new();
            for _ in 0..decode_u32(*count) {
                parts.append(&mut read_geometry(rest, depth + 1)?);
            }
            Ok(assembled(geometry_type, parts))
        }
        _ => Err(UNKNOWN),
    }
}

/// What the members of a geometry of this type make together.
fn assembled(geometry_type: u32, mut members: Vec<Part>) -> Vec<Part> {
    match geometry_type {
        code::COMPOUND_CURVE => {
            let mut points: Vec<Point> = members.into_iter().flat_map(|member| member.points).collect();
            // Each piece begins where the last one ended.
            points.dedup_by_key(|point| point.to_array().map(f64::to_bits));
            return vec![Part { kind: PartKind::Line, points }];
        }
        code::CURVE_POLYGON => {
            for ring in members.iter_mut().skip(1) {
                ring.kind = PartKind::InnerRing;
            }
        }
        _ => {}
    }
    members
}

/// A triangle is laid out like a polygon with the code `as_polygon`: one ring of four points.
fn read_triangle(rest: &mut &[u8], as_polygon: u32) -> Result<Vec<Part>, &'static str> {
    /// In bytes: the header, two counts, and four points with z and m.
    const MAX_SIZE: usize = 13 + 4 * 32;
    let mut copy = rest[..rest.len().min(MAX_SIZE)].to_vec();
    let code = if copy[0] == 0 { as_polygon.to_be_bytes() } else { as_polygon.to_le_bytes() };
    copy[1..5].copy_from_slice(&code);
    let mut left = &copy[..];
    let mut parts = read_simple(&mut left)?;
    *rest = &rest[copy.len() - left.len()..];
    for part in parts.iter_mut().filter(|ring| ring.points.len() == 4 && !ring.points[0].z.is_nan()) {
        part.kind = PartKind::Triangles;
        part.points.pop();
    }
    Ok(parts)
}

/// A point, a line or a polygon.
fn read_simple(rest: &mut &[u8]) -> Result<Vec<Part>, &'static str> {
    let geometry = wkb::reader::read_wkb(rest).map_err(|_| DAMAGED)?;
    *rest = rest.get(geometry.buf().len()..).ok_or(DAMAGED)?;
    Ok(match geometry.as_type() {
        GeometryType::Point(single) => {
            // An empty point is written as NaN.
            let points = single.coord().map(point).filter(|point| !(point.x.is_nan() && point.y.is_nan()));
            vec![Part { kind: PartKind::Points, points: points.into_iter().collect() }]
        }
        GeometryType::LineString(string) => vec![line(PartKind::Line, string)],
        GeometryType::Polygon(polygon) => {
            let outer = polygon.exterior().map(|ring| line(PartKind::Line, &ring));
            outer.into_iter().chain(polygon.interiors().map(|ring| line(PartKind::InnerRing, &ring))).collect()
        }
        _ => return Err(DAMAGED),
    })
}

fn line(kind: PartKind, line: &impl LineStringTrait<T = f64>) -> Part {
    Part { kind, points: line.coords().map(point).collect() }
}

/// A measure is no height.
fn point(coordinates: impl CoordTrait<T = f64>) -> Point {
    let z = coordinates.nth(2).filter(|_| matches!(coordinates.dim(), Dimensions::Xyz | Dimensions::Xyzm));
    Point::new(coordinates.x(), coordinates.y(), z.unwrap_or(f64::NAN))
}
