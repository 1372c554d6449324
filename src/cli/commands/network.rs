//! `scatterloft network`

use crate::base::Result;
use crate::cli::batch;
use crate::cli::flags::{CommonFlags, NetworkFlags, OutputFlags, ReadFlags};
use crate::job::{Job, Task};
use clap::Args;

#[derive(Debug, Args)]
pub struct NetworkCommand {
    #[command(flatten)]
    common: CommonFlags,
    #[command(flatten)]
    outputs: OutputFlags,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    network: NetworkFlags,
}

impl NetworkCommand {
    pub fn run(&self) -> Result<u8> {
        let task = Task::Network(self.network.spec(), Vec::new());
        batch::run_each_or_once(&self.common, &self.outputs, Job::new(self.reading.spec(&self.common), task))
    }
}
