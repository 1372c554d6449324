//! The verdict on a set of points.
//!
//! Points are convex if every one lies on their lower hull, and concave if every one lies on their upper hull.

use super::{TriangulationSummary, triangulate};
use crate::base::{Location, Result, parallel};
use crate::geometry::Point;
use crate::prepare::Points;
use crate::triangulation::{Hull, Obstacle, Sense, Triangulation};

/// Whether points lie on a convex or a concave surface.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Convexity {
    /// All lie in one plane.
    Planar,
    /// They form a bowl, and no four neighbours lie in one plane.
    StrictlyConvex,
    /// They form a bowl with flat parts.
    Convex,
    /// They form a dome, and no four neighbours lie in one plane.
    StrictlyConcave,
    /// They form a dome with flat parts.
    Concave,
    /// Neither, with proof that they are not convex.
    Neither(Box<Witness>),
}

/// A point that lies above the chord or triangle of others, which no convex surface allows.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Witness {
    /// The point.
    pub point: Point,
    /// Where it was read.
    pub place: Location,
    /// The two or three others.
    pub others: Vec<Point>,
    /// How far it lies too high.
    pub excess: f64,
}

impl Witness {
    /// Turns the vertex ids of an obstacle into points that the user can find.
    pub(super) fn new(points: &Points, Obstacle { vertex, others, excess }: Obstacle) -> Self {
        let point = |v: crate::triangulation::VertexId| points.as_slice()[v];
        Self {
            point: point(vertex),
            place: points.location_of(vertex.index()),
            others: others.into_iter().map(point).collect(),
            excess,
        }
    }
}

/// The verdict on a Delaunay triangulation, and the hull if it is convex or concave.
pub(super) fn judge(points: &Points, triangulation: &Triangulation) -> (Convexity, Option<Hull>) {
    let bounds = points.bounds();
    if triangulation.is_planar(&bounds) {
        return (Convexity::Planar, None);
    }
    match triangulation
        .hull(&bounds, Sense::Convex)
        .or_else(|obstacle| triangulation.hull(&bounds, Sense::Concave).map_err(|_| obstacle))
    {
        Ok(hull) => (verdict(&hull), Some(hull)),
        Err(obstacle) => (Convexity::Neither(Box::new(Witness::new(points, obstacle))), None),
    }
}

/// The verdict alone.
pub(crate) fn convexity_of(points: &Points, triangulation: &Triangulation) -> Convexity {
    judge(points, triangulation).0
}

/// The verdict on points that all lie on this hull.
pub(super) fn verdict(hull: &Hull) -> Convexity {
    match (hull.sense, hull.is_strict) {
        (Sense::Convex, true) => Convexity::StrictlyConvex,
        (Sense::Convex, false) => Convexity::Convex,
        (Sense::Concave, true) => Convexity::StrictlyConcave,
        (Sense::Concave, false) => Convexity::Concave,
    }
}

/// How points lie, short of solving for a network.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Inspection {
    /// The verdict, by exact predicates. A violation under 1e-9 of the height range counts as flat.
    pub convexity: Convexity,
    /// The convex triangulation if there is one, or else Delaunay's.
    pub triangulation: TriangulationSummary,
    /// The median distance in plan from a point to its nearest neighbour.
    pub spacing: f64,
    /// The distance in plan between the closest two points.
    pub closest: f64,
}

/// Triangulates the points and judges their convexity.
pub(crate) fn inspect(points: &Points) -> Result<Inspection> {
    let triangulation = triangulate(points)?;
    let graph = super::Graph::new(&triangulation);
    let nearest = |v| graph.links(v).map(|link| link.run.length()).fold(f64::INFINITY, f64::min);
    let mut distances = parallel::map(triangulation.vertex_count(), nearest);
    let spacing = *distances.select_nth_unstable_by(triangulation.vertex_count() / 2, f64::total_cmp).1;
    let (convexity, hull) = judge(points, &triangulation);
    let summary =
        TriangulationSummary::of(hull.as_ref().map_or(&triangulation, |hull| &hull.triangulation), hull.is_some());
    Ok(Inspection {
        convexity,
        triangulation: summary,
        spacing,
        closest: distances.into_iter().fold(spacing, f64::min),
    })
}
