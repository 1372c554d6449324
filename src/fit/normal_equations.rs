//! The normal equations of least squares, and the bending energy that determines what the points leave free.
//!
//! A holds the basis functions at the points, d the coefficients and f the heights. AᵀA is summed cell by cell and
//! solved by a sparse LDLᵀ factorisation.

use super::banded::BandedMatrix;
use crate::base::parallel;
use crate::geometry::{BasisValues, Point, Spline, SplineAxis};
use crate::solve::AffineForm;
use std::collections::BTreeMap;

/// Bending that barely keeps the equations regular, and more for when that fails.
const MIN_STIFFNESSES: [f64; 2] = [1e-13, 1e-11];
/// Tried where points are sparse, stiffest first.
const SPARSE_STIFFNESSES: [f64; 4] = [1e-5, 1e-7, 1e-9, 1e-11];
/// The share by which bending may raise the sum of squares: 1/100,000 of its root.
const ALLOWED_LOSS: f64 = 2e-5;
/// The share of fᵀf that is allowed besides, so that an exact fit can be stiffened too.
const EXACT_FIT_LOSS: f64 = 1e-20;

/// The terms of the linear form Σ weights[0][i] weights[1][j] c[i][j] in a cell's coefficients.
pub(super) fn cell_terms<'a>(
    [x, y]: &'a [SplineAxis; 2],
    cell: [usize; 2],
    weights: [&'a BasisValues; 2],
) -> impl Iterator<Item = (usize, f64)> {
    let first = x.first_basis(cell[0]) * y.basis_count() + y.first_basis(cell[1]);
    (0..=x.degree).flat_map(move |i| {
        (0..=y.degree).map(move |j| (first + i * y.basis_count() + j, weights[0][i] * weights[1][j]))
    })
}

/// The divided differences of one order along an axis, as forms in its coefficients. Each is weighted by the root of
/// the length that it stands for, so that their squares add up to an integral. Lengths are in units of `unit`.
fn weighted_differences(axis: &SplineAxis, order: usize, unit: f64) -> Vec<AffineForm> {
    let site = |n: usize| axis.greville_abscissa(n) / unit;
    let mut forms: Vec<_> = (0..axis.basis_count()).map(AffineForm::variable).collect();
    for k in 1..=order {
        let divided = |(n, pair): (usize, &[AffineForm])| {
            let factor = k as f64 / (site(n + k) - site(n));
            AffineForm::combination(&[(factor, &pair[1]), (-factor, &pair[0])])
        };
        forms = forms.windows(2).enumerate().map(divided).collect();
    }
    let length = |n: usize| {
        if axis.basis_count() == 1 {
            1.0
        } else {
            (site((n + order + 1).min(axis.basis_count() - 1)) - site(n.saturating_sub(1))) / (order + 2) as f64
        }
    };
    forms.iter().enumerate().map(|(n, form)| AffineForm::combination(&[(length(n).sqrt(), form)])).collect()
}

/// The energy of the control net in its divided differences of one order, scaled to the size of `gram`. For order 2
/// that is a thin plate's, which is zero only for planes; for order 1, a membrane's; for order 3, the change of curvature.
fn energy_matrix(axes: &[SplineAxis; 2], total_order: usize, gram: &BandedMatrix) -> BandedMatrix {
    let mut matrix = BandedMatrix::zeros(axes);
    for order_x in 0..=total_order {
        // Mixed derivatives count once for each of their orders, as in f_xx² + 2 f_xy² + f_yy².
        let weight = if order_x == 0 || order_x == total_order { 1.0 } else { total_order as f64 };
        let along_x = weighted_differences(&axes[0], order_x, axes[0].length());
        let along_y = weighted_differences(&axes[1], total_order - order_x, axes[0].length());
        for x in &along_x {
            for y in &along_y {
                let products =
                    |&(i, a): &(usize, f64)| y.terms.iter().map(move |&(j, b)| (i * axes[1].basis_count() + j, a * b));
                let terms: Vec<_> = x.terms.iter().flat_map(products).collect();
                for &(row, a) in &terms {
                    for &(column, b) in &terms {
                        matrix.add(row, column, weight * a * b);
                    }
                }
            }
        }
    }
    BandedMatrix::zeros(axes).plus(gram.mean_diagonal() / matrix.mean_diagonal().max(1e-300), &matrix)
}

