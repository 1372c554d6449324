//! Triangulation → Network: a gradient at each vertex, and through them a curve over each edge.
//!
//! An edge from vertex i to j has the length L, the direction u and the chord slope s. The gradients give it two *gaps*,
//! a = s − gᵢ·u and b = gⱼ·u − s. Every network minimises a cost of the gaps, summed over the edges.

mod cubic;
mod edge_curve;
mod graph;
mod guard;
mod options;
mod solver;

pub(crate) use edge_curve::EdgeCurve;
pub use options::{NetworkOptions, Shape};

use crate::geometry::Xy;
use crate::triangulation::{Peel, Triangulation};
use crate::{Error, Points, Result, Stage};
use graph::Graph;
use std::sync::Arc;

/// The guard peels border triangles thinner than this share of their border edge. Tuned on real surveys: such a
/// sliver joins far points past a near one, and stands almost upright.
const SLIVER: f64 = 1e-3;

/// Curves over the edges of a triangulation that meet with one tangent plane at each point.
#[derive(Debug, Clone)]
pub struct Network {
    pub(crate) mesh: Arc<Triangulation>,
    pub(crate) gradients: Vec<Xy>,
    summary: NetworkSummary,
}

/// What a network is, in figures.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct NetworkSummary {
    /// The network that was solved for; never [`Shape::Auto`].
    pub shape: Shape,
    /// The least norm of the second derivatives, before any easing.
    pub norm: f64,
    /// Newton steps. The free L2 network takes one.
    pub steps: usize,
    /// Vertices whose gradient the guard eased.
    pub eased: usize,
}

/// What a triangulation is, in figures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct TriangulationSummary {
    /// Its triangles.
    pub triangles: usize,
    /// Its edges.
    pub edges: usize,
}

impl TriangulationSummary {
    pub(crate) fn of(mesh: &Triangulation) -> Self {
        Self { triangles: mesh.triangle_count(), edges: mesh.edge_count() }
    }
}

/// The Delaunay triangulation of the points, or why they have none.
pub(crate) fn triangulate(points: &Points) -> Result<Triangulation> {
    let refuse = |problem: String| Error::in_file(points.name(), problem);
    let count = points.as_slice().len();
    if count < 3 {
        let found = if count == 1 { "only one point" } else { "only two points" };
        return Err(refuse(format!("{found} at different places in plan; a surface needs at least three")));
    }
    // Decimal coordinates on a slanted line miss it by their rounding.
    let (bounds, first) = (points.bounds(), points.as_slice()[0].xy());
    let arms = || points.as_slice().iter().map(|point| point.xy() - first);
    let along = arms().find(|arm| arm.length() >= 0.25 * bounds.plan_extent()).unwrap_or(Xy::ZERO);
    let width = 8.0 * bounds.plan_rounding() + 1e-12 * bounds.plan_extent();
    let spread = arms().any(|arm| along.cross(arm).abs() > width * along.length());
    spread.then(|| Triangulation::delaunay(points.shared())).flatten().ok_or_else(|| {
        refuse("all points lie on one line in plan; add a point beside it, or check the choice of --columns".into())
    })
}

impl NetworkOptions {
    pub(crate) fn peel(&self) -> Peel {
        Peel { thinness: if self.guard { SLIVER } else { 0.0 }, max_edge: f64::INFINITY }
    }
}

impl Network {
    /// Triangulates the points and finds the network with the least norm.
    ///
    /// # Errors
    /// If there are fewer than three points, or all lie on one line.
    pub fn solve(points: &Points, options: &NetworkOptions) -> Result<Self> {
        options.progress.begin(Stage::Triangulating);
        let mesh = triangulate(points)?.peeled(options.peel());
        options.progress.begin(Stage::Solving);
        let graph = Graph::new(&mesh);
        let mut gradients = cubic::solve(&graph)?;
        let norm = cubic::norm(&graph, &gradients);
        let negligible = 1e-12 * points.bounds().height_magnitude();
        let eased = if options.guard { guard::ease(&graph, &mut gradients, negligible) } else { 0 };
        let summary = NetworkSummary { shape: Shape::Free, norm, steps: 1, eased };
        Ok(Self { mesh: Arc::new(mesh), gradients, summary })
    }

    /// The figures of its triangulation.
    pub fn triangulation(&self) -> TriangulationSummary {
        TriangulationSummary::of(&self.mesh)
    }

    /// Its figures.
    pub fn summary(&self) -> NetworkSummary {
        self.summary
    }
}
