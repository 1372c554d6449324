//! A mesh for the caller: whole in memory, or as a stream into a sink of the caller's own.

use super::budget::Budget;
use super::lean::Discard;
use super::{Chunk, MeshOptions, Placement, Sink, Solid, Streamed, pour, stream};
use crate::base::{Error, Result};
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

impl Surface {
    /// The mesh that [`Surface::write`] would write, in memory.
    ///
    /// # Errors
    /// [`Error::Unattainable`](crate::Error::Unattainable) if it needs more triangles than are allowed.
    pub fn tessellate(&self, options: &MeshOptions) -> Result<Mesh> {
        let options = &options.settled(&self.provenance.reference).0;
        if let Some(leaner) = self.within_budget(options)? {
            return leaner.tessellate(options);
        }
        let Streamed { sink: mut mesh, tolerance, .. } =
            stream(self, Solid::new(self, options)?.as_ref(), options, || Ok(Mesh::default()))?;
        let placement = Placement::new(self, options, false);
        mesh.vertices.iter_mut().for_each(|vertex| *vertex = placement.place(*vertex));
        Ok(Mesh { tolerance, ..mesh })
    }

    /// Hands the mesh that [`Surface::write`] would write to a sink, a few thousand facets at a time, so that it is
    /// never in memory whole. Returns its tolerance.
    ///
    /// ```
    /// use scatterloft::{FacetSink, MeshOptions, Point, Points, Surface, SurfaceOptions};
    ///
    /// struct Count(usize);
    ///
    /// impl FacetSink for Count {
    ///     fn take(&mut self, _: &[Point], facets: &[[u32; 3]]) -> std::io::Result<()> {
    ///         self.0 += facets.len();
    ///         Ok(())
    ///     }
    /// }
    ///
    /// let points = Points::new([[0.0, 0.0, 1.0], [4.0, 0.0, 3.0], [4.0, 3.0, 3.0], [0.0, 3.0, 1.0]])?;
    /// let mut count = Count(0);
    /// Surface::interpolate(&points, &SurfaceOptions::default())?.stream_facets(&MeshOptions::default(), &mut count)?;
    /// assert_eq!(count.0, 2);
    /// # Ok::<(), scatterloft::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`tessellate`](Self::tessellate), before the sink gets anything; [`Error::Output`] if the sink fails.
    pub fn stream_facets(&self, options: &MeshOptions, sink: &mut impl FacetSink) -> Result<f64> {
        let options = &options.settled(&self.provenance.reference).0;
        if let Some(leaner) = self.within_budget(options)? {
            return leaner.stream_facets(options, sink);
        }
        let solid = Solid::new(self, options)?;
        // A caller's sink cannot start again, so a first pass finds a tolerance that fits.
        let tolerance = stream(self, solid.as_ref(), options, || Ok(Discard))?.tolerance;
        let mut placed = Placed { sink, placement: Placement::new(self, options, false) };
        pour(self, solid.as_ref(), options, Budget::unlimited(tolerance), &mut placed).map(|_| tolerance)
    }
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
            taken.map_err(|source| Error::Output { name: "the sink of facets".into(), source })
        })
    }
}
