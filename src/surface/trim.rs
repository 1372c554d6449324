//! Trimming a surface to boundaries and holes. The polynomials stay as they are, so it is smooth up to the cut.
//!
//! The triangulation is clipped, and each new triangle remembers its parent, whose polynomial it restates on demand.

mod pockets;

use super::builder::Recipe;
use super::kind::Kind;
use super::outlines::Polygon;
use super::{Model, Piece, Relief, Surface};
use crate::base::{Cause, Failure, Result, Warning, message};
use crate::data::{Lines, empty_tile};
use crate::geometry::{Point, Quartic, Ring, Weights, Xy, rounding, weights_of};
use crate::triangulation::{Clipped, Drape, HalfEdgeId, Locator, Parent, TriangleId, Triangulation};
use std::collections::HashMap;
use std::sync::Arc;

/// The model of a trimmed surface.
#[derive(Debug, Clone)]
pub(super) struct Trimmed {
    /// The surface before this trimming.
    pub whole: Surface,
    /// For each triangle, where it lies in `whole`.
    parents: Vec<Parent>,
    /// The weights of a triangle's corners in its parent, where those of their places would be wrong.
    weights: HashMap<TriangleId, [Weights; 3]>,
    /// For each triangle after those with a parent, the height above it. Such triangles fill the border's pockets.
    pockets: Vec<Quartic>,
}

/// The polygons of one trimming.
#[derive(Clone)]
struct Outlines {
    boundaries: Vec<Polygon>,
    holes: Vec<Polygon>,
}

impl Outlines {
    fn rings(&self) -> Vec<&Ring> {
        self.boundaries.iter().chain(&self.holes).flat_map(|polygon| &polygon.rings).collect()
    }

    fn want(&self, place: Xy) -> bool {
        (self.boundaries.is_empty() || self.boundaries.iter().any(|polygon| polygon.contains(place)))
            && !self.holes.iter().any(|hole| hole.contains(place))
    }

    /// Whether a boundary takes in some of these triangles, or touches one.
    fn take_in_any(&self, triangles: &[[Point; 3]]) -> bool {
        if triangles.is_empty() || self.boundaries.is_empty() {
            return false;
        }
        let loose = Triangulation::loose(triangles.iter().copied());
        let locator = Locator::new(&loose);
        triangles.iter().any(|&[a, b, c]| self.want(((a + b + c) / 3.0).xy()))
            || self
                .rings()
                .iter()
                .flat_map(|ring| ring.sides())
                .any(|side| !locator.along(&loose, side, 0.0).is_empty())
    }
}

impl Drape for Surface {
    fn centre(&self, t: TriangleId) -> Option<Point> {
        let piece = (self.kind(t) == Kind::Split).then(|| self.piece(t))?;
        Some(piece.centroid().at(piece.height(weights_of(piece.centroid(), piece.plan()))))
    }

    fn height(&self, t: TriangleId, at: Weights) -> f64 {
        self.piece(t).height(at)
    }
}

impl Surface {
    /// The same surface, but out to the hull of its points. If it was cut before, it is cut again in the same way.
    fn with_slivers(self, recipe: &Recipe) -> Result<Self> {
        let mut whole = self.untrimmed().clone();
        let Some(filled) = whole.filled(&recipe.slivers, recipe.options.flat) else { return Ok(self) };
        whole.provenance = self.provenance;
        whole.recipe = Some(Arc::new(Recipe { slivers: Vec::new(), trims: Vec::new(), ..recipe.clone() }));
        let parents = whole.triangulation.triangles().map(|triangle| Parent { triangle, sector: None }).collect();
        let mut surface = whole.derived(filled.triangulation, parents, HashMap::new(), filled.reliefs);
        surface = surface.cut_to_window()?;
        for [boundaries, holes] in &recipe.trims {
            surface = trim(surface, boundaries, holes)?;
        }
        Ok(Self { warnings: self.warnings, ..surface })
    }

    /// The surface over a clipped triangulation. It takes over this one's recipe and warnings.
    pub(super) fn into_part(self, Clipped { triangulation, parents, weights, .. }: Clipped) -> Self {
        self.derived(triangulation, parents, weights, Vec::new())
    }

    fn derived(
        mut self,
        triangulation: Triangulation,
        parents: Vec<Parent>,
        weights: HashMap<TriangleId, [Weights; 3]>,
        pockets: Vec<Quartic>,
    ) -> Self {
        let provenance = self.provenance.clone();
        let recipe = self.recipe.take();
        let warnings = std::mem::take(&mut self.warnings);
        // A triangle that was not cut keeps its bulge.
        let bulge = |parent: &Parent| if parent.sector.is_none() { self.bulges[parent.triangle] } else { f32::NAN };
        let known: Vec<f32> = parents.iter().map(bulge).collect();
        let model = Model::Trimmed(Box::new(Trimmed { whole: self, parents, weights, pockets }));
        Self {
            provenance,
            recipe,
            warnings,
            ..Self::new(Arc::new(triangulation), model, |t| known.get(t).copied().filter(|it| !it.is_nan()))
        }
    }
}

