//! The minimum-variation surface: of all smooth surfaces through the points, the one whose curvature changes the least.
//!
//! The triangulation is refined, and each triangle gets the three cubics of a Clough-Tocher `element`. The unknowns of that
//! `spline` are the gradients, the added heights and a twist for each edge. It reproduces quadratics, and so is far more
//! accurate on smooth data than a network that bends the least. `convex` also keeps it convex everywhere, and `smooth` decides
//! whether other data can have it. docs/convexity.md has the method.
//!
//! The result is a [`Network`] with given twists, over which the usual quartic patches are exactly these cubics.

mod convex;
mod element;
mod smooth;
mod spline;

pub(crate) use convex::{CURVATURE_TOLERANCE, NotConvexEverywhere};

use super::{FairingBudget, Network};
use crate::base::{Progress, Result, Stage};
use crate::geometry::predicates::TriangleShape;
use crate::geometry::{Bounds, Xy, rounding};
use crate::triangulation::{LineEdges, PeelCriteria, RefinementCriteria, Triangulation, VertexId};
use spline::CloughTocherSpline;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The most points of a minimum-variation surface. Its factorisation then takes some seconds, and most of a gigabyte.
const MAX_POINTS: usize = 25_000;

/// No angle of a refined triangle is smaller, in degrees. Tuned: 20 takes half as long again, for a tenth less error.
const MIN_ANGLE: f64 = 12.0;
/// A triangle on the border that is thinner than this share of its long side is only the rounding of points in a line. It
/// would take thousands of vertices to refine.
const SLIVER_THINNESS: f64 = 1e-5;

/// Counts multiplications, which measure the work the same on every machine, and shows them as progress.
struct WorkMeter<'a> {
    done: AtomicU64,
    budget: f64,
    progress: &'a Progress,
}

impl<'a> WorkMeter<'a> {
    fn new(budget: f64, progress: &'a Progress) -> Self {
        Self { done: AtomicU64::new(0), budget, progress }
    }

    /// Fails if the work is cancelled.
    fn count(&self, work: f64) -> Result<()> {
        let done = self.done.fetch_add(work as u64, Ordering::Relaxed) + work as u64;
        self.progress.step(Stage::Solving, done.min(self.budget as u64), Some(self.budget as u64))
    }

    fn has_room_for(&self, work: f64) -> bool {
        self.done.load(Ordering::Relaxed) as f64 + work <= self.budget
    }
}

/// The data's triangulation, with vertices added until its triangles are fat.
struct RefinedTriangulation {
    triangulation: Triangulation,
    /// For the whole of its refinement, however often that goes on.
    criteria: RefinementCriteria,
    data_count: usize,
}

impl RefinedTriangulation {
    fn new(data: &Triangulation, bounds: &Bounds, budget: FairingBudget, keeps_slivers: bool) -> Self {
        let data_count = data.vertex_count();
        let criteria = RefinementCriteria {
            min_angle_sine: MIN_ANGLE.to_radians().sin(),
            exempt_length: rounding::shortest_refined_edge(bounds),
            max_steiner_points: budget.max_added_vertices.min(20_000 + 10 * data_count),
        };
        let mut refined = Self { triangulation: data.clone(), criteria, data_count };
        // The hull of convex points may have long, thin triangles, which flips alone can remove.
        refined.triangulation.flip_to_delaunay();
        if !keeps_slivers {
            refined.triangulation =
                refined.triangulation.peeled(PeelCriteria { thinness: SLIVER_THINNESS, ..PeelCriteria::NOTHING });
        }
        refined.triangulation.refine(&mut LineEdges::new(), LineEdges::new(), criteria);
        refined
    }

    /// How many more may be added.
    fn spare_vertices(&self) -> usize {
        (self.data_count + self.criteria.max_steiner_points).saturating_sub(self.triangulation.vertex_count())
    }

    /// Adds vertices in the marked triangles. `false` if it can add none.
    fn subdivide(&mut self, is_marked: &[bool]) -> bool {
        let before = self.triangulation.vertex_count();
        self.triangulation
            .subdivide(is_marked, RefinementCriteria { max_steiner_points: self.spare_vertices(), ..self.criteria });
        self.triangulation.vertex_count() > before
    }

    /// A triangle that has no room for a centroid with coordinates of its own, if there is one.
    fn unsplittable_triangle(&self, bounds: &Bounds) -> Option<Xy> {
        let min_altitude = rounding::min_splittable_width(bounds);
        let mut plans = self.triangulation.triangles().map(|t| self.triangulation.plan(t));
        plans.find(|&plan| TriangleShape::of(plan).altitude < min_altitude).map(|plan| plan[0])
    }
}

impl Network {
    /// This network's figures and warnings, with the spline's vertices, gradients and twists.
    fn replaced_by(&self, spline: &CloughTocherSpline) -> Self {
        let mut triangulation = spline.triangulation.clone();
        let vertices = || (0..spline.triangulation.vertex_count()).map(VertexId::new);
        let data_count = self.triangulation.vertex_count();
        for v in vertices().skip(data_count) {
            triangulation.set_height(v, spline.height(v));
        }
        let mut network = Self {
            gradients: vertices().map(|v| spline.gradient(v)).collect(),
            twist_changes: triangulation.half_edges().map(|h| spline.twist_change(h)).collect(),
            triangulation: Arc::new(triangulation),
            // No edge needs a knot, or any other change to its cubic.
            sense: None,
            ..self.clone()
        };
        network.summary.added = network.gradients.len() - data_count;
        network
    }
}
