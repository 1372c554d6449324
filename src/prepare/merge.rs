//! Sorting points along the Hilbert curve, and merging those at one place.
//!
//! Ties are broken by coordinates, so everything later is independent of the order of the rows.

use crate::base::parallel;
use crate::data::Duplicates;
use crate::geometry::hilbert::{self, HilbertGrid};
use crate::geometry::{Bounds, Point, Xy, checked_coordinate, rounding};
use rayon::prelude::*;

/// Distinct points in Hilbert order.
#[derive(Debug)]
pub(crate) struct Merged {
    pub points: Vec<Point>,
    /// For each point, the row that it is attributed to: the lowest or the highest if the rule picks one, and for a
    /// mean the first along the curve.
    pub rows: Vec<u32>,
    /// The two rows at one place whose heights differ the most.
    pub largest_disagreement: Option<Disagreement>,
    /// At how many places heights differ.
    pub disagreements: u64,
    /// The rows that were merged into others, in the order in which that happened.
    pub absorbed: Vec<AbsorbedRow>,
}

impl Merged {
    /// Replaces each row by its entry in `rows`.
    pub fn renumber(&mut self, rows: &[u32]) {
        let renumbered = |row: u32| rows[row as usize];
        for row in &mut self.rows {
            *row = renumbered(*row);
        }
        for absorbed in &mut self.absorbed {
            *absorbed = AbsorbedRow { row: renumbered(absorbed.row), into: renumbered(absorbed.into) };
        }
        if let Some(disagreement) = &mut self.largest_disagreement {
            disagreement.rows = disagreement.rows.map(renumbered);
        }
    }
}

/// A row that was merged into another.
#[derive(Debug, Clone, Copy)]
pub(crate) struct AbsorbedRow {
    pub row: u32,
    pub into: u32,
}

/// Two rows at one place, the earlier first, and how much their heights differ. That may be 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Disagreement {
    pub rows: [u32; 2],
    pub difference: f64,
}

/// Points in the order of their keys on the curve. Those in one square of 2^level cells a side share all but the last
/// 2 × level bits of their keys, and so follow each other.
struct HilbertOrder {
    /// What the curve fills.
    domain: HilbertGrid,
    keys: Vec<u64>,
    points: Vec<Point>,
    rows: Vec<u32>,
}

impl HilbertOrder {
    fn new(points: &[Point]) -> Self {
        let domain = HilbertGrid::around(&Bounds::of(points));
        let order = hilbert::sorted_keys(points, &domain);
        let points = parallel::map(order.len(), |n| points[order[n].1 as usize]);
        let (keys, rows) = order.into_iter().unzip();
        Self { domain, keys, points, rows }
    }

    /// Whether some square of 2^`level` cells holds so many points that comparing them all would be slow.
    fn is_crowded(&self, level: u32) -> bool {
        const MAX_POINTS_IN_SQUARE: usize = 64;
        let square = |n: usize| self.keys[n].checked_shr(2 * level).unwrap_or(0);
        (MAX_POINTS_IN_SQUARE..self.keys.len())
            .step_by(MAX_POINTS_IN_SQUARE)
            .any(|n| square(n - MAX_POINTS_IN_SQUARE) == square(n))
    }

    /// The mean of some points. Summing their offsets from the first keeps a coordinate exact if they all share it.
    fn mean(&self, group: &[usize]) -> Point {
        let first = self.points[group[0]];
        let offset = group.iter().fold(Point::default(), |sum, &m| sum + (self.points[m] - first));
        let mean = first + offset / group.len() as f64;
        mean.to_array().map(|value| checked_coordinate(value).unwrap_or(value)).into()
    }

    /// The points after the `n`th that are within `distance` of it, with some repeats.
    fn near(&self, n: usize, distance: f64, level: u32) -> impl Iterator<Item = usize> {
        let place = self.points[n].xy();
        let shift = 2 * level;
        let square = move |key: u64| key.checked_shr(shift).unwrap_or(0);
        let corner = |sign: f64| self.domain.cell(place + Xy::new(sign * distance, sign * distance));
        let (low, high) = (corner(-1.0), corner(1.0));
        // The box around the place lies in one square, unless its corners differ in a bit above the level.
        let straddles = u64::from((low[0] ^ high[0]) | (low[1] ^ high[1])) >> level != 0;
        let own = square(self.keys[n]);
        let others = [low, high, [low[0], high[1]], [high[0], low[1]]].into_iter().take(if straddles { 4 } else { 0 });
        // Earlier squares hold only earlier points.
        let others = others.map(move |cell| square(hilbert::key(cell))).filter(move |&other| other > own);
        let starts = others.map(move |other| (other, self.keys.partition_point(|&key| square(key) < other)));
        std::iter::once((own, n + 1))
            .chain(starts)
            .flat_map(move |(wanted, start)| {
                (start..self.keys.len()).take_while(move |&m| square(self.keys[m]) == wanted)
            })
            .filter(move |&m| (self.points[m].xy() - place).length_squared() <= distance * distance)
    }
}

/// Finds neighbours where one far row has made the curve's cells too coarse: by squares whose size depends on the
/// merge distance alone.
struct BucketGrid {
    distance: f64,
    /// Each point's column and row, and its index, in ascending order.
    entries: Vec<([u64; 2], u32)>,
}

