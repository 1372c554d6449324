//! Choosing the triangulation and the solver that a shape and a norm call for.
//!
//! Convex or concave points get an edge-convex network on their hull. Others get the free one on the Delaunay
//! triangulation, as do those whose edge-convex network fails under [`Shape::Auto`].

use super::convexity::{Witness, judge, verdict};
use super::cost::Family;
use super::graph::Graph;
use super::problem::{Optimum, Problem};
use super::room::Room;
use super::{
    Convexity, Losses, Network, NetworkOptions, NetworkSummary, Norm, Shape, Straying, TriangulationSummary, cubic,
    dual, guard, minimax, path, triangulate,
};
use crate::base::{Cause, Failure, Result, Stage, Warning, message, refusal};
use crate::geometry::{Bounds, Interval, Xy, rounding};
use crate::prepare::Points;
use crate::triangulation::{Hull, Peel, Sense, Triangulation};
use std::sync::Arc;

/// The dual method is tried on up to this many points. Tuned: its steps grow with the size, and the barrier's hardly
/// do.
const MOST_DUAL_POINTS: usize = 3000;

impl Network {
    /// The network, however far it strays from the points.
    pub(crate) fn solve_unchecked(points: &Points, options: &NetworkOptions) -> Result<Self> {
        options.validate()?;
        options.progress.begin(Stage::Triangulating)?;
        let triangulation = triangulate(points)?;
        let bounds = points.bounds();
        let (convexity, hull) = match options.shape.sense() {
            _ if options.shape == Shape::Free => (None, None),
            Some(sense) if !triangulation.is_planar(&bounds) => {
                let hull = triangulation
                    .hull(&bounds, sense)
                    .map_err(|obstacle| not_convex(&Witness::new(points, obstacle), sense))?;
                (Some(verdict(&hull)), Some(hull))
            }
            _ => {
                let (convexity, hull) = judge(points, &triangulation);
                (Some(convexity), hull)
            }
        };
        options.progress.begin(Stage::Solving)?;
        let mut warnings = Vec::new();
        // The hull of convex points may have long edges where the points have no gap.
        let suits =
            |hull: &Hull| options.shape != Shape::Auto || options.sifts_alike([&triangulation, &hull.triangulation]);
        match hull.map(|hull| if suits(&hull) { edge_convex(points, hull, options) } else { Err(other_gaps()) }) {
            Some(Err(error)) if options.shape == Shape::Auto => {
                warnings.push(Warning::new(error.why(), format!("the free network is used, because {error}")))
            }
            Some(result) => return result.map(|network| Self { convexity, unit: points.reference.unit, ..network }),
            None => {}
        }
        // On a plane every network is the plane.
        let is_planar = convexity == Some(Convexity::Planar);
        let (triangulation, Losses { slivers, warnings: remarks }) =
            options.footing(points, triangulation, options.peel(), None)?;
        warnings.extend(remarks);
        let mut network =
            Self::free(triangulation, Vec::new(), if is_planar { Norm::L2 } else { options.norm }, options)?;
        (network.summary.p, network.summary.shape) =
            (options.norm, options.shape.sense().map_or(Shape::Free, |_| options.shape));
        Ok(Self { convexity, warnings, slivers, unit: points.reference.unit, ..network })
    }

    /// `straight` marks the half-edges of breaklines, along which the triangulation must be cut open. It may be empty.
    pub(crate) fn free(
        triangulation: Triangulation,
        straight: Vec<bool>,
        norm: Norm,
        options: &NetworkOptions,
    ) -> Result<Self> {
        let graph = Graph::without(&triangulation, &straight);
        let mut gradients = cubic::solve(&graph)?;
        let mut optimum = Optimum { norm: cubic::norm(&graph, &gradients), steps: 1 };
        if norm != Norm::L2 && optimum.norm > 0.0 {
            let mut problem = Problem::new(&graph, gradients, 1.0, |_| false);
            let reached = match norm {
                Norm::INFINITY => minimax::solve(&mut problem, false),
                _ => path::solve(&mut problem, Family { p: norm.p(), is_convex: false }, &options.progress),
            };
            options.progress.check_cancelled()?;
            (optimum, gradients) = (reached.ok_or_else(|| not_converged(norm))?, problem.gradients);
        }
        let eased = if options.guard { guard::ease(&graph, &mut gradients, options.window.as_deref()) } else { 0 };
        let summary =
            NetworkSummary { shape: Shape::Free, p: norm, norm: optimum.norm, steps: optimum.steps, eased, added: 0 };
        Ok(Self { straight, window: options.window.clone(), ..Self::new(triangulation, gradients, None, summary) })
    }

