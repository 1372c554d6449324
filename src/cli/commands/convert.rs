//! `scatterloft convert`

use crate::base::Result;
use crate::cli::batch;
use crate::cli::flags::{CommonFlags, ExportFlags, OutputFlags, ReadFlags, SurfaceFlags};
use crate::job::{Job, Task};
use clap::Args;

#[derive(Debug, Args)]
pub struct ConvertCommand {
    #[command(flatten)]
    common: CommonFlags,
    #[command(flatten)]
    outputs: OutputFlags,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    surface: SurfaceFlags,
    #[command(flatten)]
    export: ExportFlags,
}

impl ConvertCommand {
    pub fn run(&self) -> Result<u8> {
        let task = Task::Convert(self.surface.spec(), self.export.spec());
        batch::run_each_or_once(&self.common, &self.outputs, Job::new(self.reading.spec(&self.common), task))
    }
}
