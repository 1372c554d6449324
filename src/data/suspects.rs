//! Points that look like blunders, and the measure of distance by which a point is far from the rest.

use crate::base::{Location, parallel};
use crate::geometry::{Point, Xy};
use std::fmt;

/// Sorted by their distance from the middle, the strays come after a jump by this factor.
pub(crate) const STRAY_JUMP: f64 = 5.0;
/// A [`RadialSpread`] is taken from at most about this many points.
const SAMPLE_SIZE: u64 = 20_000;

/// Why a point looks like a blunder. It displays as `spike` or `stray`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SuspectKind {
    /// It lies far above or below its neighbours, alone or in a group of up to ten.
    Spike,
    /// It lies far from the rest in plan.
    Stray,
}

impl fmt::Display for SuspectKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["spike", "stray"][*self as usize])
    }
}

/// A point that looks like a blunder.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Suspect {
    /// Why.
    pub kind: SuspectKind,
    /// The point.
    pub point: Point,
    /// Where it was read.
    pub location: Location,
    /// How far a spike is above its neighbours (negative: below them), or a stray from the middle of the data.
    pub off_by: f64,
    /// Whether it was left out.
    pub is_dropped: bool,
}

/// How far some places lie from their median, which strays do not move as they would a mean.
pub(crate) struct RadialSpread {
    /// The median of x, and that of y.
    pub middle: Xy,
    /// Of a sample, ascending.
    distances: Vec<f64>,
}

impl RadialSpread {
    /// Of the places that are wanted, if there are at least three. The sample is drawn by a hash of the coordinates, so
    /// the order of the rows plays no part.
    pub fn of(points: &[Point], is_wanted: impl Fn(Xy) -> bool + Sync) -> Option<Self> {
        let max_hash = u64::MAX / (1 + points.len() as u64 / SAMPLE_SIZE);
        let sample = parallel::filter_map(points.len(), |row| {
            let place = points[row].xy();
            (hash(points[row]) <= max_hash && is_wanted(place)).then_some(place)
        });
        if sample.len() < 3 {
            return None;
        }
        let median = |axis: fn(&Xy) -> f64| {
            let mut values: Vec<f64> = sample.iter().map(axis).collect();
            *values.select_nth_unstable_by(sample.len() / 2, f64::total_cmp).1
        };
        let middle = Xy::new(median(|place| place.x), median(|place| place.y));
        let mut distances: Vec<f64> = sample.iter().map(|&place| (place - middle).length()).collect();
        distances.sort_unstable_by(f64::total_cmp);
        Some(Self { middle, distances })
    }

    /// The distance within which this share of the places lie.
    pub fn radius(&self, share: f64) -> f64 {
        debug_assert!((0.0..1.0).contains(&share));
        self.distances[(share * self.distances.len() as f64) as usize]
    }
}

/// A multiplicative hash. Round coordinates differ only in their high bits, so those are folded into the low ones
/// first.
#[inline]
fn hash(point: Point) -> u64 {
    let mixed = point.to_array().into_iter().fold(0u64, |hash, value| {
        (hash.rotate_left(29) ^ value.to_bits() ^ value.to_bits() >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    });
    (mixed ^ mixed >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// Whether there are rows at exactly 0,0 that are far from the rest. A receiver without a fix writes such rows.
pub(crate) fn has_rows_without_position(points: &[Point]) -> bool {
    points.iter().any(|point| point.xy() == Xy::ZERO)
        && RadialSpread::of(points, |place| place != Xy::ZERO)
            .is_some_and(|spread| spread.middle.length() > STRAY_JUMP * spread.radius(0.95))
}