    fn new(triangulation: Triangulation, gradients: Vec<Xy>, sense: Option<Sense>, summary: NetworkSummary) -> Self {
        let triangulation_summary = TriangulationSummary::of(&triangulation, sense.is_some());
        let height_range = Bounds::of(triangulation.points()).height_range();
        Self {
            triangulation: Arc::new(triangulation),
            gradients,
            sense,
            straight: Vec::new(),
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
    options.suit(points);
    let mut network = Network::solve_unchecked(points, options)?;
    network.window.clone_from(&points.window);
    let heights = || Interval::of(network.curves().flat_map(|curve| curve.points).map(|point| point.z));
    match network.sense.and_then(|_| Straying::of(heights(), network.summary.shape, points)) {
        Some(straying) if options.avoids_straying() => {
            let convexity = network.convexity;
            network = Network::solve_unchecked(points, &NetworkOptions { shape: Shape::Free, ..options.clone() })?;
            network.replace_straying(&straying, convexity);
        }
        Some(straying) => network.warnings.push(straying.warning()),
        None => {}
    }
    Ok(network)
}

/// The refusal of a shape that the points do not have.
fn not_convex(witness: &Witness, sense: Sense) -> Failure {
    refusal::not_convex(witness.place.clone(), sense == Sense::Concave, witness.point, witness.excess)
        .with_place([witness.point.x, witness.point.y])
}

/// Why the hull is not used where gaps are cut out.
fn other_gaps() -> Failure {
    Failure::unattainable(
        Cause::Shape,
        "the triangles that keep the points' shape would leave other gaps than the points have",
    )
}

fn not_converged(norm: Norm) -> Failure {
    Failure::not_converged(message!(
        "the solver did not reach the network with the least L{} norm; try a --norm nearer to 2, or merge the closest \
         points with --merge-distance",
        norm
    ))
}

/// The edge-convex or edge-concave network on a hull. Fails if the points fold, or the solver stops short.
fn edge_convex(
    points: &Points,
    Hull { triangulation, sense, noise, .. }: Hull,
    options: &NetworkOptions,
) -> Result<Network> {
    let (triangulation, losses) =
        options.footing(points, triangulation, Peel { thinness: 0.0, ..options.peel() }, None)?;
    let graph = Graph::new(&triangulation);
    let norm = options.norm;
    let shape = if sense == Sense::Convex { Shape::Convex } else { Shape::Concave };
    // A fold may be only the rounding of the heights, so look again with the most noise that counts as flat.
    let most_noise = rounding::FLAT_SHARE * points.bounds().height_range();
    let retry = |vertex| if noise < most_noise { Room::find(&graph, sense.sign(), most_noise) } else { Err(vertex) };
    let room = Room::find(&graph, sense.sign(), noise).or_else(retry).map_err(|vertex| {
        Failure::unattainable(Cause::Shape, message!("{}: the points are {}, but fold at {} so that no smooth {} network fits; --shape free does not need one", points.location_of(vertex), shape, triangulation.points()[vertex], shape))
    })?;
    let mut problem = Problem::new(&graph, room.gradients, sense.sign(), |link| room.straight[link]);
    let by_barrier = |problem: &mut Problem, p| path::solve(problem, Family { p, is_convex: true }, &options.progress);
    // The dual method works on a copy: if it fails, the barrier needs the start with its positive gaps.
    let in_l2 = |problem: &mut Problem| {
        let mut trial = (triangulation.vertex_count() <= MOST_DUAL_POINTS).then(|| problem.clone());
        match trial.as_mut().and_then(dual::solve).zip(trial) {
            Some((optimum, solved)) => {
                (problem.gradients, problem.gaps, problem.scale) = (solved.gradients, solved.gaps, solved.scale);
                Some(optimum)
            }
            None => by_barrier(problem, 2.0),
        }
    };
    let optimum = match norm {
        _ if problem.edges.is_empty() => Some(Optimum { norm: 0.0, steps: 0 }),
        Norm::L2 => in_l2(&mut problem),
        Norm::INFINITY => in_l2(&mut problem).and_then(|_| minimax::solve(&mut problem, true)),
        _ => by_barrier(&mut problem, norm.p()),
    };
    let Optimum { norm: least, steps } = optimum.ok_or_else(|| not_converged(norm))?;
    let gradients = problem.gradients;
    let summary = NetworkSummary { shape, p: norm, norm: least, steps, eased: 0, added: 0 };
    Ok(Network { warnings: losses.warnings, ..Network::new(triangulation, gradients, Some(sense), summary) })
}
