//! Thinning: a surface through few of the points that stays within a given height of them all.
//!
//! The points are triangulated as usual, with their breaklines and gaps. A coarse triangulation of that domain, the
//! *tin*, is then refined by greedy insertion until no point is beyond the limit, and decimated where it can do
//! without a vertex. `flat` does that one point at a time, and `smooth` in rounds, since each point moves the whole
//! surface a little.

mod flat;
mod horner;
mod smooth;

use super::build::{Builder, Domain};
use super::model::{Model, Surface, Thinning};
use super::options::SurfaceOptions;
use crate::base::{Cause, Failure, Result, Stage, Warning, message};
use crate::geometry::Point;
use crate::network::{Convexity, Fair, FairingBudget, Shape, convexity_of, triangulate};
use crate::prepare::Points;
use crate::triangulation::VertexId;
use crate::triangulation::coarse::CoarseTin;

/// While a tin is far coarser than the data, it is measured only at every so many of the points.
/// Tuned, like the next two.
const SAMPLE_STRIDE: usize = 16;
/// Fewer points are not worth a sample.
const MIN_POINTS_TO_SAMPLE: usize = 100_000;
/// A sample serves while it has this many points to a vertex.
const SAMPLES_PER_VERTEX: usize = 12;

/// The point of a face that is furthest from the surface.
#[derive(Debug, Clone, Copy)]
struct WorstPoint {
    /// The vertical distance.
    error: f64,
    point: VertexId,
}

impl WorstPoint {
    /// Of some points, given the surface's height at each. A height that is NaN counts as an infinite error.
    fn among(tin: &CoarseTin, points: &[VertexId], height: impl Fn(Point) -> f64) -> Option<Self> {
        let measure = |&point: &VertexId| {
            let own = tin.points()[point];
            Self { error: (height(own) - own.z).abs().min(f64::INFINITY), point }
        };
        points.iter().map(measure).reduce(|worst, next| if next.error > worst.error { next } else { worst })
    }
}

/// A surface that stays within the limit.
struct Thinned {
    surface: Surface,
    /// Its largest vertical distance from a point.
    error: f64,
}

/// Why a thinning ended without a surface.
enum Abort {
    /// The tin has more faces than it may.
    TooManyFaces,
    /// A point lies within rounding of a straightened line, and cannot become a vertex.
    CannotInsert,
    Failed(Failure),
}

impl From<Failure> for Abort {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

/// What one thinning aims at.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ThinningTarget {
    /// The distance that is allowed.
    pub limit: f64,
    /// It gives up beyond so many triangles.
    pub max_faces: usize,
}

/// A tin in progress, from which a finer thinning can go on.
#[derive(Clone)]
pub(crate) struct ThinningState {
    tin: CoarseTin,
    /// It covers only a sample of the points.
    is_sampled: bool,
}

impl ThinningState {
    fn has_outgrown_its_sample(&self) -> bool {
        self.is_sampled && self.tin.vertex_count() * SAMPLES_PER_VERTEX * SAMPLE_STRIDE > self.tin.points().len()
    }

    fn cover_all(&mut self) -> std::result::Result<(), Abort> {
        self.is_sampled = false;
        self.tin.assign_points(1).ok_or(Abort::CannotInsert)
    }
}

/// Thins one set of points, as often as a search asks.
pub(crate) struct Thinner<'a> {
    points: &'a Points,
    /// The user's.
    given: SurfaceOptions,
    /// For the surfaces over the tin.
    options: SurfaceOptions,
    fairing_budget: FairingBudget,
    domain: Domain,
    convexity: Option<Convexity>,
    /// The surface is to be convex or concave, so it has a triangulation of its own.
    keeps_shape: bool,
}

impl<'a> Thinner<'a> {
    /// Triangulates the points and their breaklines, as [`Surface::interpolate`] would begin.
    pub fn new(points: &'a Points, options: &SurfaceOptions) -> Result<Self> {
        let options = options.resolved_for(points)?;
        Self::from_builder(Builder { points, options: &options, fairing_budget: FairingBudget::FULL }, points)
    }

    /// `points` are the builder's, borrowed for longer than its options.
    pub(super) fn from_builder(builder: Builder, points: &'a Points) -> Result<Self> {
        let given = builder.options.clone();
        let network = &given.network;
        let has_gaps = !network.triangle_filters.is_empty() || network.max_edge.is_some();
        if has_gaps && network.shape.sense().is_some() {
            return Err(Failure::options(message!(
                "--thin cannot keep --shape {} beside --max-edge, --max-gap or a grid's holes; trim with --boundary, \
                 and read a grid with --as-points",
                network.shape
            )));
        }
        network.progress.begin(Stage::Triangulating)?;
        let delaunay = triangulate(points)?;
        let needs_verdict = network.shape != Shape::Free && !given.flat && given.breaklines.is_empty();
        let convexity = needs_verdict.then(|| convexity_of(points, &delaunay));
        let has_shape = !matches!(convexity, None | Some(Convexity::Planar | Convexity::Neither(_)));
        let keeps_shape = network.shape.sense().is_some() || has_shape && !has_gaps;
        let domain = builder.domain(delaunay)?;
        let mut options = given.clone();
        options.thin = None;
        // The many trial surfaces do not report their own stages.
        options.network.progress = options.network.progress.silent();
        if options.fair == Fair::Auto {
            options.fair = Fair::Off;
        }
        Ok(Self { points, given, options, fairing_budget: builder.fairing_budget, domain, convexity, keeps_shape })
    }

