//! Bounded summaries of a stream of points, which do not depend on the order of the points.

use crate::geometry::{Interval, Point};
use std::collections::BTreeMap;

/// The values with the least keys among all that were offered.
pub(super) struct BottomK<K, V> {
    pub kept: BTreeMap<K, V>,
    capacity: usize,
    /// The greatest key, once it is full.
    threshold: Option<K>,
}

impl<K: Ord + Copy, V> BottomK<K, V> {
    pub fn new(capacity: usize) -> Self {
        Self { kept: BTreeMap::new(), capacity, threshold: None }
    }

    pub fn admits(&self, key: K) -> bool {
        self.threshold.is_none_or(|threshold| key < threshold)
    }

    #[inline]
    pub fn offer(&mut self, key: K, value: V) {
        if self.admits(key) && self.kept.insert(key, value).is_none() && self.kept.len() >= self.capacity {
            if self.kept.len() > self.capacity {
                self.kept.pop_last();
            }
            self.threshold = self.kept.last_key_value().map(|(&key, _)| key);
        }
    }
}

/// A bottom-k sample, which keeps the points whose coordinates hash lowest, and the extreme heights.
pub(super) struct PointSample {
    drawn: BottomK<(u64, [u64; 3]), Point>,
    /// The lowest heights, and the highest.
    extremes: [BottomK<i64, f64>; 2],
}

/// A whole number that sorts as the value does, by the bit trick of `f64::total_cmp`. Adding zero makes -0 equal to 0.
fn sort_key(value: f64) -> i64 {
    let bits = (value + 0.0).to_bits() as i64;
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

impl PointSample {
    pub fn new() -> Self {
        Self { drawn: BottomK::new(20_000), extremes: [BottomK::new(2000), BottomK::new(2000)] }
    }

    pub fn add(&mut self, point: Point) {
        let bits = [point.x.to_bits(), point.y.to_bits(), point.z.to_bits()];
        let mix = |hash: u64, word: u64| (hash.rotate_left(29) ^ word ^ word >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = bits.into_iter().fold(1, mix);
        self.drawn.offer(((hash ^ hash >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9), bits), point);
        self.extremes[0].offer(sort_key(point.z), point.z);
        self.extremes[1].offer(sort_key(-point.z), point.z);
    }

    pub fn points(&self) -> Vec<Point> {
        self.drawn.kept.values().copied().collect()
    }

    /// The range of the heights, without those outside `body` that lie beyond a gap wider than `gap`.
    pub fn heights_joined_to(&self, body: Interval, gap: f64) -> Interval {
        let end = |extremes: &BottomK<i64, f64>, is_beyond: &dyn Fn(f64) -> bool| {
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
