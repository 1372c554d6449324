//! `scatterloft contours`

use crate::figures::{grouped, rounded};
use crate::flags::{Common, Outputs, Reading, Surfacing};
use crate::report::Report;
use crate::{batch, load};
use clap::Args;
use scatterloft::{ContourOptions, Contours, Output, Progress, Result, Subject, Unit};
use serde_json::json;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Debug, Args)]
pub struct ContoursCommand {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub levelling: Levelling,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub surface: Surfacing,
}

#[derive(Debug, Args)]
pub struct Levelling {
    /// The distance between levels [default: a round number that gives 10 to 25]
    #[arg(long, value_name = "D")]
    pub interval: Option<f64>,
    /// The levels are this plus the multiples of the interval [default: 0]
    #[arg(long, value_name = "Z")]
    pub offset: Option<f64>,
    /// Just these levels
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["interval", "offset"])]
    pub levels: Option<Vec<f64>>,
    /// How far the surface may be above or below a line [default: 1/50 of the interval]
    #[arg(long, value_name = "D")]
    pub tolerance: Option<f64>,
}

impl Levelling {
    /// For an input in this unit.
    pub fn options(&self, units: Option<Unit>) -> Result<ContourOptions> {
        let mut options = ContourOptions::default()
            .with_interval(self.interval)
            .with_offset(self.offset.unwrap_or(0.0))
            .with_tolerance(self.tolerance)
            .with_units(units);
        options.levels = self.levels.clone();
        options.validate().map(|()| options)
    }
}

pub fn run(command: &ContoursCommand) -> Result<ExitCode> {
    let options = command.levelling.options(command.reading.units)?;
    command.outputs.formats(Subject::Contours)?;
    batch::or_once(
        &command.common,
        &command.outputs,
        Subject::Contours,
        &command.surface.files(),
        |inputs: &[PathBuf], outputs: Vec<Output>, progress: &Progress, report: &mut Report| {
            let surface = load::surface(inputs, &command.reading, &command.surface, progress, report)?;
            report.surface(&surface);
            let contours = surface.contours(&options.clone().with_progress(progress.clone()))?;
            report.warn(contours.warnings());
            state(&contours, report);
            report.outputs(&contours.write(outputs)?);
            Ok(())
        },
    )
}

fn state(contours: &Contours, report: &mut Report) {
    let (lines, interval, tolerance) = (contours.lines(), contours.interval(), contours.tolerance());
    let mut levels: Vec<f64> = lines.iter().map(|line| line.level).collect();
    levels.dedup();
    let vertices: usize = lines.iter().map(|line| line.points.len()).sum();
    report.set(
        "contours",
        json!({"interval": interval, "tolerance": tolerance, "levels": levels, "lines": lines.len(),
            "vertices": vertices}),
    );
    let unit = report.unit().to_owned();
    let heights = match (&levels[..], interval) {
        ([], _) => return report.say("contours", "none"),
        ([only], _) => format!("at {only}"),
        ([low, .., high], Some(interval)) => format!("every {interval}{unit} from {low} to {high}"),
        ([low, .., high], None) => format!("at {} levels from {low} to {high}", grouped(levels.len())),
    };
    let count = format!("{} line{}", grouped(lines.len()), if lines.len() == 1 { "" } else { "s" });
    let (vertices, tolerance) = (grouped(vertices), rounded(tolerance, 4));
    report.say("contours", format!("{heights}: {count} with {vertices} vertices, within {tolerance}{unit} in height"));
}
