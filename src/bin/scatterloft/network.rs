//! `scatterloft network`

use crate::flags::{Common, Networking, Outputs, Reading};
use crate::report::Report;
use crate::{batch, load};
use clap::Args;
use scatterloft::{Network, Progress, Result, Subject};
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Debug, Args)]
pub struct NetworkCommand {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub network: Networking,
}

pub fn run(command: &NetworkCommand) -> Result<ExitCode> {
    command.outputs.formats(Subject::Network)?;
    batch::or_once(
        &command.common,
        &command.outputs,
        Subject::Network,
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
