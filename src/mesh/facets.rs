//! A mesh for the caller: whole in memory, or as a stream into a sink of the caller's own.

use super::budget::Budget;
use super::lean::Discard;
use super::{Chunk, MeshOptions, Placement, Sink, Solid, Streamed, pour, stream};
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

impl Sink for Mesh {
    fn is_indexed(&self) -> bool {
        true
    }

    fn take(&mut self, chunks: &[Chunk]) -> Result<()> {
        self.vertices.extend(chunks.iter().flat_map(Chunk::fresh_points));
        self.triangles.extend(chunks.iter().flat_map(Chunk::numbered_facets));
        Ok(())
    }
}

/// Hands the mesh that [`Surface::write`] would write to a sink, a few thousand facets at a time, so that it is
/// never in memory whole. Returns its tolerance.
pub(crate) fn stream_facets(surface: &Surface, options: &MeshOptions, sink: &mut impl FacetSink) -> Result<f64> {
    let options = &options.settled(&surface.provenance.reference).0;
    if let Some(leaner) = super::fit_budget(surface, options)? {
        return stream_facets(&leaner, options, sink);
    }
    let solid = Solid::new(surface, options)?;
    // A caller's sink cannot start again, so a first pass finds a tolerance that fits.
    let tolerance = stream(surface, solid.as_ref(), options, || Ok(Discard))?.tolerance;
    let mut placed = Placed { sink, placement: Placement::new(surface, options, false) };
    pour(surface, solid.as_ref(), options, Budget::unlimited(tolerance), &mut placed).map(|_| tolerance)
}

/// The mesh that [`Surface::write`] would write, in memory.
pub(crate) fn tessellate(surface: &Surface, options: &MeshOptions) -> Result<Mesh> {
    let options = &options.settled(&surface.provenance.reference).0;
    if let Some(leaner) = super::fit_budget(surface, options)? {
        return tessellate(&leaner, options);
    }
    let Streamed { sink: mut mesh, tolerance, .. } =
        stream(surface, Solid::new(surface, options)?.as_ref(), options, || Ok(Mesh::default()))?;
    let placement = Placement::new(surface, options, false);
    mesh.vertices.iter_mut().for_each(|vertex| *vertex = placement.place(*vertex));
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
struct Placed<'a, S> {
    sink: &'a mut S,
    placement: Placement,
}

impl<S: FacetSink> Sink for Placed<'_, S> {
    fn is_indexed(&self) -> bool {
        true
    }

    fn take(&mut self, chunks: &[Chunk]) -> Result<()> {
        chunks.iter().try_for_each(|chunk| {
            let vertices: Vec<Point> = chunk.fresh_points().map(|point| self.placement.place(point)).collect();
            let taken = self.sink.take(&vertices, &chunk.numbered_facets().collect::<Vec<_>>());
            taken.map_err(|source| Failure::output("the sink of facets", source))
        })
    }
}
