//! `scatterloft sample`

use crate::figures::grouped;
use crate::flags::{Common, Reading, Surfacing};
use crate::report::Report;
use crate::{load, paths, run, unheeded};
use clap::{ArgGroup, Args};
use scatterloft::{Columns, Format, Lines, Output, ReadOptions, Result, Sections, Surface};
use serde_json::json;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(Debug, Args)]
#[command(group = ArgGroup::new("where").required(true))]
pub struct Sample {
    #[command(flatten)]
    pub common: Common,
    /// The places: rows with x and y
    #[arg(long, value_name = "FILE", group = "where")]
    pub at: Option<PathBuf>,
    /// The columns of that file, written as for --columns
    #[arg(long, value_name = "SPEC", conflicts_with = "along")]
    pub at_columns: Option<Columns>,
    /// Lines to take sections along, with a row at every vertex and every step
    #[arg(long, value_name = "FILE", group = "where")]
    pub along: Option<PathBuf>,
    /// The distance between a section's stations [default: a round number below the points' spacing]
    #[arg(long, value_name = "D", conflicts_with = "at")]
    pub step: Option<f64>,
    /// The CSV file to write; for sections also .dxf, as 3D polylines
    #[arg(short, long, default_value = "-")]
    pub output: PathBuf,
    /// The format of sections, whatever the output's name: csv or dxf
    #[arg(long, value_name = "FORMAT", conflicts_with = "at")]
    pub to: Option<Format>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub surface: Surfacing,
}

pub fn run(command: &Sample) -> Result<ExitCode> {
    let by_name = Output::file(&command.output).map_or(Format::Csv, |output| output.format());
    let format = command.to.unwrap_or(by_name);
    if command.along.is_some() {
        Sections::validate_formats(&[format])?;
    }
    let others: Vec<_> =
        command.surface.files().into_iter().chain(command.at.clone()).chain(command.along.clone()).collect();
    run::once(&command.common, &others, std::slice::from_ref(&command.output), |progress, report| {
        let lines = command.along.as_ref().map(|path| Lines::read(paths::source(path))).transpose()?;
        let surface = load::surface(&command.common.inputs, &command.reading, &command.surface, progress, report)?;
        report.surface(&surface);
        command.at.iter().try_for_each(|at| at_places(command, at, &surface, report))?;
        lines.iter().try_for_each(|lines| along_lines(command, lines, format, &surface, report))
    })
}

fn at_places(command: &Sample, file: &Path, surface: &Surface, report: &mut Report) -> Result<()> {
    let mut options = ReadOptions::default();
    options.columns = command.at_columns.clone().unwrap_or_default();
    options.decimal = command.reading.decimal.map(Into::into);
    let at = surface.read_places(paths::source(file), &options)?;
    report.warn(&at.warnings);
    unheeded::by_table(&command.output, report);
    let (rows, inside) = (at.places.len(), surface.write_samples(&at.places, paths::destination(&command.output))?);
    report.set("outputs", json!([{"path": command.output.display().to_string(), "rows": rows, "inside": inside}]));
    report.say("sampled", format!("{} places, {} of them on the surface", grouped(rows), grouped(inside)));
    if inside == 0 && rows > 0 {
        let name = file.display();
        report
            .warnings
            .push(format!("{name}: every place is outside the surface; check its coordinates, or --at-columns"));
    }
    Ok(())
}

fn along_lines(command: &Sample, lines: &Lines, format: Format, surface: &Surface, report: &mut Report) -> Result<()> {
    report.warn(lines.warnings());
    let sections = surface.sections(lines, command.step)?;
    report.warn(&sections.warnings);
    sections.write([Output::new(paths::destination(&command.output), format)])?;
    let stations = || sections.lines.iter().flatten();
    let (rows, inside) = (stations().count(), stations().filter(|station| station.sample.is_some()).count());
    let (count, step, path) = (sections.lines.len(), sections.step, command.output.display().to_string());
    report.set("outputs", json!([{"path": path, "lines": count, "step": step, "rows": rows, "inside": inside}]));
    let (lines, rows, inside) = (if count == 1 { "line" } else { "lines" }, grouped(rows), grouped(inside));
    report.say(
        "sampled",
        format!("{} {lines} in steps of {step}: {rows} stations, {inside} of them on the surface", grouped(count)),
    );
    Ok(())
}
