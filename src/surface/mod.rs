//! Network → Surface. Whatever its source, a surface is a triangulation with a [`Piece`] over each triangle.
//!
//! `interpolate` and `builder` lead from points to one: `breaklines` sews lines in, `quilt` and `twists` lay the patches,
//! `creases` guards them, and `thin` keeps few points. `spline`, `tin` and `trim` are the other sources. `view` and
//! `patches` show the result to callers and to the exact formats. `underlay` drapes breaklines, and `crossings` finds
//! those that disagree; `outlines` and `joining` make polygons of lines; `useless` tells of the lines that are left out.
//! `window` cuts a tile's surface to its square.

mod border;
mod breaklines;
mod builder;
mod creases;
mod crossings;
mod interpolate;
mod joining;
mod kind;
mod options;
mod outlines;
mod patches;
mod piece;
mod provenance;
mod quilt;
mod spline;
#[cfg(test)]
mod tests;
mod thin;
mod tin;
mod trim;
mod twists;
mod underlay;
mod useless;
mod view;
mod window;

pub(crate) use interpolate::interpolate;
pub use options::{Crossings, Split, SurfaceOptions};
pub(crate) use patches::Patches;
pub(crate) use piece::{Piece, Relief};
pub(crate) use provenance::Provenance;
pub use provenance::Thinning;
pub(crate) use thin::{Aim, Thinner};
pub use tin::OwnTriangles;
pub(crate) use tin::fold_along_lines;
pub(crate) use tin::own_triangles;
pub(crate) use trim::trim;
pub use view::BezierPatch;

use crate::base::{Warning, parallel};
use crate::geometry::hilbert::Square;
use crate::geometry::{Bounds, Curve, Interval, Net, Quartic, Spline, Xy, rounding};
use crate::network::{Convexity, Network, NetworkSummary, TriangulationSummary};
use crate::triangulation::{HalfEdgeId, Locator, TriangleId, Triangulation};
use kind::Kind;
use quilt::Quilt;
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
    model: Model,
    /// For each triangle, a bound on its distance from the flat one. Most triangles of dense data never need more.
    pub(crate) bulges: Vec<f32>,
    pub(crate) bounds: Bounds,
    pub(crate) provenance: Provenance,
    /// Kept if fairing added vertices, or the guard peeled slivers.
    recipe: Option<Arc<builder::Recipe>>,
    warnings: Vec<Warning>,
    /// Built at the first search for a place, which writing a mesh does not need.
    locator: OnceLock<Locator>,
}

/// Where the polynomials over the triangles come from.
#[derive(Debug, Clone)]
enum Model {
    /// The triangles themselves.
    Flat,
    /// Patches over a curve network.
    Quilt(Box<Quilt>),
    /// A part of another surface.
    Trimmed(Box<trim::Trimmed>),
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
    /// What thinning did, if the points were thinned.
    pub thinning: Option<Thinning>,
}

/// How many triangles there are of each [`Kind`], and how many inner edges are creases.
struct Census {
    whole: usize,
    split: usize,
    creased: usize,
    crease_edges: usize,
}

/// A bulge in single precision. Rounded up, so that it stays a bound.
fn stored_bulge(bulge: f64) -> f32 {
    if bulge == 0.0 { 0.0 } else { (bulge as f32).next_up() }
}

impl Surface {
    /// `bulge` gives the triangles' bulges, where they are known already.
    fn new(triangulation: Arc<Triangulation>, model: Model, bulge: impl Fn(usize) -> Option<f32> + Sync) -> Self {
        let mut surface = Self::with_bulges(triangulation, model, Vec::new());
        let measure = |t| stored_bulge(surface.piece(TriangleId::new(t)).relief.bulge());
        surface.bulges =
            parallel::map(surface.triangulation.triangle_count(), |t| bulge(t).unwrap_or_else(|| measure(t)));
        if surface.spline().is_some() {
            surface.widen_bounds();
        }
        surface
    }

