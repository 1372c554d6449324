//! What each kind of entity draws.

use super::arcs::{Ellipse, Vertex, flattened};
use super::axes::Axes;
use super::groups::{Parsed, Record};
use super::hatch::{self, Polygon};
use super::{faces, spline};
use crate::base::wording::quoted;
use crate::geometry::Point;
use std::f64::consts::TAU;

/// Kinds that are lettering, pictures, marks or aids, and so hold nothing of the ground.
const ANNOTATION: &str = "ACAD_TABLE ARC_DIMENSION ARCALIGNEDTEXT ATTDEF ATTRIB DIMENSION IMAGE \
    LARGE_RADIAL_DIMENSION LEADER LIGHT MLEADER MTEXT MULTILEADER OLE2FRAME OLEFRAME RAY RTEXT SEQEND SHAPE TEXT \
    TOLERANCE VIEWPORT WIPEOUT XLINE";

/// Kinds that are not read and could be wanted as outlines, but give no heights: flat fills, and sheets to trace from.
const FLAT: &str = "DGNUNDERLAY DWFUNDERLAY MPOLYGON PDFREFERENCE PDFUNDERLAY SOLID TRACE";

fn is_among(kinds: &str, kind: &[u8]) -> bool {
    kinds.split(' ').any(|name| name.as_bytes() == kind)
}

/// Whether an entity is a fill or a backdrop, and so no ground.
pub(super) fn is_fill(entity: Record) -> bool {
    entity.kind() == b"HATCH" || is_among(FLAT, entity.kind())
}

pub(super) enum Shape {
    Point(Point),
    Faces(Vec<[Point; 3]>),
    /// With chords for its curves. A closed one ends with its first point.
    Line(Vec<Point>),
    /// What a hatch fills.
    Area(Vec<Polygon>),
    /// Something that could hold lines or ground but is not read, as messages call it.
    Unread(String),
}

impl Shape {
    /// The shape of any entity but an insertion, if it has one. `followers` are the vertices of a POLYLINE.
    pub fn of(entity: Record, followers: &[Record]) -> Parsed<Option<Self>> {
        let in_own_axes = |points: Vec<Point>| Axes::of_object(entity).map(|axes| axes.place_all(&points));
        let circle = || Ok(Ellipse::circle(entity.place(10)?, entity.number(40)?));
        let points = match entity.kind() {
            b"POINT" => return Ok(Some(Self::Point(entity.place(10)?))),
            b"3DFACE" => return faces::face(entity).map(Self::Faces).map(Some),
            b"MESH" => {
                return Ok(Some(
                    faces::mesh(entity)?.map_or_else(|| Self::Unread("smoothed mesh".into()), Self::Faces),
                ));
            }
            b"LINE" | b"3DLINE" => vec![entity.place(10)?, entity.place(11)?],
            b"LWPOLYLINE" => {
                let vertices = Vertex::all_in(entity, entity.number_or(38, entity.number_or(30, 0.0)?)?)?;
                entity.check_count(90, vertices.len(), "vertices")?;
                in_own_axes(flattened(&vertices, is_closed(entity)?))?
            }
            b"POLYLINE" => return polyline(entity, followers).map(Some),
            b"CIRCLE" => in_own_axes(circle()?.arc(0.0, TAU))?,
            b"ARC" => match (entity.number_or(50, 0.0)?, entity.number_or(51, 360.0)?) {
                (start, end) if start == end => return Ok(None),
                (start, end) => in_own_axes(circle()?.arc(start.to_radians(), end.to_radians()))?,
            },
            b"ELLIPSE" => {
                let major = entity.point(11)?;
                let minor = Axes::of_object(entity)?.z.cross(major) * entity.number(40)?;
                let ellipse = Ellipse { centre: entity.point(10)?, major, minor };
                ellipse.arc(entity.number_or(41, 0.0)?, entity.number_or(42, TAU)?)
            }
            b"SPLINE" => spline::read(entity, &spline::ENTITY, is_closed(entity)?)?,
            b"HATCH" => return Ok(Some(Self::Area(hatch::read(entity)?))),
            kind if is_among(ANNOTATION, kind) => return Ok(None),
            kind => return Ok(Some(Self::Unread(quoted(kind)))),
        };
        Ok(Some(Self::Line(points)))
    }

    /// Its points, in runs.
    pub fn runs(&self) -> Vec<&[Point]> {
        match self {
            Self::Point(point) => vec![std::slice::from_ref(point)],
            Self::Faces(faces) => vec![faces.as_flattened()],
            Self::Line(points) => vec![points],
            Self::Area(polygons) => polygons.iter().flatten().map(Vec::as_slice).collect(),
            Self::Unread(_) => Vec::new(),
        }
    }

    /// Its count of points.
    pub fn size(&self) -> usize {
        self.runs().iter().map(|run| run.len()).sum()
    }

    pub fn placed(&self, axes: &Axes) -> Self {
        let place = |rings: &Polygon| rings.iter().map(|ring| axes.place_all(ring)).collect();
        match self {
            Self::Point(point) => Self::Point(axes.place(*point)),
            Self::Faces(faces) => Self::Faces(faces.iter().map(|face| face.map(|it| axes.place(it))).collect()),
            Self::Line(points) => Self::Line(axes.place_all(points)),
            Self::Area(polygons) => Self::Area(polygons.iter().map(place).collect()),
            Self::Unread(what) => Self::Unread(what.clone()),
        }
    }
}

fn is_closed(entity: Record) -> Parsed<bool> {
    Ok(entity.integer(70)? & 1 != 0)
}

fn polyline(entity: Record, followers: &[Record]) -> Parsed<Shape> {
    const IN_SPACE: i64 = 8;
    const POLYGON_MESH: i64 = 16;
    const POLYFACE: i64 = 64;
    /// Of a vertex: it steers a smoothed polyline, and is not on it.
    const FRAME: i64 = 16;
    let flags = entity.integer(70)?;
    if flags & POLYFACE != 0 {
        return faces::polyface(followers).map(Shape::Faces);
    } else if flags & POLYGON_MESH != 0 {
        return faces::polygon_mesh(entity, followers).map(Shape::Faces);
    }
    let is_flat = flags & IN_SPACE == 0;
    let elevation = entity.number_or(30, entity.number_or(38, 0.0)?)?;
    let mut vertices = Vec::new();
    for vertex in followers {
        if vertex.integer(70)? & FRAME == 0 {
            let point = vertex.point(10)?;
            let point = if is_flat && point.z == 0.0 { point.xy().at(elevation) } else { point };
            vertices.push(Vertex { point, bulge: if is_flat { vertex.number_or(42, 0.0)? } else { 0.0 } });
        }
    }
    if vertices.is_empty() && !followers.is_empty() {
        return Ok(Shape::Unread("spline frame without its curve".into()));
    }
    let axes = if is_flat { Axes::of_object(entity)? } else { Axes::WORLD };
    Ok(Shape::Line(axes.place_all(&flattened(&vertices, is_closed(entity)?))))
}
