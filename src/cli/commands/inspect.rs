//! `scatterloft inspect`

use crate::base::Result;
use crate::cli::flags::{CommonFlags, ReadFlags};
use crate::cli::session;
use crate::job::{Job, Task};
use clap::Args;

#[derive(Debug, Args)]
pub struct InspectCommand {
    #[command(flatten)]
    common: CommonFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

impl InspectCommand {
    pub fn run(&self) -> Result<u8> {
        session::run_once(&self.common, &Job::new(self.reading.spec(&self.common), Task::Inspect), None)
    }
}
