//! The normal equations of least squares, and the bending that settles what the points leave free.
//!
//! A holds the basis functions at the points, d the coefficients and f the heights. AᵀA is summed cell by cell and
//! solved by a sparse LDLᵀ factorisation.

use crate::geometry::{Axis, Local, Point, Spline, Xy};
use crate::solve::Linear;
use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Bending that barely keeps the equations regular, and more for when that fails.
const LEAST_STIFFNESS: [f64; 2] = [1e-13, 1e-11];
/// Tried where points are sparse, stiffest first.
const STIFFNESSES: [f64; 4] = [1e-5, 1e-7, 1e-9, 1e-11];
/// The share by which bending may raise the sum of squares: 1/100,000 of its root.
const ALLOWED_LOSS: f64 = 2e-5;
/// The share of fᵀf that is allowed besides, so that an exact fit can be stiffened too.
const EXACT_FIT_LOSS: f64 = 1e-20;

/// The form Σ weights[0][i] weights[1][j] c[i][j] in a cell's coefficients.
pub(super) fn form<'a>(
    [x, y]: &'a [Axis; 2],
    cell: [usize; 2],
    weights: [&'a Local; 2],
) -> impl Iterator<Item = (usize, f64)> {
    let first = x.first(cell[0]) * y.size() + y.first(cell[1]);
    (0..=x.degree)
        .flat_map(move |i| (0..=y.degree).map(move |j| (first + i * y.size() + j, weights[0][i] * weights[1][j])))
}

/// A symmetric matrix over the coefficients, in which each meets only those near it in the net.
#[derive(Debug, Clone)]
pub(super) struct Banded {
    /// The net's second size.
    across: usize,
    /// How far neighbours reach along each axis.
    reach: [usize; 2],
    /// For each coefficient, its entries with the rectangle of neighbours around it.
    values: Vec<f64>,
}

impl Banded {
    fn new([x, y]: &[Axis; 2]) -> Self {
        let reach = [x.degree.max(2), y.degree.max(2).min(y.size() - 1)];
        Self {
            across: y.size(),
            reach,
            values: vec![0.0; x.size() * y.size() * (2 * reach[0] + 1) * (2 * reach[1] + 1)],
        }
    }

    /// The entries stored for each row.
    fn width(&self) -> usize {
        (2 * self.reach[0] + 1) * (2 * self.reach[1] + 1)
    }

    pub fn size(&self) -> usize {
        self.values.len() / self.width()
    }

    fn add(&mut self, row: usize, column: usize, value: f64) {
        let (i, j) = (
            column / self.across + self.reach[0] - row / self.across,
            column % self.across + self.reach[1] - row % self.across,
        );
        let at = row * self.width() + i * (2 * self.reach[1] + 1) + j;
        self.values[at] += value;
    }

    /// The columns and values of a row's entries that are not zero.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let (span, corner) = (2 * self.reach[1] + 1, self.reach[0] * self.across + self.reach[1]);
        let entries =
            self.values[row * self.width()..][..self.width()].iter().enumerate().filter(|entry| *entry.1 != 0.0);
        entries.map(move |(n, &value)| (row + n / span * self.across + n % span - corner, value))
    }

    /// The row, column and value of each entry on or above the diagonal, column by column.
    pub fn upper(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.size()).flat_map(|column| {
            self.row(column).filter(move |entry| entry.0 <= column).map(move |(row, value)| (row, column, value))
        })
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        (0..x.len()).map(|row| self.row(row).map(|(column, value)| value * x[column]).sum()).collect()
    }

    /// xᵀ M x
    pub fn square(&self, x: &[f64]) -> f64 {
        self.times(x).iter().zip(x).map(|(a, b)| a * b).sum()
    }

    pub fn mean_diagonal(&self) -> f64 {
        self.values.iter().skip(self.width() / 2).step_by(self.width()).sum::<f64>() / self.size() as f64
    }

    /// This matrix plus `factor` times another over the same net.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        Self { values: self.values.iter().zip(&other.values).map(|(a, b)| a + factor * b).collect(), ..*self }
    }

    /// `None` if the matrix is singular.
    fn solve(&self, right: &[f64]) -> Option<Vec<f64>> {
        let (rows, columns, values) = self.upper().collect();
        let settings = QDLDLSettings { regularize_enable: false, ..QDLDLSettings::default() };
        let mut factors = QDLDLFactorisation::new(
            &CscMatrix::new_from_triplets(self.size(), self.size(), rows, columns, values),
            Some(settings),
        )
        .ok()?;
        let mut x = right.to_vec();
        factors.solve(&mut x);
        x.iter().all(|value| value.is_finite()).then_some(x)
    }
}

