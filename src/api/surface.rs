//! Making a surface, and what can be made of one.

use super::Result;
use crate::data::{Lines, ReadOptions};
use crate::files::{self, Destination, Output, Places, Source, Written};
use crate::formats::Format;
use crate::geometry::Xy;
use crate::measure::{self, Against, Comparison, ContourOptions, Contours, Sections};
use crate::mesh::{self, FacetSink, Mesh, MeshOptions};
use crate::prepare::Points;
use crate::surface::{self, Surface, SurfaceOptions};

impl Surface {
    /// Reads places to sample at, from rows that need only x and y. Without a header, they follow the order of the
    /// surface's points; degrees are projected as those were.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if any row cannot be read, since later rows would then be out of step.
    pub fn read_places(&self, source: Source, options: &ReadOptions) -> Result<Places> {
        Ok(files::read_places(self, source, options)?)
    }

    /// Opens a finished surface: a surface file that [`Surface::write`] wrote, in this release or an earlier one, or a
    /// TIN, which keeps its own flat triangles and outline.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if it is neither a whole, consistent surface file nor a TIN that is a height field.
    pub fn read(source: Source) -> Result<Self> {
        Ok(files::read_surface(source)?)
    }

    /// Writes the header `x,y,z,slope_x,slope_y` and a row for each place. Outside the surface the last three cells
    /// are empty. Returns how many places are inside.
    ///
    /// # Errors
    /// [`Error::Output`](crate::Error::Output) if the destination cannot be written.
    pub fn write_samples(&self, places: &[Xy], destination: Destination) -> Result<usize> {
        Ok(files::write_samples(self, places, destination)?)
    }

