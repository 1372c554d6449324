//! How a surface is made: triangulate, insert the breaklines, solve for the network, fair it, and lay the patches.
//!
//! [`Builder`] runs those steps, with `breaklines` before the solve and `creases` after it; `convex` has those for convex
//! points. `tin` and `border` make
//! surfaces of flat triangles that need no solve.

mod border;
mod breaklines;
mod convex;
mod creases;
mod tin;

pub use tin::OwnTriangles;
pub(crate) use tin::own_triangles;

use super::model::{BuildInputs, Model, QuarticPatches, Surface, SurfaceMetadata};
use super::options::{Split, SurfaceOptions};
use crate::base::{Cause, Result, Stage, Warning, message};
use crate::geometry::{Bounds, Point, rounding};
use crate::network::{
    BreaklineTriangulation, DomainReport, Fair, FairingBudget, FinishedNetwork, InsertedBreaklines, Network, Overshoot,
    Shape, triangulate,
};
use crate::prepare::Points;
use crate::triangulation::{LineEdges, Triangulation};
use rayon::prelude::*;
use std::sync::Arc;

/// Lays the patches over a solved network. The guard does not act on a convex or concave one, nor on that of a
/// minimum-variation surface, which has its own twists and so splits every triangle.
fn lay_patches(FinishedNetwork { network, uncut, is_fair }: FinishedNetwork, split: Split, guard: bool) -> Surface {
    let has_twists = !network.twist_changes.is_empty();
    let guard = guard && network.sense.is_none() && !has_twists;
    let split = if has_twists { Split::All } else { split };
    let warnings = network.warnings().to_vec();
    let mut quartics = QuarticPatches::new(network.with_knots(), split, guard);
    let displacement_bounds = if guard {
        let site_heights = quartics.network.cloud_heights();
        creases::crease_overshoots(&mut quartics, &is_fair, site_heights)
    } else {
        quartics.displacement_bounds()
    };
    let triangulation = uncut.map_or_else(|| Arc::clone(&quartics.network.triangulation), Arc::new);
    Surface {
        warnings,
        ..Surface::with_displacement_bounds(triangulation, Model::Interpolant(Box::new(quartics)), displacement_bounds)
    }
}

/// The triangles that a surface stands on.
#[derive(Clone)]
pub(super) struct Domain {
    pub triangulation: Triangulation,
    /// The edges along breaklines.
    pub lines: LineEdges,
    /// What was left out in choosing them.
    pub domain_report: DomainReport,
}

/// One attempt at a surface. The fallbacks run a copy with other options or a smaller fairing_budget.
#[derive(Clone, Copy)]
pub(super) struct Builder<'a> {
    pub points: &'a Points,
    pub options: &'a SurfaceOptions,
    /// How much fairing may spend.
    pub fairing_budget: FairingBudget,
}

