//! The fair network: the free network with added vertices, whose heights are unknowns too.
//!
//! A long thin triangle carries each point's noise along its whole length, and shows as a rib. So the triangulation is
//! refined until its triangles are fat, and a cost that stands for the bending of the whole sheet settles the added
//! heights and all gradients. On rough ground the guide first turns the edges along the `grain`, and then steers the added
//! heights. docs/method.md has the formulas.

mod grain;
mod ground;
mod level;
mod limits;
mod rounds;
mod sheet;
mod zone;

use super::{Fair, Network};
use crate::base::parallel;
use crate::geometry::predicates::Girth;
use crate::geometry::{Bounds, Xy, rounding};
use crate::network::guide::Guide;
use crate::triangulation::{Goal, HalfEdgeId, LineEdges, Refinement, TriangleId, Triangulation, VertexId};
use grain::Alignment;
use ground::Ground;
use level::LevelGround;
use limits::Limits;
use sheet::{FreeHeight, Stalled};
use std::ops::Range;
use std::sync::Arc;
use zone::Zone;

/// No angle of a fair triangle is smaller, in degrees. Tuned: 25 looks a little fairer for 1.6 times the vertices.
const LEAST_ANGLE: f64 = 20.0;
/// Beyond this many points, `Fair::Auto` takes the data for a dense cloud, and fairs only its gaps.
const MOST_SURVEY_POINTS: usize = 20_000;

/// Refinement leaves thin triangles in narrow strips and sharp corners. One thinner than this share of its longest side
/// is not fair, and stays under the guard.
const SLIVER: f64 = 0.01;

/// What fairing may spend.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Allowance {
    /// Added vertices. With none, there is no fairing.
    pub vertices: usize,
    /// Of the solver, in each round. Real surveys need up to 300.
    pub iterations: usize,
}

impl Allowance {
    pub const FULL: Self = Self { vertices: usize::MAX, iterations: 5000 };
}

/// A triangulation with breaklines among its edges.
pub(crate) struct Lined {
    pub triangulation: Triangulation,
    pub lines: LineEdges,
}

/// A network, ready for its patches.
pub(crate) struct Skeleton {
    pub network: Network,
    /// The network's triangles in one piece, if breaklines have cut those apart.
    pub joined: Option<Triangulation>,
    /// For each triangle, whether it is fair, and so needs no crease from the guard. Empty if none is.
    pub is_fair: Vec<bool>,
}

impl From<Network> for Skeleton {
    fn from(network: Network) -> Self {
        Self { network, joined: None, is_fair: Vec::new() }
    }
}

/// A refined network, whose new heights and gradients are still to be found.
struct Refined {
    skeleton: Skeleton,
    refinement: Refinement,
    /// The added vertices. Any after them are second sides of vertices on breaklines.
    added: Range<usize>,
    lines: LineEdges,
}

fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

impl Network {
    /// Fairs the guarded free L2 network within an allowance. `lined` has its triangles in one piece, if
    /// breaklines have cut those apart.
    pub(crate) fn faired(self, lined: Option<Lined>, fair: Fair, allowance: Allowance) -> Result<Skeleton, Stalled> {
        let count = lined.as_ref().map_or(&*self.triangulation, |lined| &lined.triangulation).vertex_count();
        let bounds = Bounds::of(self.triangulation.points());
        let ground = Ground::of(&self);
        let is_dense = fair == Fair::Auto && count > MOST_SURVEY_POINTS;
        let finest = rounding::shortest_refined_edge(&bounds);
        let goal = Goal {
            sine: LEAST_ANGLE.to_radians().sin(),
            length: if is_dense { finest.max(ground::gap_length(&self.triangulation)) } else { finest },
            most: allowance.vertices.min(if is_dense { 200_000 + count / 20 } else { 2000 + 10 * count }),
        };
        let height_noise = rounding::solved_height(&bounds);
        let guide = (ground == Ground::Rough).then(|| Guide::new(&self.triangulation, goal.length, height_noise));

        let mut refined = self.refined(lined, goal, guide.as_ref());
        let network = &refined.skeleton.network;
        let mut zone =
            if is_dense { Zone::around(network, &refined.refinement.is_changed) } else { Zone::everywhere(network) };
        let mut heights = refined.start_added(&zone, guide, ground, &bounds)?;
        refined.hold_level_ground(&mut zone, &mut heights, ground);
        if zone.vertices.is_empty() {
            return Ok(refined.skeleton);
        }
        refined.solved(&zone, &heights, ground, &bounds, allowance)
    }

