//! What is kept of a stream of points. Neither depends on their order.

use crate::geometry::{Interval, Point};
use std::collections::BTreeMap;

/// The values with the least keys among all that were offered.
pub(super) struct Least<K, V> {
    pub kept: BTreeMap<K, V>,
    room: usize,
    /// The greatest key, once it is full.
    bar: Option<K>,
}

impl<K: Ord + Copy, V> Least<K, V> {
    pub fn new(room: usize) -> Self {
        Self { kept: BTreeMap::new(), room, bar: None }
    }

    pub fn admits(&self, key: K) -> bool {
        self.bar.is_none_or(|bar| key < bar)
    }

    #[inline]
    pub fn offer(&mut self, key: K, value: V) {
        if self.admits(key) && self.kept.insert(key, value).is_none() && self.kept.len() >= self.room {
            if self.kept.len() > self.room {
                self.kept.pop_last();
            }
            self.bar = self.kept.last_key_value().map(|(&key, _)| key);
        }
    }
}

/// Points drawn by their coordinates alone, and the extreme heights.
pub(super) struct Sample {
    drawn: Least<(u64, [u64; 3]), Point>,
    /// The lowest heights, and the highest.
    extremes: [Least<i64, f64>; 2],
}

/// A whole number that sorts as the value does.
fn rank(value: f64) -> i64 {
    let bits = (value + 0.0).to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

impl Sample {
    pub fn new() -> Self {
        Self { drawn: Least::new(20_000), extremes: [Least::new(2000), Least::new(2000)] }
    }

    pub fn add(&mut self, point: Point) {
        let bits = [point.x.to_bits(), point.y.to_bits(), point.z.to_bits()];
        let mix = |hash: u64, word: u64| (hash.rotate_left(29) ^ word ^ word >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = bits.into_iter().fold(1, mix);
        self.drawn.offer(((hash ^ hash >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9), bits), point);
        self.extremes[0].offer(rank(point.z), point.z);
        self.extremes[1].offer(rank(-point.z), point.z);
    }

    pub fn points(&self) -> Vec<Point> {
        self.drawn.kept.values().copied().collect()
    }

    /// The heights without those that a gap wider than `gap` parts from the `body` of the others.
    pub fn heights_joined_to(&self, body: Interval, gap: f64) -> Interval {
        let end = |extremes: &Least<i64, f64>, is_beyond: &dyn Fn(f64) -> bool| {
            let heights: Vec<f64> = extremes.kept.values().copied().collect();
            let is_gap = |pair: &[f64]| is_beyond(pair[0]) && (pair[0] - pair[1]).abs() > gap;
            heights[heights.windows(2).rposition(is_gap).map_or(0, |last| last + 1)]
        };
        Interval { low: end(&self.extremes[0], &|z| z < body.low), high: end(&self.extremes[1], &|z| z > body.high) }
    }
}

/// The value that this share of some values lie below. There must be some.
pub(super) fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let index = ((share * values.len() as f64) as usize).min(values.len() - 1);
    *values.select_nth_unstable_by(index, f64::total_cmp).1
}
