//! `scatterloft contours`

use crate::base::Result;
use crate::cli::batch;
use crate::cli::flags::{CommonFlags, OutputFlags, ReadFlags, SurfaceFlags};
use crate::job::{Job, Task};
use crate::measure::ContourOptions;
use clap::Args;

#[derive(Debug, Args)]
pub struct ContoursCommand {
    #[command(flatten)]
    common: CommonFlags,
    #[command(flatten)]
    outputs: OutputFlags,
    #[command(flatten)]
    levels: LevelFlags,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    surface: SurfaceFlags,
}

#[derive(Debug, Args)]
struct LevelFlags {
    /// The distance between levels [default: a round number that gives 10 to 25]
    #[arg(long, value_name = "D")]
    interval: Option<f64>,
    /// The levels are this plus the multiples of the interval [default: 0]
    #[arg(long, value_name = "Z")]
    offset: Option<f64>,
    /// Just these levels
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["interval", "offset"])]
    levels: Option<Vec<f64>>,
    /// How far the surface may be above or below a line [default: 1/50 of the interval]
    #[arg(long, value_name = "D")]
    tolerance: Option<f64>,
}

impl ContoursCommand {
    pub fn run(&self) -> Result<u8> {
        let LevelFlags { interval, offset, ref levels, tolerance } = self.levels;
        let options = ContourOptions {
            interval,
            offset: offset.unwrap_or(0.0),
            levels: levels.clone(),
            tolerance,
            ..Default::default()
        };
        let task = Task::Contours(self.surface.spec(), options, Vec::new());
        batch::run_each_or_once(&self.common, &self.outputs, Job::new(self.reading.spec(&self.common), task))
    }
}
