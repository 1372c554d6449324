//! `scatterloft volume`

mod each;
mod second;

use crate::figures::{grouped, rounded};
use crate::flags::{Common, Reading, Surfacing};
use crate::report::Report;
use crate::{paths, run, unheeded};
use clap::{ArgGroup, Args};
use scatterloft::{
    Against, Comparison, Format, MeshOptions, Output, Progress, Result, Subject, Surface, Unit, Volume, Xy,
};
use serde::Serialize;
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
    /// Measure against a second surface, which the reading options act on only where it declares nothing itself. 3D
    /// lines that are not level contours are a design: flat, and folded along them. Repeat it for several files
    #[arg(long, value_name = "OTHER", group = "reference")]
    pub against: Vec<PathBuf>,
    /// Breaklines for the second surface; --breaklines are those of the input alone. Repeatable
    #[arg(long, value_name = "FILE", requires = "against", conflicts_with = "level")]
    pub against_breaklines: Vec<PathBuf>,
    /// The second surface is flat triangles, folded along any lines that it is made of
    #[arg(long, requires = "against", conflicts_with = "level")]
    pub against_flat: bool,
    /// Measure each input on its own and add them up, as for tiles. --against may then be a folder of tiles, or of
    /// files with the inputs' names
    #[arg(long, conflicts_with_all = ["output", "cell", "grid_origin"])]
    pub each: bool,
    /// A map of the difference to write: .png, or a grid as .tif or .asc. Repeatable
    #[arg(short, long)]
    pub output: Vec<PathBuf>,
    /// The side of a grid's cells [default: a round number near the points' spacing]
    #[arg(long, value_name = "D")]
    pub cell: Option<f64>,
    /// A place that the edges of the cells pass through [default: an input grid's own corner, or 0,0]
    #[arg(long, value_name = "X,Y", value_parser = crate::flags::values::place, allow_hyphen_values = true)]
    pub grid_origin: Option<Xy>,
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
    let formats = command
        .output
        .iter()
        .map(|path| Ok(Output::file_for(path, Subject::Difference)?.format()))
        .collect::<Result<Vec<Format>>>()?;
    let options = MeshOptions::default()
        .with_cell(command.cell)
        .with_grid_origin(command.grid_origin)
        .with_units(command.reading.units);
    if !formats.is_empty() {
        options.validate_for(&formats)?;
    }
    let others = [command.surface.files(), command.against.clone(), command.against_breaklines.clone()].concat();
    run::once(&command.common, &others, &command.output, |progress, report| {
        if command.each {
            return each::add_up(command, progress, report);
        }
        let first = second::First::load(command, &command.common.inputs, progress, report)?;
        let (surface, other) = first.with_second(command, &command.against, progress, report)?;
        let comparison = compared(command, &surface, other.as_ref(), progress)?;
        let volume = comparison.volume()?;
        let unit = surface.unit().or(other.as_ref().and_then(Surface::unit)).or(command.reading.units);
        state(command, Figures::of(&volume), unit, report);
        report.warnings.extend(doubt(&surface, &volume, !command.surface.outline.boundary.is_empty()));
        let has_grid = formats.iter().any(|format| format.is_grid());
        let for_grids = [("--cell", command.cell.is_some()), ("--grid-origin", command.grid_origin.is_some())];
        unheeded::warn(
            report,
            &for_grids.map(|(flag, is_given)| (flag, is_given && !has_grid)),
            "here: no output is a grid",
        );
        if !formats.is_empty() {
            let outputs =
                command.output.iter().zip(&formats).map(|(path, &it)| Output::new(paths::destination(path), it));
            report.outputs(&comparison.write(outputs, &options.with_progress(progress.clone()))?);
        }
        Ok(())
    })
}

fn compared<'a>(
    command: &VolumeCommand,
    surface: &'a Surface,
    other: Option<&'a Surface>,
    progress: &Progress,
) -> Result<Comparison<'a>> {
    let against = match (command.level, other) {
        (_, Some(other)) => Against::Surface(other),
        (Some(Level::At(z)), _) => Against::Level(z),
        _ => Against::Border,
    };
    Ok(surface.compared(against)?.with_progress(progress.clone()))
}

/// The figures of one volume, or the sums of several.
#[derive(Debug, Clone, Copy, Default, Serialize)]
struct Figures {
    area: f64,
    above: f64,
    below: f64,
    net: f64,
    error: f64,
}

impl Figures {
    fn of(volume: &Volume) -> Self {
        Self::default().plus(volume)
    }

    fn plus(self, more: &Volume) -> Self {
        let (above, below) = (self.above + more.above, self.below + more.below);
        Self { area: self.area + more.area, above, below, net: self.net + more.net, error: self.error + more.error }
    }
}

/// A warning, if the figures may well answer another question than the user's.
pub fn doubt(surface: &Surface, volume: &Volume, has_outline: bool) -> Option<String> {
    /// Borders that were surveyed twice never quite agree.
    const NEARLY_ALL: f64 = 0.99;
    let share = volume.area / surface.plan_area();
    (share < if has_outline { 1.0 - 1e-6 } else { NEARLY_ALL }).then(|| {
        let percent = (1000.0 * share).floor() / 10.0;
        format!("the second surface covers only {percent}% of the first, and the rest is not measured")
    })
}

fn names(paths: &[PathBuf]) -> String {
    const MOST: usize = 8;
    if paths.len() > MOST {
        return format!("{} and {} more", paths[0].display(), grouped(paths.len() - 1));
    }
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
fn state(command: &VolumeCommand, figures: Figures, unit: Option<Unit>, report: &mut Report) {
    let Figures { area, above, below, net, error } = figures;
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
