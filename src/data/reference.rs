//! What coordinates refer to.

use super::Unit;
use crate::geometry::Bounds;
use std::fmt;

/// A coordinate reference system. It displays as `EPSG:32633`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Crs(pub(crate) u32);

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "EPSG:{}", self.0)
    }
}

/// What is known of some points' coordinates. Other files that go with the points follow it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Reference {
    pub unit: Option<Unit>,
    pub crs: Option<Crs>,
    /// Their file has y before x.
    pub northing_first: bool,
}

impl Crs {
    /// Its EPSG code.
    pub fn epsg(self) -> u32 {
        self.0
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        text.strip_prefix("EPSG:")?.parse().ok().map(Self)
    }

    /// The zone's number and whether it is southern, if this is WGS 84 / UTM.
    pub(crate) fn utm(self) -> Option<(u32, bool)> {
        matches!(self.0, 32601..=32660 | 32701..=32760).then_some((self.0 % 100, self.0 > 32700))
    }
}

/// Whether everything in a box could be a longitude and a latitude.
pub(crate) fn could_be_degrees(bounds: &Bounds) -> bool {
    bounds.min.x >= -180.0 && bounds.max.x <= 360.0 && bounds.min.y >= -90.0 && bounds.max.y <= 90.0
}
