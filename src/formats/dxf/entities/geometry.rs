//! The geometry of each type of entity.

use super::arcs::{Ellipse, Vertex, flattened};
use super::hatch::{self, Polygon};
use super::transform::Transform;
use super::{faces, spline};
use crate::base::wording::quoted;
use crate::formats::dxf::parse::{ParseResult, Record};
use crate::geometry::Point;
use std::f64::consts::TAU;

/// Types that are text, images, dimensions or construction lines, and so hold nothing of the ground.
const ANNOTATION: &str = "ACAD_TABLE ARC_DIMENSION ARCALIGNEDTEXT ATTDEF ATTRIB DIMENSION IMAGE \
    LARGE_RADIAL_DIMENSION LEADER LIGHT MLEADER MTEXT MULTILEADER OLE2FRAME OLEFRAME RAY RTEXT SEQEND SHAPE TEXT \
    TOLERANCE VIEWPORT WIPEOUT XLINE";

/// Types that are not read and could be wanted as outlines, but give no heights: flat fills, and underlays.
const FILLS_AND_UNDERLAYS: &str = "DGNUNDERLAY DWFUNDERLAY MPOLYGON PDFREFERENCE PDFUNDERLAY SOLID TRACE";

fn is_among(type_names: &str, type_name: &[u8]) -> bool {
    type_names.split(' ').any(|name| name.as_bytes() == type_name)
}

/// Whether an entity is a fill or a backdrop, and so no ground.
pub(crate) fn is_fill(entity: Record) -> bool {
    entity.type_name() == b"HATCH" || is_among(FILLS_AND_UNDERLAYS, entity.type_name())
}

pub(crate) enum Geometry {
    Point(Point),
    Faces(Vec<[Point; 3]>),
    /// With chords for its curves. A closed one ends with its first point.
    Line(Vec<Point>),
    /// What a hatch fills.
    Area(Vec<Polygon>),
    /// Something that could hold lines or ground but is not read, under the name that messages give it.
    Unread(String),
}

impl Geometry {
    /// The geometry of any entity but an insert, if it has one. `followers` are the vertices of a POLYLINE.
    pub fn of(entity: Record, followers: &[Record]) -> ParseResult<Option<Self>> {
        let from_ocs = |points: Vec<Point>| Transform::from_ocs(entity).map(|transform| transform.apply_all(&points));
        let circle = || Ok(Ellipse::circle(entity.point_with_elevation(10)?, entity.number(40)?));
        let points = match entity.type_name() {
            b"POINT" => return Ok(Some(Self::Point(entity.point_with_elevation(10)?))),
            b"3DFACE" => return faces::face(entity).map(Self::Faces).map(Some),
            b"MESH" => {
                let faces = faces::mesh(entity)?;
                return Ok(Some(faces.map_or_else(|| Self::Unread("smoothed mesh".into()), Self::Faces)));
            }
            b"LINE" | b"3DLINE" => vec![entity.point_with_elevation(10)?, entity.point_with_elevation(11)?],
            b"LWPOLYLINE" => {
                let elevation = entity.number_or(38, entity.number_or(30, 0.0)?)?;
                let vertices = Vertex::all_in(entity, elevation)?;
                entity.check_count(90, vertices.len(), "vertices")?;
                from_ocs(flattened(&vertices, is_closed(entity)?))?
            }
            b"POLYLINE" => return polyline(entity, followers).map(Some),
            b"CIRCLE" => from_ocs(circle()?.arc(0.0, TAU))?,
            b"ARC" => match (entity.number_or(50, 0.0)?, entity.number_or(51, 360.0)?) {
                (start, end) if start == end => return Ok(None),
                (start, end) => from_ocs(circle()?.arc(start.to_radians(), end.to_radians()))?,
            },
            b"ELLIPSE" => {
                let major = entity.point(11)?;
                let minor = Transform::from_ocs(entity)?.z.cross(major) * entity.number(40)?;
                let ellipse = Ellipse { centre: entity.point(10)?, major, minor };
                ellipse.arc(entity.number_or(41, 0.0)?, entity.number_or(42, TAU)?)
            }
            b"SPLINE" => spline::read(entity, &spline::ENTITY, is_closed(entity)?)?,
            b"HATCH" => return Ok(Some(Self::Area(hatch::read(entity)?))),
            type_name if is_among(ANNOTATION, type_name) => return Ok(None),
            type_name => return Ok(Some(Self::Unread(quoted(type_name)))),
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

    pub fn transformed(&self, transform: &Transform) -> Self {
        let polygon = |rings: &Polygon| rings.iter().map(|ring| transform.apply_all(ring)).collect();
        match self {
            Self::Point(point) => Self::Point(transform.apply(*point)),
            Self::Faces(faces) => {
                Self::Faces(faces.iter().map(|face| face.map(|corner| transform.apply(corner))).collect())
            }
            Self::Line(points) => Self::Line(transform.apply_all(points)),
            Self::Area(polygons) => Self::Area(polygons.iter().map(polygon).collect()),
            Self::Unread(what) => Self::Unread(what.clone()),
        }
    }
}

fn is_closed(entity: Record) -> ParseResult<bool> {
    Ok(entity.integer(70)? & 1 != 0)
}

/// A POLYLINE, which by its flags is a 2D polyline in its OCS, a 3D polyline, or one of two kinds of mesh.
fn polyline(entity: Record, followers: &[Record]) -> ParseResult<Geometry> {
    const POLYLINE_3D: i64 = 8;
    const POLYGON_MESH: i64 = 16;
    const POLYFACE: i64 = 64;
    /// The flag of a vertex that is a control point of a spline-fit polyline, and so is not on it.
    const CONTROL_POINT: i64 = 16;
    let flags = entity.integer(70)?;
    if flags & POLYFACE != 0 {
        return faces::polyface(followers).map(Geometry::Faces);
    } else if flags & POLYGON_MESH != 0 {
        return faces::polygon_mesh(entity, followers).map(Geometry::Faces);
    }
    let is_2d = flags & POLYLINE_3D == 0;
    let elevation = entity.number_or(30, entity.number_or(38, 0.0)?)?;
    let mut vertices = Vec::new();
    for vertex in followers {
        if vertex.integer(70)? & CONTROL_POINT == 0 {
            let point = vertex.point(10)?;
            let point = if is_2d && point.z == 0.0 { point.xy().with_z(elevation) } else { point };
            vertices.push(Vertex { point, bulge: if is_2d { vertex.number_or(42, 0.0)? } else { 0.0 } });
        }
    }
    if vertices.is_empty() && !followers.is_empty() {
        return Ok(Geometry::Unread("spline frame without its curve".into()));
    }
    let transform = if is_2d { Transform::from_ocs(entity)? } else { Transform::IDENTITY };
    Ok(Geometry::Line(transform.apply_all(&flattened(&vertices, is_closed(entity)?))))
}
