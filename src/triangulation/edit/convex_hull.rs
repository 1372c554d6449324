//! Whether points are convex, and the triangulation that shows it: their lower convex hull, by Lawson's flips.
//!
//! An inner edge is a *ridge* if its two triangles fold downwards from it. Flipping a ridge lowers the surface. The
//! points are convex if no ridge remains, and a ridge that cannot be flipped shows a point that is to blame.

use super::peel::PeelCriteria;
use crate::geometry::predicates::{TriangleShape, orient};
use crate::geometry::{Bounds, Point, rounding};
use crate::triangulation::{HalfEdgeId, Triangulation, VertexId};

/// Which way data curve. Concave data are convex data upside down.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ConvexitySign {
    Convex,
    Concave,
}

impl ConvexitySign {
    /// The factor on heights that makes the data convex.
    pub fn sign(self) -> f64 {
        if self == Self::Convex { 1.0 } else { -1.0 }
    }
}

/// A point on the wrong side of the chord or triangle of others.
#[derive(Debug, Clone)]
pub(crate) struct ConvexityViolation {
    pub vertex: VertexId,
    /// The two ends of the chord, or the three corners of the triangle.
    pub others: Vec<VertexId>,
    /// The height of the ridge that it makes.
    pub excess: f64,
}

/// The triangulation on which the linear interpolant of the points is convex, or concave.
pub(crate) struct ConvexHull {
    pub triangulation: Triangulation,
    pub sense: ConvexitySign,
    /// No inner edge is flat.
    pub is_strict: bool,
    /// How far the heights miss being convex, or else their rounding.
    pub noise: f64,
}

/// Measures ridges against thresholds that suit the size of the data.
struct RidgeTest {
    sense: ConvexitySign,
    /// Heights that differ by less are equal but for rounding.
    rounding: f64,
    /// A ridge no higher than this counts as flat.
    flat: f64,
    /// A triangle that is narrower is a line but for rounding.
    width: f64,
}

impl RidgeTest {
    fn new(bounds: &Bounds, sense: ConvexitySign) -> Self {
        let rounding = rounding::height_epsilon(bounds);
        let width = rounding::sliver_width(bounds);
        Self { sense, rounding, flat: rounding + rounding::FLAT_SHARE * bounds.height_range(), width }
    }

    /// The edge's ends, then the far corners of the triangles on its left and right.
    fn quad(triangulation: &Triangulation, h: HalfEdgeId) -> Option<[VertexId; 4]> {
        Some([h, h.next(), h.previous(), triangulation.twin(h)?.previous()].map(|h| triangulation.origin(h)))
    }

    /// How high a ridge an inner edge is; negative for a valley. The sign is exact.
    fn ridge(&self, triangulation: &Triangulation, h: HalfEdgeId) -> Option<f64> {
        let points = Self::quad(triangulation, h)?.map(|v| triangulation.point(v));
        let [a, b, c, d] = points.map(|Point { x, y, z }| robust::Coord3D { x, y, z });
        let [p, q, r, s] = points.map(Point::xy);
        // The tetrahedron's volume over the area of the four points' convex hull is a height.
        let area = (orient(p, q, r) + orient(q, p, s)).max(orient(p, s, r)).max(orient(q, r, s));
        Some(self.sense.sign() * robust::orient3d(a, b, c, d) / area)
    }

    /// Why an edge cannot be flipped: one of its ends lies within the triangle of the other three points.
    fn violation(&self, triangulation: &Triangulation, h: HalfEdgeId, excess: f64) -> Option<ConvexityViolation> {
        let [a, b, c, d] = Self::quad(triangulation, h)?;
        [([a, d, c], b), ([b, c, d], a)].into_iter().find_map(|(triangle, far)| {
            let altitude = TriangleShape::of(triangle.map(|v| triangulation.point(v).xy())).altitude;
            // If the triangle is a line, the vertex lies on the chord from c to d, and the far end plays no part.
            let others = || [c, d].into_iter().chain((altitude < -self.width).then_some(far)).collect();
            (altitude <= self.width).then(|| ConvexityViolation { vertex: triangle[0], others: others(), excess })
        })
    }

    /// The first ridge that is neither flat nor can be flipped.
    fn first_violation(&self, triangulation: &Triangulation) -> Option<ConvexityViolation> {
        triangulation.edges().find_map(|h| {
            let ridge = self.ridge(triangulation, h).filter(|&ridge| ridge > self.flat)?;
            self.violation(triangulation, h, ridge)
        })
    }

    /// Flips the ridges higher than `min_height`. Every flip lowers the surface, so this ends.
    fn flip_ridges(&self, triangulation: &mut Triangulation, min_height: f64) {
        let validity = triangulation.debug_validity();
        let mut stack: Vec<HalfEdgeId> = triangulation.edges().collect();
        while let Some(h) = stack.pop() {
            let Some(ridge) = self.ridge(triangulation, h) else { continue };
            if ridge > min_height && self.violation(triangulation, h, ridge).is_none() {
                stack.extend(triangulation.flip(h));
            }
        }
        triangulation.debug_check(validity);
    }

    /// Negative if every inner edge is a valley.
    fn highest_ridge(&self, triangulation: &Triangulation) -> f64 {
        triangulation.edges().filter_map(|h| self.ridge(triangulation, h)).fold(f64::NEG_INFINITY, f64::max)
    }
}

impl Triangulation {
    /// Whether every inner edge is flat.
    pub fn is_planar(&self, bounds: &Bounds) -> bool {
        let test = RidgeTest::new(bounds, ConvexitySign::Convex);
        self.edges().filter_map(|h| test.ridge(self, h)).all(|ridge| ridge.abs() <= test.flat)
    }

    /// The hull of the points, from their Delaunay triangulation. Ordinary terrain fails within a few edges.
    pub fn convex_hull(&self, bounds: &Bounds, sense: ConvexitySign) -> Result<ConvexHull, ConvexityViolation> {
        let test = RidgeTest::new(bounds, sense);
        if let Some(violation) = test.first_violation(self) {
            return Err(violation);
        }
        let mut triangulation = self.clone().peeled(PeelCriteria { altitude: test.width, ..PeelCriteria::NOTHING });
        test.flip_ridges(&mut triangulation, test.flat);
        if let Some(violation) = test.first_violation(&triangulation) {
            return Err(violation);
        }
        let mut highest = test.highest_ridge(&triangulation);
        if highest > test.rounding {
            // Flipping the low ridges too gives the exact hull if there is one, and the hull of the noise if not.
            let mut exact = triangulation.clone();
            test.flip_ridges(&mut exact, 0.0);
            let remaining = test.highest_ridge(&exact);
            if remaining <= 0.0 {
                triangulation = exact;
                highest = remaining;
            }
        }
        Ok(ConvexHull { triangulation, sense, is_strict: highest < -test.rounding, noise: test.rounding.max(highest) })
    }
}