/// The part that is within any of the boundaries, if there are some, and within none of the holes. Each line is a
/// ring, either way round and closed or not; lines of one file that join end to end are one ring. Nothing is added
/// where a boundary reaches beyond the data, but if it takes in slivers that the guard peeled off the border, the
/// surface is carried on across them. No height changes. A ring that misses a point, the border or another ring
/// only by the rounding of its coordinates is moved onto it.
pub(crate) fn trim(mut surface: Surface, boundaries: &[Lines], holes: &[Lines]) -> Result<Surface> {
    let given = [boundaries, holes];
    let (boundaries, holes) = (surface.polygons(boundaries)?, surface.polygons(holes)?);
    if boundaries.is_empty() && !given[0].is_empty() && surface.cloud().is_some() {
        return Err(empty_tile(surface.provenance.name(), message!("it lies outside --boundary")));
    }
    let Some(file) = boundaries.first().or(holes.first()).map(|first| first.file.clone()) else {
        return Ok(surface);
    };
    let mut outlines = Outlines { boundaries, holes };
    if let Some(recipe) = surface.recipe.clone().filter(|recipe| outlines.take_in_any(&recipe.slivers)) {
        surface = surface.with_slivers(&recipe)?;
    }
    surface.snap(outlines.boundaries.iter_mut().chain(&mut outlines.holes));
    let (rings, is_wanted) = (outlines.rings(), |place| outlines.want(place));
    let snap = rounding::snap_distance(&surface.bounds);
    let clipped = surface.triangulation.clipped(surface.locator(), &rings, is_wanted, &surface, snap);
    let clipped =
        clipped.ok_or_else(|| Failure::in_file(&file, "the outlines are too tangled to follow; simplify them"))?;
    if clipped.parents.is_empty() {
        let error =
            Failure::in_file(&file, message!("the outlines leave nothing of the surface; check --boundary and --hole"));
        return Err(surface.nothing_left("the outlines leave nothing of it", error));
    }
    // What lies beyond a tile's window is for other tiles to tell.
    let window = surface.provenance.window.as_ref();
    let is_outside = |&corner: &Xy| {
        is_wanted(corner) && surface.sample(corner).is_none() && window.is_none_or(|it| it.answers_for(corner))
    };
    if !outlines.boundaries.is_empty()
        && (clipped.reaches_beyond && window.is_none() || rings.iter().flat_map(|ring| ring.corners()).any(is_outside))
    {
        let remark = "the boundary reaches beyond the data; the surface ends where the data do";
        surface.warnings.push(Warning::in_file(&file, Cause::LineOutside, remark));
    }
    surface.recipe.iter_mut().for_each(|recipe| Arc::make_mut(recipe).trims.push(given.map(<[Lines]>::to_vec)));
    Ok(surface.into_part(clipped))
}

impl Trimmed {
    /// The parent's polynomial, restated over these corners if the triangle was cut.
    pub fn piece(&self, t: TriangleId, corners: [Point; 3]) -> Piece {
        let Some(&Parent { triangle, sector }) = self.parents.get(t.index()) else {
            return Piece { corners, relief: Relief::Whole(self.pockets[t.index() - self.parents.len()]) };
        };
        let parent = self.whole.piece(triangle);
        let Some(sector) = sector else { return parent };
        let of_places = || corners.map(|corner| weights_of(corner.xy(), parent.plan()));
        parent.part(sector.into(), corners, self.weights.get(&t).copied().unwrap_or_else(of_places))
    }

    /// As the parent's, except that a part of a split triangle lies within one patch.
    pub fn kind(&self, t: TriangleId) -> Kind {
        let Some(&Parent { triangle, sector }) = self.parents.get(t.index()) else { return Kind::Creased };
        match self.whole.kind(triangle) {
            Kind::Split if sector.is_some() => Kind::Whole,
            kind => kind,
        }
    }

    /// Whether the parents of two neighbouring triangles meet at a crease.
    pub fn is_crease(&self, triangles: [TriangleId; 2]) -> bool {
        let [Some(here), Some(there)] = triangles.map(|t| self.parents.get(t.index())) else { return true };
        let is_between =
            |&h: &HalfEdgeId| self.whole.triangulation.twin(h).is_some_and(|twin| twin.triangle() == there.triangle);
        here.triangle.half_edges().into_iter().filter(is_between).any(|h| self.whole.is_crease(h))
    }
}
