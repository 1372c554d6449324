//! What a surface is: a triangulation, a model of the polynomials over it, and metadata.
//!
//! Whatever the model, [`Surface::piece`] gives the polynomials over one triangle. `quartic_patches` (with `twists`),
//! `spline` and `trimmed` are the models that take some work. `view`, `summary` and `patches` show a surface to callers
//! and to the exact formats.

mod kind;
mod metadata;
mod patches;
mod piece;
mod quartic_patches;
mod spline;
mod summary;
mod trimmed;
mod twists;
mod view;

pub(super) use kind::PatchKind;
pub(crate) use metadata::SurfaceMetadata;
pub use metadata::Thinning;
pub(super) use metadata::{BuildInputs, TrimLines};
pub(crate) use patches::PatchList;
pub(crate) use piece::{Displacement, Piece};
pub(super) use piece::{in_sector, sector};
pub(super) use quartic_patches::QuarticPatches;
pub use summary::{ConvexExtent, SurfaceSummary};
pub(super) use trimmed::Trimmed;
pub use view::BezierPatch;

use crate::base::{Warning, parallel};
use crate::geometry::hilbert::HilbertGrid;
use crate::geometry::{
    BezierCurve, Bounds, ControlNet, Interval, Point, Quartic, Spline, Weights, Xy, barycentric_weights, rounding,
};
use crate::prepare::SiteStats;
use crate::triangulation::{HalfEdgeId, Locator, SurfaceHeights, TriangleId, Triangulation};
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// A height z(x, y) over part of the plane.
///
/// It comes from [`Surface::interpolate`], from a [`Fit`](crate::Fit), or from a surface file. Whatever its source, it
/// is a triangulation with one or three polynomial patches over each triangle.
///
/// ```
/// use scatterloft::{Points, Surface, SurfaceOptions};
///
/// let points = Points::new([[0.0, 0.0, 1.0], [4.0, 0.0, 3.0], [4.0, 3.0, 3.0], [0.0, 3.0, 1.0]])?;
/// let ramp = Surface::interpolate(&points, &SurfaceOptions::default())?;
/// assert!((ramp.sample([1.0, 1.0]).unwrap().slope.x - 0.5).abs() < 1e-12);
/// assert!((ramp.net_volume(0.0) - 24.0).abs() < 1e-12);
/// assert_eq!((ramp.triangles().count(), ramp.border()[0][0].len()), (2, 4));
/// # Ok::<(), scatterloft::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Surface {
    pub(crate) triangulation: Arc<Triangulation>,
    pub(super) model: Model,
    /// For each triangle, a bound on the vertical distance between the surface and the flat triangle. For most
    /// triangles of dense data this shows that they are flat enough, so their patches need never be computed.
    pub(crate) displacement_bounds: Vec<f32>,
    pub(crate) bounds: Bounds,
    pub(crate) metadata: SurfaceMetadata,
    /// Kept if fairing added vertices, or the guard peeled slivers.
    pub(super) build_inputs: Option<Arc<BuildInputs>>,
    pub(super) warnings: Vec<Warning>,
    /// Built at the first search for a place, which writing a mesh does not need.
    pub(super) locator: OnceLock<Locator>,
}

/// Where the polynomials over the triangles come from.
#[derive(Debug, Clone)]
pub(super) enum Model {
    /// The triangles themselves.
    Flat,
    /// Patches over a curve network.
    Interpolant(Box<QuarticPatches>),
    /// A part of another surface.
    Trimmed(Box<Trimmed>),
    /// A fitted B-spline, with two triangles for each cell.
    Spline(Spline),
    /// From a surface file: each triangle's true ordinates, and for each half-edge whether it is a crease.
    Stored { patches: Vec<Quartic>, creases: Vec<bool> },
}

/// The height and slope at one place.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The height.
    pub z: f64,
    /// The derivatives along x and y.
    pub slope: Xy,
}

/// A displacement bound in single precision. It is rounded up, so that it stays a bound.
pub(super) fn stored_bound(bound: f64) -> f32 {
    if bound == 0.0 { 0.0 } else { (bound as f32).next_up() }
}

impl Surface {
    /// Measures the displacement bounds that `known_bound` does not give.
    pub(super) fn new(
        triangulation: Arc<Triangulation>,
        model: Model,
        known_bound: impl Fn(usize) -> Option<f32> + Sync,
    ) -> Self {
        let mut surface = Self::with_displacement_bounds(triangulation, model, Vec::new());
        let measure = |t| stored_bound(surface.piece(TriangleId::new(t)).displacement.bound());
        surface.displacement_bounds =
            parallel::map(surface.triangulation.triangle_count(), |t| known_bound(t).unwrap_or_else(|| measure(t)));
        if surface.spline().is_some() {
            surface.bounds = spline::sampled_bounds(&surface);
        }
        surface
    }

