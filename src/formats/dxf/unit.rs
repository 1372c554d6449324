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
const WIDEST_SITE: f64 = 2e4;
/// A site in a smaller unit is doubted if it would be narrower than this, in metres.
const NARROWEST_SITE: f64 = 30.0;
/// About this many points are looked at.
const SAMPLE: usize = 1000;

/// Where most of the values lie along one axis, so that a title block or a stray does not count.
struct Spread {
    distance: f64,
    width: f64,
}

impl Spread {
    fn of(mut values: Vec<f64>) -> Option<Self> {
        values.sort_by(f64::total_cmp);
        let [low, middle, high] = [1, 5, 9].map(|tenths| values.get(values.len() * tenths / 10).copied());
        Some(Self { distance: middle?.abs(), width: high? - low? })
    }
}

/// Drops a unit that map coordinates belie, and warns of one that would make the site tiny or huge.
/// `is_used` tells the layers that count, and `is_settled` says that the user names the unit.
pub(super) fn check(layers: &mut [Layer], is_used: impl Fn(&Layer) -> bool, is_settled: bool) {
    let Some(unit) = layers[0].rows.declared.plan.filter(|unit| !MAP_UNITS.contains(unit)) else { return };
    let points = || layers.iter().filter(|layer| is_used(layer)).flat_map(|layer| &layer.rows.points);
    let step = 1 + points().count() / SAMPLE;
    let spread = |axis: usize| Spread::of(points().step_by(step).map(|point| point.array()[axis]).collect());
    let (Some(x), Some(y)) = (spread(0), spread(1)) else { return };
    let (width, name) = (x.width.max(y.width), Unit::describe(unit));
    let remark = if MAP_COORDINATES.contains(&x.distance.max(y.distance)) && width < WIDEST_SITE {
        layers.iter_mut().for_each(|layer| layer.rows.declared.plan = None);
        format!("it declares the unit {name}, but has the coordinates of a map, so that unit is ignored")
    } else if unit > 1.0 || width * unit < NARROWEST_SITE {
        let metres = brief(width * unit);
        format!("it declares the unit {name}, which is used, but makes the site about {metres} m wide")
    } else {
        return;
    };
    if !is_settled {
        layers[0].rows.warn(Cause::Reference, Message::from(remark) + message!("; --units says what it is in"));
    }
}