impl Builder<'_> {
    /// The surface through every point.
    pub fn surface(self) -> Result<Surface> {
        let is_plain = !self.options.flat && self.options.breaklines.is_empty();
        let surface = if is_plain { self.without_lines()? } else { self.with_lines()? };
        Ok(self.with_metadata(surface))
    }

    /// Records where a surface came from, beside what building it has recorded already.
    pub fn with_metadata(self, mut surface: Surface) -> Surface {
        let mut metadata = SurfaceMetadata::of(self.points);
        metadata.usual_heights = metadata.usual_heights.or(surface.metadata.usual_heights);
        metadata.thinning = surface.metadata.thinning;
        surface.metadata = metadata;
        if surface.added_vertex_count() > 0 && surface.build_inputs.is_none() {
            surface.build_inputs = Some(self.inputs(Vec::new()));
        }
        surface
    }

    fn inputs(self, slivers: Vec<[Point; 3]>) -> Arc<BuildInputs> {
        Arc::new(BuildInputs { points: self.points.clone(), options: self.options.clone(), slivers, trims: Vec::new() })
    }

    /// The build inputs, if there are slivers that a boundary may want back.
    fn inputs_if_peeled(self, slivers: Vec<[Point; 3]>) -> Option<Arc<BuildInputs>> {
        (!slivers.is_empty()).then(|| self.inputs(slivers))
    }

    /// The usual way, and the only one that can keep a convex or concave shape.
    pub fn without_lines(self) -> Result<Surface> {
        let network = Network::solve_allowing_overshoot(self.points, &self.options.network)?;
        match network.sense {
            Some(sense) => self.convex_surface(network, sense),
            None => self.fair_and_patch(network, None),
        }
    }

    /// The free surface, where that over an edge-convex network would stray from the points.
    fn free_in_place_of(self, edge_convex: &Network, overshoot: &Overshoot) -> Result<Surface> {
        let mut options = self.options.clone();
        options.network.shape = Shape::Free;
        let mut free = crate::network::solve_network(self.points, &options.network)?;
        free.note_overshoot_fallback(overshoot, edge_convex.convexity().cloned());
        Builder { options: &options, ..self }.fair_and_patch(free, None)
    }

    fn wants_fairing(self) -> bool {
        self.options.fair != Fair::Off
            && self.fairing_budget.max_added_vertices > 0
            && self.options.setting_against_fairing().is_none()
    }

    /// The minimum-variation surface splits every triangle, and so does not go with [`Split::Even`].
    fn wants_least_variation(self) -> bool {
        self.wants_fairing() && self.options.split != Split::Even
    }

    /// The way with breaklines, or with no smoothing.
    fn with_lines(self) -> Result<Surface> {
        self.options.network.progress.begin(Stage::Triangulating)?;
        let Domain { triangulation, lines, domain_report } = self.domain(triangulate(self.points)?)?;
        Ok(self.with_domain_report(self.surface_over(triangulation, lines)?, domain_report))
    }

    /// Inserts the breaklines into the points' triangulation, and takes out the triangles that are not wanted.
    pub fn domain(self, delaunay: Triangulation) -> Result<Domain> {
        let Self { points, options, .. } = self;
        let settings = &options.network;
        if options.breaklines.is_empty() {
            let (triangulation, domain_report) = settings.select_domain(points, delaunay, settings.peel(), None)?;
            return Ok(Domain { triangulation, lines: LineEdges::new(), domain_report });
        }
        let mut warnings = Vec::new();
        let constrained = breaklines::insert(&delaunay, points, options, &mut warnings)?;
        let mut lines = constrained.edges;
        let with_lines = InsertedBreaklines { lines: &mut lines, without_lines: &delaunay };
        let (triangulation, mut domain_report) =
            settings.select_domain(points, constrained.triangulation, settings.peel(), Some(with_lines))?;
        domain_report.warnings.splice(..0, warnings);
        Ok(Domain { triangulation, lines, domain_report })
    }

    /// Records what was left out of the domain. Its warnings go first, and are not given twice.
    pub fn with_domain_report(self, mut surface: Surface, DomainReport { slivers, warnings }: DomainReport) -> Surface {
        surface.warnings.retain(|own| warnings.iter().all(|warning| warning.to_string() != own.to_string()));
        surface.warnings.splice(..0, warnings);
        surface.build_inputs = self.inputs_if_peeled(slivers).or(surface.build_inputs);
        surface
    }

    /// The flat or the free surface over these triangles. They are cut open along the lines, so that each side gets
    /// gradients of its own.
    pub fn surface_over(self, triangulation: Triangulation, lines: LineEdges) -> Result<Surface> {
        let settings = &self.options.network;
        if self.options.flat {
            return Ok(Surface::flat(triangulation));
        }
        settings.progress.begin(Stage::Solving)?;
        if self.options.breaklines.is_empty() {
            return self.fair_and_patch(Network::solve_free(triangulation, Vec::new(), settings.norm, settings)?, None);
        }
        let (sides, straight) = triangulation.cut_open_along(&lines);
        let sides = sides.renumbered_for_locality();
        let mut network = Network::solve_free(sides, straight, settings.norm, settings)?;
        network.triangulation_summary.edges = triangulation.edge_count();
        self.fair_and_patch(network, Some(BreaklineTriangulation { triangulation, lines }))
    }

    /// Fairs a free network if that is asked for and can help, and lays the patches over it.
    fn fair_and_patch(self, mut network: Network, with_breaklines: Option<BreaklineTriangulation>) -> Result<Surface> {
        let options = self.options;
        let settings = &self.options.network;
        let heights = Bounds::of(network.vertices()).heights();
        let slivers = std::mem::take(&mut network.slivers);
        // Fairing cannot better a plane.
        let sides = &*network.triangulation;
        let is_planar = || {
            if with_breaklines.is_some() {
                lie_in_one_plane(sides.points())
            } else {
                sides.is_planar(&self.points.bounds())
            }
        };
        let finished = if self.wants_fairing() && !is_planar() {
            self.fair(network, with_breaklines)
        } else {
            Ok(FinishedNetwork {
                uncut: with_breaklines.map(|with_breaklines| with_breaklines.triangulation),
                ..network.into()
            })
        };
        let finished = match finished {
            Err(failure) if !failure.is_cancelled() => return self.unfaired(),
            other => other?,
        };
        settings.progress.begin(Stage::Patching)?;
        let mut surface = lay_patches(finished, options.split, settings.guard);
        // Vertices that fairing added may lie beyond the heights of the data, and must not change the defaults.
        surface.metadata.usual_heights = (surface.bounds.heights() != heights).then_some(heights);
        surface.build_inputs = self.inputs_if_peeled(slivers);
        Ok(surface)
    }

    /// Plainly smooth points get the minimum-variation surface, and all others the fair network.
    fn fair(self, network: Network, with_breaklines: Option<BreaklineTriangulation>) -> Result<FinishedNetwork> {
        let (fair, progress) = (self.options.fair, &self.options.network.progress);
        if with_breaklines.is_none()
            && self.wants_least_variation()
            && let Some(network) = network.least_varying(fair, self.fairing_budget, progress)?
        {
            return Ok(network.into());
        }
        network.fair(with_breaklines, fair, self.fairing_budget, progress)
    }

    /// What is left when the fair solve stops short.
    fn unfaired(self) -> Result<Surface> {
        let surface = Self { fairing_budget: FairingBudget { max_added_vertices: 0, ..self.fairing_budget }, ..self }
            .surface()?;
        Ok(surface.with_warning(Warning::new(
            Cause::NotConverged,
            message!(
                "the solver for the fair surface stopped short, so the surface is as with --fair off and may show its \
             triangles; merging the closest points with --merge-distance may help"
            ),
        )))
    }
}

