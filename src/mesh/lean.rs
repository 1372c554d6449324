//! Making a faired surface fit a triangle budget that its own points fit.
//!
//! Every vertex of a surface is a vertex of its mesh, and fairing adds some. Where they break the budget, the surface
//! is made again with fewer of them, and at last with none.

use super::budget::{Budget, least_triangles};
use super::{Chunk, MeshOptions, Sink, Solid, pour};
use crate::base::{Cause, Result, Warning, message};
use crate::surface::Surface;

/// Takes a mesh only to have it counted.
pub(super) struct Discard;

impl Sink for Discard {
    fn is_indexed(&self) -> bool {
        false
    }

    fn take(&mut self, _: &[Chunk]) -> Result<()> {
        Ok(())
    }
}

/// Whether the mesh stays within its budget. In doubt, it is made and counted.
pub(super) fn fits(surface: &Surface, options: &MeshOptions) -> Result<bool> {
    match Budget::plan(surface, options) {
        Ok(budget) if budget.is_certain => Ok(true),
        Ok(budget) => {
            Ok(pour(surface, Solid::new(surface, options)?.as_ref(), options, budget, &mut Discard)?.is_some())
        }
        Err(_) => Ok(false),
    }
}

/// The surface that is meshed in this one's place under these options, or `None` if that is this one. It differs
/// only where the vertices that fairing added would break [`MeshOptions::max_triangles`]: it has fewer of them, and
/// a warning that says so. [`write`](Surface::write) and [`tessellate`](Surface::tessellate) do this themselves.
pub(crate) fn fit_budget(surface: &Surface, options: &MeshOptions) -> Result<Option<Surface>> {
    options.validate()?;
    let options = &options.settled(&surface.provenance.reference).0;
    let (Some(limit), added @ 1..) = (options.max_triangles, surface.added_count()) else { return Ok(None) };
    if fits(surface, options)? {
        return Ok(None);
    }
    // A vertex makes two triangles. Half of the room goes to them, and half to following the patches.
    let room = (limit + 2 * added as u64).saturating_sub(least_triangles(surface, options));
    let first = (room / 4).min(added as u64 / 2) as usize;
    for most_added in [first, first / 4, 0] {
        let Some(mut leaner) = surface.leaner(most_added).transpose()? else { break };
        // If nothing fits, the refusal should count the points' own triangles, or else what this surface needs.
        let is_last_resort = most_added == 0 && least_triangles(surface, options) > limit;
        if fits(&leaner, options)? {
            let kept = leaner.added_count();
            let cause = Cause::TooManyTriangles { needed: Some(least_triangles(surface, options)), limit };
            leaner.warn(Warning::new(
                cause,
                message!(
                    "--max-triangles {} leaves room for {} of the {} vertices that fairing adds, so the \
                 surface may show its triangles; allow more for a fairer one",
                    limit,
                    kept,
                    added
                ),
            ));
            return Ok(Some(leaner));
        } else if is_last_resort {
            return Ok(Some(leaner));
        }
    }
    Ok(None)
}
