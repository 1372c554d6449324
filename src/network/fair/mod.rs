//! The fair network: the free network with added vertices, whose heights are unknowns too.
//!
//! A long thin triangle carries each point's noise along its whole length, and shows as a rib. So the triangulation is
//! refined until its triangles are fat, and a cost that stands for the bending of the whole sheet decides the added
//! heights and all gradients. docs/method.md has the formulas.
//!
//! The steps are these. The data's `roughness` is judged. On rough ground the guide turns the edges along the `grain`.
//! After refinement, the `region` to solve is chosen, the added heights get their `limits` and targets, and `level`
//! ground is held. Then the `system` is solved in a few `rounds`.

mod grain;
mod level;
mod limits;
mod matrix3;
mod region;
mod roughness;
mod rounds;
mod system;

use super::{Fair, Network};
use crate::base::{Failure, Progress, Result, parallel};
use crate::geometry::predicates::TriangleShape;
use crate::geometry::{Bounds, Xy, rounding};
use crate::network::guide::Guide;
use crate::triangulation::{
    HalfEdgeId, LineEdges, Refinement, RefinementCriteria, TriangleId, Triangulation, VertexId,
};
use grain::Alignment;
use level::LevelGround;
use limits::HeightLimits;
pub(super) use limits::smooth_height_limits;
use region::FairRegion;
pub(super) use roughness::Roughness;
use std::ops::Range;
use std::sync::Arc;
use system::FreeHeight;

/// No angle of a fair triangle is smaller, in degrees. Tuned: 25 looks a little fairer for 1.6 times the vertices.
const MIN_ANGLE: f64 = 20.0;
/// Beyond this many points, `Fair::Auto` takes the data for a dense cloud, and fairs only its gaps.
const MAX_SURVEY_POINTS: usize = 20_000;

/// Refinement leaves thin triangles in narrow strips and sharp corners. One thinner than this share of its longest side
/// is not fair, and stays under the guard.
const SLIVER_THINNESS: f64 = 0.01;

/// What fairing may spend.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FairingBudget {
    /// The most vertices to add. With none, there is no fairing.
    pub max_added_vertices: usize,
    /// The most iterations of the solver in each round. Real surveys need up to 300.
    pub max_iterations: usize,
}

impl FairingBudget {
    pub const FULL: Self = Self { max_added_vertices: usize::MAX, max_iterations: 5000 };
}

/// A triangulation with breaklines among its edges.
pub(crate) struct BreaklineTriangulation {
    pub triangulation: Triangulation,
    pub lines: LineEdges,
}

/// A network, ready for its patches.
pub(crate) struct FinishedNetwork {
    pub network: Network,
    /// The network's triangles in one piece, if breaklines have cut those apart.
    pub uncut: Option<Triangulation>,
    /// For each triangle, whether it is fair, and so needs no crease from the guard. Empty if none is.
    pub is_fair: Vec<bool>,
}

impl From<Network> for FinishedNetwork {
    fn from(network: Network) -> Self {
        Self { network, uncut: None, is_fair: Vec::new() }
    }
}

/// A refined network, whose new heights and gradients are still to be found.
struct RefinedNetwork {
    output: FinishedNetwork,
    refinement: Refinement,
    /// The added vertices. Any after them are copies of vertices on breaklines, for the other side of the line.
    added: Range<usize>,
    lines: LineEdges,
}

/// The failure on which the caller should fall back on the unfaired network.
fn not_converged() -> Failure {
    Failure::not_converged("the solver for the fair surface stopped short")
}

fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