/// The energy of the control net in its divided differences of one order, scaled to the size of `gram`. For order 2
/// that is a thin plate's, which is zero only for planes; for order 1, a membrane's.
fn energy(axes: &[Axis; 2], total_order: usize, gram: &Banded) -> Banded {
    // For each coefficient: its differences of order 0, 1 and 2, weighted by the root of the length they stand for.
    let differences = |axis: &Axis, order: usize| -> Vec<Linear> {
        let site = |n: usize| axis.site(n) / axes[0].length();
        let mut forms: Vec<_> = (0..axis.size()).map(Linear::variable).collect();
        for k in 1..=order {
            let divided = |(n, pair): (usize, &[Linear])| {
                Linear::mix(
                    &[(1.0, &pair[1]), (-1.0, &pair[0])]
                        .map(|(sign, form)| (sign * k as f64 / (site(n + k) - site(n)), form)),
                )
            };
            forms = forms.windows(2).enumerate().map(divided).collect();
        }
        let length = |n: usize| {
            if axis.size() == 1 {
                1.0
            } else {
                (site((n + order + 1).min(axis.size() - 1)) - site(n.saturating_sub(1))) / (order + 2) as f64
            }
        };
        forms.iter().enumerate().map(|(n, form)| Linear::mix(&[(length(n).sqrt(), form)])).collect()
    };
    let mut matrix = Banded::new(axes);
    for order in 0..=total_order {
        let weight = if 2 * order == total_order { 2.0 } else { 1.0 };
        let (along_x, along_y) = (differences(&axes[0], order), differences(&axes[1], total_order - order));
        for (x, y) in along_x.iter().flat_map(|x| along_y.iter().map(move |y| (x, y))) {
            let terms: Vec<_> = x
                .terms
                .iter()
                .flat_map(|&(i, a)| y.terms.iter().map(move |&(j, b)| (i * axes[1].size() + j, a * b)))
                .collect();
            terms
                .iter()
                .for_each(|&(row, a)| terms.iter().for_each(|&(column, b)| matrix.add(row, column, weight * a * b)));
        }
    }
    Banded::new(axes).plus(gram.mean_diagonal() / matrix.mean_diagonal().max(1e-300), &matrix)
}

/// The normal equations on given knots. Their size does not depend on the number of points.
pub(super) struct Normal {
    pub axes: [Axis; 2],
    /// AᵀA
    pub gram: Banded,
    /// Aᵀf
    pub right: Vec<f64>,
    /// fᵀf
    pub total: f64,
    /// Scaled to the size of `gram`.
    pub bending: Banded,
    /// Some cell has too few points to fix its polynomial alone.
    pub is_sparse: bool,
}

/// One cell's share of the sums: its count of points, and the lower triangle of [A f]ᵀ [A f].
type Block = (usize, Vec<f64>);