    fn builder(&self) -> Builder<'_> {
        Builder { points: self.points, options: &self.options, fairing_budget: self.fairing_budget }
    }

    /// Reports the vertices so far, and fails if the work is cancelled.
    fn report(&self, tin: &CoarseTin) -> Result<()> {
        self.given.network.progress.step(Stage::Thinning, tin.vertex_count() as u64, None)
    }

    fn initial_state(&self, straightens: bool) -> Option<ThinningState> {
        let mut tin = CoarseTin::new(&self.domain.triangulation, &self.domain.lines, straightens)?;
        let is_sampled = tin.points().len() >= MIN_POINTS_TO_SAMPLE;
        tin.assign_points(if is_sampled { SAMPLE_STRIDE } else { 1 })?;
        Some(ThinningState { tin, is_sampled })
    }

    /// The thinned surface, or `None` if it would have too many triangles. It goes on from a coarser `state`, if there
    /// is one, and leaves its own there.
    pub fn surface(&self, target: ThinningTarget, state: &mut Option<ThinningState>) -> Result<Option<Surface>> {
        // If an attempt gets stuck, start afresh: first with the lines straightened, and then with them as they are.
        let fresh = [true, false].into_iter().filter_map(|straightens| self.initial_state(straightens));
        for mut attempt in state.clone().into_iter().chain(fresh) {
            let outcome =
                if self.options.flat { self.flat(&mut attempt, target) } else { self.smooth(&mut attempt, target) };
            match outcome {
                Ok(Thinned { surface, error }) => {
                    let kept = surface.vertices().len() - surface.added_vertex_count();
                    let thinning = Thinning { kept, error, limit: target.limit };
                    *state = Some(attempt);
                    return Ok(Some(self.finished(surface, thinning)));
                }
                Err(Abort::TooManyFaces) => return Ok(None),
                Err(Abort::Failed(failure)) => return Err(failure),
                Err(Abort::CannotInsert) => {}
            }
        }
        let Domain { triangulation, lines, .. } = self.domain.clone();
        let thinning = Thinning { kept: triangulation.vertex_count(), error: 0.0, limit: target.limit };
        let whole = self.builder().surface_over(triangulation, lines)?;
        let remark =
            message!("--thin keeps every point, since lines and points nearly coincide; --merge-distance may help");
        let whole = whole.with_warning(Warning::new(Cause::BadSetting, remark));
        Ok(Some(self.finished(whole, thinning)))
    }

    /// Records the thinning, with the options that would give the same surface again.
    fn finished(&self, mut surface: Surface, thinning: Thinning) -> Surface {
        let options = SurfaceOptions { thin: Some(thinning.limit), ..self.given.clone() };
        let builder = Builder { options: &options, ..self.builder() };
        surface.build_inputs = None;
        surface.metadata.thinning = Some(thinning);
        if let (Model::Interpolant(quartics), Some(convexity)) = (&mut surface.model, &self.convexity) {
            quartics.network.set_convexity(convexity.clone());
        }
        builder.with_metadata(builder.with_domain_report(surface, self.domain.domain_report.clone()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::CancelToken;
    use crate::testing::Random;
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    #[test]
    fn thinning_ends_at_the_step_that_is_cancelled() {
        let points = Points::new(Random::new(1).points(300, |x, y| (5.0 * x).sin() * (4.0 * y).cos())).unwrap();
        for flat in [false, true] {
            let token = CancelToken::default();
            let steps = Arc::new(AtomicUsize::new(0));
            let (to_cancel, to_count) = (token.clone(), Arc::clone(&steps));
            let progress = crate::base::Progress::new(move |step| {
                if step.stage == Stage::Thinning {
                    to_count.fetch_add(1, Ordering::Relaxed);
                    to_cancel.cancel();
                }
            });
            let mut options = SurfaceOptions::default().with_flat(flat);
            options.network.progress = progress.with_cancel(token);
            let thinner = Thinner::new(&points, &options).unwrap();
            let outcome = thinner.surface(ThinningTarget { limit: 0.01, max_faces: usize::MAX }, &mut None);
            assert!(outcome.is_err_and(|failure| failure.is_cancelled()));
            assert_eq!(steps.load(Ordering::Relaxed), 1);
        }
    }
}
