//! A run in progress. Its steps are in the files beside this one.

use super::context::Context;
use super::report::Report;
use super::spec::Target;
use crate::base::{Failure, Progress, Result};
use crate::files::{Destination, Output};
use crate::formats::Subject;

/// A run in progress: a [`Context`], and the [`Report`] so far.
///
/// Whatever its steps write appears together at [`commit`](Self::commit). If it is dropped before, nothing does. After a
/// step has failed, the report still has the warnings, which may explain why.
///
/// ```
/// use scatterloft::job::{Context, ExportSpec, Input, ReadSpec, Run, SurfaceSpec};
/// use scatterloft::{Against, ReadOptions, Table};
///
/// let mut table = Table::new();
/// for (label, values) in [("x", [0.0, 4.0, 4.0, 0.0]), ("y", [0.0, 0.0, 3.0, 3.0]), ("z", [1.0, 3.0, 3.0, 1.0])] {
///     table = table.with_numbers(Some(label), values.into());
/// }
/// let read = ReadSpec::new([Input::Table("the ramp".into(), table.into())], ReadOptions::default());
///
/// let mut run = Run::new(Context::default());
/// let ramp = run.make_surface(&read, &SurfaceSpec::default(), None)?;
/// let volume = run.volume(&ramp, Against::Level(0.0), &ExportSpec::default())?;
/// assert!((volume.above - 24.0).abs() < 1e-9);
/// # Ok::<(), scatterloft::Failure>(())
/// ```
#[derive(Debug)]
pub struct Run {
    context: Context,
    pub(crate) report: Report,
}

impl Run {
    /// A run that has done nothing yet.
    pub fn new(context: Context) -> Self {
        Self { context, report: Report::default() }
    }

    /// What it has found so far.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Makes all its outputs appear.
    ///
    /// # Errors
    /// If one cannot be delivered, or the run has been cancelled. No file is then made or changed.
    pub fn commit(&self) -> Result<(), Failure> {
        self.progress().check_cancelled()?;
        self.context.outputs.clone().commit_queued()
    }

    /// Ends it, and discards the outputs that were not committed.
    pub fn into_report(self) -> Report {
        self.report
    }

    pub(super) fn progress(&self) -> Progress {
        self.context.progress()
    }

    pub(crate) fn destination(&self, target: &Target) -> Destination<'static> {
        self.context.destination(target)
    }

    pub(super) fn outputs(&self, targets: &[Target], subject: Subject) -> Result<Vec<Output<'static>>> {
        targets.iter().map(|target| Ok(Output::new(self.destination(target), target.format_for(subject)?))).collect()
    }

    /// Takes some steps with a report of their own, as for a second surface.
    pub(super) fn with_own_report<T>(&mut self, steps: impl FnOnce(&mut Self) -> T) -> (T, Report) {
        let outer = std::mem::take(&mut self.report);
        let outcome = steps(self);
        (outcome, std::mem::replace(&mut self.report, outer))
    }
}
