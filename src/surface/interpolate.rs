//! From points to the surface through them: triangulate, sew in the breaklines, solve, fair, and lay the patches.

use super::quilt::Quilt;
use super::{Model, Split, Surface, SurfaceOptions, breaklines, creases};
use crate::base::{Cause, Error, Result, Stage, Warning, require_positive};
use crate::data::{Lines, Points};
use crate::geometry::{Bounds, Point, rounding};
use crate::network::{
    Allowance, Fair, Lined, Losses, Network, Norm, Sewn, Shape, Sieve, Skeleton, Straying, triangulate,
};
use crate::triangulation::LineEdges;
use std::sync::Arc;

/// All that it takes to make a surface again: with fewer added vertices, or with the slivers of its border.
#[derive(Debug, Clone)]
pub(super) struct Recipe {
    points: Points,
    options: SurfaceOptions,
    /// The border triangles that the guard peeled.
    pub slivers: Vec<[Point; 3]>,
    /// The boundaries and the holes of each trimming.
    pub trims: Vec<[Vec<Lines>; 2]>,
}

impl Recipe {
    /// The same surface, but out to the hull of its points.
    pub fn with_slivers(&self) -> Result<Surface> {
        let mut options = self.options.clone();
        options.network.keeps_slivers = true;
        self.follow(&options, Allowance::FULL)
    }

    fn follow(&self, options: &SurfaceOptions, allowance: Allowance) -> Result<Surface> {
        let whole = Builder { points: &self.points, options, allowance }.surface()?;
        self.trims.iter().try_fold(whole, |surface, [boundaries, holes]| surface.trimmed(boundaries, holes))
    }
}

impl SurfaceOptions {
    /// The first setting that rules fairing out.
    fn bar_to_fairing(&self) -> Option<String> {
        match &self.network {
            _ if self.flat => Some("--flat".into()),
            network if !network.guard => Some("--no-guard".into()),
            network if network.norm != Norm::L2 => Some(format!("--norm {}", network.norm)),
            network => network.shape.sense().map(|_| format!("--shape {}", network.shape)),
        }
    }

    /// Refuses settings that contradict each other.
    fn validate(&self) -> Result<()> {
        if self.network.shape.sense().is_some() && (self.flat || !self.breaklines.is_empty()) {
            let shape = self.network.shape;
            return Err(Error::Options(format!(
                "--shape {shape} cannot go with --flat or --breaklines; leave one out"
            )));
        } else if let Some(bar) = self.bar_to_fairing().filter(|_| self.fair == Fair::All) {
            return Err(Error::Options(format!("--fair all cannot go with {bar}; leave one out")));
        }
        require_positive("--max-gap", self.max_gap)?;
        self.network.validate()
    }
}

impl Surface {
    /// The smooth surface through every point.
    ///
    /// # Errors
    /// As [`Network::solve`]; and [`Error::Input`] if all breaklines miss the data, if some cross at different
    /// heights, or if [`max_gap`](SurfaceOptions::max_gap) leaves nothing.
    pub fn interpolate(points: &Points, options: &SurfaceOptions) -> Result<Self> {
        options.validate()?;
        let mut options = options.clone();
        options.network.sieves.extend(Sieve::of_grids(points).into_iter().chain(options.max_gap.map(Sieve::max_gap)));
        Builder { points, options: &options, allowance: Allowance::FULL }.surface()
    }

    /// The vertices that fairing added.
    pub(crate) fn added_count(&self) -> usize {
        if let Model::Quilt(quilt) = &self.untrimmed().model { quilt.network.summary().added } else { 0 }
    }

    /// The same surface, but faired with at most so many vertices. `None` if it has none to give up.
    pub(crate) fn leaner(&self, most_added: usize) -> Option<Result<Self>> {
        let recipe = self.recipe.as_deref().filter(|_| self.added_count() > 0)?;
        Some(recipe.follow(&recipe.options, Allowance { vertices: most_added, ..Allowance::FULL }))
    }

    /// Lays the patches over a solved network. The guard does not act on a convex or concave one.
    pub(super) fn over(Skeleton { network, joined, is_fair }: Skeleton, split: Split, guard: bool) -> Self {
        let guard = guard && network.sense.is_none();
        let warnings = network.warnings().to_vec();
        let mut quilt = Quilt::new(network.with_knots(), split, guard);
        let bulges = if guard { creases::crease(&mut quilt, &is_fair) } else { Vec::new() };
        let triangulation = joined.map_or_else(|| Arc::clone(&quilt.network.triangulation), Arc::new);
        Self { warnings, ..Self::new(triangulation, Model::Quilt(Box::new(quilt)), |t| bulges.get(t).copied()) }
    }
}

/// One attempt at a surface. The fallbacks run a copy with other options or a smaller allowance.
#[derive(Clone, Copy)]
struct Builder<'a> {
    points: &'a Points,
    options: &'a SurfaceOptions,
    /// How much fairing may spend.
    allowance: Allowance,
}