    /// For when the displacement bound of every triangle is known.
    pub(super) fn with_displacement_bounds(
        triangulation: Arc<Triangulation>,
        model: Model,
        displacement_bounds: Vec<f32>,
    ) -> Self {
        Self {
            bounds: Bounds::of(triangulation.points()),
            triangulation,
            model,
            displacement_bounds,
            metadata: SurfaceMetadata::default(),
            build_inputs: None,
            warnings: Vec::new(),
            locator: OnceLock::new(),
        }
    }

    /// The flat triangles themselves.
    pub(super) fn flat(triangulation: Triangulation) -> Self {
        Self::new(Arc::new(triangulation), Model::Flat, |_| Some(0.0))
    }

    /// A B-spline, with two triangles for each cell.
    pub(crate) fn from_spline(spline: Spline) -> Self {
        Self::new(Arc::new(spline::triangulate(&spline)), Model::Spline(spline), |_| None)
    }

    /// From a quartic over each triangle, with its true heights, and for each half-edge whether it is a crease.
    pub(crate) fn from_patches(triangulation: Triangulation, patches: Vec<Quartic>, creases: Vec<bool>) -> Self {
        Self::new(Arc::new(triangulation), Model::Stored { patches, creases }, |_| None)
    }

    /// The height and slope at a place, or `None` outside the surface. Its border counts as inside.
    pub fn sample(&self, place: impl Into<Xy>) -> Option<Sample> {
        let (t, at) = self.locator().locate(&self.triangulation, place.into())?;
        let piece = self.piece(t);
        Some(Sample { z: piece.height(at), slope: piece.gradient(at) })
    }

    /// [`sample`](Self::sample) at many places, on all threads.
    pub fn sample_all(&self, places: &[Xy]) -> Vec<Option<Sample>> {
        /// A smaller surface stays in the processor's cache, whatever the order of the places.
        const MIN_TRIANGLES_TO_SORT: usize = 100_000;
        // Build the locator once, before all threads ask for it.
        self.locator();
        if self.triangulation.triangle_count() < MIN_TRIANGLES_TO_SORT {
            return self.sample_each(places.len(), &|n| places[n]);
        }
        // Along a Hilbert curve, each place lies near the last, so the triangles around it are still in the cache.
        let square = HilbertGrid::around(&self.bounds);
        let mut order = parallel::map(places.len(), |n| (square.key(places[n]), n, places[n]));
        order.par_sort_unstable_by_key(|&(key, ..)| key);
        let found = self.sample_each(order.len(), &|n| order[n].2);
        let mut samples = vec![None; places.len()];
        for (&(_, n, _), sample) in order.iter().zip(found) {
            samples[n] = sample;
        }
        samples
    }

    /// Samples the place of each index below `count`. Each is far more work than [`parallel::map`] expects.
    fn sample_each(&self, count: usize, place: &(dyn Fn(usize) -> Xy + Sync)) -> Vec<Option<Sample>> {
        let mut samples = Vec::new();
        (0..count).into_par_iter().with_min_len(256).map(|n| self.sample(place(n))).collect_into_vec(&mut samples);
        samples
    }

    /// The box around the triangulation's vertices. The surface may rise and fall a little beyond it.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// What was changed or left out in making it. The points' own warnings are not repeated.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The same surface, with one more warning.
    #[must_use]
    pub(crate) fn with_warning(mut self, warning: Warning) -> Self {
        self.warnings.push(warning);
        self
    }

    /// Its lowest and highest height, which may be overestimated by a small share of a patch's displacement.
    pub(crate) fn heights(&self) -> Interval {
        let widen = |known: Interval, t: TriangleId| {
            let corner_heights = Interval::of(self.triangulation.corners(t).map(|corner| corner.z));
            let possible = corner_heights.widened(self.displacement_bounds[t].into());
            if known.contains(possible) { known } else { self.piece(t).heights(known) }
        };
        self.triangulation.triangles().fold(self.bounds.heights(), widen)
    }

    /// The statistics that defaults go by. They are cheap to get.
    pub(crate) fn site_stats(&self) -> SiteStats {
        if let Some(window) = &self.metadata.window {
            return SiteStats::of_tiles(window);
        }
        let all_heights = self.bounds.heights();
        let usual = self.metadata.usual_heights.map(|usual| usual.intersection(all_heights));
        // If the data are level but for their suspects, only the suspects can give a scale.
        let usual = usual.filter(|usual| usual.length() > rounding::LEVEL_SHARE * self.bounds.height_range());
        SiteStats {
            bounds: self.bounds,
            usual_heights: usual.unwrap_or(all_heights),
            spacing: None,
            point_count: self.metadata.points.as_ref().map(|points| points.len() as u64),
            is_tile: false,
        }
    }

