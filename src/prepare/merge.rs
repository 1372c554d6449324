//! Sorting points along the Hilbert curve, and merging those at one place.
//!
//! Ties are broken by coordinates, so everything later is independent of the order of the rows.

use crate::base::parallel;
use crate::data::Duplicates;
use crate::geometry::hilbert::{self, Square};
use crate::geometry::{Bounds, Point, Xy, checked, rounding};
use rayon::prelude::*;

/// Distinct points in Hilbert order.
#[derive(Debug)]
pub(crate) struct Merged {
    pub points: Vec<Point>,
    /// For each point, one of the rows that it came from.
    pub rows: Vec<u32>,
    /// The two rows at one place whose heights differ the most.
    pub widest: Option<Pair>,
    /// The places where heights differ.
    pub disagreements: u64,
    /// Each row that was merged into another, after that other.
    pub absorbed: Vec<[u32; 2]>,
}

impl Merged {
    /// Replaces each row by its entry in `rows`.
    pub fn renumber(&mut self, rows: &[u32]) {
        let pairs = self.absorbed.iter_mut().chain(self.widest.iter_mut().map(|pair| &mut pair.rows));
        self.rows.iter_mut().chain(pairs.flatten()).for_each(|row| *row = rows[*row as usize]);
    }
}

/// Two rows at one place, the earlier first.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pair {
    pub rows: [u32; 2],
    pub difference: f64,
}

struct Sorted {
    frame: Square,
    keys: Vec<u64>,
    points: Vec<Point>,
    rows: Vec<u32>,
}

impl Sorted {
    fn new(points: &[Point]) -> Self {
        let frame = Square::around(&Bounds::of(points));
        let order = hilbert::sorted(points, &frame);
        let points = parallel::map(order.len(), |n| points[order[n].1 as usize]);
        let (keys, rows) = order.into_iter().unzip();
        Self { frame, keys, points, rows }
    }

    /// Whether some square of 2^`level` cells holds so many points that comparing them all would be slow.
    fn is_crowded(&self, level: u32) -> bool {
        const MOST: usize = 64;
        let square = |n: usize| self.keys[n].checked_shr(2 * level).unwrap_or(0);
        (MOST..self.keys.len()).step_by(MOST).any(|n| square(n - MOST) == square(n))
    }

    /// The points after the `n`th that are within `distance` of it, with some repeats.
    fn near(&self, n: usize, distance: f64, level: u32) -> impl Iterator<Item = usize> {
        let (place, shift) = (self.points[n].xy(), 2 * level);
        let square = move |key: u64| key.checked_shr(shift).unwrap_or(0);
        let corner = |sign: f64| self.frame.cell(place + Xy::new(sign * distance, sign * distance));
        let (low, high) = (corner(-1.0), corner(1.0));
        let straddles = u64::from((low[0] ^ high[0]) | (low[1] ^ high[1])) >> level != 0;
        let own = square(self.keys[n]);
        let others = [low, high, [low[0], high[1]], [high[0], low[1]]].into_iter().take(if straddles { 4 } else { 0 });
        let others = others.map(move |cell| square(hilbert::key(cell))).filter(move |&other| other > own);
        let starts = others.map(move |other| (other, self.keys.partition_point(|&key| square(key) < other)));
        std::iter::once((own, n + 1))
            .chain(starts)
            .flat_map(move |(wanted, start)| {
                (start..self.keys.len()).take_while(move |&m| square(self.keys[m]) == wanted)
            })
            .filter(move |&m| (self.points[m].xy() - place).square() <= distance * distance)
    }
}

/// Finds neighbours where one far row has made the curve's cells too coarse: by squares that go by the distance alone.
struct FineGrid {
    distance: f64,
    /// Each point's column and row, and its index, in ascending order.
    entries: Vec<([u64; 2], u32)>,
}

impl FineGrid {
    fn new(points: &[Point], distance: f64) -> Self {
        let square = |point: Point| [point.x, point.y].map(|value| Self::band(value, distance));
        let mut entries = parallel::map(points.len(), |n| (square(points[n]), n as u32));
        entries.par_sort_unstable();
        Self { distance, entries }
    }

    /// A name for the column or row of a coordinate. Their number is too large for an integer.
    fn band(value: f64, distance: f64) -> u64 {
        ((value / (8.0 * distance).max(rounding::NOT_ZERO)).floor() + 0.0).to_bits()
    }

    /// The points after the `n`th that are within the distance of it.
    fn near<'a>(&'a self, points: &'a [Point], n: usize) -> impl Iterator<Item = usize> + 'a {
        let (place, distance) = (points[n].xy(), self.distance);
        let bands = move |value: f64| {
            let all = [value - distance, value, value + distance].map(|value| Self::band(value, distance));
            (0..3).filter(move |&m| m == 0 || all[m] != all[m - 1]).map(move |m| all[m])
        };
        let later_in = move |square: [u64; 2]| {
            let start = self.entries.partition_point(|&entry| entry <= (square, n as u32));
            self.entries[start..].iter().take_while(move |entry| entry.0 == square).map(|entry| entry.1 as usize)
        };
        bands(place.x)
            .flat_map(move |column| bands(place.y).map(move |row| [column, row]))
            .flat_map(later_in)
            .filter(move |&m| (points[m].xy() - place).square() <= distance * distance)
    }
}

