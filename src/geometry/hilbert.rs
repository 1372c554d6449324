//! The Hilbert curve, which orders points so that neighbours in plan are mostly neighbours in memory.
//!
//! A [`HilbertGrid`] turns a place into a cell, and [`key`] turns the cell into its rank along the curve, by a table
//! that takes four levels of the curve at a time. One far place makes the cells coarse, so [`sorted_keys`] gives a
//! crowded cell a curve of its own.

use super::{Bounds, Point, Xy, rounding};
use crate::base::parallel;
use rayon::prelude::*;

/// A cell with more places than this is crowded. Fewer are near each other in memory in any order.
const MAX_UNSORTED: usize = 32;

/// A square around some points, cut into 2³² × 2³² cells.
#[derive(Debug, Clone, Copy)]
pub(crate) struct HilbertGrid {
    /// The least x and y.
    corner: Xy,
    cells_per_unit: f64,
}

/// A cell's column and row.
pub(crate) type Cell = [u32; 2];

impl HilbertGrid {
    /// The smallest square that holds the bounds in plan and shares their lowest corner.
    pub fn around(bounds: &Bounds) -> Self {
        Self {
            corner: bounds.min.xy(),
            cells_per_unit: f64::from(u32::MAX) / bounds.plan_extent().max(rounding::MIN_SCALE),
        }
    }

    pub fn cell_size(&self) -> f64 {
        1.0 / self.cells_per_unit
    }

    /// The place in cells from the square's corner.
    pub fn scaled(&self, place: Xy) -> Xy {
        (place - self.corner) * self.cells_per_unit
    }

    /// The cell under a place, or the nearest if it is outside.
    pub fn cell(&self, place: Xy) -> Cell {
        let scaled = self.scaled(place);
        [scaled.x as u32, scaled.y as u32]
    }

    /// The rank along the curve of the cell under a place.
    pub fn key(&self, place: Xy) -> u64 {
        key(self.cell(place))
    }
}

/// The key and index of each point, along the curve through `grid`. Ties are broken by the coordinates, so only the
/// order of equal points depends on how they were given.
pub(crate) fn sorted_keys(points: &[Point], grid: &HilbertGrid) -> Vec<(u64, u32)> {
    let mut order = parallel::map(points.len(), |n| (grid.key(points[n].xy()), n as u32));
    order.par_sort_unstable_by_key(|&(key, _)| key);
    for tied in order.chunk_by_mut(|a, b| a.0 == b.0).filter(|run| run.len() > 1) {
        tied.sort_unstable_by(|&(_, a), &(_, b)| {
            let (p, q) = (points[a as usize], points[b as usize]);
            p.x.total_cmp(&q.x).then(p.y.total_cmp(&q.y)).then(p.z.total_cmp(&q.z)).then(a.cmp(&b))
        });
        // If all the points share one cell, a grid of their own may not part them, and the recursion would not end.
        if tied.len() < points.len() {
            sort_crowded_cell(tied, |(_, n)| points[n as usize]);
        }
    }
    order
}

/// Sorts the items of one cell along a curve through their own bounds, if the cell is crowded.
pub(crate) fn sort_crowded_cell<T: Copy>(items: &mut [T], point: impl Fn(T) -> Point) {
    if items.len() > MAX_UNSORTED {
        let given = items.to_vec();
        let points: Vec<Point> = given.iter().map(|&item| point(item)).collect();
        for (item, (_, n)) in items.iter_mut().zip(sorted_keys(&points, &HilbertGrid::around(&Bounds::of(&points)))) {
            *item = given[n as usize];
        }
    }
}

/// The curve as a state machine. The state is its orientation within a square: whether the axes are swapped, and
/// whether they are flipped. The index holds the state and four bits each of x and y. The entry holds eight bits of the
/// key, and above them the next state.
const TRANSITIONS: [u16; 1024] = {
    let mut table = [0; 1024];
    let mut entry = 0;
    while entry < 1024 {
        let mut swap = (entry >> 8) & 1;
        let mut flip = (entry >> 9) & 1;
        let mut digits = 0;
        let mut bit = 4;
        while bit > 0 {
            bit -= 1;
            let a = (entry >> (4 + bit)) & 1 ^ flip;
            let b = (entry >> bit) & 1 ^ flip;
            let (x, y) = if swap == 1 { (b, a) } else { (a, b) };
            digits = digits << 2 | (3 * x) ^ y;
            if y == 0 {
                swap ^= 1;
                flip ^= x;
            }
        }
        table[entry] = (flip << 9 | swap << 8 | digits) as u16;
        entry += 1;
    }
    table
};

/// A cell's position along the curve. The cells of any aligned square of 2ⁿ × 2ⁿ share all but the last 2n bits.
pub(crate) fn key([x, y]: Cell) -> u64 {
    let mut key = 0;
    let mut state = 0;
    for shift in (0..8).rev().map(|n| 4 * n) {
        let step = TRANSITIONS[(state | (x >> shift & 15) << 4 | y >> shift & 15) as usize];
        key = key << 8 | u64::from(step & 255);
        state = u32::from(step & 0x300);
    }
    key
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_far_point_leaves_the_way_through_the_others_short() {
        let mut points = crate::testing::Random::new(1).points(2500, |_, _| 0.0);
        points.push(Point::new(1e12, 1e12, 0.0));
        let order = sorted_keys(&points, &HilbertGrid::around(&Bounds::of(&points)));
        let step = |pair: &[(u64, u32)]| (points[pair[0].1 as usize] - points[pair[1].1 as usize]).xy().length();
        assert!(order[..2500].windows(2).map(step).sum::<f64>() < 60.0);
    }

    #[test]
    fn consecutive_keys_are_neighbouring_cells() {
        let mut cells: Vec<Cell> = (0..64 * 64).map(|n| [n / 64, n % 64]).collect();
        cells.sort_by_key(|&cell| key(cell));
        assert!(cells.iter().enumerate().all(|(n, &cell)| key(cell) == n as u64));
        assert!(cells.windows(2).all(|w| w[0][0].abs_diff(w[1][0]) + w[0][1].abs_diff(w[1][1]) == 1));
    }
}
