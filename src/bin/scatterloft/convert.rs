//! `scatterloft convert`

use crate::arguments::Convert;
use crate::report::Report;
use crate::{load, run};
use scatterloft::{Output, Progress, Result};
use std::path::PathBuf;
use std::process::ExitCode;

pub fn run(command: &Convert) -> Result<ExitCode> {
    command.meshing.options(&Progress::default()).validate_for(&command.outputs.formats()?)?;
    run::writing(
        &command.common,
        &command.outputs,
        &command.surface.files(),
        |inputs: &[PathBuf], outputs: Vec<Output>, progress: &Progress, report: &mut Report| {
            report.declare_unit(command.meshing.units);
            let options = command.meshing.options(progress);
            let mut surface = load::surface(inputs, &command.reading, &command.surface, progress, report)?;
            if outputs.iter().any(|output| output.format().is_mesh()) {
                surface = surface.within_budget(&options)?.unwrap_or(surface);
            }
            report.surface(&surface);
            report.outputs(&surface.write(outputs, &options)?);
            Ok(())
        },
    )
}
