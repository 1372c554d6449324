//! Writing a surface to several outputs at once.
//!
//! The surface is tessellated once, and each chunk of facets goes to every mesh. The other formats follow, one by one.
//! All go to temporary files, which get their names only when every one is whole.

use super::companion::Beside;
use super::mesh_file::MeshFile;
use super::output::{Slot, deliver};
use super::{Destination, Output, Written};
use crate::base::wording::{all_of, brief};
use crate::base::{Cause, Failure, Message, Result, Setting, Stage, Warning, message};
use crate::formats::entry::{Coordinates, Order, Receipt, SurfaceWriter};
use crate::formats::{Format, GridSummary, Subject};
use crate::measure::grid::{Frame, Grid};
use crate::measure::{Comparison, Floor};
use crate::mesh::{self, Base, MeshOptions, Origin, Placement, Solid, Up};
use crate::surface::Surface;

impl Format {
    /// Whether it holds a model, which can be placed and closed. The others are always in input coordinates.
    fn is_model(self) -> bool {
        self.entry().coordinates != Coordinates::Input
    }

    fn placement(self, surface: &Surface, options: &MeshOptions) -> Placement {
        (self.entry().convention)(match self.entry().coordinates {
            Coordinates::Input => Placement::new(surface, &MeshOptions::default(), false),
            Coordinates::Placed => Placement::new(surface, options, false),
            Coordinates::Local | Coordinates::Single => Placement::new(surface, options, true),
        })
    }
}

impl MeshOptions {
    /// Refuses settings that are out of range, or that a format cannot honour. Writing does this too.
    pub(crate) fn check_for(&self, formats: &[Format]) -> Result<()> {
        let refuse = |problem: Message| Err(Failure::options(problem));
        if formats.is_empty() {
            return refuse("there is no output to write".into());
        } else if let Some(objection) = formats.iter().find_map(|format| (format.entry().objection)(self)) {
            return refuse(objection);
        }
        Format::require_writing(formats, Subject::Surface)?;
        if self.normals && !formats.iter().any(|format| format.entry().has_normals) {
            let carriers = Format::names(|format| format.entry().has_normals).replace(" or ", " and ");
            return refuse(message!("only {} carry --normals; add such an output", carriers));
        } else if !self.model_flags().is_empty() && !formats.iter().any(|it| it.is_model() || it.is_grid()) {
            return refuse(
                "surface files and pictures are never closed, moved or scaled; add a mesh or STEP output".into(),
            );
        }
        self.validate()
    }

    /// The settings by which it closes, moves, scales or turns anything.
    fn model_flags(&self) -> Vec<Message> {
        let flags = [
            (Setting::Solid, self.solid == Some(Base::Auto)),
            (Setting::Base, matches!(self.solid, Some(Base::At(_)))),
            (Setting::Origin, !matches!(self.origin, Origin::Auto | Origin::Keep)),
            (Setting::OutUnits, self.out_units.is_some()),
            (Setting::Scale, self.scale != 1.0),
            (Setting::ZScale, self.z_scale != 1.0),
            (Setting::Up, self.up != Up::Z),
        ];
        flags.into_iter().filter_map(|(flag, is_set)| is_set.then(|| flag.into())).collect()
    }

    /// For outputs among which there is no model.
    fn unheeded_by_grids(&self) -> Option<Warning> {
        let flags = self.model_flags();
        let (list, verb) = (all_of(&flags), if flags.len() == 1 { "has" } else { "have" });
        let sentence = message!("{} {} no effect here: a grid is always in input coordinates", list, verb);
        (!flags.is_empty()).then(|| Warning::new(Cause::BadSetting, sentence))
    }
}

/// An output on its way.
struct Job<'a> {
    slot: Slot,
    format: Format,
    order: Order<'a>,
}

impl Job<'_> {
    /// An empty file, if its format is a mesh.
    fn mesh_file(&self) -> Option<Result<MeshFile<'_>>> {
        let Some(SurfaceWriter::Mesh(encoder)) = self.format.entry().write_surface else { return None };
        Some(MeshFile::create(&self.slot, encoder(&self.order), self.order.placement))
    }
}

/// Maps how far the surface lies above its reference, as pictures or as grids of [`MeshOptions::cell`].
pub(crate) fn write_difference<'a>(
    comparison: &Comparison,
    outputs: impl IntoIterator<Item = Output<'a>>,
    options: &MeshOptions,
) -> Result<Vec<Written>> {
    let (destinations, formats): (Vec<_>, Vec<_>) = outputs.into_iter().map(|o| (o.destination, o.format)).unzip();
    Format::require_writing(&formats, Subject::Difference)?;
    options.check_for(&formats)?;
    let (options, _) = options.settled(&comparison.surface.provenance.reference);
    comparison.surface.write_as_it_is(Some(&comparison.floor), destinations, &formats, &options)
}

