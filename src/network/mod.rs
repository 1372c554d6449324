//! Triangulation → Network: a gradient at each vertex, and through them a curve over each edge.
//!
//! An edge from vertex i to j has the length L, the direction u and the chord slope s. The gradients give it two
//! *gaps*, a = s − gᵢ·u and b = gⱼ·u − s. Every network minimises a cost of the gaps, summed over the edges.
//!
//! `build` runs the steps in order. It tests the `convexity` of the points, lets `domain` choose the triangles, and
//! calls one of the `solvers`. The `guard` then keeps the network near its data. For a surface, `fair` goes on to add
//! vertices, whose heights follow the `guide`. `edge_curve` turns the gradients into curves. Convex or smooth points
//! get the surface of least `variation` instead.

mod build;
mod convexity;
mod domain;
mod edge_curve;
mod fair;
mod filter;
mod graph;
mod guard;
mod guide;
mod local_fit;
mod near_convex;
mod options;
mod slopes;
mod solvers;
mod variation;

pub(crate) use build::solve_network;
pub use convexity::{Convexity, Inspection, Witness};
pub(crate) use convexity::{convexity_of, inspect};
pub(crate) use domain::{DomainReport, InsertedBreaklines};
pub(crate) use edge_curve::EdgeCurve;
pub use edge_curve::NetworkCurve;
pub(crate) use fair::{BreaklineTriangulation, FairingBudget, FinishedNetwork};
pub(crate) use filter::TriangleFilter;
pub(crate) use guard::Overshoot;
pub use near_convex::NearConvexity;
pub use options::{Fair, NetworkOptions, Norm, Shape};
pub(crate) use variation::{CURVATURE_TOLERANCE, NotConvexEverywhere};

use crate::base::{Result, Warning, memory};
use crate::crs::Unit;
use crate::data::TileWindow;
use crate::geometry::{Interval, Point, Xy};
use crate::prepare::Points;
use crate::triangulation::{ConvexitySign, Triangulation, VertexId};
use std::sync::Arc;

/// Curves over the edges of a triangulation that meet with one tangent plane at each point.
///
/// ```
/// use scatterloft::{Network, NetworkOptions, Points, Shape};
///
/// let bowl = Points::new([[0.0, 0.0, 0.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0], [-1.0, 0.0, 1.0], [0.0, -1.0, 1.0]])?;
/// let network = Network::solve(&bowl, &NetworkOptions::default().with_shape(Shape::Convex))?;
/// assert_eq!(network.gradients().len(), 5);
/// assert_eq!(network.curves().count(), 8);
/// # Ok::<(), scatterloft::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Network {
    pub(crate) triangulation: Arc<Triangulation>,
    /// For each vertex. With the heights, they fix every curve.
    pub(crate) gradients: Vec<Xy>,
    /// For each half-edge, its twist at its start less its target, if the twists were solved for with the gradients. Its curves
    /// are then plain cubics. Otherwise empty.
    pub(crate) twist_changes: Vec<f64>,
    /// Set if it is edge-convex or edge-concave.
    pub(crate) sense: Option<ConvexitySign>,
    /// For each half-edge, whether it is on a breakline. Empty if there are none.
    is_straight: Vec<bool>,
    /// The vertices at which level ground ends.
    pub(crate) level_rim: Vec<VertexId>,
    /// The range of the vertices' heights. Thresholds for negligible heights are shares of it.
    height_range: f64,
    summary: NetworkSummary,
    pub(crate) triangulation_summary: TriangulationSummary,
    convexity: Option<Convexity>,
    pub(crate) unit: Option<Unit>,
    pub(crate) warnings: Vec<Warning>,
    /// The border triangles that the guard peeled.
    pub(crate) slivers: Vec<[Point; 3]>,
    /// Set if it was made from tiles.
    window: Option<Arc<TileWindow>>,
}

/// What a network is, in figures.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct NetworkSummary {
    /// The network that was solved for; never [`Shape::Auto`].
    pub shape: Shape,
    /// The norm that was minimised.
    pub p: Norm,
    /// The least norm of the second derivatives, before any easing.
    pub norm: f64,
    /// Newton steps. The free L2 network takes one.
    pub steps: usize,
    /// Vertices whose gradient the guard eased.
    pub eased: usize,
    /// Vertices that fairing added.
    pub added: usize,
}

/// How the points were joined.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TriangulationKind {
    /// With the fattest triangles in plan.
    Delaunay,
    /// As their lower hull, or for concave points their upper hull.
    Convex,
}

/// What a triangulation is, in figures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct TriangulationSummary {
    /// How the points were joined.
    pub kind: TriangulationKind,
    /// Its triangles.
    pub triangles: usize,
    /// Its edges.
    pub edges: usize,
}

impl TriangulationSummary {
    pub(crate) fn of(triangulation: &Triangulation, is_hull: bool) -> Self {
        let kind = if is_hull { TriangulationKind::Convex } else { TriangulationKind::Delaunay };
        Self { kind, triangles: triangulation.triangle_count(), edges: triangulation.edge_count() }
    }
}

/// The Delaunay triangulation of the points, or why they have none.
pub(crate) fn triangulate(points: &Points) -> Result<Triangulation> {
    points.require_area()?;
    memory::require_memory(points.name(), points.as_slice().len() as u64, memory::TO_TRIANGULATE)?;
    Triangulation::delaunay(points.shared_points())
        .ok_or_else(|| points.no_area_error("all points lie on one line in plan", "add one beside it"))
}

impl Network {
    /// Records the convexity of all the points, for a network that is made of only some of them.
    pub(crate) fn set_convexity(&mut self, convexity: Convexity) {
        self.convexity = Some(convexity);
    }

    /// The heights of the whole cloud, if it was made from tiles. The guard goes by those.
    pub(crate) fn cloud_heights(&self) -> Option<Interval> {
        self.window.as_ref().map(|window| window.cloud.bounds.heights())
    }

    /// The other ends of a vertex's edges, but for those along breaklines.
    fn neighbours(&self, v: VertexId) -> impl Iterator<Item = VertexId> {
        self.triangulation.spokes(v).filter(|spoke| !self.is_on_breakline(spoke.edge)).map(|spoke| spoke.to)
    }

    /// The points, in the order of [`Points::as_slice`].
    pub fn vertices(&self) -> &[Point] {
        self.triangulation.points()
    }

    /// The slope at each vertex.
    pub fn gradients(&self) -> &[Xy] {
        &self.gradients
    }

    /// The verdict on the points, unless [`Shape::Free`] made it needless.
    pub fn convexity(&self) -> Option<&Convexity> {
        self.convexity.as_ref()
    }

    /// The figures of its triangulation.
    pub fn triangulation(&self) -> TriangulationSummary {
        self.triangulation_summary
    }

    /// Its figures.
    pub fn summary(&self) -> NetworkSummary {
        self.summary
    }

    /// Why [`Shape::Auto`] could not keep the shape of convex or concave points, or that the shape strays from them.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
