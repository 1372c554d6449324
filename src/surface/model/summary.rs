//! Counting what a surface is made of.

use super::{Model, PatchKind, Surface, Thinning};
use crate::base::parallel;
use crate::network::{Convexity, Network, NetworkSummary, TriangulationSummary};
use crate::triangulation::{HalfEdgeId, TriangleId};

/// Where a surface through convex points is convex. For concave points, it is concave there.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConvexExtent {
    /// At every place and in every direction. The Hessian of every patch has been checked.
    Everywhere,
    /// Along the edges of the points' hull. Between them it may bend either way.
    Edges,
}

/// What a surface is made of.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SurfaceSummary {
    /// Polynomial patches; for a spline, its cells.
    pub patches: usize,
    /// Triangles with one patch that joins its neighbours smoothly.
    pub whole: usize,
    /// Triangles with three patches.
    pub split: usize,
    /// Triangles with one patch, at whose edges the slope may jump.
    pub creased: usize,
    /// The share of the edges between patches across which the slope is continuous.
    pub smooth_share: f64,
    /// The area in plan.
    pub plan_area: f64,
    /// The triangulation, if the surface was made from points.
    pub triangulation: Option<TriangulationSummary>,
    /// The network, if one was solved for.
    pub network: Option<NetworkSummary>,
    /// The verdict on the points, if one was needed.
    pub convexity: Option<Convexity>,
    /// Where it is known to be convex or concave, as [`NetworkSummary::shape`] says.
    pub convex: Option<ConvexExtent>,
    /// What thinning did, if the points were thinned.
    pub thinning: Option<Thinning>,
}

impl Surface {
    /// What it is made of.
    pub fn summary(&self) -> SurfaceSummary {
        let PatchCounts { whole, split, creased, crease_edges } = PatchCounts::of(self);
        // The three edges inside a split triangle count too, as they do in a surface file, which knows only patches.
        let inner_edges = 3 * self.triangulation.triangle_count() - self.triangulation.edge_count() + 3 * split;
        let source = self.untrimmed();
        let (first_triangulation, network) = match &source.model {
            Model::Flat => (Some(TriangulationSummary::of(&source.triangulation, false)), None),
            Model::Interpolant(quartics) => (Some(quartics.network.triangulation()), Some(&quartics.network)),
            _ => (None, None),
        };
        let patches = match self.spline() {
            Some(spline) => spline.axes[0].span_count() * spline.axes[1].span_count(),
            None => whole + 3 * split + creased,
        };
        SurfaceSummary {
            patches,
            whole,
            split,
            creased,
            smooth_share: 1.0 - crease_edges as f64 / inner_edges.max(1) as f64,
            plan_area: self.plan_area(),
            triangulation: first_triangulation,
            network: network.map(Network::summary),
            convexity: network.and_then(Network::convexity).cloned(),
            convex: source.convex_extent(),
            thinning: self.metadata.thinning,
        }
    }

    fn convex_extent(&self) -> Option<ConvexExtent> {
        let Model::Interpolant(quartics) = &self.model else { return None };
        // A plane is convex and concave, if that was asked for.
        let is_everywhere = quartics.is_convex_everywhere || quartics.network.convexity() == Some(&Convexity::Planar);
        let extent = if is_everywhere { ConvexExtent::Everywhere } else { ConvexExtent::Edges };
        quartics.network.summary().shape.sense().map(|_| extent)
    }
}

/// How many triangles there are of each [`PatchKind`], and how many inner edges are creases.
struct PatchCounts {
    whole: usize,
    split: usize,
    creased: usize,
    crease_edges: usize,
}

impl PatchCounts {
    /// Counts in one pass, on all threads.
    fn of(surface: &Surface) -> Self {
        let triangulation = &*surface.triangulation;
        // An interpolant's creases are the sides of its creased triangles. Those are few, so the others are skipped.
        let is_interpolant = matches!(surface.model, Model::Interpolant(_));
        let tallies = parallel::chunks(triangulation.triangle_count(), |range| {
            let mut kinds = [0; 3];
            let mut creases = 0;
            for t in range.map(TriangleId::new) {
                let kind = surface.kind(t);
                kinds[kind as usize] += 1;
                if !is_interpolant {
                    let is_counted = |&h: &HalfEdgeId| surface.is_crease(h) && triangulation.canonical(h) == h;
                    creases += t.half_edges().into_iter().filter(is_counted).count();
                } else if kind == PatchKind::Creased {
                    // An edge between two creased triangles is counted by the first of them.
                    let is_counted = |&twin: &HalfEdgeId| surface.kind(twin.triangle()) != kind || t < twin.triangle();
                    let twins = t.half_edges().into_iter().filter_map(|h| triangulation.twin(h));
                    creases += twins.filter(is_counted).count();
                }
            }
            (kinds, creases)
        });
        let count = |kind| tallies.iter().map(|(kinds, _)| kinds[kind as usize]).sum::<usize>();
        let [whole, split, creased] = [PatchKind::Whole, PatchKind::Split, PatchKind::Creased].map(count);
        Self { whole, split, creased, crease_edges: tallies.iter().map(|(_, creases)| creases).sum() }
    }
}
