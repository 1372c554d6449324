//! Affine transforms: from an object coordinate system (OCS) or a block into the coordinates around it.

use crate::formats::dxf::parse::{ParseResult, Record};
use crate::geometry::{Point, rounding};

const X: Point = Point::new(1.0, 0.0, 0.0);
const Y: Point = Point::new(0.0, 1.0, 0.0);
const Z: Point = Point::new(0.0, 0.0, 1.0);

/// The images of the origin and of the three axes, which need not be perpendicular or of one length.
#[derive(Clone, Copy)]
pub(crate) struct Transform {
    pub origin: Point,
    pub x: Point,
    pub y: Point,
    pub z: Point,
}

impl Transform {
    pub const IDENTITY: Self = Self { origin: Point::new(0.0, 0.0, 0.0), x: X, y: Y, z: Z };

    /// From the OCS of a planar entity. That follows from its extrusion direction (group 210) by the format's
    /// "arbitrary axis algorithm".
    pub fn from_ocs(entity: Record) -> ParseResult<Self> {
        /// The format fixes this value.
        const NEAR_THE_POLE: f64 = 1.0 / 64.0;
        let normal = entity.point_or(210, Z)?.normalised();
        // At map coordinates, the noise in an upright normal would give a flat line heights.
        let is_upright = normal.xy().length() < rounding::PARALLEL_SINE;
        let z = if is_upright { Z * 1f64.copysign(normal.z) } else { normal };
        let x = if z.x.abs() < NEAR_THE_POLE && z.y.abs() < NEAR_THE_POLE { Y } else { Z }.cross(z).normalised();
        Ok(Self { x, y: z.cross(x), z, ..Self::IDENTITY })
    }

    /// A rotation about z, followed by a translation to `origin`.
    pub fn rotation(origin: Point, degrees: f64) -> Self {
        let (sin, cos) = degrees.to_radians().sin_cos();
        Self { origin, x: Point::new(cos, sin, 0.0), y: Point::new(-sin, cos, 0.0), z: Z }
    }

    pub fn scaled(self, by: Point) -> Self {
        Self { x: self.x * by.x, y: self.y * by.y, z: self.z * by.z, ..self }
    }

    /// With the origin moved to a point that is given in its own coordinates.
    pub fn with_origin_at(self, to: Point) -> Self {
        Self { origin: self.apply(to), ..self }
    }

    pub fn apply_to_vector(&self, vector: Point) -> Point {
        self.x * vector.x + self.y * vector.y + self.z * vector.z
    }

    pub fn apply(&self, point: Point) -> Point {
        self.origin + self.apply_to_vector(point)
    }

    pub fn apply_all(&self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&point| self.apply(point)).collect()
    }

    /// The transform that applies `inner` first, and then this one.
    pub fn compose(&self, inner: &Self) -> Self {
        let [x, y, z] = [inner.x, inner.y, inner.z].map(|axis| self.apply_to_vector(axis));
        Self { origin: self.apply(inner.origin), x, y, z }
    }
}
