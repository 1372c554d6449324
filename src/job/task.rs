//! A job: what is read, and the task that is done with it.

use super::context::Context;
use super::report::Report;
use super::run::Run;
use super::spec::{ExportSpec, Input, LineInput, NetworkSpec, ReadSpec, SampleSpec, SurfaceSpec, Target, VolumeSpec};
use super::{fitting, paths, unused_options};
use crate::base::{Failure, Result};
use crate::files::{self, TileOptions};
use crate::fit::FitOptions;
use crate::formats::{Format, Subject};
use crate::measure::ContourOptions;
use crate::network;
use std::path::{Path, PathBuf};

/// What is done with the points. There is one for each of the command's subcommands.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Task {
    /// Makes or fits a surface, and writes it. A fit of a curve writes that.
    Convert(SurfaceSpec, ExportSpec),
    /// Traces a surface's contours, and writes them.
    Contours(SurfaceSpec, ContourOptions, Vec<Target>),
    /// Measures what lies between a surface and a reference.
    Volume(SurfaceSpec, VolumeSpec),
    /// Writes a surface's heights and slopes.
    Sample(SurfaceSpec, SampleSpec, Vec<Target>),
    /// Writes the curve network.
    Network(NetworkSpec, Vec<Target>),
    /// Finds the points' spacing, and whether they are convex.
    Inspect,
    /// Cuts the points into tiles in a folder. They appear as soon as all are cut.
    Tiles(TileOptions, PathBuf),
}

impl Task {
    fn surface(&self) -> Option<&SurfaceSpec> {
        match self {
            Self::Convert(spec, _) | Self::Contours(spec, ..) | Self::Volume(spec, _) | Self::Sample(spec, ..) => {
                Some(spec)
            }
            Self::Network(..) | Self::Inspect | Self::Tiles(..) => None,
        }
    }

    /// What its targets hold. `None` if it writes none, or only CSV whatever their names.
    pub(crate) fn subject(&self) -> Option<Subject> {
        match self {
            Self::Convert(spec, _) if curve_of(spec).is_some() => Some(Subject::Curve),
            Self::Convert(..) => Some(Subject::Surface),
            Self::Contours(..) => Some(Subject::Contours),
            Self::Volume(..) => Some(Subject::Difference),
            Self::Sample(_, SampleSpec::Along(..), _) => Some(Subject::Sections),
            Self::Network(..) => Some(Subject::Network),
            Self::Sample(..) | Self::Inspect | Self::Tiles(..) => None,
        }
    }

    pub(crate) fn targets(&self) -> &[Target] {
        match self {
            Self::Convert(_, export) => &export.targets,
            Self::Volume(_, volume) => &volume.maps.targets,
            Self::Contours(.., targets) | Self::Sample(.., targets) | Self::Network(_, targets) => targets,
            Self::Inspect | Self::Tiles(..) => &[],
        }
    }

    /// The same task with other targets, if it has any.
    pub(crate) fn with_targets(mut self, new: Vec<Target>) -> Self {
        match &mut self {
            Self::Convert(_, export) => export.targets = new,
            Self::Volume(_, volume) => volume.maps.targets = new,
            Self::Contours(.., targets) | Self::Sample(.., targets) | Self::Network(_, targets) => *targets = new,
            Self::Inspect | Self::Tiles(..) => {}
        }
        self
    }

    /// All that it reads besides the points: lines, places and a second surface.
    pub(super) fn inputs(&self) -> Vec<&Input> {
        let mut inputs: Vec<&Input> = self.surface().into_iter().flat_map(SurfaceSpec::inputs).collect();
        match self {
            Self::Sample(_, SampleSpec::At(places, _), _) => inputs.push(places),
            Self::Sample(_, SampleSpec::Along(lines, _), _) => inputs.extend(lines.input()),
            Self::Volume(_, volume) => {
                if let Some(second) = volume.second() {
                    inputs.extend(second.inputs.iter().chain(second.breaklines.iter().filter_map(LineInput::input)));
                }
            }
            _ => {}
        }
        inputs
    }