    /// Turns the edges along the grain, adds vertices until the goal is met, and cuts the result open along the
    /// breaklines again.
    fn refined(mut self, lined: Option<Lined>, goal: Goal, guide: Option<&Guide>) -> Refined {
        let old_sides = lined.is_some().then(|| Arc::clone(&self.triangulation));
        let Lined { mut triangulation, mut lines } = lined.unwrap_or_else(|| Lined {
            triangulation: Arc::unwrap_or_clone(self.triangulation),
            lines: LineEdges::new(),
        });
        let Alignment { kept, triangles } =
            guide.map(|guide| grain::align(&mut triangulation, &lines, guide)).unwrap_or_default();
        let first_added = triangulation.vertex_count();
        let mut refinement = triangulation.refine(&mut lines, kept, goal);
        for t in triangles {
            refinement.is_changed[t] = true;
        }
        let added = first_added..triangulation.vertex_count();
        self.summary.added = added.len();
        // `sides` is the triangulation in which a vertex on a breakline has one copy for each side.
        let (sides, joined) = match old_sides {
            Some(old) => {
                let (sides, straight) = triangulation.cut_along(&lines);
                let gradients = parallel::map(sides.vertex_count(), |v| {
                    let v = VertexId::new(v);
                    let is_as_before = |&h: &HalfEdgeId| {
                        h.triangle().index() < old.triangle_count() && old.point(old.origin(h)) == sides.point(v)
                    };
                    sides.fan(v).find(is_as_before).map_or(Xy::ZERO, |h| self.gradients[old.origin(h)])
                });
                (self.straight, self.gradients) = (straight, gradients);
                (sides, Some(triangulation))
            }
            None => {
                self.gradients.reserve_exact(added.len());
                self.gradients.resize(added.end, Xy::ZERO);
                (triangulation, None)
            }
        };
        let skeleton =
            Skeleton { network: Self { triangulation: Arc::new(sides), ..self }, joined, is_fair: Vec::new() };
        Refined { skeleton, refinement, added, lines }
    }
}

impl Refined {
    /// Puts the zone's added vertices on the flat triangles, and returns what is known of the height of each. The data's
    /// own vertices get `None`, and so do those on breaklines: their heights are given.
    fn start_added(
        &mut self,
        zone: &Zone,
        guide: Option<Guide>,
        ground: Ground,
        bounds: &Bounds,
    ) -> Result<Vec<Option<FreeHeight>>, Stalled> {
        let mut heights = vec![None; zone.vertices.len()];
        if self.added.is_empty() {
            return Ok(heights);
        }
        let mut is_free: Vec<bool> = (0..self.added.end).map(|v| self.added.contains(&v)).collect();
        self.lines.iter().flatten().for_each(|&v| is_free[v] = false);
        let free: Vec<usize> =
            (0..heights.len()).filter(|&n| is_free.get(zone.vertices[n].index()) == Some(&true)).collect();

        let sides = &*self.skeleton.network.triangulation;
        let places: Vec<Xy> = free.iter().map(|&n| sides.point(zone.vertices[n]).xy()).collect();
        let estimates = guide.map_or_else(|| vec![None; places.len()], |guide| guide.estimates(&places, 0.0));
        let limits = Limits::new(&self.refinement, ground, bounds);
        let found = parallel::map(free.len(), |m| {
            limits.at(places[m], sides.is_on_border(zone.vertices[free[m]]), estimates[m])
        });
        let sides = Arc::make_mut(&mut self.skeleton.network.triangulation);
        for (n, height) in free.into_iter().zip(found) {
            sides.set_height(zone.vertices[n], height.ok_or(Stalled)?.flat);
            heights[n] = height;
        }
        Ok(heights)
    }

    /// Gives level ground no slope, and keeps the solver from moving it.
    fn hold_level_ground(&mut self, zone: &mut Zone, heights: &mut [Option<FreeHeight>], ground: Ground) {
        let Skeleton { network, joined, .. } = &mut self.skeleton;
        let LevelGround { vertices, rim } = LevelGround::find(&network.triangulation, &self.added, ground);
        network.level_rim = rim;
        for v in vertices {
            network.gradients[v] = Xy::ZERO;
            zone.hold(v);
        }
        for (&v, height) in zone.vertices.iter().zip(heights).filter(|(v, _)| zone.is_held(**v)) {
            if let (Some(height), Some(joined)) = (height.take(), joined.as_mut()) {
                joined.set_height(v, height.flat);
            }
        }
    }

    /// Finds the zone's heights and gradients, writes them to the network, and marks the triangles that are fair.
    fn solved(
        self,
        zone: &Zone,
        heights: &[Option<FreeHeight>],
        ground: Ground,
        bounds: &Bounds,
        allowance: Allowance,
    ) -> Result<Skeleton, Stalled> {
        let Skeleton { mut network, mut joined, .. } = self.skeleton;
        let mut sheet = zone.sheet(&network, heights);
        rounds::settle(&mut sheet, heights, ground, bounds, allowance.iterations)?;

        let sides = Arc::make_mut(&mut network.triangulation);
        for ((&v, state), height) in zone.vertices.iter().zip(&sheet.state).zip(heights) {
            network.gradients[v] = state.xy();
            if height.is_some() {
                sides.set_height(v, state.z);
                joined.iter_mut().for_each(|joined| joined.set_height(v, state.z));
            }
        }
        limits::damp_ringing(&mut network, zone, ground, bounds);
        let sides = &*network.triangulation;
        let is_fair = parallel::map(sides.triangle_count(), |t| {
            let is_fat = |girth: Girth| girth.altitude > SLIVER * girth.longest;
            let t = TriangleId::new(t);
            sides.vertices(t).iter().all(|&v| zone.is_faired(v)) && is_fat(Girth::of(sides.plan(t)))
        });
        Ok(Skeleton { network, joined, is_fair })
    }
}
