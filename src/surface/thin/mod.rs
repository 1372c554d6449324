//! Thinning: a surface through few of the points that stays within a given height of them all.
//!
//! The points are triangulated as usual, with their breaklines and gaps. A sketch of that ground then takes in the worst
//! points until none is out, and gives up those that it can do without. `flat` does that one point at a time, and
//! `smooth` in rounds, since each point moves the whole surface a little.

mod flat;
mod gauge;
mod smooth;

use super::builder::{Builder, Ground};
use super::provenance::Thinning;
use super::{Surface, SurfaceOptions};
use crate::base::{Cause, Failure, Progress, Result, Stage, Warning, message};
use crate::geometry::Point;
use crate::network::{Allowance, Convexity, Fair, Shape, convexity_of, triangulate};
use crate::prepare::Points;
use crate::triangulation::VertexId;
use crate::triangulation::sketch::Sketch;

/// While a sketch is far coarser than the data, it is held to every so many of the points. Tuned, like the next two.
const SAMPLE_STRIDE: usize = 16;
/// Fewer points are not worth a sample.
const FEWEST_TO_SAMPLE: usize = 100_000;
/// A sample serves while it has this many points to a vertex.
const SAMPLE_TO_A_VERTEX: usize = 12;

/// The point of a face that is furthest from the surface.
#[derive(Debug, Clone, Copy)]
struct Miss {
    by: f64,
    point: VertexId,
}

impl Miss {
    /// Of some points, given the surface's height at each. A height that is no number misses by infinitely much.
    fn worst(sketch: &Sketch, points: &[VertexId], height: impl Fn(Point) -> f64) -> Option<Self> {
        let miss = |&point: &VertexId| {
            let own = sketch.points()[point];
            Self { by: (height(own) - own.z).abs().min(f64::INFINITY), point }
        };
        points.iter().map(miss).reduce(|worst, next| if next.by > worst.by { next } else { worst })
    }
}

/// Why a thinning ended without a surface.
enum Halt {
    /// The sketch has more faces than it may.
    Overgrown,
    /// A point lies within rounding of a straightened line, and cannot become a vertex.
    Stuck,
    Failed(Failure),
}

impl From<Failure> for Halt {
    fn from(error: Failure) -> Self {
        Self::Failed(error)
    }
}

/// What one thinning aims at.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Aim {
    /// The distance that is allowed.
    pub limit: f64,
    /// It gives up beyond so many triangles.
    pub most_triangles: usize,
}

/// A sketch on its way, from which a finer thinning can go on.
#[derive(Clone)]
pub(crate) struct Draft {
    sketch: Sketch,
    /// It covers only a sample of the points.
    is_sampled: bool,
}

impl Draft {
    fn has_outgrown_its_sample(&self) -> bool {
        self.is_sampled && self.sketch.vertex_count() * SAMPLE_TO_A_VERTEX * SAMPLE_STRIDE > self.sketch.points().len()
    }

    fn cover_all(&mut self) -> std::result::Result<(), Halt> {
        self.is_sampled = false;
        self.sketch.cover(1).ok_or(Halt::Stuck)
    }
}

/// Thins one set of points, as often as a search asks.
pub(crate) struct Thinner<'a> {
    points: &'a Points,
    /// The user's.
    given: SurfaceOptions,
    /// For the surfaces over the sketch.
    options: SurfaceOptions,
    allowance: Allowance,
    ground: Ground,
    convexity: Option<Convexity>,
    /// The surface is to be convex or concave, so it has a triangulation of its own.
    keeps_shape: bool,
}

impl<'a> Thinner<'a> {
    pub(super) fn new(builder: Builder, points: &'a Points) -> Result<Self> {
        let given = builder.options.clone();
        let network = &given.network;
        let has_gaps = !network.sieves.is_empty() || network.max_edge.is_some();
        if has_gaps && network.shape.sense().is_some() {
            return Err(Failure::options(message!(
                "--thin cannot keep --shape {} beside --max-edge, --max-gap or a grid's holes; trim with --boundary, \
                 and read a grid with --as-points",
                network.shape
            )));
        }
        network.progress.begin(Stage::Triangulating)?;
        let unsewn = triangulate(points)?;
        let is_judged = network.shape != Shape::Free && !given.flat && given.breaklines.is_empty();
        let convexity = is_judged.then(|| convexity_of(points, &unsewn));
        let has_shape = !matches!(convexity, None | Some(Convexity::Planar | Convexity::Neither(_)));
        let keeps_shape = network.shape.sense().is_some() || has_shape && !has_gaps;
        let ground = builder.ground(unsewn)?;
        let mut options = given.clone();
        (options.thin, options.network.progress) = (None, Progress::default());
        if options.fair == Fair::Auto {
            options.fair = Fair::Off;
        }
        Ok(Self { points, given, options, allowance: builder.allowance, ground, convexity, keeps_shape })
    }

    fn builder(&self) -> Builder<'_> {
        Builder { points: self.points, options: &self.options, allowance: self.allowance }
    }

    fn report(&self, sketch: &Sketch) {
        self.given.network.progress.report(Stage::Thinning, sketch.vertex_count() as u64, None);
    }

    fn first_draft(&self, straightens: bool) -> Option<Draft> {
        let mut sketch = Sketch::new(&self.ground.triangulation, &self.ground.lines, straightens)?;
        let is_sampled = sketch.points().len() >= FEWEST_TO_SAMPLE;
        sketch.cover(if is_sampled { SAMPLE_STRIDE } else { 1 })?;
        Some(Draft { sketch, is_sampled })
    }

    /// The thinned surface, or `None` if it would have too many triangles. It goes on from a coarser `draft`, if there
    /// is one, and leaves its own there.
    pub fn surface(&self, aim: Aim, draft: &mut Option<Draft>) -> Result<Option<Surface>> {
        let fresh = [true, false].into_iter().filter_map(|straightens| self.first_draft(straightens));
        for mut attempt in draft.clone().into_iter().chain(fresh) {
            let outcome = if self.options.flat { self.flat(&mut attempt, aim) } else { self.smooth(&mut attempt, aim) };
            match outcome {
                Ok((surface, error)) => {
                    let kept = surface.vertices().len() - surface.added_count();
                    let thinning = Thinning { kept, error, limit: aim.limit };
                    *draft = Some(attempt);
                    return Ok(Some(self.finished(surface, thinning)));
                }
                Err(Halt::Overgrown) => return Ok(None),
                Err(Halt::Failed(error)) => return Err(error),
                Err(Halt::Stuck) => {}
            }
        }
        let Ground { triangulation, lines, .. } = self.ground.clone();
        let thinning = Thinning { kept: triangulation.vertex_count(), error: 0.0, limit: aim.limit };
        let mut whole = self.builder().over(triangulation, lines)?;
        let remark =
            message!("--thin keeps every point, since lines and points nearly coincide; --merge-distance may help");
        whole.warn(Warning::new(Cause::BadSetting, remark));
        Ok(Some(self.finished(whole, thinning)))
    }

    fn finished(&self, mut surface: Surface, thinning: Thinning) -> Surface {
        let options = SurfaceOptions { thin: Some(thinning.limit), ..self.given.clone() };
        let builder = Builder { options: &options, ..self.builder() };
        surface.recipe = None;
        surface.provenance.thinning = Some(thinning);
        if let (super::Model::Quilt(quilt), Some(convexity)) = (&mut surface.model, &self.convexity) {
            quilt.network.set_convexity(convexity.clone());
        }
        builder.finished(builder.with_losses(surface, self.ground.losses.clone()))
    }
}
