//! Any surface → a stream of facets, within a guaranteed tolerance and without cracks.
//!
//! `budget` picks the tolerance and `jobs` shares out the work. `cuts` divides each edge by its own curve, and `region`
//! fills each triangle between those cuts, unless `midpoints` finds a pattern that fits.
//! `solid` adds walls and a base. The facets reach a [`Sink`] in order, as
//! [`Chunk`]s, so the mesh need never be in memory whole.

mod budget;
mod chunk;
mod cuts;
mod divide;
mod facets;
mod jobs;
mod lattice;
mod lean;
mod midpoints;
mod options;
mod placement;
mod region;
mod settle;
mod sift;
mod solid;
mod thinnest;

pub(crate) use chunk::Chunk;
pub(crate) use facets::stream_facets;
pub(crate) use facets::tessellate;
pub use facets::{FacetSink, Mesh};
pub(crate) use lean::fit_budget;
pub use options::{Base, MeshOptions, Origin, Up};
pub(crate) use placement::Placement;
pub(crate) use sift::Sifter;
pub(crate) use solid::Solid;
pub(crate) use thinnest::thin_to_budget;

use crate::base::{Result, Stage};
use crate::surface::Surface;
use budget::Budget;
use chunk::Numbering;
use jobs::Tessellation;
use rayon::prelude::*;

/// Takes the chunks of a mesh, in order.
pub(crate) trait Sink: Send {
    /// Whether it reads the vertices' numbers.
    fn is_indexed(&self) -> bool;
    /// Whether it reads the normals.
    fn wants_normals(&self) -> bool {
        false
    }
    /// Takes the next chunks, whose points are in input coordinates.
    fn take(&mut self, chunks: &[Chunk]) -> Result<()>;
}

/// A sink that has taken a whole mesh.
pub(crate) struct Streamed<S> {
    pub sink: S,
    pub triangles: u64,
    pub tolerance: f64,
}

/// Streams the mesh into a new sink. In the rare case that it outgrows its budget, it starts again with another.
pub(crate) fn stream<S: Sink>(
    surface: &Surface,
    solid: Option<&Solid>,
    options: &MeshOptions,
    new_sink: impl Fn() -> Result<S>,
) -> Result<Streamed<S>> {
    options.progress.begin(Stage::Planning)?;
    let mut budget = Budget::plan(surface, options)?;
    let mut attempt = 0;
    loop {
        let mut sink = new_sink()?;
        if let Some(triangles) = pour(surface, solid, options, budget, &mut sink)? {
            return Ok(Streamed { sink, triangles, tolerance: budget.tolerance });
        }
        attempt += 1;
        budget = budget.loosened(attempt)?;
    }
}

/// One pass of the mesh into a sink. Returns the count of facets, or `None` as soon as it passes the budget.
fn pour(
    surface: &Surface,
    solid: Option<&Solid>,
    options: &MeshOptions,
    budget: Budget,
    sink: &mut impl Sink,
) -> Result<Option<u64>> {
    let tessellation = Tessellation { surface, tolerance: budget.tolerance };
    let mut numbering = sink.is_indexed().then(|| Numbering::new(surface.triangulation.vertex_count()));
    let normals = sink.wants_normals();
    // The base needs no tolerance, so it goes first, and any failure with it comes before the work.
    let mut ready: Vec<Chunk> = solid.map(|solid| solid.bottom(surface, normals)).into_iter().collect::<Result<_>>()?;
    let mut jobs = tessellation.jobs(solid.is_some());
    let mut count = ready.iter().map(|chunk| chunk.facets.len() as u64).sum::<u64>();
    let total = Some(surface.triangulation.triangle_count() as u64);
    options.progress.step(Stage::Writing, 0, total)?;
    loop {
        let batch: Vec<_> = jobs.by_ref().take(4 * rayon::current_num_threads()).collect();
        // One batch is written while the next is made.
        let write = || {
            numbering.iter_mut().for_each(|numbering| ready.iter_mut().for_each(|chunk| numbering.number(chunk)));
            sink.take(&ready)
        };
        let (written, made) = rayon::join(write, || {
            batch.par_iter().with_max_len(1).map(|(job, _)| tessellation.run(job, solid, normals)).collect()
        });
        written?;
        ready = made;
        count += ready.iter().map(|chunk| chunk.facets.len() as u64).sum::<u64>();
        match batch.last() {
            _ if count > budget.triangles => return Ok(None),
            Some(&(_, done)) => options.progress.step(Stage::Writing, done as u64, total)?,
            None => return Ok(Some(count)),
        }
    }
}