    /// With the bulge of every triangle.
    fn with_bulges(triangulation: Arc<Triangulation>, model: Model, bulges: Vec<f32>) -> Self {
        Self {
            bounds: Bounds::of(triangulation.points()),
            triangulation,
            model,
            bulges,
            provenance: Provenance::default(),
            recipe: None,
            warnings: Vec::new(),
            locator: OnceLock::new(),
        }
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
        const FEWEST_TO_SORT: usize = 100_000;
        self.locator();
        if self.triangulation.triangle_count() < FEWEST_TO_SORT {
            return places.par_iter().with_min_len(256).map(|&place| self.sample(place)).collect();
        }
        let square = Square::around(&self.bounds);
        let mut order = parallel::map(places.len(), |n| (square.key(places[n]), n, places[n]));
        order.par_sort_unstable_by_key(|&(key, ..)| key);
        let found: Vec<_> = order.par_iter().with_min_len(256).map(|&(.., place)| self.sample(place)).collect();
        let mut samples = vec![None; places.len()];
        order.iter().zip(found).for_each(|(&(_, n, _), sample)| samples[n] = sample);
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

    /// What it is made of.
    pub fn summary(&self) -> SurfaceSummary {
        let Census { whole, split, creased, crease_edges } = self.census();
        // The three edges inside a split triangle count too, as they do in a surface file, which knows only patches.
        let inner_edges = 3 * self.triangulation.triangle_count() - self.triangulation.edge_count() + 3 * split;
        let source = self.untrimmed();
        let (first_triangulation, network) = match &source.model {
            Model::Flat => (Some(TriangulationSummary::of(&source.triangulation, false)), None),
            Model::Quilt(quilt) => (Some(quilt.network.triangulation()), Some(&quilt.network)),
            _ => (None, None),
        };
        SurfaceSummary {
            patches: self
                .spline()
                .map_or(whole + 3 * split + creased, |spline| spline.axes[0].spans() * spline.axes[1].spans()),
            whole,
            split,
            creased,
            smooth_share: 1.0 - crease_edges as f64 / inner_edges.max(1) as f64,
            plan_area: self.plan_area(),
            triangulation: first_triangulation,
            network: network.map(Network::summary),
            convexity: network.and_then(Network::convexity).cloned(),
            thinning: self.provenance.thinning,
        }
    }

    /// Counts the kinds of triangles and the creases, in one pass on all threads.
    fn census(&self) -> Census {
        let triangulation = &*self.triangulation;
        // A quilt's creases are the sides of its creased triangles, which are few.
        let is_quilt = matches!(self.model, Model::Quilt(_));
        let tallies = parallel::chunks(triangulation.triangle_count(), |range| {
            let mut kinds = [0; 3];
            let mut creases = 0;
            for t in range.map(TriangleId::new) {
                let kind = self.kind(t);
                kinds[kind as usize] += 1;
                if !is_quilt {
                    let is_counted = |&h: &HalfEdgeId| self.is_crease(h) && triangulation.leading(h) == h;
                    creases += t.half_edges().into_iter().filter(is_counted).count();
                } else if kind == Kind::Creased {
                    let is_counted = |&twin: &HalfEdgeId| self.kind(twin.triangle()) != kind || t < twin.triangle();
                    creases +=
                        t.half_edges().into_iter().filter_map(|h| triangulation.twin(h)).filter(is_counted).count();
                }
            }
            (kinds, creases)
        });
        let count = |kind| tallies.iter().map(|(kinds, _)| kinds[kind as usize]).sum::<usize>();
        let [whole, split, creased] = [Kind::Whole, Kind::Split, Kind::Creased].map(count);
        Census { whole, split, creased, crease_edges: tallies.iter().map(|(_, creases)| creases).sum() }
    }

    pub(crate) fn warn(&mut self, warning: Warning) {
        self.warnings.push(warning);
    }

    /// Its lowest and highest height, to within a little of each patch's bulge.
    pub(crate) fn heights(&self) -> Interval {
        let widen = |known: Interval, t: TriangleId| {
            let reach =
                Interval::of(self.triangulation.corners(t).map(|corner| corner.z)).widened(self.bulges[t].into());
            if known.contains(reach) { known } else { self.piece(t).heights(known) }
        };
        self.triangulation.triangles().fold(self.bounds.heights(), widen)
    }

    /// The heights that defaults go by: those of its data, without suspects. For a tile, those of the whole cloud.
    pub(crate) fn usual_heights(&self) -> Interval {
        if let Some(cloud) = self.cloud() {
            return cloud.usual_heights;
        }
        let usual = self.provenance.usual_heights.map(|usual| usual.within(self.bounds.heights()));
        usual
            .filter(|usual| usual.size() > rounding::LEVEL_SHARE * self.bounds.height_range())
            .unwrap_or(self.bounds.heights())
    }

    /// The surface as it was before any trimming.
    pub(crate) fn untrimmed(&self) -> &Self {
        if let Model::Trimmed(trimmed) = &self.model { trimmed.whole.untrimmed() } else { self }
    }

    /// The degree of its patches, which is 4 unless it is a spline.
    pub(crate) fn degree(&self) -> usize {
        if let Relief::High(patch) = self.piece(TriangleId::new(0)).relief { patch.0.degree() } else { 4 }
    }

    pub(crate) fn locator(&self) -> &Locator {
        // Built outside the lock: a thread that waited there could be one that the building needs.
        self.locator.get().unwrap_or_else(|| {
            let locator = Locator::new(&self.triangulation);
            self.locator.get_or_init(|| locator)
        })
    }

    /// The surface over one triangle. It is computed at each call, so keep it for repeated use.
    pub(crate) fn piece(&self, t: TriangleId) -> Piece {
        let relief = match &self.model {
            Model::Flat => Relief::FLAT,
            Model::Quilt(quilt) => return quilt.piece(t),
            Model::Spline(spline) => return spline::piece(spline, t, self.triangulation.corners(t)),
            Model::Trimmed(trimmed) => return trimmed.piece(t, self.triangulation.corners(t)),
            Model::Stored { patches, .. } => {
                Relief::Whole(patches[t].plus_plane(self.triangulation.corners(t).map(|corner| -corner.z)))
            }
        };
        Piece { corners: self.triangulation.corners(t), relief }
    }

    /// The height above a half-edge's chord.
    #[inline(always)]
    pub(crate) fn side(&self, h: HalfEdgeId) -> Curve {
        match &self.model {
            Model::Quilt(quilt) => {
                let ordinates = quilt.network.edge_curve(h).ordinates();
                Curve::from_fn(4, |n| ordinates[n])
            }
            _ => self.piece(h.triangle()).relief.side(h.side()),
        }
    }

    /// How a triangle is filled. A surface file does not say, so there it is inferred from the creases.
    #[inline]
    fn kind(&self, t: TriangleId) -> Kind {
        match &self.model {
            Model::Flat => Kind::Creased,
            Model::Spline(_) => Kind::Whole,
            Model::Quilt(quilt) => quilt.kinds[t],
            Model::Trimmed(trimmed) => trimmed.kind(t),
            Model::Stored { creases, .. } => {
                let is_sharp = |h: HalfEdgeId| creases[h] || self.triangulation.twin(h).is_none();
                let sides = t.half_edges();
                if sides.iter().all(|&h| is_sharp(h)) && sides.iter().any(|&h| creases[h]) {
                    Kind::Creased
                } else {
                    Kind::Whole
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
            _ => self.kind(h.triangle()) == Kind::Creased || self.kind(twin.triangle()) == Kind::Creased,
        })
    }

    /// One half of each inner edge across which the slope may jump.
    pub(crate) fn crease_edges(&self) -> impl Iterator<Item = HalfEdgeId> {
        self.triangulation.edges().filter(|&h| self.is_crease(h))
    }
}
