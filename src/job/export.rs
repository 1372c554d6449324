//! From a surface to its meshes, models, grids and contours.
//!
//! A surface is solved again only here, before anything is meshed or written: if its added vertices break a budget of
//! triangles, one with fewer takes its place.

use super::loading::MadeSurface;
use super::report::ContourSummary;
use super::run::Run;
use super::spec::{ExportSpec, ReadSpec, SurfaceSpec, Target};
use super::{paths, unused_options};
use crate::base::{Failure, Result};
use crate::files::{self, Destination, Output};
use crate::formats::{Format, Subject};
use crate::measure::{self, ContourOptions, Contours};
use crate::mesh::{self, Mesh, MeshOptions};
use crate::surface::Surface;

impl Run {
    /// Makes the surface and writes it. The report describes the surface that was written.
    pub(super) fn convert(&mut self, read: &ReadSpec, spec: &SurfaceSpec, export: &ExportSpec) -> Result<()> {
        let mut made = self.make_surface_unrecorded(read, spec, Some(export))?;
        let formats = Target::formats_for(&export.targets, Subject::Surface)?;
        if formats.iter().any(|format| format.is_mesh())
            && let Some(smaller) = mesh::fit_budget(&made.surface, &self.mesh_options(&made, export))?
        {
            made.surface = smaller;
        }
        self.record_surface(&made.surface);
        self.write(&made.surface, &made, export)
    }

    /// Writes a surface to all the targets.
    ///
    /// # Errors
    /// If a format cannot honour a setting, a target is one of the surface's inputs or cannot be written, or the mesh or the
    /// grid would be too large.
    pub fn export(&mut self, made: &MadeSurface, spec: &ExportSpec) -> Result<(), Failure> {
        paths::check(&made.files, &spec.targets)?;
        let formats = Target::formats_for(&spec.targets, Subject::Surface)?;
        spec.check_for(&formats)?;
        let smaller = if formats.iter().any(|format| format.is_mesh()) { self.fit_budget(made, spec)? } else { None };
        self.write(smaller.as_ref().unwrap_or(&made.surface), made, spec)
    }

    /// A mesh in memory. The targets play no part.
    ///
    /// # Errors
    /// If a setting is out of range, or the mesh would be too large.
    pub fn tessellate(&mut self, made: &MadeSurface, spec: &ExportSpec) -> Result<Mesh, Failure> {
        unused_options::for_mesh_in_memory(&mut self.report, spec);
        let smaller = self.fit_budget(made, spec)?;
        mesh::tessellate(smaller.as_ref().unwrap_or(&made.surface), &self.mesh_options(made, spec))
    }

    /// The content of a file in this format, with the default settings.
    ///
    /// # Errors
    /// If the format cannot hold a surface.
    pub fn encode(&mut self, made: &MadeSurface, format: Format) -> Result<Vec<u8>, Failure> {
        let mut bytes = Vec::new();
        let output = Output::new(Destination::stream("surface", &mut bytes), format);
        files::write_surface(&made.surface, [output], &self.mesh_options(made, &ExportSpec::default()))?;
        Ok(bytes)
    }

    /// Traces a surface's contours, and writes them to the targets, if there are any.
    ///
    /// # Errors
    /// If the options contradict each other or ask for far too many lines, or a target cannot be written.
    pub fn contours(
        &mut self,
        made: &MadeSurface,
        options: &ContourOptions,
        targets: &[Target],
    ) -> Result<Contours, Failure> {
        paths::check(&made.files, targets)?;
        let outputs = self.outputs(targets, Subject::Contours)?;
        let options = options.clone().with_units(options.units.or(made.read_units)).with_progress(self.progress());
        let contours = measure::trace_contours(&made.surface, &options)?;
        self.report.warn(contours.warnings());
        self.report.contours = Some(summary_of(&contours));
        if !outputs.is_empty() {
            self.report.record_outputs(files::write_contours(&contours, outputs)?);
        }
        Ok(contours)
    }

    /// The surface with fewer added vertices, if it needs that, with the warning that says so.
    fn fit_budget(&mut self, made: &MadeSurface, spec: &ExportSpec) -> Result<Option<Surface>> {
        let smaller = mesh::fit_budget(&made.surface, &self.mesh_options(made, spec))?;
        self.report.warnings.extend(smaller.as_ref().and_then(|surface| surface.warnings().last().cloned()));
        Ok(smaller)
    }

    /// A surface that was thinned for a count of triangles keeps that count, unless a tolerance is asked for.
    fn mesh_options(&self, made: &MadeSurface, spec: &ExportSpec) -> MeshOptions {
        let mut options = spec.options(made.read_units, self.progress());
        if let (Some(thinned_for), None) = (&made.thinned_for, spec.tolerance) {
            options.max_triangles = spec.max_triangles.or(thinned_for.max_triangles);
        }
        options
    }

    fn write(&mut self, surface: &Surface, made: &MadeSurface, spec: &ExportSpec) -> Result<()> {
        // What thinning went by has had its effect, even if no output is a mesh.
        let mut remaining = spec.clone();
        if let Some(thinned_for) = &made.thinned_for {
            remaining.tolerance.take_if(|tolerance| Some(*tolerance) == thinned_for.tolerance);
            remaining.max_triangles.take_if(|count| Some(*count) == thinned_for.max_triangles);
        }
        let outputs = self.outputs(&spec.targets, Subject::Surface)?;
        let formats: Vec<Format> = outputs.iter().map(Output::format).collect();
        unused_options::for_formats(&mut self.report, &remaining, &formats);
        let written = files::write_surface(surface, outputs, &self.mesh_options(made, spec))?;
        self.report.record_outputs(written);
        Ok(())
    }
}

fn summary_of(contours: &Contours) -> ContourSummary {
    let lines = contours.lines();
    let mut levels: Vec<f64> = lines.iter().map(|line| line.level).collect();
    levels.dedup();
    ContourSummary {
        interval: contours.interval(),
        tolerance: contours.tolerance(),
        levels,
        lines: lines.len(),
        vertices: lines.iter().map(|line| line.points.len()).sum(),
    }
}
