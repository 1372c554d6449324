//! Symmetric matrices over the coefficients of a tensor-product spline.

use crate::geometry::SplineAxis;
use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

/// A symmetric matrix over the coefficients, in which each meets only those near it in the net.
#[derive(Debug, Clone)]
pub(super) struct BandedMatrix {
    /// The number of coefficients along y. Coefficient (i, j) has the row i × `size_y` + j.
    size_y: usize,
    /// How far neighbours reach along each axis.
    half_bandwidth: [usize; 2],
    /// For each coefficient, its entries with the rectangle of neighbours around it.
    values: Vec<f64>,
}

impl BandedMatrix {
    /// A matrix of zeros. Its band holds the products of basis functions, and those of second differences.
    pub fn zeros([x, y]: &[SplineAxis; 2]) -> Self {
        let half_bandwidth = [x.degree.max(2), y.degree.max(2).min(y.basis_count() - 1)];
        Self {
            size_y: y.basis_count(),
            half_bandwidth,
            values: vec![
                0.0;
                x.basis_count() * y.basis_count() * (2 * half_bandwidth[0] + 1) * (2 * half_bandwidth[1] + 1)
            ],
        }
    }

    /// The entries stored for each row.
    fn stored_per_row(&self) -> usize {
        (2 * self.half_bandwidth[0] + 1) * (2 * self.half_bandwidth[1] + 1)
    }

    pub fn size(&self) -> usize {
        self.values.len() / self.stored_per_row()
    }

    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        let i = column / self.size_y + self.half_bandwidth[0] - row / self.size_y;
        let j = column % self.size_y + self.half_bandwidth[1] - row % self.size_y;
        debug_assert!(
            i <= 2 * self.half_bandwidth[0] && j <= 2 * self.half_bandwidth[1],
            "the entry is outside the band"
        );
        let at = row * self.stored_per_row() + i * (2 * self.half_bandwidth[1] + 1) + j;
        self.values[at] += value;
    }

    /// The columns and values of a row's entries that are not zero.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let stencil_size_y = 2 * self.half_bandwidth[1] + 1;
        let corner_offset = self.half_bandwidth[0] * self.size_y + self.half_bandwidth[1];
        let entries = self.values[row * self.stored_per_row()..][..self.stored_per_row()]
            .iter()
            .enumerate()
            .filter(|entry| *entry.1 != 0.0);
        entries.map(move |(n, &value)| {
            (row + n / stencil_size_y * self.size_y + n % stencil_size_y - corner_offset, value)
        })
    }

    /// The row, column and value of each entry on or above the diagonal, column by column.
    pub fn upper_triangle(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.size()).flat_map(|column| {
            self.row(column).filter(move |entry| entry.0 <= column).map(move |(row, value)| (row, column, value))
        })
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        (0..x.len()).map(|row| self.row(row).map(|(column, value)| value * x[column]).sum()).collect()
    }

    /// xᵀ M x
    pub fn quadratic_form(&self, x: &[f64]) -> f64 {
        self.times(x).iter().zip(x).map(|(a, b)| a * b).sum()
    }

    pub fn mean_diagonal(&self) -> f64 {
        self.values.iter().skip(self.stored_per_row() / 2).step_by(self.stored_per_row()).sum::<f64>()
            / self.size() as f64
    }

    /// This matrix plus `factor` times another over the same net.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        Self { values: self.values.iter().zip(&other.values).map(|(a, b)| a + factor * b).collect(), ..*self }
    }

    /// Solves by a sparse LDLᵀ factorisation. `None` if the matrix is singular.
    pub fn solve(&self, right_side: &[f64]) -> Option<Vec<f64>> {
        let (rows, columns, values) = self.upper_triangle().collect();
        let settings = QDLDLSettings { regularize_enable: false, ..QDLDLSettings::default() };
        let matrix = CscMatrix::new_from_triplets(self.size(), self.size(), rows, columns, values);
        let mut factors = QDLDLFactorisation::new(&matrix, Some(settings)).ok()?;
        let mut x = right_side.to_vec();
        factors.solve(&mut x);
        x.iter().all(|value| value.is_finite()).then_some(x)
    }
}
