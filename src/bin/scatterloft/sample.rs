//! `scatterloft sample`

use crate::figures::grouped;
use crate::flags::{Common, Reading, Surfacing};
use crate::report::Report;
use crate::{load, paths, run, unheeded};
use clap::{ArgGroup, Args};
use scatterloft::{Columns, Format, Lines, Output, ReadOptions, Result, Subject, Surface};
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
    /// The CSV file to write; for sections also .dxf, as 3D polylines. Repeatable; - is standard output
    #[arg(short, long, default_value = "-")]
    pub output: Vec<PathBuf>,
    /// The format of sections, csv or dxf: for one output whatever its name, and among several for those whose
    /// name has no format
    #[arg(long, value_name = "FORMAT", conflicts_with = "at")]
    pub to: Option<String>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub surface: Surfacing,
}

impl Sample {
    /// The format of the sections in one of the outputs.
    fn format_of(&self, path: &Path) -> Result<Format> {
        let names_a_format = Output::file(path).is_ok();
        match self.to.as_deref().map(|to| Format::for_writing(to, Subject::Sections)).transpose()? {
            Some(format) if self.output.len() == 1 || !names_a_format => Ok(format),
            _ if names_a_format => Ok(Output::file_for(path, Subject::Sections)?.format()),
            _ => Ok(Format::Csv),
        }
    }
}

pub fn run(command: &Sample) -> Result<ExitCode> {
    let formats = match command.along {
        Some(_) => command.output.iter().map(|path| command.format_of(path)).collect::<Result<_>>()?,
        None => Vec::new(),
    };
    let others: Vec<_> =
        command.surface.files().into_iter().chain(command.at.clone()).chain(command.along.clone()).collect();
    run::once(&command.common, &others, &command.output, |progress, report| {
        let lines = command.along.as_ref().map(|path| Lines::read(paths::source(path))).transpose()?;
        let surface = load::surface(&command.common.inputs, &command.reading, &command.surface, progress, report)?;
        report.surface(&surface);
        command.at.iter().try_for_each(|at| at_places(command, at, &surface, report))?;
        lines.iter().try_for_each(|lines| along_lines(command, lines, &formats, &surface, report))
    })
}

fn at_places(command: &Sample, file: &Path, surface: &Surface, report: &mut Report) -> Result<()> {
    let mut options = ReadOptions::default();
    options.columns = command.at_columns.clone().unwrap_or_default();
    options.decimal = command.reading.decimal.map(Into::into);
    let at = surface.read_places(paths::source(file), &options)?;
    report.warn(&at.warnings);
    let (rows, mut inside) = (at.places.len(), 0);
    for path in &command.output {
        unheeded::by_table(path, report);
        inside = surface.write_samples(&at.places, paths::destination(path))?;
    }
    let entry = |path: &PathBuf| json!({"path": path.display().to_string(), "rows": rows, "inside": inside});
    report.set("outputs", command.output.iter().map(entry).collect());
    report.say("sampled", format!("{} places, {} of them on the surface", grouped(rows), grouped(inside)));
    if inside == 0 && rows > 0 {
        let name = file.display();
        report
            .warnings
            .push(format!("{name}: every place is outside the surface; check its coordinates, or --at-columns"));
    }
    Ok(())
}

fn along_lines(
    command: &Sample,
    lines: &Lines,
    formats: &[Format],
    surface: &Surface,
    report: &mut Report,
) -> Result<()> {
    report.warn(lines.warnings());
    let sections = surface.sections(lines, command.step)?;
    report.warn(&sections.warnings);
    let has_idle_to =
        command.to.is_some() && formats.len() > 1 && command.output.iter().all(|path| Output::file(path).is_ok());
    unheeded::warn(report, &[("--to", has_idle_to)], "here: each output has the format of its extension");
    sections.write(command.output.iter().zip(formats).map(|(path, &it)| Output::new(paths::destination(path), it)))?;
    let stations = || sections.lines.iter().flatten();
    let (rows, inside) = (stations().count(), stations().filter(|station| station.sample.is_some()).count());
    let (count, step) = (sections.lines.len(), sections.step);
    let entry = |path: &PathBuf| json!({"path": path.display().to_string(), "lines": count, "step": step, "rows": rows, "inside": inside});
    report.set("outputs", command.output.iter().map(entry).collect());
    let (lines, rows, inside) = (if count == 1 { "line" } else { "lines" }, grouped(rows), grouped(inside));
    report.say(
        "sampled",
        format!("{} {lines} in steps of {step}: {rows} stations, {inside} of them on the surface", grouped(count)),
    );
    Ok(())
}
