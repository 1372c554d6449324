//! Classifying a set of points as planar, convex, concave or neither.
//!
//! Points are convex if every one lies on their lower hull, and concave if every one lies on their upper hull.

use super::graph::Graph;
use super::near_convex::NearConvexity;
use super::{TriangulationSummary, triangulate};
use crate::base::{Location, Result, parallel};
use crate::geometry::Point;
use crate::prepare::Points;
use crate::triangulation::{ConvexHull, ConvexitySign, ConvexityViolation, Triangulation, VertexId};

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
    pub(super) fn new(points: &Points, ConvexityViolation { vertex, others, excess }: ConvexityViolation) -> Self {
        let point = |v: VertexId| points.as_slice()[v];
        Self {
            point: point(vertex),
            place: points.location_of(vertex.index()),
            others: others.into_iter().map(point).collect(),
            excess,
        }
    }
}

/// The convexity of points with this Delaunay triangulation, and their hull if they are convex or concave.
pub(super) fn classify(points: &Points, triangulation: &Triangulation) -> (Convexity, Option<ConvexHull>) {
    let bounds = points.bounds();
    if triangulation.is_planar(&bounds) {
        return (Convexity::Planar, None);
    }
    // If there is neither hull, the witness is the obstacle to the convex one.
    let hull = triangulation
        .convex_hull(&bounds, ConvexitySign::Convex)
        .or_else(|obstacle| triangulation.convex_hull(&bounds, ConvexitySign::Concave).map_err(|_| obstacle));
    match hull {
        Ok(hull) => (convexity_on_hull(&hull), Some(hull)),
        Err(obstacle) => (Convexity::Neither(Box::new(Witness::new(points, obstacle))), None),
    }
}

/// The convexity of points with this Delaunay triangulation.
pub(crate) fn convexity_of(points: &Points, triangulation: &Triangulation) -> Convexity {
    classify(points, triangulation).0
}

/// The convexity of points that all lie on this hull.
pub(super) fn convexity_on_hull(hull: &ConvexHull) -> Convexity {
    match (hull.sense, hull.is_strict) {
        (ConvexitySign::Convex, true) => Convexity::StrictlyConvex,
        (ConvexitySign::Convex, false) => Convexity::Convex,
        (ConvexitySign::Concave, true) => Convexity::StrictlyConcave,
        (ConvexitySign::Concave, false) => Convexity::Concave,
    }
}

/// How points lie, short of solving for a network.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Inspection {
    /// The verdict, by exact predicates. A violation under 1e-9 of the height range counts as flat.
    pub convexity: Convexity,
    /// Set if only their noise keeps them from being convex or concave.
    pub near_convexity: Option<NearConvexity>,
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
    let graph = Graph::new(&triangulation);
    let nearest = |v| graph.out_edges(v).map(|edge| edge.run.length()).fold(f64::INFINITY, f64::min);
    let mut distances = parallel::map(triangulation.vertex_count(), nearest);
    let spacing = *distances.select_nth_unstable_by(triangulation.vertex_count() / 2, f64::total_cmp).1;
    let (convexity, hull) = classify(points, &triangulation);
    let chosen = hull.as_ref().map_or(&triangulation, |hull| &hull.triangulation);
    let near_convexity =
        if matches!(convexity, Convexity::Neither(_)) { NearConvexity::of(&triangulation) } else { None };
    Ok(Inspection {
        near_convexity,
        convexity,
        triangulation: TriangulationSummary::of(chosen, hull.is_some()),
        spacing,
        closest: distances.into_iter().fold(spacing, f64::min),
    })
}
