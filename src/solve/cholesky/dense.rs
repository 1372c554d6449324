//! The partial Cholesky factorisation of a dense matrix, which is where a sparse one spends its time.

use wide::f64x2;

/// A pivot that is under this share of its diagonal entry is only rounding. Its unknown then takes no step, which is how
/// interior-point methods get past the singular matrices near their solution.
const MIN_PIVOT_SHARE: f64 = 1e-14;
/// So many rows and columns are worked on at once. Their eight sums and six operands fit the sixteen vector registers of
/// any 64-bit processor.
const BLOCK_ROWS: usize = 4;
const BLOCK_COLUMNS: usize = 2;

/// The lower triangle of a symmetric matrix, row by row.
pub(super) struct LowerTriangle {
    pub size: usize,
    entries: Vec<f64>,
}

fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The dot product of each of some rows with each of some others, over their first `length` entries, which is even.
#[inline(always)]
fn block_dots(
    rows: [&[f64]; BLOCK_ROWS],
    others: [&[f64]; BLOCK_COLUMNS],
    length: usize,
) -> [[f64; BLOCK_COLUMNS]; BLOCK_ROWS] {
    fn pairs(row: &[f64], length: usize) -> &[[f64; 2]] {
        &row.as_chunks().0[..length / 2]
    }
    let [r0, r1, r2, r3] = rows;
    let rows = [pairs(r0, length), pairs(r1, length), pairs(r2, length), pairs(r3, length)];
    let others = [pairs(others[0], length), pairs(others[1], length)];
    let mut sums = [[f64x2::ZERO; BLOCK_COLUMNS]; BLOCK_ROWS];
    for index in 0..length / 2 {
        let (first, second) = (f64x2::from(others[0][index]), f64x2::from(others[1][index]));
        for row in 0..BLOCK_ROWS {
            let own = f64x2::from(rows[row][index]);
            sums[row][0] += own * first;
            sums[row][1] += own * second;
        }
    }
    let mut dots = [[0.0; BLOCK_COLUMNS]; BLOCK_ROWS];
    for (dots, sums) in dots.iter_mut().zip(sums) {
        *dots = [sums[0].reduce_add(), sums[1].reduce_add()];
    }
    dots
}

impl LowerTriangle {
    pub fn zeros(size: usize) -> Self {
        Self { size, entries: vec![0.0; row_start(size)] }
    }

    /// Up to and with its diagonal entry.
    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.entries[row_start(row)..row_start(row + 1)]
    }

    /// Adds to an entry and its mirror image.
    #[inline]
    pub fn add(&mut self, a: usize, b: usize, value: f64) {
        self.entries[row_start(a.max(b)) + a.min(b)] += value;
    }

    /// Eliminates the first `pivots` unknowns. Their columns become those of the Cholesky factor, but with the reciprocals
    /// of its diagonal entries, and the rest becomes the Schur complement.
    pub fn eliminate(&mut self, pivots: usize) {
        let mut first_row = 0;
        while first_row + BLOCK_ROWS <= self.size {
            // The columns before the block's own rows belong to rows that are finished.
            for column in (0..first_row).step_by(BLOCK_COLUMNS) {
                self.finish_block(first_row, column, pivots);
            }
            for row in first_row..first_row + BLOCK_ROWS {
                self.finish_row(row, first_row, pivots);
            }
            first_row += BLOCK_ROWS;
        }
        for row in first_row..self.size {
            self.finish_row(row, 0, pivots);
        }
    }

    #[inline(always)]
    fn finish_block(&mut self, first_row: usize, first_column: usize, pivots: usize) {
        let shared = first_column.min(pivots) & !1;
        let rows = [self.row(first_row), self.row(first_row + 1), self.row(first_row + 2), self.row(first_row + 3)];
        let dots = block_dots(rows, [self.row(first_column), self.row(first_column + 1)], shared);
        for (row, dots) in (first_row..).zip(dots) {
            for (column, dot) in (first_column..).zip(dots) {
                let (own, other) = (row_start(row), row_start(column));
                let mut value = self.entries[own + column] - dot;
                if shared < column.min(pivots) {
                    value -= self.entries[own + shared] * self.entries[other + shared];
                }
                if column < pivots {
                    value *= self.entries[other + column];
                }
                self.entries[own + column] = value;
            }
        }
    }

    /// The entries of one row from a column on, one at a time.
    fn finish_row(&mut self, row: usize, first_column: usize, pivots: usize) {
        for column in first_column..=row {
            let known = column.min(pivots);
            let entry = self.row(row)[column];
            let value = entry - dot(&self.row(row)[..known], &self.row(column)[..known]);
            self.entries[row_start(row) + column] = if column >= pivots {
                value
            } else if column < row {
                value * self.row(column)[column]
            } else if value > MIN_PIVOT_SHARE * entry.abs() {
                1.0 / value.sqrt()
            } else {
                0.0
            };
        }
    }
}
