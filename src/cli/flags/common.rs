//! The flags of every command.

use super::values::{readable, target};
use crate::formats::Subject;
use crate::job::Target;
use clap::Args;
use std::path::PathBuf;

#[derive(Debug, Args)]
pub struct CommonFlags {
    #[arg(help = format!("Files of points, in any of {}; - is standard input", readable(Subject::Points)))]
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Write a report in JSON; - is standard output
    #[arg(long, value_name = "FILE", display_order = 90)]
    pub report: Option<PathBuf>,
    /// Add the seconds that each stage took to the report
    #[arg(long, display_order = 90, requires = "report")]
    pub timings: bool,
    /// Replace a file that looks like an input, as the first file of `-o *.csv` does. A real input is never replaced
    #[arg(long, display_order = 90)]
    pub force: bool,
    /// Print only warnings and errors
    #[arg(short, long, display_order = 91)]
    pub quiet: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", display_order = 92, value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl CommonFlags {
    pub fn report_target(&self) -> Option<Target> {
        self.report.as_deref().map(target)
    }
}
