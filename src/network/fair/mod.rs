//! The fair network: the free network with added vertices, whose heights are unknowns too.
//!
//! A long thin triangle carries each point's noise along its whole length, and shows as a rib. So the triangulation is
//! refined until its triangles are fat, and a cost that stands for the bending of the whole sheet settles the added
//! heights and all gradients. docs/method.md has the formulas.

mod limits;
mod rounds;
mod sheet;
mod zone;

use super::{Fair, Network};
use crate::base::parallel;
use crate::geometry::predicates::Girth;
use crate::geometry::{Bounds, Interval, Point, Xy, rounding};
use crate::triangulation::{Goal, HalfEdgeId, LineEdges, Refinement, TriangleId, Triangulation, VertexId};
use limits::Limits;
use sheet::Stalled;
use std::ops::Range;
use std::sync::Arc;
use zone::Zone;

/// No angle of a fair triangle is smaller, in degrees. Tuned: 25 looks a little fairer for 1.6 times the vertices.
const LEAST_ANGLE: f64 = 20.0;
/// Beyond this many points, `Fair::Auto` takes the data for a dense cloud, and fairs only its gaps.
const MOST_SURVEY_POINTS: usize = 20_000;
/// In a dense cloud, a gap is longer than this many median edges.
const GAP_EDGES: f64 = 4.0;
/// The data are rough if the guard eased more than this share of the vertices. Real surveys give 0.46 or more, and
/// smooth functions 0.24 or less.
const ROUGH_SHARE: f64 = 1.0 / 3.0;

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

/// What the data are like, which decides the weights and the limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Ground {
    /// Exact heights of a smooth function.
    Smooth,
    /// Measured heights, with noise, banks and kerbs.
    Rough,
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

/// The median length of an edge in plan, from a sample of at most 10,000 triangles.
fn median_edge(triangulation: &Triangulation) -> f64 {
    let sample = triangulation.triangles().step_by(1 + triangulation.triangle_count() / 10_000);
    let length = |[from, to]: [Point; 2]| (to - from).xy().length();
    median(&mut sample.flat_map(TriangleId::half_edges).map(|h| length(triangulation.ends(h))).collect::<Vec<_>>())
}

impl Network {
    /// Fairs the guarded free L2 network within an allowance. `lined` has its triangles in one piece, if
    /// breaklines have cut those apart.
    pub(crate) fn faired(self, lined: Option<Lined>, fair: Fair, allowance: Allowance) -> Result<Skeleton, Stalled> {
        let count = lined.as_ref().map_or(&*self.triangulation, |lined| &lined.triangulation).vertex_count();
        let bounds = Bounds::of(self.triangulation.points());
        let is_rough = self.summary.eased as f64 > ROUGH_SHARE * self.triangulation.vertex_count() as f64;
        let ground = if is_rough { Ground::Rough } else { Ground::Smooth };
        let is_dense = fair == Fair::Auto && count > MOST_SURVEY_POINTS;
        let finest = rounding::shortest_refined_edge(&bounds);
        let goal = Goal {
            sine: LEAST_ANGLE.to_radians().sin(),
            length: if is_dense { finest.max(GAP_EDGES * median_edge(&self.triangulation)) } else { finest },
            most: allowance.vertices.min(if is_dense { 200_000 + count / 20 } else { 2000 + 10 * count }),
        };
        let refined = self.refined(lined, goal);
        let network = &refined.skeleton.network;
        let zone =
            if is_dense { Zone::around(network, &refined.refinement.is_changed) } else { Zone::everywhere(network) };
        if zone.vertices.is_empty() { Ok(refined.skeleton) } else { refined.solved(&zone, ground, &bounds, allowance) }
    }

    /// Adds vertices until the goal is met, and cuts the result open along the breaklines again.
    fn refined(mut self, lined: Option<Lined>, goal: Goal) -> Refined {
        let old_sides = lined.is_some().then(|| Arc::clone(&self.triangulation));
        let Lined { mut triangulation, mut lines } = lined.unwrap_or_else(|| Lined {
            triangulation: Arc::unwrap_or_clone(self.triangulation),
            lines: LineEdges::new(),
        });
        let first_added = triangulation.vertex_count();
        let refinement = triangulation.refine(&mut lines, goal);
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
    /// Puts the zone's added vertices on the flat triangles, and returns the limits of each. The data's own vertices
    /// have none, and nor have those on breaklines: their heights are given.
    fn start_added(&mut self, zone: &Zone, ground: Ground, bounds: &Bounds) -> Result<Vec<Option<Interval>>, Stalled> {
        if self.added.is_empty() {
            return Ok(vec![None; zone.vertices.len()]);
        }
        let limits = Limits::new(&self.refinement, ground, bounds);
        let mut is_free: Vec<bool> = (0..self.added.end).map(|v| self.added.contains(&v)).collect();
        self.lines.iter().flatten().for_each(|&v| is_free[v] = false);
        let sides = &*self.skeleton.network.triangulation;
        let starts = parallel::map(zone.vertices.len(), |n| {
            let v = zone.vertices[n];
            let start = || limits.at(sides.point(v).xy(), sides.is_on_border(v)).ok_or(Stalled);
            (is_free.get(v.index()) == Some(&true)).then(start).transpose()
        });
        let starts = starts.into_iter().collect::<Result<Vec<_>, _>>()?;
        let sides = Arc::make_mut(&mut self.skeleton.network.triangulation);
        for (&v, start) in zone.vertices.iter().zip(&starts) {
            start.iter().for_each(|start| sides.set_height(v, start.height));
        }
        Ok(starts.into_iter().map(|start| Some(start?.limits)).collect())
    }

    /// Finds the zone's heights and gradients, writes them to the network, and marks the triangles that are fair.
    fn solved(
        mut self,
        zone: &Zone,
        ground: Ground,
        bounds: &Bounds,
        allowance: Allowance,
    ) -> Result<Skeleton, Stalled> {
        let limits = self.start_added(zone, ground, bounds)?;
        let Skeleton { mut network, mut joined, .. } = self.skeleton;
        let mut sheet = zone.sheet(&network, &limits);
        rounds::settle(&mut sheet, &limits, ground, bounds, allowance.iterations)?;

        let sides = Arc::make_mut(&mut network.triangulation);
        for ((&v, state), limits) in zone.vertices.iter().zip(&sheet.state).zip(&limits) {
            network.gradients[v] = state.xy();
            if limits.is_some() {
                sides.set_height(v, state.z);
                joined.iter_mut().for_each(|joined| joined.set_height(v, state.z));
            }
        }
        limits::damp_ringing(&mut network, zone, ground, bounds);
        let sides = &*network.triangulation;
        let is_fair = parallel::map(sides.triangle_count(), |t| {
            let is_fat = |girth: Girth| girth.altitude > SLIVER * girth.longest;
            let t = TriangleId::new(t);
            sides.vertices(t).iter().all(|&v| zone.moves(v)) && is_fat(Girth::of(sides.plan(t)))
        });
        Ok(Skeleton { network, joined, is_fair })
    }
}