    /// Refuses settings that are wrong for any input.
    pub(super) fn check(&self) -> Result<()> {
        if let Some(options) = self.surface().and_then(|spec| spec.fit.as_ref()) {
            options.check()?;
        }
        if let Self::Contours(_, options, _) = self {
            options.check()?;
        }
        let formats: Vec<Format> = match self.subject() {
            Some(subject) => Target::formats_for(self.targets(), subject)?,
            None => Vec::new(),
        };
        match self {
            Self::Convert(spec, export) if curve_of(spec).is_some() => fitting::check_curve(spec, export),
            Self::Convert(_, export) => export.check_for(&formats),
            Self::Volume(_, volume) if !formats.is_empty() => volume.maps.check_for(&formats),
            _ => Ok(()),
        }
    }
}

fn curve_of(spec: &SurfaceSpec) -> Option<&FitOptions> {
    spec.fit.as_ref().filter(|options| options.curve)
}

/// A whole run, as it was asked for.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Job {
    /// The points, or a finished surface.
    pub read: ReadSpec,
    /// What is done with them.
    pub task: Task,
}

impl Job {
    /// Does this task with these points.
    pub fn new(read: ReadSpec, task: Task) -> Self {
        Self { read, task }
    }

    /// Does the work on the current [rayon](https://docs.rs/rayon) thread pool, and makes the outputs appear.
    ///
    /// # Errors
    /// The first failure, after which no file is made or changed. [`Run::execute`] keeps the warnings up to then.
    pub fn run(&self, context: Context) -> Result<Report, Failure> {
        let mut run = Run::new(context);
        run.execute(self)?;
        run.commit()?;
        Ok(run.into_report())
    }

    /// Refuses wrong settings, and targets that would replace an input or each other. `further` are targets that the caller
    /// writes itself, such as a report.
    pub(crate) fn check(&self, further: &[Target]) -> Result<()> {
        self.task.check()?;
        paths::check(self.read.inputs.iter().chain(self.task.inputs()), self.task.targets().iter().chain(further))
    }
}

impl Run {
    /// Takes all the steps of a job.
    ///
    /// # Errors
    /// Wrong settings and targets that cannot be written are refused before any work. Then the first failure of a step.
    pub fn execute(&mut self, job: &Job) -> Result<(), Failure> {
        job.check(&[])?;
        for target in job.task.targets() {
            self.destination(target).check_writable()?;
        }
        let read = &job.read;
        match &job.task {
            Task::Convert(spec, export) => match curve_of(spec) {
                Some(options) => self.write_curve(read, spec, options, export),
                None => self.convert(read, spec, export),
            },
            Task::Contours(spec, options, targets) => {
                let made = self.make_surface(read, spec, None)?;
                self.contours(&made, options, targets).map(drop)
            }
            Task::Volume(spec, volume) => self.measure_volumes(read, spec, volume),
            Task::Sample(spec, places, targets) => self.sample(read, spec, places, targets),
            Task::Network(spec, targets) => self.write_network(read, spec, targets),
            Task::Inspect => self.inspect(read),
            Task::Tiles(options, folder) => self.cut_tiles(read, options, folder),
        }
    }

    fn inspect(&mut self, read: &ReadSpec) -> Result<()> {
        let points = self.read_points(read.sources(), &read.checked_options(self.progress())?, &[])?;
        let inspection = network::inspect(&points)?;
        self.report.convexity = Some(inspection.convexity.clone());
        self.report.triangulation = Some(inspection.triangulation);
        self.report.inspection = Some(inspection);
        Ok(())
    }

    fn write_network(&mut self, read: &ReadSpec, spec: &NetworkSpec, targets: &[Target]) -> Result<()> {
        let points = self.read_points(read.sources(), &read.checked_options(self.progress())?, &[])?;
        let network = network::solve_network(&points, &spec.options(self.progress()))?;
        self.report.convexity = network.convexity().cloned();
        self.report.triangulation = Some(network.triangulation());
        self.report.network = Some(network.summary());
        self.report.warn(network.warnings());
        let written = files::write_network(&network, self.outputs(targets, Subject::Network)?)?;
        self.report.record_outputs(written);
        Ok(())
    }

    fn cut_tiles(&mut self, read: &ReadSpec, options: &TileOptions, folder: &Path) -> Result<()> {
        let tiles = files::cut_tiles(read.sources(), &read.checked_options(self.progress())?, options, folder)?;
        self.report.unit = tiles.unit;
        self.report.warn(&tiles.warnings);
        unused_options::for_files(&mut self.report, &tiles.files, &read.options);
        self.report.tiles = Some(tiles);
        Ok(())
    }
}
