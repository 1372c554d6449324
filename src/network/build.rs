//! From points to a network: choosing the triangulation and the kind of network that the options call for.
//!
//! Convex or concave points get an edge-convex network on their hull. Others get the free one on the Delaunay
//! triangulation, as do those whose edge-convex network fails under [`Shape::Auto`].

use super::convexity::{Witness, classify, convexity_on_hull};
use super::graph::Graph;
use super::solvers::{self, FeasibleGradients, Optimum, Solution};
use super::{
    Convexity, Network, NetworkOptions, NetworkSummary, Norm, Overshoot, Shape, TriangulationSummary, guard,
    triangulate,
};
use crate::base::{Cause, Failure, Result, Stage, Warning, message, refusal};
use crate::geometry::{Bounds, Interval, Xy, rounding};
use crate::prepare::Points;
use crate::triangulation::{ConvexHull, ConvexitySign, PeelCriteria, Triangulation};
use std::sync::Arc;

impl Network {
    /// The network, however far it overshoots the points' heights.
    pub(crate) fn solve_allowing_overshoot(points: &Points, options: &NetworkOptions) -> Result<Self> {
        options.validate()?;
        options.progress.begin(Stage::Triangulating)?;
        let triangulation = triangulate(points)?;
        let (convexity, hull) = hull_for_shape(points, &triangulation, options.shape)?;

        options.progress.begin(Stage::Solving)?;
        let unit = points.reference.unit;
        let mut warnings = Vec::new();
        if let Some(hull) = hull {
            let may_fall_back = options.shape == Shape::Auto;
            // The hull of convex points may have long edges where the points have no gap.
            let attempt = if may_fall_back && !options.filters_keep_same_area([&triangulation, &hull.triangulation]) {
                Err(hull_has_other_gaps())
            } else {
                edge_convex(points, hull, options)
            };
            match attempt {
                Ok(network) => return Ok(Self { convexity, unit, ..network }),
                Err(failure) if may_fall_back && !failure.is_cancelled() => {
                    warnings.push(Warning::new(failure.why(), format!("the free network is used, because {failure}")));
                }
                Err(failure) => return Err(failure),
            }
        }

        let (triangulation, report) = options.select_domain(points, triangulation, options.peel(), None)?;
        warnings.extend(report.warnings);
        // On a plane every network is the plane, so the cheapest one stands in for the one that was asked for.
        let norm = if convexity == Some(Convexity::Planar) { Norm::L2 } else { options.norm };
        let mut network = Self::solve_free(triangulation, Vec::new(), norm, options)?;
        network.summary.p = options.norm;
        network.summary.shape = if options.shape == Shape::Auto { Shape::Free } else { options.shape };
        Ok(Self { convexity, warnings, slivers: report.slivers, unit, ..network })
    }

    /// The free network over a triangulation. `is_straight` marks the half-edges of breaklines, along which the
    /// triangulation must be cut open. It may be empty.
    pub(crate) fn solve_free(
        triangulation: Triangulation,
        is_straight: Vec<bool>,
        norm: Norm,
        options: &NetworkOptions,
    ) -> Result<Self> {
        let graph = Graph::without(&triangulation, &is_straight);
        let Solution { mut gradients, optimum } = solvers::solve_free(&graph, norm, &options.progress)?;
        let eased =
            if options.guard { guard::ease_gradients(&graph, &mut gradients, options.window.as_deref()) } else { 0 };
        let summary =
            NetworkSummary { shape: Shape::Free, p: norm, norm: optimum.norm, steps: optimum.steps, eased, added: 0 };
        Ok(Self { is_straight, window: options.window.clone(), ..Self::new(triangulation, gradients, None, summary) })
    }

    fn new(
        triangulation: Triangulation,
        gradients: Vec<Xy>,
        sense: Option<ConvexitySign>,
        summary: NetworkSummary,
    ) -> Self {
        debug_assert_eq!(gradients.len(), triangulation.points().len());
        let triangulation_summary = TriangulationSummary::of(&triangulation, sense.is_some());
        let height_range = Bounds::of(triangulation.points()).height_range();
        Self {
            triangulation: Arc::new(triangulation),
            gradients,
            twist_changes: Vec::new(),
            sense,
            is_straight: Vec::new(),
            height_range,
            summary,
            triangulation_summary,
            convexity: None,
            unit: None,
            warnings: Vec::new(),
            slivers: Vec::new(),
            level_rim: Vec::new(),
            window: None,
        }
    }
}