impl Network {
    /// Fairs the guarded free L2 network within a budget. `with_breaklines` has its triangles in one piece, if breaklines have
    /// cut those apart. Fails if the solver stops short, or the work is cancelled.
    pub(crate) fn fair(
        self,
        with_breaklines: Option<BreaklineTriangulation>,
        fair: Fair,
        budget: FairingBudget,
        progress: &Progress,
    ) -> Result<FinishedNetwork> {
        let count = with_breaklines
            .as_ref()
            .map_or(&*self.triangulation, |with_breaklines| &with_breaklines.triangulation)
            .vertex_count();
        let bounds = Bounds::of(self.triangulation.points());
        let roughness = Roughness::of(&self);
        let is_dense = fair == Fair::Auto && count > MAX_SURVEY_POINTS;
        let finest = rounding::shortest_refined_edge(&bounds);
        let max_added = if is_dense { 200_000 + count / 20 } else { 2000 + 10 * count };
        let goal = RefinementCriteria {
            min_angle_sine: MIN_ANGLE.to_radians().sin(),
            exempt_length: if is_dense { finest.max(roughness::gap_length(&self.triangulation)) } else { finest },
            max_steiner_points: budget.max_added_vertices.min(max_added),
        };
        let height_noise = rounding::solved_height_error(&bounds);
        progress.check_cancelled()?;
        let guide =
            (roughness == Roughness::Rough).then(|| Guide::new(&self.triangulation, goal.exempt_length, height_noise));
        progress.check_cancelled()?;

        let mut refined = self.refined(with_breaklines, goal, guide.as_ref());
        progress.check_cancelled()?;
        let network = &refined.output.network;
        let mut region = if is_dense {
            FairRegion::around(network, &refined.refinement.is_changed)
        } else {
            FairRegion::everywhere(network)
        };
        let mut heights = refined.initialise_added_heights(&region, guide, roughness, &bounds)?;
        refined.hold_level_ground(&mut region, &mut heights, roughness);
        if region.vertices.is_empty() {
            return Ok(refined.output);
        }
        refined.solve(&region, &heights, roughness, &bounds, budget, progress)
    }

    /// Turns the edges along the grain, adds vertices until the goal is met, and cuts the result open along the
    /// breaklines again.
    fn refined(
        mut self,
        with_breaklines: Option<BreaklineTriangulation>,
        goal: RefinementCriteria,
        guide: Option<&Guide>,
    ) -> RefinedNetwork {
        let old_cut_open = with_breaklines.is_some().then(|| Arc::clone(&self.triangulation));
        let BreaklineTriangulation { mut triangulation, mut lines } = with_breaklines.unwrap_or_else(|| {
            BreaklineTriangulation { triangulation: Arc::unwrap_or_clone(self.triangulation), lines: LineEdges::new() }
        });
        let Alignment { kept, changed_triangles } =
            guide.map(|guide| grain::align(&mut triangulation, &lines, guide)).unwrap_or_default();
        let first_added = triangulation.vertex_count();
        let mut refinement = triangulation.refine(&mut lines, kept, goal);
        for t in changed_triangles {
            refinement.is_changed[t] = true;
        }
        let added = first_added..triangulation.vertex_count();
        self.summary.added = added.len();
        // In `cut_open`, a vertex on a breakline has one copy for each side. Each copy takes the gradient that its side
        // had before, and an added vertex has none yet.
        let (cut_open, uncut) = match old_cut_open {
            Some(old) => {
                let (cut_open, is_straight) = triangulation.cut_open_along(&lines);
                let gradients = parallel::map(cut_open.vertex_count(), |v| {
                    let v = VertexId::new(v);
                    let is_as_before = |&h: &HalfEdgeId| {
                        h.triangle().index() < old.triangle_count() && old.point(old.origin(h)) == cut_open.point(v)
                    };
                    cut_open.fan(v).find(is_as_before).map_or(Xy::ZERO, |h| self.gradients[old.origin(h)])
                });
                self.is_straight = is_straight;
                self.gradients = gradients;
                (cut_open, Some(triangulation))
            }
            None => {
                self.gradients.reserve_exact(added.len());
                self.gradients.resize(added.end, Xy::ZERO);
                (triangulation, None)
            }
        };
        let output =
            FinishedNetwork { network: Self { triangulation: Arc::new(cut_open), ..self }, uncut, is_fair: Vec::new() };
        RefinedNetwork { output, refinement, added, lines }
    }
}

