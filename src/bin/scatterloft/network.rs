//! `scatterloft network`

use crate::arguments::NetworkCommand;
use crate::{load, paths, run};
use scatterloft::{Network, Result};

pub fn run(command: &NetworkCommand) -> Result<()> {
    let outputs = command.outputs.resolve()?;
    Network::validate_formats(&paths::formats(&outputs))?;
    run::once(&command.common, &[], &command.outputs.output, |progress, report| {
        let points = load::points(load::sources(&command.common.inputs), &command.reading, progress, report)?;
        let network = Network::solve(&points, &command.network.options(progress))?;
        network.convexity().into_iter().for_each(|convexity| report.convexity(convexity));
        report.triangulation(network.triangulation());
        report.network(network.summary(), true);
        report.warn(network.warnings());
        report.outputs(&network.write(outputs)?);
        Ok(())
    })
}