/// Triangulates the points and finds the network with the least norm.
pub(crate) fn solve_network(points: &Points, options: &NetworkOptions) -> Result<Network> {
    let options = &mut options.clone();
    options.adapt_to_tile(points);
    let mut network = Network::solve_allowing_overshoot(points, options)?;
    network.window.clone_from(&points.window);
    if network.sense.is_none() {
        return Ok(network);
    }
    let heights = Interval::of(network.curves().flat_map(|curve| curve.points).map(|point| point.z));
    match Overshoot::of(heights, network.summary.shape, points) {
        Some(overshoot) if options.avoids_overshoot() => {
            let convexity = network.convexity;
            network =
                Network::solve_allowing_overshoot(points, &NetworkOptions { shape: Shape::Free, ..options.clone() })?;
            network.note_overshoot_fallback(&overshoot, convexity);
        }
        Some(overshoot) => network.warnings.push(overshoot.warning()),
        None => {}
    }
    Ok(network)
}

/// The points' convexity, unless the shape makes it needless, and the hull on which an edge-convex network would lie.
/// Fails if the points do not have the shape.
fn hull_for_shape(
    points: &Points,
    delaunay: &Triangulation,
    shape: Shape,
) -> Result<(Option<Convexity>, Option<ConvexHull>)> {
    if shape == Shape::Free {
        return Ok((None, None));
    }
    let bounds = points.bounds();
    if let Some(sense) = shape.sense()
        && !delaunay.is_planar(&bounds)
    {
        let hull = delaunay
            .convex_hull(&bounds, sense)
            .map_err(|obstacle| not_convex(&Witness::new(points, obstacle), sense))?;
        return Ok((Some(convexity_on_hull(&hull)), Some(hull)));
    }
    let (convexity, hull) = classify(points, delaunay);
    Ok((Some(convexity), hull))
}

/// The refusal of a shape that the points do not have.
fn not_convex(witness: &Witness, sense: ConvexitySign) -> Failure {
    refusal::not_convex(witness.place.clone(), sense == ConvexitySign::Concave, witness.point, witness.excess)
        .with_place([witness.point.x, witness.point.y])
}

/// Why the hull is not used where gaps are cut out.
fn hull_has_other_gaps() -> Failure {
    Failure::unattainable(
        Cause::Shape,
        "the triangles that keep the points' shape would leave other gaps than the points have",
    )
}

/// The edge-convex or edge-concave network on a hull. Fails if the points fold, or the solver stops short.
fn edge_convex(points: &Points, hull: ConvexHull, options: &NetworkOptions) -> Result<Network> {
    let ConvexHull { triangulation, sense, noise, .. } = hull;
    let shape = if sense == ConvexitySign::Convex { Shape::Convex } else { Shape::Concave };
    let peel = PeelCriteria { thinness: 0.0, ..options.peel() };
    let (triangulation, report) = options.select_domain(points, triangulation, peel, None)?;
    let graph = Graph::new(&triangulation);

    let mut start = FeasibleGradients::find(&graph, sense.sign(), noise);
    // A fold may be only the rounding of the heights, so look again with the most noise that counts as flat.
    let max_noise = rounding::FLAT_SHARE * points.bounds().height_range();
    if start.is_err() && noise < max_noise {
        start = FeasibleGradients::find(&graph, sense.sign(), max_noise);
    }
    let start = start.map_err(|fold| {
        let point = triangulation.points()[fold.vertex];
        let problem = message!(
            "{}: the points are {}, but fold at {} so that no smooth {} network fits; --shape free does not need one",
            points.location_of(fold.vertex),
            shape,
            point,
            shape
        );
        Failure::unattainable(Cause::Shape, problem).with_place([point.x, point.y])
    })?;

    let Solution { gradients, optimum: Optimum { norm, steps } } =
        solvers::solve_edge_convex(&graph, start, sense, options.norm, &options.progress)?;
    let summary = NetworkSummary { shape, p: options.norm, norm, steps, eased: 0, added: 0 };
    Ok(Network { warnings: report.warnings, ..Network::new(triangulation, gradients, Some(sense), summary) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{CancelToken, Progress};
    use crate::testing::Random;

    /// Options that cancel the work once the solver has taken so many steps.
    fn cancelling_at(step_count: u64) -> NetworkOptions {
        let token = CancelToken::default();
        let trigger = token.clone();
        let progress = Progress::new(move |step| {
            if step.stage == Stage::Solving && step.done == step_count {
                trigger.cancel();
            }
        });
        NetworkOptions::default().with_progress(progress.with_cancel(token))
    }

    #[test]
    fn a_cancelled_solver_neither_stops_short_nor_falls_back() {
        let bowl = Points::new(Random::new(1).points(60, |x, y| x * x + y * y)).unwrap();
        for shape in [Shape::Auto, Shape::Convex, Shape::Free] {
            let options = cancelling_at(2).with_shape(shape).with_norm(Norm::new(3.0).unwrap());
            let failure = solve_network(&bowl, &options).unwrap_err();
            assert!(failure.is_cancelled(), "{shape}: {failure}");
        }
    }
}