impl Surface {
    fn write_as_it_is(
        &self,
        floor: Option<&Floor>,
        mut destinations: Vec<Destination>,
        formats: &[Format],
        options: &MeshOptions,
    ) -> Result<Vec<Written>> {
        let has_grid = formats.iter().any(|format| format.is_grid());
        let grid = has_grid.then(|| Grid::new(self, floor, options)).transpose()?;
        let has_model = formats.iter().any(|format| format.is_model());
        let solid = if has_model { Solid::new(self, options)? } else { None };
        let volume = solid.as_ref().map(|solid| self.net_volume(solid.base));
        let job = |(destination, &format): (&Destination, &Format)| {
            let (slot, placement) = (destination.slot(), format.placement(self, options));
            let base = solid.as_ref().filter(|_| format.is_model()).map(|solid| solid.base);
            let (name, title) = (slot.name.clone(), slot.title());
            Job { slot, format, order: Order { surface: self, floor, options, placement, base, name, title } }
        };
        let jobs: Vec<Job> = destinations.iter().zip(formats).map(job).collect();
        let beside = |(destination, job): (&Destination, &Job)| {
            (job.format.entry().companion)(&job.order).map_or(Ok(Beside::Nothing), |it| Beside::plan(destination, it))
        };
        let companions = destinations.iter().zip(&jobs).map(beside).collect::<Result<Vec<_>>>()?;
        let new_files = || jobs.iter().filter_map(Job::mesh_file).collect::<Result<Vec<_>>>();
        let has_mesh = formats.iter().any(|format| format.is_mesh());
        let streamed = has_mesh.then(|| mesh::stream(self, solid.as_ref(), options, new_files)).transpose()?;
        let figures = streamed.as_ref().map(|streamed| (streamed.triangles, streamed.tolerance));
        let mut meshes = streamed.into_iter().flat_map(|streamed| streamed.sink);

        options.progress.begin(Stage::Writing)?;
        let (mut files, mut written) = (Vec::new(), Vec::new());
        for Job { slot, format, order } in &jobs {
            let mut its = Written::new(slot.name.clone(), *format, order.placement.origin);
            (its.base, its.volume) = order.base.zip(volume).unzip();
            if let Some(SurfaceWriter::Exact(write)) = format.entry().write_surface {
                let mut receipt = Receipt::default();
                files.push(slot.fill(|out| write(order, out).map(|said| receipt = said))?);
                (its.faces, its.warnings) = (receipt.faces, receipt.warnings);
            } else if let (Some(SurfaceWriter::Grid(write)), Some(grid)) = (format.entry().write_surface, &grid) {
                files.push(slot.fill(|out| write(grid, order, out).map(|said| its.warnings = said.warnings))?);
                let (Frame { columns, rows, .. }, cell) = (grid.frame, grid.frame.cell());
                its.grid = Some(GridSummary { cell: cell.x, columns, rows });
            } else if let Some(mesh) = meshes.next() {
                files.push(mesh.finish(&options.progress)?);
                (its.triangles, its.tolerance) = figures.unzip();
                its.warnings.extend(self.rounding_warning(&its));
            }
            its.warnings.extend((format.entry().remarks)(order));
            written.push(its);
        }
        for (companion, its) in companions.into_iter().zip(&mut written) {
            match companion {
                Beside::Nothing => {}
                Beside::Warn(warning) => its.warnings.push(warning),
                Beside::Write(destination, file) => {
                    destinations.push(destination);
                    files.push(file);
                }
            }
        }
        written[0].warnings.extend(options.unheeded_by_grids().filter(|_| !has_model));
        deliver(destinations, files)?;
        Ok(written)
    }

    /// If single precision moves points by more than the tolerance, and noticeably for the model's size.
    fn rounding_warning(&self, written: &Written) -> Option<Warning> {
        let corners = [self.bounds.min, self.bounds.max].map(|corner| (corner - written.origin).array());
        let largest = corners.as_flattened().iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let (rounding, size) =
            (largest * f64::from(f32::EPSILON) / 2.0, self.bounds.plan_extent().max(self.bounds.height_range()));
        let is_single = written.format.entry().coordinates == Coordinates::Single;
        (is_single && rounding > written.tolerance? && rounding > 1e-5 * size).then(|| {
            let (format, distance) = (written.format.name(), brief(rounding));
            let sentence = message!(
                "{}'s single precision moves points by up to {}; use --origin min, or write OBJ",
                format,
                distance
            );
            Warning::in_file(&written.name, Cause::Rounding { distance: rounding }, sentence)
        })
    }
}

/// Writes the surface to several outputs at once. All meshes among them hold the same triangles. If any output
/// fails, no file is made or changed.
pub(crate) fn write_surface<'a>(
    surface: &Surface,
    outputs: impl IntoIterator<Item = Output<'a>>,
    options: &MeshOptions,
) -> Result<Vec<Written>> {
    let (destinations, formats): (Vec<_>, Vec<_>) = outputs.into_iter().map(|o| (o.destination, o.format)).unzip();
    options.check_for(&formats)?;
    let has_mesh = formats.iter().any(|format| format.is_mesh());
    let (options, mut warnings) = options.settled(&surface.provenance.reference);
    let leaner = has_mesh.then(|| mesh::fit_budget(surface, &options)).transpose()?.flatten();
    warnings.extend(leaner.as_ref().and_then(|leaner| leaner.warnings().last().cloned()));
    let mut written = leaner.as_ref().unwrap_or(surface).write_as_it_is(None, destinations, &formats, &options)?;
    written[0].warnings.append(&mut warnings);
    Ok(written)
}
