//! Any surface → a stream of facets, within a guaranteed tolerance and without cracks.
//!
//! `budget` picks the tolerance, `jobs` shares out the work, and `triangle` makes the facets over each triangle.
//! `solid` adds walls and a base. The facets reach a [`ChunkSink`] in order, as [`Chunk`]s, so the mesh need never be
//! in memory whole. `facets` hands them to callers, and `levels` makes only those near certain heights.
//!
//! Meshing never changes a surface, and never solves for another. [`fit_budget`] and [`thin_to_budget`] choose a
//! surface that suits a number of triangles, and run before it.

mod budget;
mod chunk;
mod facets;
mod jobs;
mod levels;
mod options;
mod solid;
mod transform;
mod triangle;
mod units;

pub(crate) use budget::{fit_budget, thin_to_budget};
pub(crate) use chunk::Chunk;
pub use facets::{FacetSink, Mesh};
pub(crate) use facets::{stream_facets, tessellate};
pub(crate) use levels::LevelTessellator;
pub use options::{Base, MeshOptions, Origin, Up};
pub(crate) use solid::Solid;
pub(crate) use transform::OutputTransform;

use crate::base::{Result, Stage, parallel};
use crate::surface::Surface;
use budget::Budget;
use chunk::Numbering;
use jobs::Tessellation;

/// Takes the chunks of a mesh, in order.
pub(crate) trait ChunkSink: Send {
    /// Whether it reads the vertices' numbers.
    fn is_indexed(&self) -> bool;
    /// Whether it reads the normals.
    fn wants_normals(&self) -> bool {
        false
    }
    /// Takes the next chunks, whose points are in input coordinates.
    fn take(&mut self, chunks: &[Chunk]) -> Result<()>;
}

/// Takes a mesh only to have it counted.
struct NullSink;

impl ChunkSink for NullSink {
    fn is_indexed(&self) -> bool {
        false
    }

    fn take(&mut self, _: &[Chunk]) -> Result<()> {
        Ok(())
    }
}

/// A sink that has taken a whole mesh.
pub(crate) struct Streamed<S> {
    pub sink: S,
    pub triangles: u64,
    pub tolerance: f64,
}

/// Streams the mesh into a new sink. In the rare case that it outgrows its budget, it starts again with another
/// sink and a looser tolerance.
pub(crate) fn stream<S: ChunkSink>(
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
        if let Some(triangles) = stream_once(surface, solid, options, budget, &mut sink)? {
            return Ok(Streamed { sink, triangles, tolerance: budget.tolerance });
        }
        attempt += 1;
        budget = budget.loosened(attempt)?;
    }
}

/// One pass of the mesh into a sink. Returns the count of facets, or `None` as soon as it passes the budget.
fn stream_once(
    surface: &Surface,
    solid: Option<&Solid>,
    options: &MeshOptions,
    budget: Budget,
    sink: &mut impl ChunkSink,
) -> Result<Option<u64>> {
    let tessellation = Tessellation { surface, tolerance: budget.tolerance };
    let mut numbering = sink.is_indexed().then(|| Numbering::new(surface.triangulation.vertex_count()));
    let normals = sink.wants_normals();
    // The base needs no tolerance, so it goes first, and any failure with it comes before the work.
    let mut ready = match solid {
        Some(solid) => vec![solid.bottom(surface, normals)?],
        None => Vec::new(),
    };
    let mut jobs = tessellation.jobs(solid.is_some());
    let mut count = facet_count(&ready);
    let total = Some(surface.triangulation.triangle_count() as u64);
    options.progress.step(Stage::Writing, 0, total)?;
    loop {
        let batch: Vec<_> = jobs.by_ref().take(4 * rayon::current_num_threads()).collect();
        // One batch is written while the next is made.
        let write = || {
            if let Some(numbering) = &mut numbering {
                for chunk in &mut ready {
                    numbering.number(chunk);
                }
            }
            sink.take(&ready)
        };
        let (written, made) =
            rayon::join(write, || parallel::tasks(&batch, |(job, _)| tessellation.run(job, solid, normals)));
        written?;
        ready = made;
        count += facet_count(&ready);
        if count > budget.triangles {
            return Ok(None);
        }
        match batch.last() {
            Some(&(_, done)) => options.progress.step(Stage::Writing, done as u64, total)?,
            None => return Ok(Some(count)),
        }
    }
}

fn facet_count(chunks: &[Chunk]) -> u64 {
    chunks.iter().map(|chunk| chunk.facets.len() as u64).sum()
}
