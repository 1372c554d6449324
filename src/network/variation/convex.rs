//! The minimum-variation surface that is convex everywhere.
//!
//! A triangle is convex exactly if its seven Hessians are, and each of those is a second-order cone. On dishes and bowls the
//! surface without cones is convex already. Elsewhere a cone program corrects it around the triangles that are not. Each
//! triangle has a slack at a high price, so that program always has a solution. Where a slack stays in use, the triangles
//! are too large for the data, and are subdivided for another round.

use super::element::{Element, Hessians};
use super::spline::{CloughTocherSpline, Scale};
use super::{MAX_POINTS, RefinedTriangulation, WorkMeter};
use crate::base::{Progress, Result};
use crate::geometry::{Bounds, Xy, centroid};
use crate::network::{FairingBudget, Network};
use crate::solve::SlackPrice;
use crate::triangulation::{ConvexitySign, TriangleId, Triangulation};

/// A surface counts as convex if no second derivative is negative by more than this share of the height range over the square
/// of the plan's extent. Across the whole site that bends it by about a ten-millionth of its height range. A cylinder could
/// not be told from a saddle without it.
pub(crate) const CURVATURE_TOLERANCE: f64 = 1e-6;
/// Between points that are nearer than this share of the plan's extent, the heights' last bit is more than their curvature.
const MIN_SEPARATION: f64 = 1e-7;
/// Points that are nearer than this share need so many tiny triangles around them that a failure is put down to them.
const COSTLY_SEPARATION: f64 = 1e-5;
/// The Hessian of a patch is a sum of so many ordinates, or fewer, over the square of its triangle's altitude.
const ROUNDING_GROWTH: f64 = 64.0;
/// A slack as large as the usual curvature costs this many times the surface without cones. Tuned.
const SLACK_PRICE: f64 = 100.0;
/// The cone program starts this share of the usual curvature inside the cones. Tuned.
const INITIAL_DEPTH: f64 = 0.01;
/// The cone program may move the vertices within this many rings of a triangle that is not convex. Tuned.
const FREE_RINGS: usize = 3;
/// If that is more than this share of the vertices, it may move all.
const MAX_LOCAL_SHARE: f64 = 0.6;
/// The multiplications that all rounds together may take: so many, and so many more for each point. Two cores do about five
/// billion in a second.
const BASE_WORK: f64 = 1.5e10;
const WORK_PER_POINT: f64 = 1e7;
/// A cone program is begun only if the budget has room for so many of its steps.
const USUAL_STEPS: f64 = 25.0;
/// It gives up if so many rounds in a row have not halved the worst violation.
const PATIENCE: usize = 5;

/// Why convex points have no surface that is convex everywhere.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum NotConvexEverywhere {
    /// There are more points than this.
    TooManyPoints(usize),
    /// The budget of work or of added vertices is spent. The surface bent the wrong way the most at this place, if it came
    /// that far.
    BudgetSpent(Option<Xy>),
    /// Finer triangles do not help at this place.
    Stalled(Xy),
    /// Two points at this place are so near each other that rounding or the budget cannot resolve the curvature between them.
    NearlyCoincident(Xy),
}

/// How a round ended.
enum Round {
    Convex(Box<Network>),
    /// These triangles are not convex, and the first is the worst.
    Violated {
        triangles: Vec<TriangleId>,
        worst: f64,
    },
    OverBudget,
}

impl Network {
    /// The surface through this edge-convex network's points that is convex everywhere. Fails only if it is cancelled.
    pub(crate) fn convex_everywhere(
        &self,
        sense: ConvexitySign,
        budget: FairingBudget,
        keeps_slivers: bool,
        progress: &Progress,
    ) -> Result<std::result::Result<Self, NotConvexEverywhere>> {
        if self.triangulation.vertex_count() > MAX_POINTS {
            return Ok(Err(NotConvexEverywhere::TooManyPoints(MAX_POINTS)));
        }
        let bounds = Bounds::of(self.vertices());
        let pair_within = |share: f64| {
            let mut edges = self.triangulation.edges().map(|h| self.triangulation.ends(h));
            let [point, _] = edges.find(|&[a, b]| (b - a).xy().length() < share * bounds.plan_extent())?;
            Some(NotConvexEverywhere::NearlyCoincident(point.xy()))
        };
        if let Some(reason) = pair_within(MIN_SEPARATION) {
            return Ok(Err(reason));
        }
        let refined = RefinedTriangulation::new(&self.triangulation, &bounds, budget, keeps_slivers);
        let outcome = self.convex_rounds(refined, &bounds, sense, progress)?;
        Ok(outcome.map_err(|reason| pair_within(COSTLY_SEPARATION).unwrap_or(reason)))
    }

