//! Warnings where the values of a file speak against what they are taken for.

use crate::base::{Cause, message};
use crate::crs::could_be_degrees;
use crate::data::PointTable;
use crate::geometry::{Bounds, Point};

/// Every place on the ground is this far from the Earth's centre, in metres.
const EARTH_RADII: std::ops::Range<f64> = 6.34e6..6.39e6;

impl PointTable {
    /// Warns where the values speak against the choice of columns. A file that names its system is believed.
    pub fn check_plausibility(&mut self) {
        let bounds = Bounds::of(&self.points);
        if self.in_degrees || bounds.plan_extent() == 0.0 || self.declared.system.is_some() {
            return;
        }
        if looks_geocentric(&bounds) {
            let remark = message!(
                "x, y and z look like distances from the Earth's centre, so the site is tilted; if they are, add \
                 --crs EPSG:4978"
            );
            self.warn(Cause::Reference, remark);
        } else if looks_like_degrees(&bounds) {
            let remark = message!(
                "x and y look like degrees, but are taken as lengths; if they are degrees, add \
                 --columns lon=COLUMN,lat=COLUMN, or for a file without columns --crs EPSG:4326"
            );
            self.warn(Cause::Reference, remark);
        } else if looks_like_swapped_utm(&bounds) {
            let remark = message!(
                "x looks like a northing and y like an easting; if so the site is mirrored, and \
                 --columns x=COLUMN,y=COLUMN swaps them"
            );
            self.warn(Cause::AmbiguousColumns { choices: Vec::new() }, remark);
        }
    }
}

/// Whether z is too large for a height, and the points lie as far from the origin as the ground from the Earth's
/// centre.
fn looks_geocentric(&Bounds { min, max }: &Bounds) -> bool {
    min.z.abs() > 2e4 && [min, max].iter().all(|corner| EARTH_RADII.contains(&corner.dot(*corner).sqrt()))
}

/// Whether x and y are in the range of longitudes and latitudes, in either order, and make no sense as lengths: the
/// site would lie away from the origin, and be far taller than it is wide, or else tiny.
fn looks_like_degrees(bounds: &Bounds) -> bool {
    let Bounds { min, max } = *bounds;
    let extent = bounds.plan_extent();
    let from_origin = min.x.max(-max.x).max(min.y.max(-max.y));
    let is_too_steep = from_origin > extent && bounds.height_range() > 5.0 * extent;
    let is_too_small = extent < 0.1 && from_origin > 100.0 * extent;
    let swapped = Bounds { min: Point::new(min.y, min.x, 0.0), max: Point::new(max.y, max.x, 0.0) };
    (is_too_steep || is_too_small) && (could_be_degrees(bounds) || could_be_degrees(&swapped))
}

/// Whether y is in the range of UTM's eastings, and x in that of its larger northings.
fn looks_like_swapped_utm(&Bounds { min, max }: &Bounds) -> bool {
    min.x > 2.5e6 && max.x < 1e7 && min.y > 1.6e5 && max.y < 8.4e5
}
