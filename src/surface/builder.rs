//! The steps from points to a surface: triangulate, sew in the breaklines, solve, fair, and lay the patches.

use super::quilt::Quilt;
use super::{Model, Split, Surface, SurfaceOptions, breaklines, creases};
use crate::base::{Cause, Result, Stage, Warning, message};
use crate::data::Lines;
use crate::geometry::{Bounds, Point, rounding};
use crate::network::{Allowance, Fair, Lined, Losses, Network, Sewn, Shape, Skeleton, Straying, triangulate};
use crate::prepare::Points;
use crate::triangulation::{LineEdges, Triangulation};
use rayon::prelude::*;
use std::sync::Arc;

/// All that it takes to make a surface again: with fewer added vertices, or with the slivers of its border.
#[derive(Debug, Clone)]
pub(super) struct Recipe {
    pub points: Points,
    pub options: SurfaceOptions,
    /// The border triangles that the guard peeled.
    pub slivers: Vec<[Point; 3]>,
    /// The boundaries and the holes of each trimming.
    pub trims: Vec<[Vec<Lines>; 2]>,
}

impl Surface {
    /// Lays the patches over a solved network. The guard does not act on a convex or concave one.
    pub(super) fn over(Skeleton { network, joined, is_fair }: Skeleton, split: Split, guard: bool) -> Self {
        let guard = guard && network.sense.is_none();
        let warnings = network.warnings().to_vec();
        let mut quilt = Quilt::new(network.with_knots(), split, guard);
        let bulges = if guard { creases::crease(&mut quilt, &is_fair) } else { quilt.bulges() };
        let triangulation = joined.map_or_else(|| Arc::clone(&quilt.network.triangulation), Arc::new);
        Self { warnings, ..Self::with_bulges(triangulation, Model::Quilt(Box::new(quilt)), bulges) }
    }
}

/// The triangles that a surface stands on.
#[derive(Clone)]
pub(super) struct Ground {
    pub triangulation: Triangulation,
    pub lines: LineEdges,
    pub losses: Losses,
}

/// One attempt at a surface. The fallbacks run a copy with other options or a smaller allowance.
#[derive(Clone, Copy)]
pub(super) struct Builder<'a> {
    pub points: &'a Points,
    pub options: &'a SurfaceOptions,
    /// How much fairing may spend.
    pub allowance: Allowance,
}