    /// Solves and subdivides in turn, until the surface is convex or that is given up.
    fn convex_rounds(
        &self,
        mut refined: RefinedTriangulation,
        bounds: &Bounds,
        sense: ConvexitySign,
        progress: &Progress,
    ) -> Result<std::result::Result<Self, NotConvexEverywhere>> {
        let meter = WorkMeter::new(BASE_WORK + WORK_PER_POINT * self.triangulation.vertex_count() as f64, progress);
        let mut worst_place = None;
        let (mut to_halve, mut idle_rounds) = (f64::INFINITY, 0);
        loop {
            if let Some(place) = refined.unsplittable_triangle(bounds) {
                return Ok(Err(NotConvexEverywhere::Stalled(place)));
            }
            let (triangles, worst) = match self.convex_round(&refined, bounds, sense, &meter)? {
                Round::Convex(network) => return Ok(Ok(*network)),
                Round::Violated { triangles, worst } => (triangles, worst),
                Round::OverBudget => return Ok(Err(NotConvexEverywhere::BudgetSpent(worst_place))),
            };
            let place = centroid(refined.triangulation.plan(triangles[0]));
            worst_place = Some(place);
            if worst <= to_halve / 2.0 {
                (to_halve, idle_rounds) = (worst, 0);
            } else {
                idle_rounds += 1;
            }
            if idle_rounds >= PATIENCE || worst.is_infinite() {
                return Ok(Err(NotConvexEverywhere::Stalled(place)));
            }
            let is_near = vertices_around(&refined.triangulation, &triangles, 0);
            let touches = |t| refined.triangulation.vertices(t).iter().any(|&v| is_near[v]);
            let is_marked: Vec<bool> = refined.triangulation.triangles().map(touches).collect();
            if refined.spare_vertices() == 0 {
                return Ok(Err(NotConvexEverywhere::BudgetSpent(worst_place)));
            } else if !refined.subdivide(&is_marked) {
                return Ok(Err(NotConvexEverywhere::Stalled(place)));
            }
        }
    }

    /// Solves without cones, and then with them if that is needed.
    fn convex_round(
        &self,
        refined: &RefinedTriangulation,
        bounds: &Bounds,
        sense: ConvexitySign,
        meter: &WorkMeter,
    ) -> Result<Round> {
        let triangulation = &refined.triangulation;
        let scale = Scale::of(bounds, sense.sign());
        let observer = |work| meter.count(work);
        let mut spline = CloughTocherSpline::new(triangulation, refined.data_count, scale);
        let all_free = vec![true; triangulation.vertex_count()];
        let unconstrained = spline.adjustment(&all_free, None);
        if !meter.has_room_for(unconstrained.problem.work()) {
            return Ok(Round::OverBudget);
        }
        let cost = spline.minimise(unconstrained, &observer)?;

        let hessians = spline.hessians();
        let curvature = spline.mean_over_area(hessians.iter().map(|own| own.centre.mean().abs()));
        // The added heights will be rounded as they are stored, and the curvature must be positive after that too. In the
        // tiniest triangles the bound on that rounding is too cautious to be met, and the check of the patches decides.
        let height_rounding = f64::EPSILON * bounds.heights().magnitude() / bounds.height_range();
        let margin =
            |element: &Element| (ROUNDING_GROWTH * height_rounding / element.altitude.powi(2)).min(curvature / 4.0);
        let margins: Vec<f64> = spline.elements.iter().map(margin).collect();
        let (mut violated, mut worst) = violations(&hessians, &margins);
        if !violated.is_empty() && worst.is_finite() {
            let mut is_free = vertices_around(triangulation, &violated, FREE_RINGS);
            if is_free.iter().filter(|&&is_free| is_free).count() as f64 > MAX_LOCAL_SHARE * is_free.len() as f64 {
                is_free = all_free;
            }
            let adjustment = spline.adjustment(&is_free, Some(&margins));
            if !meter.has_room_for(USUAL_STEPS * adjustment.problem.work_of_step(&adjustment.cones)) {
                return Ok(Round::OverBudget);
            }
            let price = SlackPrice {
                price: SLACK_PRICE * (curvature + cost / curvature),
                initial_depth: INITIAL_DEPTH * curvature,
            };
            let changes = adjustment.problem.solve_with_cones(&adjustment.cones, price, &observer)?;
            spline.apply(&adjustment, &changes);
            (violated, worst) = violations(&spline.hessians(), &margins);
        }
        Ok(if violated.is_empty() {
            Round::Convex(Box::new(self.replaced_by(&spline)))
        } else {
            Round::Violated { triangles: violated, worst }
        })
    }
}

/// The triangles that fall short of their margins by enough to matter, the worst first, and how far that one does. A solve
/// that has broken down falls short infinitely.
fn violations(hessians: &[Hessians], margins: &[f64]) -> (Vec<TriangleId>, f64) {
    let shortfall = |t: usize| (margins[t] - hessians[t].least_curvature()).min(f64::INFINITY);
    // Half of the tolerance is left for the rounding of the patches.
    let mut violated: Vec<usize> = (0..hessians.len()).filter(|&t| shortfall(t) > CURVATURE_TOLERANCE / 2.0).collect();
    violated.sort_by(|&a, &b| shortfall(b).total_cmp(&shortfall(a)));
    let worst = violated.first().map_or(0.0, |&t| shortfall(t));
    (violated.into_iter().map(TriangleId::new).collect(), worst)
}

/// For each vertex, whether it is within so many edges of a corner of these triangles.
fn vertices_around(triangulation: &Triangulation, triangles: &[TriangleId], rings: usize) -> Vec<bool> {
    let mut is_within = vec![false; triangulation.vertex_count()];
    let mut ring: Vec<_> = triangles.iter().flat_map(|&t| triangulation.vertices(t)).collect();
    for _ in 0..=rings {
        ring.retain(|&v| !std::mem::replace(&mut is_within[v], true));
        ring = ring.iter().flat_map(|&v| triangulation.spokes(v)).map(|spoke| spoke.to).collect();
    }
    is_within
}
