//! Intervals and boxes.
//!
//! Both grow by unions, from an empty value whose ends are infinite and the wrong way round.

use super::Point;
use crate::base::parallel;

/// The numbers from `low` to `high`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    /// Holds nothing, so a union with it changes nothing.
    pub const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    /// The smallest interval that holds the values.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().fold(Self::EMPTY, |all, value| all.union(Self { low: value, high: value }))
    }

    /// The smallest interval that holds both.
    pub fn union(self, other: Self) -> Self {
        // Plain comparisons compile to one instruction each; `f64::min` does not.
        Self {
            low: if other.low < self.low { other.low } else { self.low },
            high: if other.high > self.high { other.high } else { self.high },
        }
    }

    pub fn length(self) -> f64 {
        self.high - self.low
    }

    /// Longer by `margin` at each end.
    pub fn widened(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    /// The part that lies in another interval.
    pub fn intersection(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn contains(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> f64 {
        self.high.max(-self.low)
    }
}

/// A box with sides along the axes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// The least x, y and z.
    pub min: Point,
    /// The greatest x, y and z.
    pub max: Point,
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self {
        min: Point::new(f64::INFINITY, f64::INFINITY, f64::INFINITY),
        max: Point::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    /// The smallest box that holds the points, found in parallel.
    pub(crate) fn of(points: &[Point]) -> Self {
        let of_chunk = |chunk: &[Point]| chunk.iter().fold(Self::EMPTY, |all, &p| all.union(Self { min: p, max: p }));
        parallel::chunks(points.len(), |range| of_chunk(&points[range])).into_iter().fold(Self::EMPTY, Self::union)
    }

    /// The smallest box that holds both.
    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        let along = |axis: fn(Point) -> f64| {
            let range = |bounds: Self| Interval { low: axis(bounds.min), high: axis(bounds.max) };
            range(self).union(range(other))
        };
        let x = along(|p| p.x);
        let y = along(|p| p.y);
        let z = along(|p| p.z);
        Self { min: Point::new(x.low, y.low, z.low), max: Point::new(x.high, y.high, z.high) }
    }

    /// The longer side in plan.
    pub fn plan_extent(&self) -> f64 {
        (self.max.x - self.min.x).max(self.max.y - self.min.y)
    }

    /// From the lowest height to the highest.
    pub fn height_range(&self) -> f64 {
        self.max.z - self.min.z
    }

    pub(crate) fn heights(&self) -> Interval {
        Interval { low: self.min.z, high: self.max.z }
    }

    /// The largest absolute x or y.
    pub(crate) fn plan_magnitude(&self) -> f64 {
        Interval::of([self.min.x, self.min.y, self.max.x, self.max.y]).magnitude()
    }

    /// The largest absolute z.
    pub(crate) fn height_magnitude(&self) -> f64 {
        self.max.z.max(-self.min.z)
    }
}
