//! Kriging with a linear drift, for eight models at once.
//!
//! The drift is taken out by working on *contrasts*: each height less that of the plane through the first three
//! points. Their covariance matrix is positive definite, and has a Cholesky factor L. A lane whose factorisation fails
//! fills with NaN, and harms no other.

use super::model::{LANES, Model, ModelBatch};
use super::neighbourhood::{LocalPlace, MAX_NEIGHBOURS, Neighbourhood};
use wide::f32x8;

/// Three neighbours go to the plane, and each of the others gives a contrast.
const MAX_CONTRASTS: usize = MAX_NEIGHBOURS - 3;

/// The factorisation for one neighbourhood and eight models. It is large, so it is kept and used again.
#[derive(Default)]
pub(super) struct Kriging {
    batch: ModelBatch,
    count: usize,
    /// The neighbours' places, transformed for each model.
    places: [[f32x8; 2]; MAX_NEIGHBOURS],
    /// For each neighbour, its barycentric coordinates in the first three.
    weights: [[f32x8; 3]; MAX_NEIGHBOURS],
    /// The covariances among the first three.
    base: [[f32x8; 3]; 3],
    /// For each neighbour, see [`Self::plane_terms`].
    plane_terms: [[f32x8; 3]; MAX_NEIGHBOURS],
    /// The rows of L, with the reciprocals of its diagonal.
    factor: [[f32x8; MAX_CONTRASTS]; MAX_CONTRASTS],
    /// L⁻¹ times the contrasts of the heights.
    whitened: [f32x8; MAX_CONTRASTS],
    /// The factor by which each model's covariances best fit the heights.
    variance: f32x8,
}

/// What each model says of one place, in shares of the neighbourhood's relief.
pub(super) struct Prediction {
    /// Above the neighbourhood's plane.
    pub heights: [f32; LANES],
    pub variances: [f32; LANES],
}

#[inline(always)]
fn dot(a: &[f32x8], b: &[f32x8]) -> f32x8 {
    a.iter().zip(b).fold(f32x8::ZERO, |sum, (&a, &b)| sum + a * b)
}

impl Kriging {
    /// With K the covariances, P the first three points and w a point's weights in them, this is
    /// K(P, point) − K(P, P) w / 2. The contrasts of two points i and j then have the covariance
    /// K(i, j) − wᵢ · termsⱼ − wⱼ · termsᵢ.
    fn plane_terms(&self, covariances: &[f32x8], weights: &[f32x8; 3]) -> [f32x8; 3] {
        [0, 1, 2].map(|m| covariances[m] - dot(&self.base[m], weights) * 0.5)
    }

    /// Conditions a point on the leading neighbours, given its covariances with them. Sets `row` to L⁻¹ times the
    /// covariances of its contrast with theirs, which for a neighbour is its row of L.
    ///
    /// Returns its plane terms, and the part of its contrast's variance that those neighbours leave unexplained.
    #[inline(always)]
    fn condition(&self, covariances: &[f32x8], weights: &[f32x8; 3], row: &mut [f32x8]) -> ([f32x8; 3], f32x8) {
        let terms = self.plane_terms(covariances, weights);
        for (j, entry) in (3..).zip(row.iter_mut()) {
            *entry = covariances[j] - dot(weights, &self.plane_terms[j]) - dot(&self.weights[j], &terms);
        }
        // Forward substitution, two rows at a time: they share their loads, and neither waits for the other.
        let mut j = 0;
        while j + 1 < row.len() {
            let (upper, lower) = (&self.factor[j], &self.factor[j + 1]);
            let (mut first, mut second) = (row[j], row[j + 1]);
            for ((&known, &above), &below) in row[..j].iter().zip(upper).zip(lower) {
                first -= known * above;
                second -= known * below;
            }
            row[j] = first * upper[j];
            row[j + 1] = (second - row[j] * lower[j]) * lower[j + 1];
            j += 2;
        }
        if j < row.len() {
            row[j] = (row[j] - dot(&row[..j], &self.factor[j])) * self.factor[j][j];
        }
        (terms, dot(weights, &terms) * -2.0 - dot(row, row))
    }

    /// Factorises, and returns each model's restricted log-likelihood, less a constant. It is NaN if that fails.
    pub fn fit(&mut self, neighbourhood: &Neighbourhood, models: &[Model; LANES]) -> [f32; LANES] {
        self.batch = ModelBatch::of(models);
        self.count = neighbourhood.count;
        for n in 0..self.count {
            self.places[n] = self.batch.transformed(neighbourhood.places[n]);
            self.weights[n] = neighbourhood.weights[n].map(f32x8::splat);
        }
        for m in 0..3 {
            self.batch.covariances(self.places[m], &self.places[..3], &mut self.base[m]);
            self.base[m][m] = self.batch.nugget;
        }
        let mut covariances = [f32x8::ZERO; MAX_NEIGHBOURS];
        let mut row = [f32x8::ZERO; MAX_CONTRASTS];
        let mut log_determinant = f32x8::ZERO;
        let mut product = f32x8::ONE;
        for (i, n) in (3..self.count).enumerate() {
            self.batch.covariances(self.places[n], &self.places[..n], &mut covariances);
            let (terms, unexplained) = self.condition(&covariances, &self.weights[n], &mut row[..i]);
            let diagonal = (unexplained + self.batch.nugget).sqrt();
            row[i] = f32x8::ONE / diagonal;
            self.whitened[i] = (f32x8::splat(neighbourhood.residuals[n]) - dot(&row[..i], &self.whitened)) * row[i];
            self.factor[i][..=i].copy_from_slice(&row[..=i]);
            self.plane_terms[n] = terms;
            // One logarithm serves several factors, as long as their product cannot underflow.
            product *= diagonal;
            if i % 8 == 7 || n + 1 == self.count {
                log_determinant += std::mem::replace(&mut product, f32x8::ONE).ln();
            }
        }
        let order = self.count - 3;
        self.variance = dot(&self.whitened[..order], &self.whitened) / order as f32;
        let likelihoods = -log_determinant - self.variance.ln() * (order as f32 / 2.0);
        // The vector logarithm does not promise to pass a NaN on.
        (likelihoods + self.variance * 0.0).to_array()
    }

    /// Predicts the height at a place by the models that were last fitted.
    pub fn predict(&self, local: &LocalPlace) -> Prediction {
        let mut covariances = [f32x8::ZERO; MAX_NEIGHBOURS];
        let mut row = [f32x8::ZERO; MAX_CONTRASTS];
        self.batch.covariances(self.batch.transformed(local.place), &self.places[..self.count], &mut covariances);
        let row = &mut row[..self.count - 3];
        let (_, unexplained) = self.condition(&covariances, &local.weights.map(f32x8::splat), row);
        Prediction {
            heights: dot(row, &self.whitened).to_array(),
            variances: (unexplained.max(f32x8::ZERO) * self.variance).to_array(),
        }
    }
}
