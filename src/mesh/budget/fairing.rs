//! Making a faired surface fit a triangle budget that its own points fit.
//!
//! Every vertex of a surface is a vertex of its mesh, and fairing adds some. Where they break the budget, the surface
//! is made again with fewer of them, and at last with none.

use super::{fits, min_triangles};
use crate::base::{Cause, Result, Warning, message};
use crate::mesh::MeshOptions;
use crate::surface::{Surface, rebuild_with_fewer_vertices};

/// The surface that is meshed in this one's place under these options, or `None` if that is this one. It differs
/// only where the vertices that fairing added would break [`MeshOptions::max_triangles`]: it has fewer of them, and
/// a warning that says so. That is its last warning.
pub(crate) fn fit_budget(surface: &Surface, options: &MeshOptions) -> Result<Option<Surface>> {
    options.validate()?;
    let options = &options.resolve_units(&surface.metadata.reference).0;
    let Some(limit) = options.max_triangles else { return Ok(None) };
    let added = surface.added_vertex_count();
    if added == 0 || fits(surface, options)? {
        return Ok(None);
    }
    // A vertex makes two triangles. Half of the spare triangles go to added vertices, and half to following the
    // patches.
    let spare = (limit + 2 * added as u64).saturating_sub(min_triangles(surface, options));
    let first = (spare / 4).min(added as u64 / 2) as usize;
    for max_added in [first, first / 4, 0] {
        let Some(rebuilt) = rebuild_with_fewer_vertices(surface, max_added)? else { break };
        if fits(&rebuilt, options)? {
            let kept = rebuilt.added_vertex_count();
            let cause = Cause::TooManyTriangles { needed: Some(min_triangles(surface, options)), limit };
            let remark = message!(
                "--max-triangles {} leaves room for {} of the {} vertices that fairing adds, so the \
                 surface may show its triangles; allow more for a fairer one",
                limit,
                kept,
                added
            );
            return Ok(Some(rebuilt.with_warning(Warning::new(cause, remark))));
        }
        // If nothing fits, the refusal should count the points' own triangles, or else what this surface needs.
        if max_added == 0 && min_triangles(surface, options) > limit {
            return Ok(Some(rebuilt));
        }
    }
    Ok(None)
}
