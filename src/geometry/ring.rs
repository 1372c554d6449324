//! Closed polygons.
//!
//! The sides are sorted into horizontal bands, so a question about a place looks only at the sides in its band.

use super::predicates::orient;
use super::{Interval, Xy, rounding};

/// A closed polygon in plan, indexed for tests of what lies inside.
#[derive(Debug, Clone)]
pub(crate) struct Ring {
    /// The last joins the first.
    corners: Vec<Xy>,
    /// The range of y, which the bands divide.
    y_range: Interval,
    /// For each of some equal bands of y, the sides that reach into it.
    bands: Vec<Vec<usize>>,
}

impl Ring {
    /// Either way round, closed or not. `None` if it encloses nothing.
    pub fn new(mut corners: Vec<Xy>) -> Option<Self> {
        corners.dedup();
        if corners.first() == corners.last() {
            corners.pop();
        }
        if corners.get(2..)?.iter().all(|&corner| orient(corners[0], corners[1], corner) == 0.0) {
            return None;
        }
        let mut ring = Self {
            y_range: Interval::of(corners.iter().map(|c| c.y)),
            bands: vec![Vec::new(); corners.len().isqrt() * 4],
            corners,
        };
        for (n, [a, b]) in ring.sides().enumerate().collect::<Vec<_>>() {
            for band in ring.band(a.y.min(b.y))..=ring.band(a.y.max(b.y)) {
                ring.bands[band].push(n);
            }
        }
        Some(ring)
    }

    /// The band that holds `y`, or the nearest.
    fn band(&self, y: f64) -> usize {
        (((y - self.y_range.low) / self.y_range.length() * self.bands.len() as f64) as usize).min(self.bands.len() - 1)
    }

    /// From corner `n` to the next.
    fn side(&self, n: usize) -> [Xy; 2] {
        [self.corners[n], self.corners[(n + 1) % self.corners.len()]]
    }

    pub fn corners(&self) -> &[Xy] {
        &self.corners
    }

    pub fn sides(&self) -> impl Iterator<Item = [Xy; 2]> {
        (0..self.corners.len()).map(|n| self.side(n))
    }

    /// How often it winds counter-clockwise around a place.
    fn winding_number(&self, place: Xy) -> i32 {
        let turn = |[a, b]: [Xy; 2]| match (a.y <= place.y, b.y <= place.y) {
            (true, false) => i32::from(orient(a, b, place) > 0.0),
            (false, true) => -i32::from(orient(a, b, place) < 0.0),
            _ => 0,
        };
        if self.y_range.contains(Interval::of([place.y])) {
            self.bands[self.band(place.y)].iter().map(|&n| turn(self.side(n))).sum()
        } else {
            0
        }
    }

    /// Whether a place is inside, by the non-zero winding rule.
    pub fn contains(&self, place: Xy) -> bool {
        self.winding_number(place) != 0
    }

    /// A place where it crosses itself. Touching is no crossing.
    pub fn self_intersection(&self) -> Option<Xy> {
        let intersection = |[a, b]: [Xy; 2], [c, d]: [Xy; 2]| {
            let (p, q) = (orient(c, d, a), orient(c, d, b));
            (p * q < 0.0 && orient(a, b, c) * orient(a, b, d) < 0.0).then(|| a + (b - a) * (p / (p - q)))
        };
        let in_band = |band: &Vec<usize>| {
            (0..band.len()).find_map(|i| band[..i].iter().find_map(|&j| intersection(self.side(band[i]), self.side(j))))
        };
        self.bands.iter().find_map(in_band).or_else(|| self.self_intersection_at_corner())
    }

    /// A crossing exactly at a corner shows in the winding, which on the left of every side must be the same.
    fn self_intersection_at_corner(&self) -> Option<Xy> {
        // The winding number just to the left of a side.
        let left_of = |[a, b]: [Xy; 2]| {
            self.winding_number(a + (b - a) * 0.4321 + (b - a).perpendicular() * rounding::SIDE_PROBE_OFFSET)
        };
        let extent = Interval::of(self.corners.iter().map(|c| c.x)).length().max(self.y_range.length());
        let long_sides = || self.sides().filter(|[a, b]| (*b - *a).length() > 1e-2 * extent);
        // A simple ring has a winding number of 0 on one hand of every side, and the same 1 or -1 on the other hand.
        let winds_both_ways =
            long_sides().any(|side| left_of(side) > 0) && long_sides().any(|[a, b]| left_of([b, a]) < 0);
        long_sides().find(|&[a, b]| winds_both_ways && left_of([b, a]) < 0).map(|side| side[0])
    }
}
