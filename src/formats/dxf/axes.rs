//! The coordinates of an object or a block, as seen from those around it.

use super::groups::{Parsed, Record};
use crate::geometry::{Point, rounding};

const X: Point = Point::new(1.0, 0.0, 0.0);
const Y: Point = Point::new(0.0, 1.0, 0.0);
const Z: Point = Point::new(0.0, 0.0, 1.0);

/// An origin and three axes, which need not be square or of one length.
#[derive(Clone, Copy)]
pub(super) struct Axes {
    pub origin: Point,
    pub x: Point,
    pub y: Point,
    pub z: Point,
}

impl Axes {
    pub const WORLD: Self = Self { origin: Point::new(0.0, 0.0, 0.0), x: X, y: Y, z: Z };

    /// Those of a flat entity, which follow from its normal by the format's "arbitrary axis algorithm".
    pub fn of_object(entity: Record) -> Parsed<Self> {
        const NEAR_THE_POLE: f64 = 1.0 / 64.0;
        let normal = entity.point_or(210, Z)?.unit();
        // At map coordinates, the noise in an upright normal would give a flat line heights.
        let is_upright = normal.xy().length() < rounding::PARALLEL;
        let z = if is_upright { Z * 1f64.copysign(normal.z) } else { normal };
        let x = if z.x.abs() < NEAR_THE_POLE && z.y.abs() < NEAR_THE_POLE { Y } else { Z }.cross(z).unit();
        Ok(Self { x, y: z.cross(x), z, ..Self::WORLD })
    }

    /// Turned about z, and moved to `origin`.
    pub fn turned(origin: Point, degrees: f64) -> Self {
        let (sin, cos) = degrees.to_radians().sin_cos();
        Self { origin, x: Point::new(cos, sin, 0.0), y: Point::new(-sin, cos, 0.0), z: Z }
    }

    pub fn scaled(self, by: Point) -> Self {
        Self { x: self.x * by.x, y: self.y * by.y, z: self.z * by.z, ..self }
    }

    /// With the origin at one of its own points.
    pub fn moved(self, to: Point) -> Self {
        Self { origin: self.place(to), ..self }
    }

    pub fn direction(&self, step: Point) -> Point {
        self.x * step.x + self.y * step.y + self.z * step.z
    }

    pub fn place(&self, point: Point) -> Point {
        self.origin + self.direction(point)
    }

    pub fn place_all(&self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&point| self.place(point)).collect()
    }

    /// Axes that are given in these, as seen from around these.
    pub fn nest(&self, inner: &Self) -> Self {
        let [x, y, z] = [inner.x, inner.y, inner.z].map(|axis| self.direction(axis));
        Self { origin: self.place(inner.origin), x, y, z }
    }
}
