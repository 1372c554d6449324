//! Whether the unit of a drawing's points can be believed.
//!
//! Templates and converters set `$INSUNITS` to millimetres or inches whatever is drawn. Lines can be tried against the
//! points that they go with, but points have only their own coordinates to be judged by.

use crate::base::wording::brief;
use crate::base::{Cause, Message, message};
use crate::crs::Unit;
use crate::data::Layer;
use std::ops::RangeInclusive;

/// From the foot to the metre: the units that maps are drawn in.
const MAP_UNITS: RangeInclusive<f64> = 0.3..=1.0;
/// The larger coordinate of a place on a map, in those units. Some eastings have their zone in front.
const MAP_COORDINATES: RangeInclusive<f64> = 1e5..=1e8;
/// In those units, a site is narrower than this. In millimetres, it is seldom so narrow.
const MAX_SITE_WIDTH: f64 = 2e4;
/// A site in a smaller unit gets a warning if it would be narrower than this, in metres.
const MIN_SITE_WIDTH: f64 = 30.0;
/// About this many points are looked at.
const SAMPLE_SIZE: usize = 1000;

/// Where most of the values lie along one axis, so that a title block or a stray does not count.
struct Spread {
    /// Of the median from 0.
    distance: f64,
    /// From the first decile to the ninth.
    width: f64,
}

impl Spread {
    fn of(mut values: Vec<f64>) -> Option<Self> {
        values.sort_by(f64::total_cmp);
        let [low, median, high] = [1, 5, 9].map(|tenths| values.get(values.len() * tenths / 10).copied());
        Some(Self { distance: median?.abs(), width: high? - low? })
    }
}

/// Drops a unit that map coordinates belie, and warns of one that would make the site tiny or huge.
/// `is_used` tells the layers that count, and `is_unit_given` says that the user names the unit.
pub(super) fn check(layers: &mut [Layer], is_used: impl Fn(&Layer) -> bool, is_unit_given: bool) {
    let Some(unit) = layers[0].table.declared.horizontal_unit.filter(|unit| !MAP_UNITS.contains(unit)) else { return };
    let points = || layers.iter().filter(|layer| is_used(layer)).flat_map(|layer| &layer.table.points);
    let step = 1 + points().count() / SAMPLE_SIZE;
    let spread = |axis: usize| Spread::of(points().step_by(step).map(|point| point.to_array()[axis]).collect());
    let (Some(x), Some(y)) = (spread(0), spread(1)) else { return };
    let width = x.width.max(y.width);
    let name = Unit::describe(unit);
    let remark = if MAP_COORDINATES.contains(&x.distance.max(y.distance)) && width < MAX_SITE_WIDTH {
        for layer in layers.iter_mut() {
            layer.table.declared.horizontal_unit = None;
        }
        format!("it declares the unit {name}, but has the coordinates of a map, so that unit is ignored")
    } else if unit > 1.0 || width * unit < MIN_SITE_WIDTH {
        let metres = brief(width * unit);
        format!("it declares the unit {name}, which is used, but makes the site about {metres} m wide")
    } else {
        return;
    };
    if !is_unit_given {
        layers[0].table.warn(Cause::Reference, Message::from(remark) + message!("; --units says what it is in"));
    }
}
