//! `scatterloft sample`

use crate::base::{Cause, Result, Warning, message};
use crate::cli::flags::{CommonFlags, ReadFlags, SurfaceFlags, input, target};
use crate::cli::session;
use crate::data::Columns;
use crate::formats::{Format, Subject};
use crate::job::{Job, LineInput, SampleSpec, Target, Task};
use clap::{ArgGroup, Args};
use std::path::PathBuf;

#[derive(Debug, Args)]
#[command(group = ArgGroup::new("where").required(true))]
pub struct SampleCommand {
    #[command(flatten)]
    common: CommonFlags,
    /// The places: rows with x and y
    #[arg(long, value_name = "FILE", group = "where")]
    at: Option<PathBuf>,
    /// The columns of that file, written as for --columns
    #[arg(long, value_name = "SPEC", conflicts_with = "along")]
    at_columns: Option<Columns>,
    /// Lines to take sections along, with a row at every vertex and every step
    #[arg(long, value_name = "FILE", group = "where")]
    along: Option<PathBuf>,
    /// The distance between a section's stations [default: a round number below the points' spacing]
    #[arg(long, value_name = "D", conflicts_with = "at")]
    step: Option<f64>,
    /// The CSV file to write; for sections also .dxf, as 3D polylines. Repeatable; - is standard output
    #[arg(short, long, default_value = "-")]
    output: Vec<PathBuf>,
    /// The format of sections, csv or dxf: for one output whatever its name, and among several for those whose
    /// name has no format
    #[arg(long, value_name = "FORMAT", conflicts_with = "at")]
    to: Option<String>,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    surface: SurfaceFlags,
}

impl SampleCommand {
    pub fn run(&self) -> Result<u8> {
        let mut targets: Vec<Target> = self.output.iter().map(|path| target(path)).collect();
        let unused_to = self.unused_to_warning(&targets);
        let places = match (&self.along, &self.at) {
            (Some(lines), _) => {
                targets = targets.into_iter().map(|target| self.for_sections(target)).collect::<Result<_>>()?;
                SampleSpec::Along(LineInput::Read(input(lines)), self.step)
            }
            (None, Some(places)) => SampleSpec::At(input(places), self.at_columns.clone().unwrap_or_default()),
            (None, None) => unreachable!("the group `where` requires one of them"),
        };
        let task = Task::Sample(self.surface.spec(), places, targets);
        session::run_once(&self.common, &Job::new(self.reading.spec(&self.common), task), unused_to)
    }

    /// Gives a target the format of `--to`, of its extension, or else CSV.
    fn for_sections(&self, target: Target) -> Result<Target> {
        let names_a_format = target.format_by_name().is_some();
        Ok(match self.to.as_deref().map(|to| Format::writer_of(to, Subject::Sections)).transpose()? {
            Some(format) if self.output.len() == 1 || !names_a_format => target.with_format(format),
            _ if names_a_format => target,
            _ => target.with_format(Format::Csv),
        })
    }

    fn unused_to_warning(&self, targets: &[Target]) -> Option<Warning> {
        let all_name_a_format = targets.iter().all(|target| target.format_by_name().is_some());
        let sentence = message!("--to has no effect here: each output has the format of its extension");
        (self.to.is_some() && targets.len() > 1 && all_name_a_format).then(|| Warning::new(Cause::BadSetting, sentence))
    }
}
