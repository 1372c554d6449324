//! Warnings where the values of a file speak against what they are taken for.

use crate::base::{Cause, message};
use crate::crs::could_be_degrees;
use crate::data::Rows;
use crate::geometry::{Bounds, Point};

/// Every place on the ground is this far from the Earth's centre, in metres.
const EARTH_RADII: std::ops::Range<f64> = 6.34e6..6.39e6;

impl Rows {
    /// Warns where the values speak against the choice of columns.
    pub fn check_plausibility(&mut self) {
        let bounds = Bounds::of(&self.points);
        let (Bounds { min, max }, extent) = (bounds, bounds.plan_extent());
        let offset = [(min.x, max.x), (min.y, max.y)].map(|(low, high)| low.max(-high));
        let distance = offset[0].max(offset[1]);
        let is_angular =
            distance > extent && bounds.height_range() > 5.0 * extent || extent < 0.1 && distance > 100.0 * extent;
        let turned = Bounds { min: Point::new(min.y, min.x, 0.0), max: Point::new(max.y, max.x, 0.0) };
        if self.in_degrees || extent == 0.0 || self.declared.system.is_some() {
        } else if min.z.abs() > 2e4 && [min, max].iter().all(|corner| EARTH_RADII.contains(&corner.dot(*corner).sqrt()))
        {
            self.warn(Cause::Reference, message!("x, y and z look like distances from the Earth's centre, so the site is tilted; if they are, add --crs EPSG:4978"));
        } else if is_angular && (could_be_degrees(&bounds) || could_be_degrees(&turned)) {
            self.warn(Cause::Reference, message!("x and y look like degrees, but are taken as lengths; if they are degrees, add --columns lon=COLUMN,lat=COLUMN, or for a file without columns --crs EPSG:4326"));
        } else if min.x > 2.5e6 && max.x < 1e7 && min.y > 1.6e5 && max.y < 8.4e5 {
            self.warn(Cause::AmbiguousColumns { choices: Vec::new() }, message!("x looks like a northing and y like an easting; if so the site is mirrored, and --columns x=COLUMN,y=COLUMN swaps them"));
        }
    }
}
