//! `scatterloft volume`

use crate::figures::{grouped, rounded};
use crate::flags::{Common, Reading, Surfacing};
use crate::load::{self, Loaded, Loader};
use crate::report::Report;
use crate::{paths, run, unheeded};
use clap::{ArgGroup, Args};
use scatterloft::{Against, Comparison, Format, MeshOptions, Output, Progress, Result, Surface, Unit, Volume};
use serde_json::json;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Debug, Args)]
#[command(group = ArgGroup::new("reference").required(true))]
pub struct VolumeCommand {
    #[command(flatten)]
    pub common: Common,
    /// Measure against a level, or for a stockpile against flat triangles between the points of its own border
    #[arg(long, value_name = "Z|border", value_parser = level, group = "reference")]
    pub level: Option<Level>,
    /// Measure against a second surface, read with the same options. Repeat it for one made of several files
    #[arg(long, value_name = "OTHER", group = "reference")]
    pub against: Vec<PathBuf>,
    /// Breaklines for the second surface; --breaklines are those of the input alone. Repeatable
    #[arg(long, value_name = "FILE", requires = "against", conflicts_with = "level")]
    pub against_breaklines: Vec<PathBuf>,
    /// A map of the difference to write: .png, or a grid as .tif or .asc. Repeatable
    #[arg(short, long)]
    pub output: Vec<PathBuf>,
    /// The side of a grid's cells [default: a round number near the points' spacing]
    #[arg(long, value_name = "D")]
    pub cell: Option<f64>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub surface: Surfacing,
}

#[derive(Debug, Clone, Copy)]
pub enum Level {
    At(f64),
    Border,
}

fn level(text: &str) -> std::result::Result<Level, &'static str> {
    match text.parse::<f64>() {
        Ok(z) if z.is_finite() => Ok(Level::At(z)),
        _ if text.eq_ignore_ascii_case("border") => Ok(Level::Border),
        _ => Err("give a height, or the word border"),
    }
}

pub fn run(command: &VolumeCommand) -> Result<ExitCode> {
    let formats =
        command.output.iter().map(|path| Ok(Output::file(path)?.format())).collect::<Result<Vec<Format>>>()?;
    let options = MeshOptions::default().with_cell(command.cell).with_units(command.reading.units);
    Comparison::validate_formats(&formats)?;
    if !formats.is_empty() {
        options.validate_for(&formats)?;
    }
    let others = [command.surface.files(), command.against.clone(), command.against_breaklines.clone()].concat();
    run::once(&command.common, &others, &command.output, |progress, report| {
        let (surface, other) = surfaces(command, progress, report)?;
        let against = match (command.level, &other) {
            (_, Some(other)) => Against::Surface(other),
            (Some(Level::At(z)), _) => Against::Level(z),
            _ => Against::Border,
        };
        let comparison = surface.compared(against)?.with_progress(progress.clone());
        let volume = comparison.volume()?;
        let unit = surface.unit().or(other.as_ref().and_then(Surface::unit)).or(command.reading.units);
        state(command, &volume, unit, report);
        report.warnings.extend(doubt(command, &surface, &volume));
        let has_grid = formats.iter().any(|format| format.is_grid());
        unheeded::warn(report, &[("--cell", command.cell.is_some() && !has_grid)], "here: no output is a grid");
        if !formats.is_empty() {
            let outputs =
                command.output.iter().zip(&formats).map(|(path, &it)| Output::new(paths::destination(path), it));
            report.outputs(&comparison.write(outputs, &options.with_progress(progress.clone()))?);
        }
        Ok(())
    })
}

/// The input's surface, and the second one if there is one. A flag for points acts on whichever has points.
fn surfaces(command: &VolumeCommand, progress: &Progress, report: &mut Report) -> Result<(Surface, Option<Surface>)> {
    let (reading, surfacing) = (&command.reading, &command.surface);
    let loader = Loader { reading, surfacing, breaklines: &surfacing.breaklines, frame_of: None, progress };
    let mut objection = None;
    let surface = load::trimmed(&surfacing.outline, report, |report| {
        let loaded = loader.load(&command.common.inputs, report)?;
        objection = loaded.objection;
        Ok(loaded.surface)
    })?;
    report.surface(&surface);
    if command.against.is_empty() {
        return objection.map_or(Ok((surface, None)), Err);
    }
    let mut second = Report::default();
    let loader = Loader { breaklines: &command.against_breaklines, frame_of: Some(&surface), ..loader };
    let outcome = loader.load(&command.against, &mut second).inspect(|other| second.surface(&other.surface));
    report.nest("against", second);
    let Loaded { surface: other, objection: its_objection } = outcome?;
    objection.filter(|_| its_objection.is_some()).map_or(Ok((surface, Some(other))), Err)
}

/// A warning, if the figures may well answer another question than the user's.
fn doubt(command: &VolumeCommand, surface: &Surface, volume: &Volume) -> Option<String> {
    /// Borders that were surveyed twice never quite agree.
    const NEARLY_ALL: f64 = 0.99;
    let share = volume.area / surface.plan_area();
    let has_outline = !command.surface.outline.boundary.is_empty();
    (share < if has_outline { 1.0 - 1e-6 } else { NEARLY_ALL }).then(|| {
        let percent = (1000.0 * share).floor() / 10.0;
        format!("the second surface covers only {percent}% of the first, and the rest is not measured")
    })
}

fn names(paths: &[PathBuf]) -> String {
    paths.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ")
}

/// With its thousands grouped, and so many decimals.
fn figure(value: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let sign = if value < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit)) { "-" } else { "" };
    format!("{sign}{}{fraction}", grouped(whole))
}

/// The decimals that give a number six digits.
fn decimals(size: f64) -> usize {
    if size > 0.0 { (5.0 - (size * 1.000_000_5).log10().floor()).clamp(0.0, 12.0) as usize } else { 0 }
}

/// Puts the figures in the report, and on standard output unless that has the report.
fn state(command: &VolumeCommand, volume: &Volume, unit: Option<Unit>, report: &mut Report) {
    let Volume { area, above, below, net, error, .. } = *volume;
    report.set(
        "volume",
        json!({"area": area, "above": above, "below": below, "net": net, "error": error,
            "units": unit.map(|unit| unit.to_string())}),
    );
    if command.common.report.as_deref().is_some_and(paths::is_standard) {
        return;
    }
    let reference = match command.level {
        Some(Level::At(z)) => format!("the level {z}"),
        Some(Level::Border) => "flat triangles across its own border".into(),
        None => names(&command.against),
    };
    let (name, places) = (unit.unwrap_or(Unit::Metre), decimals(above.max(below)));
    let line = |topic: &str, value: f64| {
        let is_in_feet = matches!(name, Unit::Foot | Unit::SurveyFoot);
        let yards = if is_in_feet { format!("  ({} yd³)", figure(value / 27.0, places + 1)) } else { String::new() };
        format!("{topic:9}{:>14} {name}³{yards}", figure(value, places))
    };
    report.findings = vec![
        format!("surface  {}", names(&command.common.inputs)),
        format!("against  {reference}"),
        format!("area     {:>14} {name}²", figure(area, decimals(area))),
        line("above", above),
        line("below", below),
        line("net", net),
        format!(
            "error    at most {} {name}³ in above and below, for the surfaces as they are",
            rounded(1.05 * error, 2)
        ),
    ];
    report.findings.extend(unit.is_none().then(|| "units    taken to be metres; --units says otherwise".into()));
}