impl Normal {
    /// Sums fixed chunks of points in parallel and adds those in order, so the thread count does not matter.
    pub fn new(points: &[Point], axes: [Axis; 2]) -> Self {
        let local = (axes[0].degree + 1) * (axes[1].degree + 1);
        let gather = |points: &[Point]| {
            let (mut blocks, mut row) = (BTreeMap::<[usize; 2], Block>::new(), Vec::with_capacity(local + 1));
            for point in points {
                let cell = [axes[0].span_of(point.x), axes[1].span_of(point.y)];
                let (count, sums) = blocks.entry(cell).or_insert_with(|| (0, vec![0.0; (local + 1) * (local + 2) / 2]));
                let (x, y) = (axes[0].basis(cell[0], point.x), axes[1].basis(cell[1], point.y));
                row.clear();
                x[..=axes[0].degree].iter().for_each(|a| row.extend(y[..=axes[1].degree].iter().map(|b| a * b)));
                row.push(point.z);
                *count += 1;
                for (i, a) in row.iter().enumerate() {
                    sums[i * (i + 1) / 2..][..=i].iter_mut().zip(&row).for_each(|(sum, b)| *sum += a * b);
                }
            }
            blocks
        };
        let mut gram = Banded::new(&axes);
        let mut total = 0.0;
        let mut counts = vec![0; axes[0].spans() * axes[1].spans()];
        let mut right = vec![0.0; gram.size()];
        for (cell, (count, sums)) in points.par_chunks(1 << 15).map(gather).collect::<Vec<_>>().into_iter().flatten() {
            let indices: Vec<usize> = form(&axes, cell, [&Local::default(); 2]).map(|term| term.0).collect();
            let sum = |i: usize, j: usize| sums[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)];
            for (i, &row) in indices.iter().enumerate() {
                indices.iter().enumerate().for_each(|(j, &column)| gram.add(row, column, sum(i, j)));
                right[row] += sum(i, local);
            }
            total += sum(local, local);
            counts[cell[0] * axes[1].spans() + cell[1]] += count;
        }
        let bending = energy(&axes, 2, &gram);
        Self { is_sparse: counts.iter().any(|&count| count < 2 * local), axes, gram, right, total, bending }
    }

    /// AᵀA d − Aᵀf
    pub fn residual(&self, coefficients: &[f64]) -> Vec<f64> {
        self.gram.times(coefficients).iter().zip(&self.right).map(|(a, b)| a - b).collect()
    }

    /// The sum of the squared errors, to about 1e-15 of fᵀf.
    pub fn squares(&self, coefficients: &[f64]) -> f64 {
        (self.gram.square(coefficients) - 2.0 * coefficients.iter().zip(&self.right).map(|(a, b)| a * b).sum::<f64>()
            + self.total)
            .max(0.0)
    }

    /// The fit with the least squared errors plus `stiffness` times its bending. `None` if that is singular.
    pub fn smoothed(&self, stiffness: f64) -> Option<Start> {
        let coefficients = self.gram.plus(stiffness, &self.bending).solve(&self.right)?;
        Some(Start { spline: Spline { axes: self.axes.clone(), coefficients }, stiffness })
    }

    /// With tension as well as bending, so that it levels out where there are no points.
    pub fn taut(&self, stiffness: f64) -> Option<Start> {
        let matrix = self.gram.plus(stiffness, &self.bending).plus(stiffness, &energy(&self.axes, 1, &self.gram));
        Some(Start { spline: Spline { axes: self.axes.clone(), coefficients: matrix.solve(&self.right)? }, stiffness })
    }

    /// The least-squares fit, with as much bending removed as costs under 1/100,000 of the optimum.
    pub fn least_squares(&self) -> Option<Start> {
        let best = self.smoothed(LEAST_STIFFNESS[0]).or_else(|| self.smoothed(LEAST_STIFFNESS[1]))?;
        let allowed = ALLOWED_LOSS * self.squares(&best.spline.coefficients) + EXACT_FIT_LOSS * self.total;
        let is_as_good = |other: &Start| {
            let change: Vec<f64> =
                other.spline.coefficients.iter().zip(&best.spline.coefficients).map(|(a, b)| a - b).collect();
            self.gram.square(&change) <= allowed
        };
        let stiffer = STIFFNESSES
            .into_iter()
            .filter(|_| self.is_sparse)
            .filter_map(|stiffness| self.smoothed(stiffness))
            .find(is_as_good);
        stiffer.or(Some(best))
    }
}

/// A fit without conditions, and the weight that bending had in it.
#[derive(Debug, Clone)]
pub(super) struct Start {
    pub spline: Spline,
    pub stiffness: f64,
}

impl Spline {
    /// The largest absolute height on a net of three lines for each span.
    pub(super) fn reach(&self) -> f64 {
        let lines = |axis: &Axis| {
            (0..=3 * axis.spans())
                .map(|n| axis.breaks[n / 3] + axis.width((n / 3).min(axis.spans() - 1)) * (n % 3) as f64 / 3.0)
                .collect::<Vec<_>>()
        };
        let [xs, ys] = self.axes.each_ref().map(lines);
        xs.iter().flat_map(|&x| ys.iter().map(move |&y| self.at(Xy::new(x, y)).abs())).fold(0.0, f64::max)
    }
}