/// Whether the vertices of a triangulation with breaklines lie in the plane through three that are far apart. Unlike a
/// test of neighbouring triangles, this is not misled by the slivers between lines that nearly coincide.
fn lie_in_one_plane(vertices: &[Point]) -> bool {
    let greatest = |size: &(dyn Fn(Point) -> f64 + Sync)| {
        let sized = vertices.par_iter().map(|&vertex| vertex - vertices[0]).map(|arm| (size(arm), arm));
        sized.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, arm)| arm).unwrap_or_default()
    };
    let along = greatest(&|arm| arm.xy().length_squared());
    let normal = along.cross(greatest(&|arm| along.xy().cross(arm.xy()).abs()));
    let allowed = rounding::breakline_height_error(&Bounds::of(vertices)) * normal.z.abs();
    vertices.iter().all(|&vertex| normal.dot(vertex - vertices[0]).abs() <= allowed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Xy;
    use crate::network::NetworkOptions;
    use crate::testing::Random;
    use proptest::prelude::*;

    #[test]
    fn a_solver_that_stops_short_leaves_the_unfaired_surface_and_a_warning() {
        let mut random = Random::new(3);
        // The ripple stands for noise. Smooth points would not need this solver.
        let height = |x: f64, y: f64| (9.0 * x).sin() * (7.0 * y).cos() + 0.05 * (1e4 * x + 3e4 * y).sin();
        let points = Points::new(random.points(200, height)).unwrap();
        let options = SurfaceOptions::default();
        let fairing_budget = FairingBudget { max_iterations: 2, ..FairingBudget::FULL };
        let stalled = Builder { points: &points, options: &options, fairing_budget }.surface().unwrap();
        let unfaired = Surface::interpolate(&points, &SurfaceOptions { fair: Fair::Off, ..options }).unwrap();
        assert_eq!(stalled.added_vertex_count(), 0);
        assert!(stalled.warnings()[0].to_string().contains("stopped short"));
        let places = random.points(50, |_, _| 0.0);
        assert!(places.iter().any(|place| stalled.sample(place.xy()).is_some()));
        for place in places {
            assert_eq!(stalled.sample(place.xy()), unfaired.sample(place.xy()));
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(24))]

        #[test]
        fn patches_reproduce_a_quadratic_from_its_exact_network(
            seed: u64,
            [xx, xy, yy] in [-3.0..3.0, -3.0..3.0, -3.0..3.0f64],
        ) {
            let height = |x: f64, y: f64| xx * x * x + xy * x * y + yy * y * y + x - 2.0;
            let mut random = Random::new(seed);
            let points = Points::new(random.points(40, height)).unwrap();
            let options = NetworkOptions { shape: Shape::Free, ..NetworkOptions::default() };
            let mut network = Network::solve(&points, &options).unwrap();
            let slope = |p: &Point| Xy::new(2.0 * xx * p.x + xy * p.y + 1.0, xy * p.x + 2.0 * yy * p.y);
            network.gradients = network.triangulation.points().iter().map(slope).collect();
            for split in [Split::Auto, Split::Even, Split::All] {
                let surface = lay_patches(network.clone().into(), split, false);
                surface.triangulation.check();
                let mut sampled = 0;
                for point in random.points(100, height) {
                    if let Some(sample) = surface.sample(point.xy()) {
                        sampled += 1;
                        prop_assert!((sample.z - point.z).abs() < 1e-9);
                        prop_assert!((sample.slope - slope(&point)).length() < 1e-6);
                    }
                }
                prop_assert!(sampled > 20);
            }
        }
    }
}
