//! `scatterloft sample`

use crate::figures::grouped;
use crate::flags::{Common, Reading, Surfacing};
use crate::{load, paths, run, unheeded};
use clap::Args;
use scatterloft::{Columns, ReadOptions, Result};
use serde_json::json;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Debug, Args)]
pub struct Sample {
    #[command(flatten)]
    pub common: Common,
    /// The places: rows with x and y
    #[arg(long, value_name = "FILE")]
    pub at: PathBuf,
    /// The columns of that file, written as for --columns
    #[arg(long, value_name = "SPEC")]
    pub at_columns: Option<Columns>,
    /// The CSV file to write
    #[arg(short, long, default_value = "-")]
    pub output: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub surface: Surfacing,
}

pub fn run(command: &Sample) -> Result<ExitCode> {
    run::once(
        &command.common,
        &[command.surface.files(), vec![command.at.clone()]].concat(),
        std::slice::from_ref(&command.output),
        |progress, report| {
            let surface = load::surface(&command.common.inputs, &command.reading, &command.surface, progress, report)?;
            report.surface(&surface);
            let mut options = ReadOptions::default();
            options.columns = command.at_columns.clone().unwrap_or_default();
            options.decimal = command.reading.decimal.map(Into::into);
            let at = surface.read_places(paths::source(&command.at), &options)?;
            report.warn(&at.warnings);
            unheeded::by_table(&command.output, report);
            let inside = surface.write_samples(&at.places, paths::destination(&command.output))?;
            report.set(
                "outputs",
                json!([{"path": command.output.display().to_string(), "rows": at.places.len(), "inside": inside}]),
            );
            report.say(
                "sampled",
                format!("{} places, {} of them on the surface", grouped(at.places.len()), grouped(inside)),
            );
            if inside == 0 && !at.places.is_empty() {
                let name = command.at.display();
                report.warnings.push(format!(
                    "{name}: every place is outside the surface; check its coordinates, or --at-columns"
                ));
            }
            Ok(())
        },
    )
}