    /// The number of vertices that fairing added.
    pub(crate) fn added_vertex_count(&self) -> usize {
        if let Model::Interpolant(quartics) = &self.untrimmed().model { quartics.network.summary().added } else { 0 }
    }

    /// The spline, if the surface is one or a part of one.
    pub(crate) fn spline(&self) -> Option<&Spline> {
        if let Model::Spline(spline) = &self.untrimmed().model { Some(spline) } else { None }
    }

    /// Whether it is a part of another surface, left by outlines or by a tile's window.
    pub(crate) fn is_trimmed(&self) -> bool {
        matches!(self.model, Model::Trimmed(_))
    }

    /// The surface as it was before any trimming.
    pub(crate) fn untrimmed(&self) -> &Self {
        if let Model::Trimmed(trimmed) = &self.model { trimmed.whole.untrimmed() } else { self }
    }

    /// The degree of its patches, which is 4 unless it is a spline.
    pub(crate) fn degree(&self) -> usize {
        if let Displacement::AnyDegree(patch) = self.piece(TriangleId::new(0)).displacement {
            patch.0.degree()
        } else {
            4
        }
    }

    /// The index that finds the triangle at a place.
    pub(crate) fn locator(&self) -> &Locator {
        // Built outside the lock: a thread that waited there could be one that the building needs.
        self.locator.get().unwrap_or_else(|| {
            let locator = Locator::new(&self.triangulation);
            self.locator.get_or_init(|| locator)
        })
    }

    /// The surface over one triangle. It is computed at each call, so keep it for repeated use.
    pub(crate) fn piece(&self, t: TriangleId) -> Piece {
        let displacement = match &self.model {
            Model::Flat => Displacement::FLAT,
            Model::Interpolant(quartics) => return quartics.piece(t),
            Model::Spline(spline) => return spline::piece(spline, t, self.triangulation.corners(t)),
            Model::Trimmed(trimmed) => return trimmed.piece(t, self.triangulation.corners(t)),
            Model::Stored { patches, .. } => {
                Displacement::Whole(patches[t].plus_plane(self.triangulation.corners(t).map(|corner| -corner.z)))
            }
        };
        Piece { corners: self.triangulation.corners(t), displacement }
    }

    /// The height above a half-edge's chord.
    #[inline(always)]
    pub(crate) fn side(&self, h: HalfEdgeId) -> BezierCurve {
        match &self.model {
            Model::Interpolant(quartics) => {
                let ordinates = quartics.network.edge_curve(h).ordinates();
                BezierCurve::from_fn(4, |n| ordinates[n])
            }
            _ => self.piece(h.triangle()).displacement.side(h.side()),
        }
    }

    /// How a triangle is filled. A surface file does not say, so there it is inferred from the creases.
    #[inline]
    pub(super) fn kind(&self, t: TriangleId) -> PatchKind {
        match &self.model {
            Model::Flat => PatchKind::Creased,
            Model::Spline(_) => PatchKind::Whole,
            Model::Interpolant(quartics) => quartics.kinds[t],
            Model::Trimmed(trimmed) => trimmed.kind(t),
            Model::Stored { creases, .. } => {
                let is_sharp = |h: HalfEdgeId| creases[h] || self.triangulation.twin(h).is_none();
                let sides = t.half_edges();
                if sides.iter().all(|&h| is_sharp(h)) && sides.iter().any(|&h| creases[h]) {
                    PatchKind::Creased
                } else {
                    PatchKind::Whole
                }
            }
        }
    }

    /// Whether the slope may jump across a half-edge.
    #[inline]
    pub(crate) fn is_crease(&self, h: HalfEdgeId) -> bool {
        self.triangulation.twin(h).is_some_and(|twin| match &self.model {
            Model::Stored { creases, .. } => creases[h],
            Model::Spline(spline) => spline::is_crease(spline, [h.triangle(), twin.triangle()]),
            Model::Trimmed(trimmed) => trimmed.is_crease([h.triangle(), twin.triangle()]),
            _ => self.kind(h.triangle()) == PatchKind::Creased || self.kind(twin.triangle()) == PatchKind::Creased,
        })
    }

    /// One half of each inner edge across which the slope may jump.
    pub(crate) fn crease_edges(&self) -> impl Iterator<Item = HalfEdgeId> {
        self.triangulation.edges().filter(|&h| self.is_crease(h))
    }
}

impl SurfaceHeights for Surface {
    fn centre(&self, t: TriangleId) -> Option<Point> {
        if self.kind(t) != PatchKind::Split {
            return None;
        }
        let piece = self.piece(t);
        let centroid = piece.centroid();
        Some(centroid.with_z(piece.height(barycentric_weights(centroid, piece.plan()))))
    }

    fn height(&self, t: TriangleId, at: Weights) -> f64 {
        self.piece(t).height(at)
    }
}