impl BucketGrid {
    fn new(points: &[Point], distance: f64) -> Self {
        let square = |point: Point| [point.x, point.y].map(|value| Self::band(value, distance));
        let mut entries = parallel::map(points.len(), |n| (square(points[n]), n as u32));
        entries.par_sort_unstable();
        Self { distance, entries }
    }

    /// Identifies the column or row of a coordinate. Its number may be too large for an integer, so this gives the bits
    /// of the float, after adding zero has turned -0 into +0.
    fn band(value: f64, distance: f64) -> u64 {
        ((value / (8.0 * distance).max(rounding::MIN_SCALE)).floor() + 0.0).to_bits()
    }

    /// The points after the `n`th that are within the distance of it.
    fn near<'a>(&'a self, points: &'a [Point], n: usize) -> impl Iterator<Item = usize> + 'a {
        let place = points[n].xy();
        let distance = self.distance;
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
            .filter(move |&m| (points[m].xy() - place).length_squared() <= distance * distance)
    }
}

/// Along the curve, each point absorbs the later ones within `distance` of it. Merging therefore does not chain.
pub(crate) fn merge(points: &[Point], distance: f64, rule: Duplicates) -> Merged {
    let mut sorted = HilbertOrder::new(points);
    // Squares at least twice the distance, so that four of them hold a point's neighbours; and while they stay almost
    // empty, much larger, so that one nearly always does.
    let cells = distance / sorted.domain.cell_size();
    let level = (2.0 * cells + 2.0).max((256.0 * cells).min(4096.0)).log2().ceil().min(32.0) as u32;
    let fine = sorted.is_crowded(level).then(|| BucketGrid::new(&sorted.points, distance));
    // Few points have a neighbour. Those are found in parallel, and then merged in order, so the result is repeatable.
    let with_neighbours = parallel::filter_map(sorted.keys.len(), |n| match &fine {
        Some(fine) => fine.near(&sorted.points, n).next().map(|_| n),
        None => sorted.near(n, distance, level).next().map(|_| n),
    });

    let mut is_absorbed = vec![false; sorted.keys.len()];
    let mut largest_disagreement: Option<Disagreement> = None;
    let mut disagreements = 0;
    let mut has_moved = false;
    let mut absorbed = Vec::new();
    for leader in with_neighbours {
        if is_absorbed[leader] {
            continue;
        }
        let mut group = vec![leader];
        let absorb = |&m: &usize| !std::mem::replace(&mut is_absorbed[m], true);
        match &fine {
            Some(fine) => group.extend(fine.near(&sorted.points, leader).filter(absorb)),
            None => group.extend(sorted.near(leader, distance, level).filter(absorb)),
        }
        let by_height = |&a: &usize, &b: &usize| sorted.points[a].z.total_cmp(&sorted.points[b].z);
        let low = group.iter().copied().min_by(by_height).unwrap_or(leader);
        let high = group.iter().copied().max_by(by_height).unwrap_or(leader);
        let first = sorted.points[leader];
        let difference = sorted.points[high].z - sorted.points[low].z;
        if low != high && largest_disagreement.is_none_or(|pair| difference > pair.difference) {
            let [a, b] = [sorted.rows[low], sorted.rows[high]];
            largest_disagreement = Some(Disagreement { rows: [a.min(b), a.max(b)], difference });
        }
        disagreements += u64::from(difference > 0.0);
        has_moved |= group.iter().any(|&m| sorted.points[m].xy() != first.xy());
        let rows: Vec<u32> = group.iter().map(|&m| sorted.rows[m]).collect();
        (sorted.points[leader], sorted.rows[leader]) = match rule {
            Duplicates::Lowest => (sorted.points[low], sorted.rows[low]),
            Duplicates::Highest => (sorted.points[high], sorted.rows[high]),
            Duplicates::Mean | Duplicates::Error => (sorted.mean(&group), sorted.rows[leader]),
        };
        let into = sorted.rows[leader];
        absorbed.extend(rows.into_iter().filter(|&row| row != into).map(|row| AbsorbedRow { row, into }));
    }
    let HilbertOrder { mut points, mut rows, .. } = sorted;
    if largest_disagreement.is_some() {
        remove_marked(&mut points, &is_absorbed);
        remove_marked(&mut rows, &is_absorbed);
    }
    // A point that has moved may be out of order, or on another point.
    if has_moved {
        let mut again = merge(&points, 0.0, rule);
        again.renumber(&rows);
        absorbed.append(&mut again.absorbed);
        (points, rows) = (again.points, again.rows);
    }
    debug_assert_eq!(points.len(), rows.len());
    Merged { points, rows, largest_disagreement, disagreements, absorbed }
}

fn remove_marked<T>(items: &mut Vec<T>, is_marked: &[bool]) {
    let mut is_marked = is_marked.iter();
    items.retain(|_| is_marked.next() == Some(&false));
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
                let all: Vec<Point> = twins.chain(lattice.iter().copied()).chain(far).collect();
                merge(&all, distance, Duplicates::Mean).points.len() - usize::from(far.is_some())
            };
            assert_eq!((shifted(0.99), shifted(1.01)), (lattice.len(), 2 * lattice.len()));
        }
    }
}
