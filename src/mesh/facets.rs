//! A mesh for the caller: whole in memory, or as a stream into a sink of the caller's own.

use super::budget::Budget;
use super::{Chunk, ChunkSink, MeshOptions, NullSink, OutputTransform, Solid, Streamed, stream, stream_once};
use crate::base::{Failure, Result};
use crate::geometry::Point;
use crate::surface::Surface;

/// A triangle mesh in memory.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Mesh {
    /// Each vertex once.
    pub vertices: Vec<Point>,
    /// Indices into `vertices`, counter-clockwise from outside.
    pub triangles: Vec<[u32; 3]>,
    /// No point of the mesh is further above or below the surface, in input units.
    pub tolerance: f64,
}

impl ChunkSink for Mesh {
    fn is_indexed(&self) -> bool {
        true
    }

    fn take(&mut self, chunks: &[Chunk]) -> Result<()> {
        self.vertices.extend(chunks.iter().flat_map(Chunk::new_points));
        self.triangles.extend(chunks.iter().flat_map(Chunk::numbered_facets));
        Ok(())
    }
}

/// Hands the mesh of a surface to a sink, a few thousand facets at a time, so that it is never in memory whole.
/// Returns its tolerance. The surface is taken as it is; call [`fit_budget`](super::fit_budget) first.
pub(crate) fn stream_facets(surface: &Surface, options: &MeshOptions, sink: &mut impl FacetSink) -> Result<f64> {
    let options = &options.resolve_units(&surface.metadata.reference).0;
    options.validate()?;
    let solid = Solid::new(surface, options)?;
    // A caller's sink cannot start again, so a first pass finds a tolerance that fits.
    let tolerance = stream(surface, solid.as_ref(), options, || Ok(NullSink))?.tolerance;
    let mut transforming = TransformingSink { sink, transform: OutputTransform::new(surface, options, false) };
    stream_once(surface, solid.as_ref(), options, Budget::unlimited(tolerance), &mut transforming)?;
    Ok(tolerance)
}

/// The mesh of a surface, in memory. The surface is taken as it is; call [`fit_budget`](super::fit_budget) first.
pub(crate) fn tessellate(surface: &Surface, options: &MeshOptions) -> Result<Mesh> {
    let options = &options.resolve_units(&surface.metadata.reference).0;
    options.validate()?;
    let solid = Solid::new(surface, options)?;
    let Streamed { sink: mut mesh, tolerance, .. } = stream(surface, solid.as_ref(), options, || Ok(Mesh::default()))?;
    let transform = OutputTransform::new(surface, options, false);
    for vertex in &mut mesh.vertices {
        *vertex = transform.transform_point(*vertex);
    }
    Ok(Mesh { tolerance, ..mesh })
}

/// Takes a mesh in parts, from [`Surface::stream_facets`]. It may be called on any thread, but on one at a time.
pub trait FacetSink: Send {
    /// Takes the next vertices, and the next facets. A facet has three indices into all the vertices so far, these
    /// included, counter-clockwise from outside.
    ///
    /// # Errors
    /// Any error ends the stream.
    fn take(&mut self, vertices: &[Point], facets: &[[u32; 3]]) -> std::io::Result<()>;
}

/// Puts chunks into the output's coordinates on their way to a caller's sink.
struct TransformingSink<'a, S> {
    sink: &'a mut S,
    transform: OutputTransform,
}

impl<S: FacetSink> ChunkSink for TransformingSink<'_, S> {
    fn is_indexed(&self) -> bool {
        true
    }

    fn take(&mut self, chunks: &[Chunk]) -> Result<()> {
        for chunk in chunks {
            let vertices: Vec<Point> = chunk.new_points().map(|point| self.transform.transform_point(point)).collect();
            let facets: Vec<_> = chunk.numbered_facets().collect();
            self.sink.take(&vertices, &facets).map_err(|source| Failure::output("the sink of facets", source))?;
        }
        Ok(())
    }
}
