//! Sparse linear least squares whose rows come in small dense blocks, such as those of finite elements.

use super::cholesky::{ElementPattern, EliminationTree, Factor, WorkObserver};
use crate::base::Result;
use crate::geometry::Xy;

/// Some affine functions of a few unknowns, as a dense matrix and a vector.
#[derive(Debug, Clone, Default)]
pub(crate) struct AffineRows {
    /// Row by row, with a factor for each unknown.
    pub factors: Vec<f64>,
    /// The value of each row where all unknowns are zero.
    pub constants: Vec<f64>,
}

impl AffineRows {
    /// The factors of each row.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        let width = self.factors.len() / self.constants.len().max(1);
        (0..self.constants.len()).map(move |row| &self.factors[row * width..][..width])
    }
}

/// Rows that have the same unknowns.
#[derive(Debug, Clone)]
pub(crate) struct Block {
    pub unknowns: Vec<u32>,
    /// Blocks that lie near each other should have unknowns in common.
    pub place: Xy,
    /// Half of the sum of their squares is to be least.
    pub residuals: AffineRows,
}

/// Adds the lower triangle of `row` times its transpose.
#[inline]
pub(super) fn add_outer_product(row: &[f64], mut lower: &mut [f64]) {
    for (index, &factor) in row.iter().enumerate() {
        let (entries, rest) = lower.split_at_mut(index + 1);
        for (entry, other) in entries.iter_mut().zip(row) {
            *entry += factor * other;
        }
        lower = rest;
    }
}

impl Block {
    /// A row's factors times the values of the block's unknowns.
    #[inline]
    pub(super) fn times(&self, row: &[f64], x: &[f64]) -> f64 {
        row.iter().zip(&self.unknowns).map(|(factor, &unknown)| factor * x[unknown as usize]).sum()
    }

    /// Adds a multiple of a row's factors to the entries of the block's unknowns.
    #[inline]
    pub(super) fn add_row(&self, multiple: f64, row: &[f64], sum: &mut [f64]) {
        for (factor, &unknown) in row.iter().zip(&self.unknowns) {
            sum[unknown as usize] += multiple * factor;
        }
    }

    pub(super) fn add_normal_matrix(&self, lower: &mut [f64]) {
        for row in self.residuals.rows() {
            add_outer_product(row, lower);
        }
    }
}

/// The problem of making half of the sum of all squared residuals least.
pub(crate) struct LeastSquares {
    /// A caller may change their constants, but not their unknowns.
    pub blocks: Vec<Block>,
    pub(super) unknown_count: usize,
    pub(super) tree: EliminationTree,
}

impl LeastSquares {
    /// The unknowns must be below `unknown_count`.
    pub fn new(blocks: Vec<Block>, unknown_count: usize) -> Self {
        let patterns: Vec<_> =
            blocks.iter().map(|block| ElementPattern { unknowns: &block.unknowns, place: block.place }).collect();
        let tree = EliminationTree::new(&patterns, unknown_count);
        Self { blocks, unknown_count, tree }
    }

    /// The multiplications in one factorisation.
    pub fn work(&self) -> f64 {
        self.tree.work()
    }

    /// The objective where all unknowns are zero.
    pub fn initial_cost(&self) -> f64 {
        self.blocks.iter().flat_map(|block| &block.residuals.constants).map(|value| value * value).sum::<f64>() / 2.0
    }

    /// Of the normal equations. It serves for any constants.
    pub fn factorise(&self, observer: &WorkObserver) -> Result<Factor> {
        self.tree.factorise(&|index, lower| self.blocks[index].add_normal_matrix(lower), observer)
    }

    /// The unknowns at the minimum.
    pub fn solve(&self, factor: &Factor) -> Vec<f64> {
        let (_, mut x) = self.cost_and_descent(&vec![0.0; self.unknown_count]);
        self.tree.solve(factor, &mut x);
        x
    }

    /// The objective at these unknowns, and the negative of its gradient.
    pub(super) fn cost_and_descent(&self, x: &[f64]) -> (f64, Vec<f64>) {
        let mut cost = 0.0;
        let mut descent = vec![0.0; self.unknown_count];
        for block in &self.blocks {
            for (row, constant) in block.residuals.rows().zip(&block.residuals.constants) {
                let residual = constant + block.times(row, x);
                cost += residual * residual / 2.0;
                block.add_row(-residual, row, &mut descent);
            }
        }
        (cost, descent)
    }
}