/// The normal equations on given knots. Their size does not depend on the number of points.
pub(super) struct NormalEquations {
    pub axes: [SplineAxis; 2],
    /// AᵀA
    pub gram: BandedMatrix,
    /// Aᵀf
    pub right_side: Vec<f64>,
    /// fᵀf
    pub height_squares: f64,
    /// The matrix of the bending energy, scaled to the size of `gram`.
    pub bending: BandedMatrix,
    /// Some cell has too few points to fix its polynomial alone.
    pub has_sparse_cells: bool,
}

/// One cell's share of the sums.
struct CellSums {
    point_count: usize,
    /// The lower triangle of [A f]ᵀ [A f], row by row, where A has only the cell's own basis functions.
    products: Vec<f64>,
}

impl CellSums {
    fn product(&self, i: usize, j: usize) -> f64 {
        let (row, column) = (i.max(j), i.min(j));
        self.products[row * (row + 1) / 2 + column]
    }
}

/// How many basis functions are not zero on a cell.
fn functions_per_cell(axes: &[SplineAxis; 2]) -> usize {
    (axes[0].degree + 1) * (axes[1].degree + 1)
}

/// The sums of each cell that holds some of the points.
fn sum_by_cell(points: &[Point], axes: &[SplineAxis; 2]) -> BTreeMap<[usize; 2], CellSums> {
    let row_length = functions_per_cell(axes) + 1;
    let empty = || CellSums { point_count: 0, products: vec![0.0; row_length * (row_length + 1) / 2] };
    let mut cells = BTreeMap::new();
    let mut row = Vec::with_capacity(row_length);
    for point in points {
        let cell = [axes[0].span_of(point.x), axes[1].span_of(point.y)];
        let (x, y) = (axes[0].basis(cell[0], point.x), axes[1].basis(cell[1], point.y));
        row.clear();
        for a in &x[..=axes[0].degree] {
            row.extend(y[..=axes[1].degree].iter().map(|b| a * b));
        }
        row.push(point.z);
        let sums = cells.entry(cell).or_insert_with(empty);
        sums.point_count += 1;
        for (i, a) in row.iter().enumerate() {
            for (sum, b) in sums.products[i * (i + 1) / 2..][..=i].iter_mut().zip(&row) {
                *sum += a * b;
            }
        }
    }
    cells
}

impl NormalEquations {
    /// Sums fixed chunks of points in parallel and adds those in order, so the thread count does not matter.
    pub fn new(points: &[Point], axes: [SplineAxis; 2]) -> Self {
        const CHUNK: usize = 1 << 15;
        let chunks: Vec<_> = parallel::tasks(points.chunks(CHUNK), |chunk| sum_by_cell(chunk, &axes));
        // In a cell's sums, the heights come after the basis functions.
        let height_index = functions_per_cell(&axes);
        let mut gram = BandedMatrix::zeros(&axes);
        let mut right_side = vec![0.0; gram.size()];
        let mut height_squares = 0.0;
        let mut point_counts = vec![0; axes[0].span_count() * axes[1].span_count()];
        for (cell, sums) in chunks.into_iter().flatten() {
            let indices: Vec<usize> =
                cell_terms(&axes, cell, [&BasisValues::default(); 2]).map(|(index, _)| index).collect();
            for (i, &row) in indices.iter().enumerate() {
                for (j, &column) in indices.iter().enumerate() {
                    gram.add(row, column, sums.product(i, j));
                }
                right_side[row] += sums.product(i, height_index);
            }
            height_squares += sums.product(height_index, height_index);
            point_counts[cell[0] * axes[1].span_count() + cell[1]] += sums.point_count;
        }
        let bending = energy_matrix(&axes, 2, &gram);
        let has_sparse_cells = point_counts.iter().any(|&count| count < 2 * functions_per_cell(&axes));
        Self { axes, gram, right_side, height_squares, bending, has_sparse_cells }
    }