impl RefinedNetwork {
    /// Puts the region's added vertices on the flat triangles, and returns what is known of the height of each. The
    /// data's own vertices get `None`, and so do those on breaklines: their heights are given.
    fn initialise_added_heights(
        &mut self,
        region: &FairRegion,
        guide: Option<Guide>,
        roughness: Roughness,
        bounds: &Bounds,
    ) -> Result<Vec<Option<FreeHeight>>> {
        let mut heights = vec![None; region.vertices.len()];
        if self.added.is_empty() {
            return Ok(heights);
        }
        let mut is_free: Vec<bool> = (0..self.added.end).map(|v| self.added.contains(&v)).collect();
        for &v in self.lines.iter().flatten() {
            is_free[v] = false;
        }
        let free: Vec<usize> =
            (0..heights.len()).filter(|&n| is_free.get(region.vertices[n].index()) == Some(&true)).collect();

        let cut_open = &*self.output.network.triangulation;
        let places: Vec<Xy> = free.iter().map(|&n| cut_open.point(region.vertices[n]).xy()).collect();
        let estimates = guide.map_or_else(|| vec![None; places.len()], |guide| guide.estimates(&places, 0.0));
        let limits = HeightLimits::new(&self.refinement, roughness, bounds);
        let found = parallel::map(free.len(), |m| {
            limits.at(places[m], cut_open.is_on_border(region.vertices[free[m]]), estimates[m])
        });
        let cut_open = Arc::make_mut(&mut self.output.network.triangulation);
        for (n, height) in free.into_iter().zip(found) {
            cut_open.set_height(region.vertices[n], height.ok_or_else(not_converged)?.flat);
            heights[n] = height;
        }
        Ok(heights)
    }

    /// Gives level ground no slope, and keeps the solver from moving it.
    fn hold_level_ground(&mut self, region: &mut FairRegion, heights: &mut [Option<FreeHeight>], roughness: Roughness) {
        let FinishedNetwork { network, uncut, .. } = &mut self.output;
        let LevelGround { vertices, rim } = LevelGround::find(&network.triangulation, &self.added, roughness);
        network.level_rim = rim;
        for v in vertices {
            network.gradients[v] = Xy::ZERO;
            region.hold(v);
        }
        for (&v, height) in region.vertices.iter().zip(heights).filter(|(v, _)| region.is_held(**v)) {
            if let (Some(height), Some(uncut)) = (height.take(), uncut.as_mut()) {
                uncut.set_height(v, height.flat);
            }
        }
    }

    /// Finds the region's heights and gradients, writes them to the network, and marks the triangles that are fair.
    fn solve(
        self,
        region: &FairRegion,
        heights: &[Option<FreeHeight>],
        roughness: Roughness,
        bounds: &Bounds,
        budget: FairingBudget,
        progress: &Progress,
    ) -> Result<FinishedNetwork> {
        let FinishedNetwork { mut network, mut uncut, .. } = self.output;
        let mut system = region.bending_system(&network, heights);
        rounds::minimise(&mut system, heights, roughness, bounds, budget.max_iterations, progress)?;

        let cut_open = Arc::make_mut(&mut network.triangulation);
        for ((&v, state), height) in region.vertices.iter().zip(&system.state).zip(heights) {
            network.gradients[v] = state.xy();
            if height.is_some() {
                cut_open.set_height(v, state.z);
                if let Some(uncut) = &mut uncut {
                    uncut.set_height(v, state.z);
                }
            }
        }
        limits::damp_ringing(&mut network, region, roughness, bounds);
        let cut_open = &*network.triangulation;
        let is_fair = parallel::map(cut_open.triangle_count(), |t| {
            let is_fat = |shape: TriangleShape| shape.altitude > SLIVER_THINNESS * shape.longest_side;
            let t = TriangleId::new(t);
            cut_open.vertices(t).iter().all(|&v| region.is_faired(v)) && is_fat(TriangleShape::of(cut_open.plan(t)))
        });
        Ok(FinishedNetwork { network, uncut, is_fair })
    }
}
