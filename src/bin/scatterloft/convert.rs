//! `scatterloft convert`

use crate::arguments::Convert;
use crate::report::Report;
use crate::{load, run};
use scatterloft::{Progress, Result};
use std::path::PathBuf;
use std::process::ExitCode;

pub fn run(command: &Convert) -> Result<ExitCode> {
    command.meshing.options(&Progress::default()).validate_for(&command.outputs.formats()?)?;
    run::writing(
        &command.common,
        &command.outputs,
        &command.surface.files(),
        |inputs: &[PathBuf], outputs, progress: &Progress, report: &mut Report| {
            report.declare_unit(command.meshing.units);
            let surface = load::surface(inputs, &command.reading, &command.surface, progress, report)?;
            report.outputs(&surface.write(outputs, &command.meshing.options(progress))?);
            Ok(())
        },
    )
}
