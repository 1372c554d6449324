//! Trimming a surface to boundaries and holes. The polynomials stay as they are, so it is smooth up to the cut.
//!
//! `joining` and `outlines` make polygons of the user's lines, and [`Trimming`] clips the triangulation to them.
//! `pockets` carries a surface on across the slivers that were peeled off its border.

mod joining;
mod outlines;
mod pockets;

pub(super) use pockets::fill_pockets;

use super::model::{Surface, TrimLines, Trimmed};
use super::window::Coverage;
use crate::base::{Cause, Failure, Result, Warning, message};
use crate::data::{Lines, empty_tile_error};
use crate::geometry::{Point, Ring, Xy, rounding};
use crate::triangulation::{Locator, Triangulation};
use outlines::{Polygon, polygons_of, snap_to_surface};
use std::sync::Arc;

/// The checked polygons of one trimming.
pub(super) struct Trimming<'a> {
    boundary_lines: &'a [Lines],
    hole_lines: &'a [Lines],
    boundaries: Vec<Polygon>,
    holes: Vec<Polygon>,
    /// What was changed or left out in making the polygons.
    warnings: Vec<Warning>,
}

impl<'a> Trimming<'a> {
    /// Makes polygons of the lines, and leaves out those that miss the surface.
    pub fn new(surface: &Surface, boundary_lines: &'a [Lines], hole_lines: &'a [Lines]) -> Result<Self> {
        let mut warnings = Vec::new();
        let boundaries = polygons_of(boundary_lines, surface, &mut warnings)?;
        let holes = polygons_of(hole_lines, surface, &mut warnings)?;
        if boundaries.is_empty() && !boundary_lines.is_empty() && surface.site_stats().is_tile {
            return Err(empty_tile_error(surface.metadata.name(), message!("it lies outside --boundary")));
        }
        Ok(Self { boundary_lines, hole_lines, boundaries, holes, warnings })
    }

    /// Whether a boundary takes in some of these triangles, or touches one.
    pub fn takes_in_any(&self, triangles: &[[Point; 3]]) -> bool {
        if triangles.is_empty() || self.boundaries.is_empty() {
            return false;
        }
        let loose = Triangulation::from_soup(triangles.iter().copied());
        let locator = Locator::new(&loose);
        let touches_one = |side| !locator.near_segment(&loose, side, 0.0).is_empty();
        triangles.iter().any(|&[a, b, c]| self.keeps(((a + b + c) / 3.0).xy()))
            || self.rings().iter().flat_map(|ring| ring.sides()).any(touches_one)
    }

    /// The part of a surface that the polygons keep.
    pub fn apply(mut self, mut surface: Surface) -> Result<Surface> {
        surface.warnings.append(&mut self.warnings);
        let Some(file) = self.boundaries.first().or(self.holes.first()).map(|first| first.file.clone()) else {
            return Ok(surface);
        };
        snap_to_surface(self.boundaries.iter_mut().chain(&mut self.holes), &surface);
        let rings = self.rings();
        let snap = rounding::snap_distance(&surface.bounds);
        let clipped =
            surface.triangulation.clipped(surface.locator(), &rings, |place| self.keeps(place), &surface, snap);
        let clipped =
            clipped.ok_or_else(|| Failure::in_file(&file, "the outlines are too tangled to follow; simplify them"))?;
        if clipped.parents.is_empty() {
            let problem = message!("the outlines leave nothing of the surface; check --boundary and --hole");
            return Err(
                surface.empty_result_failure("the outlines leave nothing of it", Failure::in_file(&file, problem))
            );
        }
        if self.reaches_beyond_data(&surface, clipped.reaches_beyond) {
            let remark = "the boundary reaches beyond the data; the surface ends where the data do";
            surface = surface.with_warning(Warning::in_file(&file, Cause::LineOutside, remark));
        }
        if let Some(inputs) = &mut surface.build_inputs {
            let lines = TrimLines { boundaries: self.boundary_lines.to_vec(), holes: self.hole_lines.to_vec() };
            Arc::make_mut(inputs).trims.push(lines);
        }
        Ok(Trimmed::part_of(surface, clipped))
    }

    /// Whether the boundaries ask for ground that the data do not cover. What lies beyond a tile's window is for other
    /// tiles to tell, so there it does not count that a ring `crosses_border`.
    fn reaches_beyond_data(&self, surface: &Surface, crosses_border: bool) -> bool {
        if self.boundaries.is_empty() {
            return false;
        }
        let coverage = Coverage::of_surface(surface);
        let is_outside =
            |&corner: &Xy| self.keeps(corner) && surface.sample(corner).is_none() && coverage.reports_on(corner);
        crosses_border && coverage.is_whole_site()
            || self.rings().iter().flat_map(|ring| ring.corners()).any(is_outside)
    }

    fn rings(&self) -> Vec<&Ring> {
        self.boundaries.iter().chain(&self.holes).flat_map(|polygon| &polygon.rings).collect()
    }

    /// Whether a place is within a boundary, if there are any, and within no hole.
    fn keeps(&self, place: Xy) -> bool {
        (self.boundaries.is_empty() || self.boundaries.iter().any(|polygon| polygon.contains(place)))
            && !self.holes.iter().any(|hole| hole.contains(place))
    }
}
