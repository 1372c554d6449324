//! Writing a surface to several outputs at once.
//!
//! The surface is tessellated once, and each chunk of facets goes to every mesh. The other formats follow, one by one.
//! All go to temporary files, which get their names only when every one is whole.

use super::atomic::StagedFile;
use super::mesh_file::MeshFile;
use super::output::{Stager, commit_or_queue, split_outputs};
use super::sidecar::SidecarAction;
use super::{Destination, Output, Written};
use crate::base::wording::brief;
use crate::base::{Cause, Result, Stage, Warning, message};
use crate::formats::entry::{OutputCoordinates, SurfaceWriter, WriteOutcome, WriteRequest};
use crate::formats::{Format, GridSummary, Subject};
use crate::measure::grid::Grid;
use crate::measure::{Comparison, ReferenceSurface};
use crate::mesh::{self, MeshOptions, OutputTransform, Solid};
use crate::surface::Surface;

/// Rounding below this share of a model's size is not worth a warning, however tight the tolerance.
const NEGLIGIBLE_ROUNDING: f64 = 1e-5;

/// Writes the surface, just as it is, to several outputs at once. All meshes among them hold the same triangles. If any
/// output fails, no file is made or changed.
pub(crate) fn write_surface<'a>(
    surface: &Surface,
    outputs: impl IntoIterator<Item = Output<'a>>,
    options: &MeshOptions,
) -> Result<Vec<Written>> {
    let (destinations, formats) = split_outputs(outputs);
    options.check_for(&formats)?;
    let (options, mut warnings) = options.resolve_units(&surface.metadata.reference);
    let mut written = write_all(surface, None, destinations, &formats, &options)?;
    written[0].warnings.append(&mut warnings);
    Ok(written)
}

/// Maps how far the surface lies above its reference, as pictures or as grids of [`MeshOptions::cell`].
pub(crate) fn write_difference<'a>(
    comparison: &Comparison,
    outputs: impl IntoIterator<Item = Output<'a>>,
    options: &MeshOptions,
) -> Result<Vec<Written>> {
    let (destinations, formats) = split_outputs(outputs);
    Format::require_writing(&formats, Subject::Difference)?;
    options.check_for(&formats)?;
    let (options, _) = options.resolve_units(&comparison.surface.metadata.reference);
    write_all(comparison.surface, Some(&comparison.reference), destinations, &formats, &options)
}

/// With a `reference`, it is the surface's height above that which is written.
fn write_all(
    surface: &Surface,
    reference: Option<&ReferenceSurface>,
    mut destinations: Vec<Destination>,
    formats: &[Format],
    options: &MeshOptions,
) -> Result<Vec<Written>> {
    debug_assert_eq!(destinations.len(), formats.len());
    let any_format = |test: fn(Format) -> bool| formats.iter().copied().any(test);
    let grid = if any_format(Format::is_grid) { Some(Grid::new(surface, reference, options)?) } else { None };
    let solid = if any_format(Format::is_model) { Solid::new(surface, options)? } else { None };
    let volume = solid.as_ref().map(|solid| surface.net_volume(solid.base));

    // Sidecars are planned before the long work, since one of them may be refused.
    let (mut plans, mut sidecars) = (Vec::new(), Vec::new());
    for (destination, &format) in destinations.iter().zip(formats) {
        let stager = destination.stager();
        let request = WriteRequest {
            surface,
            reference,
            options,
            placement: placement_in(format, surface, options),
            base: solid.as_ref().filter(|_| format.is_model()).map(|solid| solid.base),
            name: stager.name.clone(),
            title: stager.title(),
        };
        sidecars.push(match (format.entry().sidecar)(&request) {
            Some(sidecar) => SidecarAction::plan(destination, sidecar)?,
            None => SidecarAction::Nothing,
        });
        plans.push(OutputPlan { stager, format, request });
    }

    let new_mesh_files = || plans.iter().filter_map(OutputPlan::mesh_file).collect::<Result<Vec<_>>>();
    let (mut triangles, mut tolerance, mut mesh_files) = (None, None, Vec::new().into_iter());
    if any_format(Format::is_mesh) {
        let streamed = mesh::stream(surface, solid.as_ref(), options, new_mesh_files)?;
        triangles = Some(streamed.triangles);
        tolerance = Some(streamed.tolerance);
        mesh_files = streamed.sink.into_iter();
    }

    options.progress.begin(Stage::Writing)?;
    let (mut files, mut reports) = (Vec::new(), Vec::new());
    for plan @ OutputPlan { stager, format, request } in &plans {
        let mut report = Written::new(stager.name.clone(), *format, request.placement.origin);
        (report.base, report.volume) = request.base.zip(volume).unzip();
        if let Some(file) = plan.write_unless_mesh(grid.as_ref(), &mut report)? {
            files.push(file);
        } else if let Some(mesh_file) = mesh_files.next() {
            files.push(mesh_file.finish(&options.progress)?);
            report.triangles = triangles;
            report.tolerance = tolerance;
            report.warnings.extend(rounding_warning(surface, &report));
        }
        report.warnings.extend((format.entry().warnings)(request));
        reports.push(report);
    }
    for (sidecar, report) in sidecars.into_iter().zip(&mut reports) {
        match sidecar {
            SidecarAction::Nothing => {}
            SidecarAction::Warn(warning) => report.warnings.push(warning),
            SidecarAction::Write(destination, file) => {
                destinations.push(destination);
                files.push(file);
            }
        }
    }
    reports[0].warnings.extend(options.grid_warning(formats));
    // Some writers never look at the token, and a cancelled write must leave no output.
    options.progress.check_cancelled()?;
    commit_or_queue(destinations, files)?;
    Ok(reports)
}

