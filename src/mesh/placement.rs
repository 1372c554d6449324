//! From input coordinates to those of an output.

use super::{MeshOptions, Origin};
use crate::Surface;
use crate::geometry::{Bounds, Point};

/// Coordinates this many times larger than the site lose five bits of single precision's 24, which is worth a shift.
const FAR: f64 = 32.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Placement {
    pub origin: Point,
}

impl Placement {
    /// `needs_local` says that the format loses accuracy far from its origin.
    pub fn new(surface: &Surface, options: &MeshOptions, needs_local: bool) -> Self {
        let origin = match options.origin {
            Origin::Auto if needs_local => round_origin(&surface.bounds),
            Origin::Auto | Origin::Keep => Point::default(),
            Origin::Min => surface.bounds.min,
            Origin::At(point) => point,
        };
        Self { origin }
    }

    #[inline]
    pub fn place(&self, point: Point) -> Point {
        point - self.origin
    }
}

fn round_origin(bounds: &Bounds) -> Point {
    let below = |value: f64, size: f64| {
        let step = 10f64.powf(size.log10().floor());
        format!("{:.14e}", (value / step).floor() * step).parse().unwrap_or(value) + 0.0
    };
    let (extent, range) = (bounds.plan_extent(), bounds.height_range());
    let plan = |value| if bounds.plan_magnitude() > FAR * extent { below(value, extent) } else { 0.0 };
    // Heights are worth keeping as they are, unless the relief itself would drown in their rounding.
    let is_high = range > 0.0 && bounds.height_magnitude() > (FAR * FAR * range).max(FAR * extent);
    Point::new(
        plan(bounds.min.x),
        plan(bounds.min.y),
        if is_high { below(bounds.min.z, range.max(extent)) } else { 0.0 },
    )
}
