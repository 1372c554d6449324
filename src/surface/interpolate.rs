//! From points to the surface through them, or near them; and making it again by its recipe.

use super::builder::{Builder, Recipe};
use super::thin::{Aim, Thinner};
use super::{Model, Surface, SurfaceOptions};
use crate::base::Result;
use crate::network::{Allowance, Sieve};
use crate::prepare::Points;

/// The surface that prepared options ask for, cut to the points' window if they have one.
fn made(points: &Points, options: &SurfaceOptions, allowance: Allowance) -> Result<Surface> {
    let builder = Builder { points, options, allowance };
    let mut whole = match options.thin {
        None => builder.surface()?,
        Some(limit) => Thinner::new(builder, points)?
            .surface(Aim { limit, most_triangles: usize::MAX }, &mut None)?
            .expect("there is no limit on triangles"),
    };
    whole.warn_of_gaps_at_seams(points, options);
    whole.cut_to_window()
}

impl Recipe {
    fn follow(&self, options: &SurfaceOptions, allowance: Allowance) -> Result<Surface> {
        let whole = made(&self.points, options, allowance)?;
        self.trims.iter().try_fold(whole, |surface, [boundaries, holes]| super::trim(surface, boundaries, holes))
    }
}

impl SurfaceOptions {
    /// The valid settings, with the sieves that they and the points call for.
    pub(super) fn prepared(&self, points: &Points) -> Result<Self> {
        self.validate()?;
        let mut options = self.clone();
        options.suit(points);
        options.network.sieves.extend(Sieve::of_grids(points).into_iter().chain(options.max_gap.map(Sieve::max_gap)));
        Ok(options)
    }
}

impl<'a> Thinner<'a> {
    /// As [`Surface::interpolate`] would begin.
    pub fn of(points: &'a Points, options: &SurfaceOptions) -> Result<Self> {
        Self::new(Builder { points, options: &options.prepared(points)?, allowance: Allowance::FULL }, points)
    }
}

impl Surface {
    /// The vertices that fairing added.
    pub(crate) fn added_count(&self) -> usize {
        if let Model::Quilt(quilt) = &self.untrimmed().model { quilt.network.summary().added } else { 0 }
    }

    /// The same surface, but faired with at most so many vertices. `None` if it has none to give up.
    pub(crate) fn leaner(&self, most_added: usize) -> Option<Result<Self>> {
        let recipe = self.recipe.as_deref().filter(|_| self.added_count() > 0)?;
        Some(recipe.follow(&recipe.options, Allowance { vertices: most_added, ..Allowance::FULL }))
    }
}

/// The smooth surface through every point, or with [`thin`](SurfaceOptions::thin) near every point.
pub(crate) fn interpolate(points: &Points, options: &SurfaceOptions) -> Result<Surface> {
    made(points, &options.prepared(points)?, Allowance::FULL)
}