    /// Writes the surface to several outputs at once. All meshes among them hold the same triangles. If any output
    /// fails, no file is made or changed.
    ///
    /// # Errors
    /// [`Error::Output`](crate::Error::Output) if one cannot be written; [`Error::Unattainable`](crate::Error::Unattainable) if the mesh needs too many triangles,
    /// or a grid has too many cells or none.
    pub fn write<'a>(
        &self,
        outputs: impl IntoIterator<Item = Output<'a>>,
        options: &MeshOptions,
    ) -> Result<Vec<Written>> {
        let outputs: Vec<Output> = outputs.into_iter().collect();
        let formats: Vec<Format> = outputs.iter().map(Output::format).collect();
        options.check_for(&formats)?;
        let smaller =
            if formats.iter().any(|format| format.is_mesh()) { mesh::fit_budget(self, options)? } else { None };
        let mut written = files::write_surface(smaller.as_ref().unwrap_or(self), outputs, options)?;
        // The last warning of a surface with fewer vertices says why it has them.
        written[0].warnings.extend(smaller.and_then(|surface| surface.warnings().last().cloned()));
        Ok(written)
    }

    /// Sets it beside a reference. Only the area that both cover counts.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if a second surface is in another unit or reference system; read its points with
    /// [`ReadOptions::with_frame_of`](crate::ReadOptions::with_frame_of). [`Error::Options`](crate::Error::Options) if a level is no number.
    pub fn compared<'a>(&'a self, against: Against<'a>) -> Result<Comparison<'a>> {
        Ok(measure::compare(self, against)?)
    }

    /// Its contour lines, in input coordinates.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options) if the options are out of range or contradict each other; [`Error::Unattainable`](crate::Error::Unattainable) if they
    /// would give over 100,000 levels or an absurd count of vertices.
    pub fn contours(&self, options: &ContourOptions) -> Result<Contours> {
        Ok(measure::trace_contours(self, options)?)
    }

    /// Samples it along lines, whose own heights do not count. The default step is a round number below the distance
    /// between its vertices.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options) if the step is not positive; [`Error::Unattainable`](crate::Error::Unattainable) if it gives over 20 million stations;
    /// [`Error::Input`](crate::Error::Input) if the lines cannot be brought to the surface's coordinates.
    pub fn sections(&self, lines: &Lines, step: Option<f64>) -> Result<Sections> {
        Ok(measure::take_sections(self, lines, step)?)
    }

    /// The mesh that [`Surface::write`] would write, in memory.
    ///
    /// # Errors
    /// [`Error::Unattainable`](crate::Error::Unattainable) if it needs more triangles than are allowed.
    pub fn tessellate(&self, options: &MeshOptions) -> Result<Mesh> {
        let smaller = mesh::fit_budget(self, options)?;
        Ok(mesh::tessellate(smaller.as_ref().unwrap_or(self), options)?)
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
    /// As [`tessellate`](Self::tessellate), before the sink gets anything; [`Error::Output`](crate::Error::Output) if the sink fails.
    pub fn stream_facets(&self, options: &MeshOptions, sink: &mut impl FacetSink) -> Result<f64> {
        let smaller = mesh::fit_budget(self, options)?;
        Ok(mesh::stream_facets(smaller.as_ref().unwrap_or(self), options, sink)?)
    }

    /// The surface that is meshed in this one's place under these options, or `None` if that is this one. It differs
    /// only where the vertices that fairing added would break [`MeshOptions::max_triangles`]: it has fewer of them, and
    /// a warning that says so. [`write`](Self::write) and [`tessellate`](Self::tessellate) do this themselves.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options) if the options are out of range.
    pub fn within_budget(&self, options: &MeshOptions) -> Result<Option<Self>> {
        Ok(mesh::fit_budget(self, options)?)
    }

    /// The surface with the least [`thin`](SurfaceOptions::thin) whose mesh has at most
    /// [`max_triangles`](MeshOptions::max_triangles), once it is [`trimmed`](Self::trimmed) to the boundaries and holes.
    /// The mesh counts at its own tolerance, which by default is that same distance.
    ///
    /// # Errors
    /// As [`Surface::interpolate`] and [`Surface::trimmed`]; [`Error::Options`](crate::Error::Options) if no count is given;
    /// [`Error::Unattainable`](crate::Error::Unattainable) if the border and the lines alone take more.
    pub fn thinned_to_fit(
        points: &Points,
        options: &SurfaceOptions,
        boundaries: &[Lines],
        holes: &[Lines],
        mesh: &MeshOptions,
    ) -> Result<Self> {
        Ok(mesh::thin_to_budget(points, options, boundaries, holes, mesh)?)
    }

    /// The smooth surface through every point, or with [`thin`](SurfaceOptions::thin) near every point.
    ///
    /// # Errors
    /// As [`Network::solve`](crate::Network::solve); and [`Error::Input`](crate::Error::Input) if all breaklines miss
    /// the data, if some meet at different heights and [`crossings`](SurfaceOptions::crossings) forbids that, or if
    /// [`max_gap`](SurfaceOptions::max_gap) leaves nothing.
    pub fn interpolate(points: &Points, options: &SurfaceOptions) -> Result<Self> {
        Ok(surface::interpolate(points, options)?)
    }

    /// Flat triangles that are folded along the lines which the points were read from, as the strings of a
    /// [design](Points::is_design) are meant. The breaklines of the options count too.
    ///
    /// # Errors
    /// As [`Surface::interpolate`] with [`flat`](SurfaceOptions::flat).
    pub fn folded(points: &Points, options: &SurfaceOptions) -> Result<Self> {
        Ok(surface::fold_along_lines(points, options)?)
    }

    /// The part that is within any of the boundaries, if there are some, and within none of the holes. Each line is a
    /// ring, either way round and closed or not; lines of one file that join end to end are one ring. Nothing is added
    /// where a boundary reaches beyond the data, but if it takes in slivers that the guard peeled off the border, the
    /// surface is carried on across them. No height changes. A ring that misses a point, the border or another ring
    /// only by the rounding of its coordinates is moved onto it.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if a ring crosses itself, if all boundaries or all holes miss the surface, or if nothing is left.
    pub fn trimmed(self, boundaries: &[Lines], holes: &[Lines]) -> Result<Self> {
        Ok(surface::trim(self, boundaries, holes)?)
    }
}
