//! How closely polynomials fit the points around each point. That tells smooth data from noise, kinks and steps.

use crate::base::parallel;
use crate::geometry::Point;
use crate::triangulation::{Triangulation, VertexId};

/// The points of one fit. A quartic has 15 coefficients, which leaves six to show its error.
const NEIGHBOURS: usize = 21;
/// The number of monomials up to the degrees 2 and 4.
const QUADRATIC_TERMS: usize = 6;
const QUARTIC_TERMS: usize = 15;
/// A monomial that has less than this share of its size left, once the lower ones are taken out, adds nothing. That
/// happens on a grid or along lines.
const DEPENDENT_SHARE: f64 = 1e-6;

/// The root-mean-square errors of local least-squares fits, allowing for the coefficients that they take. Noise gives both
/// the same. On a smooth function the quartics' is far less.
#[derive(Debug, Clone, Copy)]
pub(super) struct LocalErrors {
    pub quadratic: f64,
    pub quartic: f64,
}

impl LocalErrors {
    /// From fits around at most `max_fits` of the vertices. `None` if there are too few points for one.
    pub fn of(triangulation: &Triangulation, max_fits: usize) -> Option<Self> {
        let count = triangulation.vertex_count();
        let stride = count.div_ceil(max_fits);
        let variances = parallel::filter_map(count.div_ceil(stride), |n| {
            Some(residual_variances(&nearest_points(triangulation, VertexId::new(n * stride))?))
        });
        let root_mean =
            |degree: usize| (variances.iter().map(|pair| pair[degree]).sum::<f64>() / variances.len() as f64).sqrt();
        (!variances.is_empty()).then(|| Self { quadratic: root_mean(0), quartic: root_mean(1) })
    }
}

/// A vertex and those nearest to it, relative to it. In a Delaunay triangulation each is a neighbour of a nearer one.
fn nearest_points(triangulation: &Triangulation, centre: VertexId) -> Option<[Point; NEIGHBOURS]> {
    /// A vertex with more edges, such as the middle of a ring of points, would make the search slow.
    const MAX_SPOKES: usize = 64;
    let offset = |v: VertexId| triangulation.point(v) - triangulation.point(centre);
    let distance = |v: VertexId| offset(v).xy().length_squared();
    // The nearest come first, and after them the candidates.
    let mut seen = vec![centre];
    for taken in 0..NEIGHBOURS {
        let nearest = (taken..seen.len()).min_by(|&a, &b| distance(seen[a]).total_cmp(&distance(seen[b])))?;
        seen.swap(taken, nearest);
        for spoke in triangulation.spokes(seen[taken]).take(MAX_SPOKES) {
            if !seen.contains(&spoke.to) {
                seen.push(spoke.to);
            }
        }
    }
    Some(std::array::from_fn(|n| offset(seen[n])))
}

/// Of the best quadratic and of the best quartic. One Gram-Schmidt pass over the monomials, by degree, gives both.
fn residual_variances(points: &[Point; NEIGHBOURS]) -> [f64; 2] {
    type Column = [f64; NEIGHBOURS];
    let dot = |a: &Column, b: &Column| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let take_out = |unit: &Column, column: &mut Column| {
        let along = dot(unit, column);
        for (value, unit) in column.iter_mut().zip(unit) {
            *value -= along * unit;
        }
    };
    let radius = points.iter().map(|point| point.xy().length()).fold(0.0, f64::max);
    let powers = (0..=4).flat_map(|degree| (0..=degree).map(move |of_y| (degree - of_y, of_y)));
    let mut residual: Column = points.map(|point| point.z);
    let mut basis: Vec<Column> = Vec::with_capacity(QUARTIC_TERMS);
    let mut variances = [0.0; 2];
    for (term, (of_x, of_y)) in powers.enumerate() {
        let mut column: Column = points.map(|point| (point.x / radius).powi(of_x) * (point.y / radius).powi(of_y));
        let size = dot(&column, &column).sqrt();
        for unit in &basis {
            take_out(unit, &mut column);
        }
        let remaining = dot(&column, &column).sqrt();
        if remaining > DEPENDENT_SHARE * size {
            let unit = column.map(|value| value / remaining);
            take_out(&unit, &mut residual);
            basis.push(unit);
        }
        variances[usize::from(term >= QUADRATIC_TERMS)] = dot(&residual, &residual) / (NEIGHBOURS - basis.len()) as f64;
    }
    variances
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::triangulate;
    use crate::prepare::Points;
    use crate::testing::Random;

    #[test]
    fn a_quartic_is_fitted_exactly_and_noise_shows_its_own_size() {
        let mut random = Random::new(1);
        let mut points = random.points(1000, |x, y| 9.0 * x * x * y * y - 5.0 * y * y * y);
        let errors = |points: &[Point]| {
            LocalErrors::of(&triangulate(&Points::new(points.to_vec()).unwrap()).unwrap(), 500).unwrap()
        };
        let exact = errors(&points);
        assert!(exact.quartic < 1e-12 && exact.quadratic > 1e-4, "{exact:?}");

        for point in &mut points {
            point.z += 0.1 * 12f64.sqrt() * (random.next() - 0.5);
        }
        let noisy = errors(&points);
        assert!((noisy.quadratic - 0.1).abs() < 0.01 && (noisy.quartic - 0.1).abs() < 0.01, "{noisy:?}");
    }
}
