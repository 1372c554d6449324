//! Recognising points that would be convex or concave but for their noise.

use super::Shape;
use super::local_fit::LocalErrors;
use crate::geometry::{Bounds, Point, SymmetricMatrix, Xy};
use crate::triangulation::{ConvexitySign, Locator, Triangulation};
use std::sync::Arc;

/// The hull is found for a sample of so many points, since the search is quadratic.
const SAMPLE_SIZE: usize = 200;
/// The noise is measured around so many points.
const NOISE_FITS: usize = 1000;
/// No point may lie further above the sample's hull than this many times the noise. The hull passes through the lowest
/// outliers, so normal noise reaches about six.
const MAX_EXCESS: f64 = 8.0;
/// The points must depart from a plane by this many times the noise. Rough ground has no more shape than noise. Tuned.
const MIN_SHAPE: f64 = 25.0;

/// Points that are neither convex nor concave, but only because of their noise.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct NearConvexity {
    /// [`Shape::Convex`] or [`Shape::Concave`].
    pub shape: Shape,
    /// The standard deviation of the heights about a smooth surface.
    pub noise: f64,
}

impl NearConvexity {
    /// From the points' Delaunay triangulation.
    pub(super) fn of(triangulation: &Triangulation) -> Option<Self> {
        let noise = LocalErrors::of(triangulation, NOISE_FITS)?.quartic;
        // The points are in Hilbert order, so these are spread over all of them.
        let stride = triangulation.vertex_count().div_ceil(SAMPLE_SIZE);
        let sample: Vec<Point> = triangulation.points().iter().step_by(stride).copied().collect();
        if departure_from_plane(&sample) < MIN_SHAPE * noise {
            return None;
        }
        let senses = [(ConvexitySign::Convex, Shape::Convex), (ConvexitySign::Concave, Shape::Concave)];
        let (_, shape) = senses.into_iter().find(|&(sense, _)| is_near_hull(&sample, sense, MAX_EXCESS * noise))?;
        Some(Self { shape, noise })
    }
}

/// The root-mean-square distance of the heights from their least-squares plane.
fn departure_from_plane(points: &[Point]) -> f64 {
    let count = points.len() as f64;
    let mean = points.iter().fold(Point::default(), |sum, &point| sum + point) / count;
    let offsets = || points.iter().map(|&point| point - mean);
    let moments = offsets().map(|offset| SymmetricMatrix::outer(offset.xy())).reduce(|sum, next| sum + next);
    let with_heights = offsets().fold(Xy::ZERO, |sum, offset| sum + offset.xy() * offset.z);
    let slope = moments.map_or(Xy::ZERO, |moments| moments.inverse().times(with_heights));
    (offsets().map(|offset| (offset.z - slope.dot(offset.xy())).powi(2)).sum::<f64>() / count).sqrt()
}

/// Whether no point is further than `max_excess` from their lower hull, or for concave points their upper hull.
fn is_near_hull(points: &[Point], sense: ConvexitySign, max_excess: f64) -> bool {
    let bounds = Bounds::of(points);
    // A point that spoils the convexity of others is no vertex of the hull, and so can go.
    let mut remaining = points.to_vec();
    let hull = loop {
        let Some(triangulation) = Triangulation::delaunay(Arc::new(remaining.clone())) else { return false };
        match triangulation.convex_hull(&bounds, sense) {
            Ok(hull) => break hull.triangulation,
            Err(violation) if violation.excess > max_excess => return false,
            Err(violation) => remaining.remove(violation.vertex.index()),
        };
    };
    let locator = Locator::new(&hull);
    points.iter().all(|point| {
        let Some((t, weights)) = locator.locate(&hull, point.xy()) else { return true };
        let on_hull: f64 = hull.corners(t).iter().zip(weights).map(|(corner, weight)| corner.z * weight).sum();
        sense.sign() * (point.z - on_hull) <= max_excess
    })
}