    /// These equations with more points, each of which counts for `weight` of one. They must fill every cell.
    pub fn with_weak_data(self, points: &[Point], weight: f64) -> Self {
        let weak = Self::new(points, self.axes.clone());
        Self {
            gram: self.gram.plus(weight, &weak.gram),
            right_side: self.right_side.iter().zip(&weak.right_side).map(|(own, weak)| own + weight * weak).collect(),
            height_squares: self.height_squares + weight * weak.height_squares,
            has_sparse_cells: false,
            ..self
        }
    }

    /// AᵀA d − Aᵀf
    pub fn residual(&self, coefficients: &[f64]) -> Vec<f64> {
        self.gram.times(coefficients).iter().zip(&self.right_side).map(|(a, b)| a - b).collect()
    }

    /// The sum of the squared errors, to about 1e-15 of fᵀf.
    pub fn squared_error(&self, coefficients: &[f64]) -> f64 {
        let cross_term: f64 = coefficients.iter().zip(&self.right_side).map(|(a, b)| a * b).sum();
        (self.gram.quadratic_form(coefficients) - 2.0 * cross_term + self.height_squares).max(0.0)
    }

    /// The fit with the least squared errors plus `stiffness` times its bending. `None` if that is singular.
    pub fn with_bending(&self, stiffness: f64) -> Option<UnconstrainedFit> {
        let coefficients = self.gram.plus(stiffness, &self.bending).solve(&self.right_side)?;
        Some(UnconstrainedFit { spline: Spline { axes: self.axes.clone(), coefficients }, stiffness })
    }

    /// The fit with tension as well as bending, so that it levels out where there are no points.
    pub fn with_tension(&self, stiffness: f64) -> Option<UnconstrainedFit> {
        let matrix =
            self.gram.plus(stiffness, &self.bending).plus(stiffness, &energy_matrix(&self.axes, 1, &self.gram));
        Some(UnconstrainedFit {
            spline: Spline { axes: self.axes.clone(), coefficients: matrix.solve(&self.right_side)? },
            stiffness,
        })
    }

    /// The fit with the least squared errors plus `weight` times its change of curvature, which costs a quadratic nothing.
    /// `None` if that is singular, and below degree 3, where the band has no room for it.
    pub fn with_even_curvature(&self, weight: f64) -> Option<UnconstrainedFit> {
        if self.axes.iter().any(|axis| axis.degree < 3) {
            return None;
        }
        let coefficients = self.gram.plus(weight, &energy_matrix(&self.axes, 3, &self.gram)).solve(&self.right_side)?;
        Some(UnconstrainedFit { spline: Spline { axes: self.axes.clone(), coefficients }, stiffness: 0.0 })
    }

    /// The least-squares fit, with as much bending removed as costs under 1/100,000 of the optimum.
    pub fn least_squares(&self) -> Option<UnconstrainedFit> {
        let best = self.with_bending(MIN_STIFFNESSES[0]).or_else(|| self.with_bending(MIN_STIFFNESSES[1]))?;
        if !self.has_sparse_cells {
            return Some(best);
        }
        let allowed =
            ALLOWED_LOSS * self.squared_error(&best.spline.coefficients) + EXACT_FIT_LOSS * self.height_squares;
        // At the optimum the gradient is zero, so a change c raises the sum of squares by cᵀ AᵀA c.
        let is_as_good = |other: &UnconstrainedFit| {
            let change: Vec<f64> =
                other.spline.coefficients.iter().zip(&best.spline.coefficients).map(|(a, b)| a - b).collect();
            self.gram.quadratic_form(&change) <= allowed
        };
        let stiffer =
            SPARSE_STIFFNESSES.into_iter().filter_map(|stiffness| self.with_bending(stiffness)).find(is_as_good);
        stiffer.or(Some(best))
    }
}

/// A fit without conditions, and the weight that bending had in it.
#[derive(Debug, Clone)]
pub(super) struct UnconstrainedFit {
    pub spline: Spline,
    pub stiffness: f64,
}