/// Along the curve, each point takes in the later ones within `distance` of it. Merging therefore does not chain.
pub(crate) fn merge(points: &[Point], distance: f64, rule: Duplicates) -> Merged {
    let mut sorted = Sorted::new(points);
    // Squares at least twice the distance, so that four of them hold a point's neighbours; and while they stay almost
    // empty, much larger, so that one nearly always does.
    let cells = distance / sorted.frame.cell_size();
    let level = (2.0 * cells + 2.0).max((256.0 * cells).min(4096.0)).log2().ceil().min(32.0) as u32;
    let fine = sorted.is_crowded(level).then(|| FineGrid::new(&sorted.points, distance));
    let crowded = parallel::filter_map(sorted.keys.len(), |n| match &fine {
        Some(fine) => fine.near(&sorted.points, n).next().map(|_| n),
        None => sorted.near(n, distance, level).next().map(|_| n),
    });

    let mut taken = vec![false; sorted.keys.len()];
    let (mut widest, mut disagreements, mut moved) = (None::<Pair>, 0, false);
    let mut absorbed = Vec::new();
    for leader in crowded {
        if taken[leader] {
            continue;
        }
        let mut group = vec![leader];
        let take = |&m: &usize| !std::mem::replace(&mut taken[m], true);
        match &fine {
            Some(fine) => group.extend(fine.near(&sorted.points, leader).filter(take)),
            None => group.extend(sorted.near(leader, distance, level).filter(take)),
        }
        let by_height = |&a: &usize, &b: &usize| sorted.points[a].z.total_cmp(&sorted.points[b].z);
        let low = group.iter().copied().min_by(by_height).unwrap_or(leader);
        let high = group.iter().copied().max_by(by_height).unwrap_or(leader);
        let (first, difference) = (sorted.points[leader], sorted.points[high].z - sorted.points[low].z);
        if low != high && widest.is_none_or(|pair| difference > pair.difference) {
            let [a, b] = [sorted.rows[low], sorted.rows[high]];
            widest = Some(Pair { rows: [a.min(b), a.max(b)], difference });
        }
        disagreements += u64::from(difference > 0.0);
        moved |= group.iter().any(|&m| sorted.points[m].xy() != first.xy());
        let rows: Vec<u32> = group.iter().map(|&m| sorted.rows[m]).collect();
        (sorted.points[leader], sorted.rows[leader]) = match rule {
            Duplicates::Lowest => (sorted.points[low], sorted.rows[low]),
            Duplicates::Highest => (sorted.points[high], sorted.rows[high]),
            Duplicates::Mean | Duplicates::Error => {
                let offset = group.iter().fold(Point::default(), |sum, &m| sum + (sorted.points[m] - first));
                let mean = (first + offset / group.len() as f64).array();
                (mean.map(|value| checked(value).unwrap_or(value)).into(), sorted.rows[leader])
            }
        };
        let into = sorted.rows[leader];
        absorbed.extend(rows.into_iter().filter(|&row| row != into).map(|row| [into, row]));
    }
    let Sorted { mut points, mut rows, .. } = sorted;
    if widest.is_some() {
        let (mut a, mut b) = (taken.iter(), taken.iter());
        points.retain(|_| a.next() == Some(&false));
        rows.retain(|_| b.next() == Some(&false));
    }
    if moved {
        let mut again = merge(&points, 0.0, rule);
        again.renumber(&rows);
        absorbed.append(&mut again.absorbed);
        (points, rows) = (again.points, again.rows);
    }
    Merged { points, rows, widest, disagreements, absorbed }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn every_close_pair_is_found_and_no_other() {
        let lattice = crate::testing::grid(33, 32.0, |_, _| 0.0);
        let far = Point::new(1e12, -1e12, 0.0);
        let mut random = Random::new(3);
        for (distance, far) in [1e-7, 1e-3, 0.2].into_iter().flat_map(|d| [(d, None), (d, Some(far))]) {
            let mut shifted = |factor: f64| {
                let twins = lattice.iter().map(|&p| {
                    let (sin, cos) = (7.0 * random.next()).sin_cos();
                    p + Point::new(cos, sin, 0.0) * (factor * distance)
                });
                merge(&twins.chain(lattice.iter().copied()).chain(far).collect::<Vec<_>>(), distance, Duplicates::Mean)
                    .points
                    .len()
                    - far.iter().len()
            };
            assert_eq!((shifted(0.99), shifted(1.01)), (lattice.len(), 2 * lattice.len()));
        }
    }
}