impl Builder<'_> {
    /// Makes the surface, and records where it came from.
    fn surface(self) -> Result<Surface> {
        let Self { points, options, .. } = self;
        let is_plain = !options.flat && options.breaklines.is_empty();
        let mut surface = if is_plain { self.without_lines()? } else { self.with_lines()? };
        let usual_heights = points.usual_heights().or(surface.provenance.usual_heights);
        surface.provenance = super::Provenance { usual_heights, ..super::Provenance::of(points) };
        if surface.added_count() > 0 && surface.recipe.is_none() {
            surface.recipe = Some(self.recipe(Vec::new()));
        }
        Ok(surface)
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
    fn without_lines(self) -> Result<Surface> {
        let settings = &self.options.network;
        let network = Network::solve_unchecked(self.points, settings)?;
        if network.sense.is_none() {
            return self.fill(network, None);
        }
        settings.progress.begin(Stage::Patching);
        let shape = network.summary().shape;
        let mut surface = Surface::over(network.into(), self.options.split, settings.guard);
        match Straying::of(surface.heights(), shape, self.points) {
            Some(straying) if settings.avoids_straying() => {
                let mut options = self.options.clone();
                options.network.shape = Shape::Free;
                let mut free = Network::solve(self.points, &options.network)?;
                free.replace_straying(&straying, surface.summary().convexity);
                return Builder { options: &options, ..self }.fill(free, None);
            }
            Some(straying) => surface.warnings.push(straying.warning()),
            None => {}
        }
        if self.options.fair == Fair::All {
            let remark =
                format!("the points are {shape}, so the surface is not faired; --shape free lets --fair all act");
            surface.warnings.push(Warning::new(Cause::Shape, remark));
        }
        Ok(surface)
    }

    /// The way with breaklines, or with no smoothing. The triangulation is cut open along the lines, so that each side
    /// gets gradients of its own.
    fn with_lines(self) -> Result<Surface> {
        let Self { points, options, .. } = self;
        let settings = &self.options.network;
        settings.progress.begin(Stage::Triangulating);
        let unsewn = triangulate(points)?;
        let mut lines = LineEdges::new();
        let mut warnings = Vec::new();
        let (triangulation, Losses { slivers, warnings: remarks }) = if options.breaklines.is_empty() {
            settings.footing(points, unsewn, settings.peel(), None)?
        } else {
            let broken = breaklines::sew(&unsewn, points, options, &mut warnings)?;
            lines = broken.edges;
            let sewn = Sewn { lines: &mut lines, unsewn: &unsewn };
            let footing = settings.footing(points, broken.triangulation, settings.peel(), Some(sewn))?;
            // The solver needs the memory.
            drop(unsewn);
            footing
        };
        warnings.extend(remarks);
        if options.flat {
            let flat = Surface::new(Arc::new(triangulation), Model::Flat, |_| Some(0.0));
            return Ok(Surface { warnings, recipe: self.recipe_for(slivers), ..flat });
        }
        settings.progress.begin(Stage::Solving);
        let (sides, straight) = triangulation.cut_along(&lines);
        let mut network = Network::free(sides, straight, settings.norm, settings)?;
        network.triangulation_summary.edges = triangulation.edge_count();
        (network.warnings, network.slivers) = (warnings, slivers);
        self.fill(network, Some(Lined { triangulation, lines }))
    }

    /// Fairs a free network if that is asked for and can help, and lays the patches over it.
    fn fill(self, mut network: Network, lined: Option<Lined>) -> Result<Surface> {
        let options = self.options;
        let settings = &self.options.network;
        let heights = Bounds::of(network.vertices()).heights();
        let is_wanted = options.fair != Fair::Off && self.allowance.vertices > 0 && options.bar_to_fairing().is_none();
        let slivers = std::mem::take(&mut network.slivers);
        // Fairing cannot better a plane, nor planes that meet at breaklines.
        let sides = &*network.triangulation;
        let is_planar =
            || sides.is_planar(&self.points.bounds()) || lined.is_some() && lie_in_one_plane(sides.points());
        let skeleton = if is_wanted && !is_planar() {
            network.faired(lined, options.fair, self.allowance)
        } else {
            Ok(Skeleton { joined: lined.map(|lined| lined.triangulation), ..network.into() })
        };
        let Ok(skeleton) = skeleton else { return self.unfaired() };
        settings.progress.begin(Stage::Patching);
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
            "the solver for the fair surface stopped short, so the surface is as with --fair off and may show its \
             triangles; merging the closest points with --merge-distance may help",
        ));
        Ok(surface)
    }
}

/// Whether the vertices of a triangulation with breaklines lie in the plane through three that are far apart. Unlike a
/// test of neighbouring triangles, this is not misled by the slivers between lines that nearly coincide.
fn lie_in_one_plane(vertices: &[Point]) -> bool {
    let arms = || vertices.iter().map(|&vertex| vertex - vertices[0]);
    let greatest =
        |size: &dyn Fn(Point) -> f64| arms().max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or_default();
    let along = greatest(&|arm| arm.xy().square());
    let normal = along.cross(greatest(&|arm| along.xy().cross(arm.xy()).abs()));
    let allowed = rounding::sewn_height(&Bounds::of(vertices)) * normal.z.abs();
    arms().all(|arm| normal.dot(arm).abs() <= allowed)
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
