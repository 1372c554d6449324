//! `scatterloft convert`

use crate::arguments::Convert;
use crate::{load, paths, run};
use scatterloft::{Progress, Result};

pub fn run(command: &Convert) -> Result<()> {
    let outputs = command.outputs.resolve()?;
    command.meshing.options(&Progress::default()).validate_for(&paths::formats(&outputs))?;
    run::once(&command.common, &command.surface.files(), &command.outputs.output, |progress, report| {
        report.declare_unit(command.meshing.units);
        let surface = load::surface(&command.common.inputs, &command.reading, &command.surface, progress, report)?;
        report.outputs(&surface.write(outputs, &command.meshing.options(progress))?);
        Ok(())
    })
}
