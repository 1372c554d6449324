//! Trimming a surface to boundaries and holes. The polynomials stay as they are, so it is smooth up to the cut.
//!
//! The triangulation is clipped, and each new triangle remembers its parent, whose polynomial it restates on demand.

use super::kind::Kind;
use super::{Model, Piece, Surface};
use crate::base::{Cause, Error, Result, Warning};
use crate::data::{Lines, empty_tile};
use crate::geometry::{Point, Ring, Xy, rounding, weights_of};
use crate::triangulation::{Drape, HalfEdgeId, Locator, Parent, TriangleId, Triangulation};
use std::sync::Arc;

/// The model of a trimmed surface.
#[derive(Debug, Clone)]
pub(super) struct Trimmed {
    /// The surface before this trimming.
    pub whole: Surface,
    /// For each triangle, where it lies in `whole`.
    parents: Vec<Parent>,
}

impl Drape for Surface {
    fn centre(&self, t: TriangleId) -> Option<Point> {
        (self.kind(t) == Kind::Split).then(|| self.piece(t).centroid()).map(|place| place.at(self.height(t, place)))
    }

    fn height(&self, t: TriangleId, place: Xy) -> f64 {
        self.piece(t).height(weights_of(place, self.triangulation.plan(t)))
    }
}

/// Whether some of these triangles is wanted, wholly or in part.
fn takes_in_any(triangles: &[[Point; 3]], rings: &[&Ring], is_wanted: impl Fn(Xy) -> bool) -> bool {
    if triangles.is_empty() {
        return false;
    }
    let loose = Triangulation::loose(triangles.iter().copied());
    let locator = Locator::new(&loose);
    triangles.iter().any(|&[a, b, c]| is_wanted(((a + b + c) / 3.0).xy()))
        || rings.iter().flat_map(|ring| ring.sides()).any(|side| !locator.along(&loose, side, 0.0).is_empty())
}

impl Surface {
    /// The part that is within any of the boundaries, if there are some, and within none of the holes. Each line is a
    /// ring, either way round and closed or not; lines of one file that join end to end are one ring. Nothing is added
    /// where a boundary reaches beyond the data, but if it takes in slivers that the guard peeled off the border, the
    /// surface is made again with them.
    ///
    /// # Errors
    /// [`Error::Input`] if a ring crosses itself, if all boundaries or all holes miss the surface, or if nothing is left.
    pub fn trimmed(mut self, boundaries: &[Lines], holes: &[Lines]) -> Result<Self> {
        let given = [boundaries, holes];
        let (boundaries, holes) = (self.polygons(boundaries)?, self.polygons(holes)?);
        if boundaries.is_empty() && !given[0].is_empty() && self.cloud().is_some() {
            return Err(empty_tile(self.provenance.name(), "it lies outside --boundary"));
        }
        let Some(file) = boundaries.first().or(holes.first()).map(|first| first.file.clone()) else {
            return Ok(self);
        };
        let rings: Vec<&Ring> = boundaries.iter().chain(&holes).flat_map(|polygon| &polygon.rings).collect();
        let is_wanted = |place| {
            (boundaries.is_empty() || boundaries.iter().any(|polygon| polygon.contains(place)))
                && !holes.iter().any(|hole| hole.contains(place))
        };
        if let Some(recipe) = &self.recipe
            && !boundaries.is_empty()
            && takes_in_any(&recipe.slivers, &rings, is_wanted)
        {
            return recipe.with_slivers()?.trimmed(given[0], given[1]);
        }
        let snap = rounding::snap_distance(&self.bounds);
        let clipped = self.triangulation.clipped(self.locator(), &rings, is_wanted, &self, snap);
        let clipped =
            clipped.ok_or_else(|| Error::in_file(&file, "the outlines are too tangled to follow; simplify them"))?;
        if clipped.parents.is_empty() {
            let error = Error::in_file(&file, "the outlines leave nothing of the surface; check --boundary and --hole");
            return Err(self.nothing_left("the outlines leave nothing of it", error));
        }
        // What lies beyond a tile's window is for other tiles to tell.
        let window = self.provenance.window.as_ref();
        let is_outside = |&corner: &Xy| {
            is_wanted(corner) && self.sample(corner).is_none() && window.is_none_or(|it| it.answers_for(corner))
        };
        if !boundaries.is_empty()
            && (clipped.reaches_beyond && window.is_none()
                || rings.iter().flat_map(|ring| ring.corners()).any(is_outside))
        {
            let remark = "the boundary reaches beyond the data; the surface ends where the data do";
            self.warnings.push(Warning::in_file(&file, Cause::LineOutside, remark));
        }
        self.recipe.iter_mut().for_each(|recipe| Arc::make_mut(recipe).trims.push(given.map(<[Lines]>::to_vec)));
        Ok(self.into_part(clipped.triangulation, clipped.parents))
    }

    /// The surface over a clipped triangulation. It takes over this one's recipe and warnings.
    pub(super) fn into_part(mut self, triangulation: Triangulation, parents: Vec<Parent>) -> Self {
        let provenance = self.provenance.clone();
        let recipe = self.recipe.take();
        let warnings = std::mem::take(&mut self.warnings);
        // A triangle that was not cut keeps its bulge.
        let bulge = |parent: &Parent| if parent.sector.is_none() { self.bulges[parent.triangle] } else { f32::NAN };
        let known: Vec<f32> = parents.iter().map(bulge).collect();
        let model = Model::Trimmed(Box::new(Trimmed { whole: self, parents }));
        Self {
            provenance,
            recipe,
            warnings,
            ..Self::new(Arc::new(triangulation), model, |t| Some(known[t]).filter(|it| !it.is_nan()))
        }
    }
}

impl Trimmed {
    /// The parent's polynomial, restated over these corners if the triangle was cut.
    pub fn piece(&self, t: TriangleId, corners: [Point; 3]) -> Piece {
        let Parent { triangle, sector } = self.parents[t];
        let parent = self.whole.piece(triangle);
        sector.map_or_else(|| parent.clone(), |m| parent.part(m.into(), corners))
    }

    /// As the parent's, except that a part of a split triangle lies within one patch.
    pub fn kind(&self, t: TriangleId) -> Kind {
        let Parent { triangle, sector } = self.parents[t];
        match self.whole.kind(triangle) {
            Kind::Split if sector.is_some() => Kind::Whole,
            kind => kind,
        }
    }

    /// Whether the parents of two neighbouring triangles meet at a crease.
    pub fn is_crease(&self, [here, there]: [TriangleId; 2]) -> bool {
        let is_between = |&h: &HalfEdgeId| {
            self.whole.triangulation.twin(h).is_some_and(|twin| twin.triangle() == self.parents[there].triangle)
        };
        self.parents[here].triangle.half_edges().into_iter().filter(is_between).any(|h| self.whole.is_crease(h))
    }
}