/// How the surface is moved, scaled and turned for a format.
fn placement_in(format: Format, surface: &Surface, options: &MeshOptions) -> OutputTransform {
    let requested = match format.entry().coordinates {
        OutputCoordinates::Input => OutputTransform::new(surface, &MeshOptions::default(), false),
        OutputCoordinates::Placed => OutputTransform::new(surface, options, false),
        OutputCoordinates::Local | OutputCoordinates::SinglePrecision => OutputTransform::new(surface, options, true),
    };
    (format.entry().adapt_placement)(requested)
}

/// All that is needed to write one output.
struct OutputPlan<'a> {
    stager: Stager,
    format: Format,
    request: WriteRequest<'a>,
}

impl OutputPlan<'_> {
    /// An empty file, if its format is a mesh.
    fn mesh_file(&self) -> Option<Result<MeshFile<'_>>> {
        let Some(SurfaceWriter::Mesh(encoder)) = self.format.entry().write_surface else { return None };
        Some(MeshFile::create(&self.stager, encoder(&self.request), self.request.placement))
    }

    /// Writes the whole file and completes the report, unless its format is a mesh.
    fn write_unless_mesh(&self, grid: Option<&Grid>, report: &mut Written) -> Result<Option<StagedFile>> {
        let mut outcome = WriteOutcome::default();
        let file = match (self.format.entry().write_surface, grid) {
            (Some(SurfaceWriter::Exact(write)), _) => self.stager.stage(|out| {
                outcome = write(&self.request, out)?;
                Ok(())
            })?,
            (Some(SurfaceWriter::Grid(write)), Some(grid)) => {
                let frame = grid.extent;
                report.grid = Some(GridSummary { cell: frame.cell_size().x, columns: frame.columns, rows: frame.rows });
                self.stager.stage(|out| {
                    outcome = write(grid, &self.request, out)?;
                    Ok(())
                })?
            }
            _ => return Ok(None),
        };
        report.faces = outcome.faces;
        report.warnings = outcome.warnings;
        Ok(Some(file))
    }
}

/// Warns if single precision moves points by more than the tolerance, and noticeably for the model's size.
fn rounding_warning(surface: &Surface, written: &Written) -> Option<Warning> {
    if written.format.entry().coordinates != OutputCoordinates::SinglePrecision {
        return None;
    }
    let bounds = surface.bounds;
    let corners = [bounds.min, bounds.max].map(|corner| (corner - written.origin).to_array());
    let largest = corners.as_flattened().iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    // Rounding to nearest errs by at most half a unit in the last place.
    let distance = largest * f64::from(f32::EPSILON) / 2.0;
    let size = bounds.plan_extent().max(bounds.height_range());
    (distance > written.tolerance? && distance > NEGLIGIBLE_ROUNDING * size).then(|| {
        let sentence = message!(
            "{}'s single precision moves points by up to {}; use --origin min, or write OBJ",
            written.format.name(),
            brief(distance)
        );
        Warning::in_file(&written.name, Cause::Rounding { distance }, sentence)
    })
}

#[cfg(all(test, feature = "formats"))]
mod tests {
    use super::*;
    use crate::base::{CancelToken, Progress};
    use crate::prepare::Points;
    use crate::surface::SurfaceOptions;

    #[test]
    fn cancelling_within_a_writer_stays_a_cancellation_and_leaves_no_file() {
        let corners = [[0.0, 0.0, 0.0], [9.0, 0.0, 1.0], [9.0, 9.0, 3.0], [0.0, 9.0, 0.0]];
        let surface = Surface::interpolate(&Points::new(corners).unwrap(), &SurfaceOptions::default()).unwrap();
        for (name, stage) in [("a.3mf", Stage::Packing), ("a.tif", Stage::Writing), ("a.asc", Stage::Writing)] {
            let token = CancelToken::default();
            let trigger = token.clone();
            let progress = Progress::new(move |step| {
                if step.stage == stage && step.done > 0 {
                    trigger.cancel();
                }
            });
            let options = MeshOptions { progress: progress.with_cancel(token), ..MeshOptions::default() };
            let folder = tempfile::tempdir().unwrap();
            let output = Output::for_path(folder.path().join(name)).unwrap();
            assert!(write_surface(&surface, [output], &options).unwrap_err().is_cancelled(), "{name}");
            assert_eq!(folder.path().read_dir().unwrap().count(), 0, "{name}");
        }
    }
}
