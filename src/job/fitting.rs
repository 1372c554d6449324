//! Fitting one B-spline, as a surface or as a curve.

use super::run::Run;
use super::spec::{ExportSpec, ReadSpec, SurfaceSpec};
use super::unused_options;
use crate::base::{Cause, Failure, Result, Setting, message};
use crate::files;
use crate::fit::{self, Fit, FitOptions};
use crate::formats::{Format, Subject};
use crate::surface::Surface;

/// Refuses what only a surface can undergo.
pub(super) fn check_curve(spec: &SurfaceSpec, export: &ExportSpec) -> Result<()> {
    // A surface file is never closed or placed either, so it refuses the same settings.
    if !spec.boundaries.is_empty() || !spec.holes.is_empty() || export.check_for(&[Format::Json]).is_err() {
        return Err(Failure::options("a curve cannot be trimmed, closed or placed; leave out those options"));
    }
    Ok(())
}

impl Run {
    pub(super) fn fit_surface(&mut self, read: &ReadSpec, spec: &SurfaceSpec, options: &FitOptions) -> Result<Surface> {
        if options.curve {
            return Err(Failure::options("a curve is no surface; the command `scatterloft fit` writes one"));
        }
        self.fit(read, spec, options)?.surface().ok_or_else(|| {
            Failure::unattainable(Cause::Shape, message!("the fit cannot be cut to its window; try other --spans"))
        })
    }

    pub(super) fn write_curve(
        &mut self,
        read: &ReadSpec,
        spec: &SurfaceSpec,
        options: &FitOptions,
        export: &ExportSpec,
    ) -> Result<()> {
        // The formats of a curve honour none of these settings, though DXF does for a mesh.
        unused_options::for_formats(&mut self.report, export, &[]);
        let fit = self.fit(read, spec, options)?;
        let written = files::write_curve(&fit, self.outputs(&export.targets, Subject::Curve)?)?;
        self.report.record_outputs(written);
        Ok(())
    }

    fn fit(&mut self, read: &ReadSpec, spec: &SurfaceSpec, options: &FitOptions) -> Result<Fit> {
        let breaklines = (!spec.breaklines.is_empty()).then_some(Setting::Breaklines);
        if let Some(setting) = spec.interpolation_settings().first().copied().or(breaklines) {
            return Err(Failure::options(message!("{} cannot go with a fit; leave it out", setting)));
        }
        let read_options = read.checked_options(self.progress())?.with_curve(options.curve);
        let points = self.read_points(read.sources(), &read_options, &[])?;
        unused_options::for_fit(&mut self.report, options);
        let fit = fit::solve_fit(&points, &options.clone().with_progress(self.progress()))?;
        self.report.fit = Some(fit.summary().clone());
        self.report.warn(fit.warnings());
        Ok(fit)
    }
}