impl Builder<'_> {
    /// The surface through every point.
    pub fn surface(self) -> Result<Surface> {
        let options = self.options;
        let is_plain = !options.flat && options.breaklines.is_empty();
        Ok(self.finished(if is_plain { self.without_lines()? } else { self.with_lines()? }))
    }

    /// Records where a surface came from.
    pub fn finished(self, mut surface: Surface) -> Surface {
        let usual_heights = self.points.usual_heights().or(surface.provenance.usual_heights);
        let thinning = surface.provenance.thinning;
        surface.provenance = super::Provenance { usual_heights, thinning, ..super::Provenance::of(self.points) };
        if surface.added_count() > 0 && surface.recipe.is_none() {
            surface.recipe = Some(self.recipe(Vec::new()));
        }
        surface
    }

    fn recipe(self, slivers: Vec<[Point; 3]>) -> Arc<Recipe> {
        Arc::new(Recipe { points: self.points.clone(), options: self.options.clone(), slivers, trims: Vec::new() })
    }

    /// A recipe, if there are slivers to restore.
    fn recipe_for(self, slivers: Vec<[Point; 3]>) -> Option<Arc<Recipe>> {
        (!slivers.is_empty()).then(|| self.recipe(slivers))
    }

    /// The usual way, and the only one that can keep a convex or concave shape. If that shape strays far from the
    /// points, the free network may take its place.
    pub fn without_lines(self) -> Result<Surface> {
        let settings = &self.options.network;
        let network = Network::solve_unchecked(self.points, settings)?;
        if network.sense.is_none() {
            return self.fill(network, None);
        }
        settings.progress.begin(Stage::Patching)?;
        let shape = network.summary().shape;
        let mut surface = Surface::over(network.into(), self.options.split, settings.guard);
        match Straying::of(surface.heights(), shape, self.points) {
            Some(straying) if settings.avoids_straying() => {
                let mut options = self.options.clone();
                options.network.shape = Shape::Free;
                let mut free = crate::network::solve_network(self.points, &options.network)?;
                free.replace_straying(&straying, surface.summary().convexity);
                return Builder { options: &options, ..self }.fill(free, None);
            }
            Some(straying) => surface.warnings.push(straying.warning()),
            None => {}
        }
        if self.options.fair == Fair::All {
            let remark =
                message!("the points are {}, so the surface is not faired; --shape free lets --fair all act", shape);
            surface.warnings.push(Warning::new(Cause::Shape, remark));
        }
        Ok(surface)
    }

    /// The way with breaklines, or with no smoothing.
    fn with_lines(self) -> Result<Surface> {
        self.options.network.progress.begin(Stage::Triangulating)?;
        let Ground { triangulation, lines, losses } = self.ground(triangulate(self.points)?)?;
        Ok(self.with_losses(self.over(triangulation, lines)?, losses))
    }

    /// Sews the breaklines into the points' triangulation, and takes out the triangles that are not wanted.
    pub fn ground(self, unsewn: Triangulation) -> Result<Ground> {
        let Self { points, options, .. } = self;
        let settings = &options.network;
        if options.breaklines.is_empty() {
            let (triangulation, losses) = settings.footing(points, unsewn, settings.peel(), None)?;
            return Ok(Ground { triangulation, lines: LineEdges::new(), losses });
        }
        let mut warnings = Vec::new();
        let broken = breaklines::sew(&unsewn, points, options, &mut warnings)?;
        let mut lines = broken.edges;
        let sewn = Sewn { lines: &mut lines, unsewn: &unsewn };
        let (triangulation, mut losses) =
            settings.footing(points, broken.triangulation, settings.peel(), Some(sewn))?;
        losses.warnings.splice(..0, warnings);
        Ok(Ground { triangulation, lines, losses })
    }

    pub fn with_losses(self, mut surface: Surface, Losses { slivers, warnings }: Losses) -> Surface {
        surface.warnings.retain(|own| warnings.iter().all(|warning| warning.to_string() != own.to_string()));
        surface.warnings.splice(..0, warnings);
        surface.recipe = self.recipe_for(slivers).or(surface.recipe);
        surface
    }

    /// The flat or the free surface over these triangles. They are cut open along the lines, so that each side gets
    /// gradients of its own.
    pub fn over(self, triangulation: Triangulation, lines: LineEdges) -> Result<Surface> {
        let settings = &self.options.network;
        if self.options.flat {
            return Ok(Surface::new(Arc::new(triangulation), Model::Flat, |_| Some(0.0)));
        }
        settings.progress.begin(Stage::Solving)?;
        if self.options.breaklines.is_empty() {
            return self.fill(Network::free(triangulation, Vec::new(), settings.norm, settings)?, None);
        }
        let (sides, straight) = triangulation.cut_along(&lines);
        let sides = sides.with_border_among_its_neighbours();
        let mut network = Network::free(sides, straight, settings.norm, settings)?;
        network.triangulation_summary.edges = triangulation.edge_count();
        self.fill(network, Some(Lined { triangulation, lines }))
    }

    /// Fairs a free network if that is asked for and can help, and lays the patches over it.
    fn fill(self, mut network: Network, lined: Option<Lined>) -> Result<Surface> {
        let options = self.options;
        let settings = &self.options.network;
        let heights = Bounds::of(network.vertices()).heights();
        let is_wanted = options.fair != Fair::Off && self.allowance.vertices > 0 && options.bar_to_fairing().is_none();
        let slivers = std::mem::take(&mut network.slivers);
        // Fairing cannot better a plane.
        let sides = &*network.triangulation;
        let is_planar =
            || if lined.is_some() { lie_in_one_plane(sides.points()) } else { sides.is_planar(&self.points.bounds()) };
        let skeleton = if is_wanted && !is_planar() {
            network.faired(lined, options.fair, self.allowance)
        } else {
            Ok(Skeleton { joined: lined.map(|lined| lined.triangulation), ..network.into() })
        };
        let Ok(skeleton) = skeleton else { return self.unfaired() };
        settings.progress.begin(Stage::Patching)?;
        let mut surface = Surface::over(skeleton, options.split, settings.guard);
        surface.provenance.usual_heights = (surface.bounds.heights() != heights).then_some(heights);
        surface.recipe = self.recipe_for(slivers);
        Ok(surface)
    }

    /// What is left when the fair solve stops short.
    fn unfaired(self) -> Result<Surface> {
        let mut surface = Self { allowance: Allowance { vertices: 0, ..self.allowance }, ..self }.surface()?;
        surface.warnings.push(Warning::new(
            Cause::NotConverged,
            message!(
                "the solver for the fair surface stopped short, so the surface is as with --fair off and may show its \
             triangles; merging the closest points with --merge-distance may help"
            ),
        ));
        Ok(surface)
    }
}

/// Whether the vertices of a triangulation with breaklines lie in the plane through three that are far apart. Unlike a
/// test of neighbouring triangles, this is not misled by the slivers between lines that nearly coincide.
fn lie_in_one_plane(vertices: &[Point]) -> bool {
    let greatest = |size: &(dyn Fn(Point) -> f64 + Sync)| {
        let sized = vertices.par_iter().map(|&vertex| vertex - vertices[0]).map(|arm| (size(arm), arm));
        sized.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, arm)| arm).unwrap_or_default()
    };
    let along = greatest(&|arm| arm.xy().square());
    let normal = along.cross(greatest(&|arm| along.xy().cross(arm.xy()).abs()));
    let allowed = rounding::sewn_height(&Bounds::of(vertices)) * normal.z.abs();
    vertices.iter().all(|&vertex| normal.dot(vertex - vertices[0]).abs() <= allowed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn a_solver_that_stops_short_leaves_the_unfaired_surface_and_a_warning() {
        let mut random = Random::new(3);
        let points = Points::new(random.points(200, |x, y| (9.0 * x).sin() * (7.0 * y).cos())).unwrap();
        let (options, allowance) = (SurfaceOptions::default(), Allowance { iterations: 2, ..Allowance::FULL });
        let stalled = Builder { points: &points, options: &options, allowance }.surface().unwrap();
        let unfaired = Surface::interpolate(&points, &SurfaceOptions { fair: Fair::Off, ..options }).unwrap();
        assert_eq!(stalled.added_count(), 0);
        assert!(stalled.warnings()[0].to_string().contains("stopped short"));
        for place in random.points(50, |_, _| 0.0) {
            assert_eq!(stalled.sample(place.xy()), unfaired.sample(place.xy()));
        }
    }
}
