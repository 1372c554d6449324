//! From input coordinates to those of an output.

use super::solid::round_down;
use super::{MeshOptions, Origin, Up};
use crate::crs::Unit;
use crate::geometry::{Bounds, Point};
use crate::surface::Surface;

/// Coordinates this many times larger than the site lose five bits of single precision's 24, which is worth a shift.
const FAR: f64 = 32.0;

/// The shift, scaling and rotation that an output's points undergo, in that order.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OutputTransform {
    /// What is subtracted, in input coordinates.
    pub origin: Point,
    /// The factors on x and y, and on z.
    pub scale: [f64; 2],
    pub up: Up,
    /// The output's unit.
    pub unit: Unit,
}

impl OutputTransform {
    /// `needs_local` says that the format loses accuracy far from its origin.
    pub fn new(surface: &Surface, options: &MeshOptions, needs_local: bool) -> Self {
        let site = surface.site_stats().bounds;
        let origin = match options.origin {
            Origin::Auto if needs_local => round_origin(&site),
            Origin::Auto | Origin::Keep => Point::default(),
            Origin::Min => site.min,
            Origin::At(point) => point,
        };
        let from = options.units.or(surface.metadata.reference.unit).unwrap_or_default();
        let unit = options.out_units.unwrap_or(from);
        let scale = options.scale * (from.metres() / unit.metres());
        Self { origin, scale: [scale, scale * options.z_scale], up: options.up, unit }
    }

    /// The same model, measured in another unit.
    pub fn in_unit(self, unit: Unit) -> Self {
        Self { scale: self.scale.map(|factor| factor * (self.unit.metres() / unit.metres())), unit, ..self }
    }

    /// An input point in the output's coordinates.
    #[inline]
    pub fn transform_point(&self, point: Point) -> Point {
        let shifted = point - self.origin;
        let [plan, height] = self.scale;
        self.rotate_to_up((shifted.xy() * plan).with_z(shifted.z * height))
    }

    /// An input normal in the output's coordinates, of length 1. It scales inversely to the points.
    pub fn transform_normal(&self, normal: Point) -> Point {
        self.rotate_to_up((normal.xy() / self.scale[0]).with_z(normal.z / self.scale[1]).normalised())
    }

    /// Makes the chosen axis the vertical one. `0.0 - y` avoids a negative zero.
    #[inline]
    pub fn rotate_to_up(&self, vector: Point) -> Point {
        if self.up == Up::Y { Point::new(vector.x, vector.z, 0.0 - vector.y) } else { vector }
    }
}

/// A round point at the low corner of the data, in the coordinates that are far from zero; 0 in the others.
fn round_origin(bounds: &Bounds) -> Point {
    let extent = bounds.plan_extent();
    let range = bounds.height_range();
    let plan = |value| if bounds.plan_magnitude() > FAR * extent { round_down(value, extent) } else { 0.0 };
    // Heights are worth keeping as they are, unless their variation would be lost in their rounding.
    let is_high = range > 0.0 && bounds.height_magnitude() > (FAR * FAR * range).max(FAR * extent);
    Point::new(
        plan(bounds.min.x),
        plan(bounds.min.y),
        if is_high { round_down(bounds.min.z, range.max(extent)) } else { 0.0 },
    )
}
