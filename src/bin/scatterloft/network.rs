//! `scatterloft network`

use crate::arguments::NetworkCommand;
use crate::report::Report;
use crate::{load, run};
use scatterloft::{Network, Progress, Result};
use std::path::PathBuf;
use std::process::ExitCode;

pub fn run(command: &NetworkCommand) -> Result<ExitCode> {
    Network::validate_formats(&command.outputs.formats()?)?;
    run::writing(
        &command.common,
        &command.outputs,
        &[],
        |inputs: &[PathBuf], outputs, progress: &Progress, report: &mut Report| {
            let points = load::points(load::sources(inputs), &command.reading, progress, report)?;
            let network = Network::solve(&points, &command.network.options(progress))?;
            network.convexity().into_iter().for_each(|convexity| report.convexity(convexity));
            report.triangulation(network.triangulation());
            report.network(network.summary(), true);
            report.warn(network.warnings());
            report.outputs(&network.write(outputs)?);
            Ok(())
        },
    )
}
