//! From the inputs to a surface, for the commands that take points or a surface file.

use crate::flags::{Outline, Reading, Surfacing};
use crate::report::Report;
use crate::{paths, unheeded};
use scatterloft::{Error, Lines, Points, Progress, Result, Source, Surface};
use std::path::PathBuf;

pub fn sources(inputs: &[PathBuf]) -> Vec<Source> {
    inputs.iter().map(|path| paths::source(path)).collect()
}

pub fn points(sources: Vec<Source>, reading: &Reading, progress: &Progress, report: &mut Report) -> Result<Points> {
    let points = Points::read(sources, &reading.options(progress)?)?;
    report.points(&points);
    unheeded::by_points(&points, reading, report);
    Ok(points)
}

fn lines(files: &[PathBuf], report: &mut Report) -> Result<Vec<Lines>> {
    sources(files)
        .into_iter()
        .map(|source| Lines::read(source).inspect(|lines| report.warn(lines.warnings())))
        .collect()
}

/// Makes a surface and trims it. The outlines are read first, so that a fault in them shows before the work.
pub fn trimmed(
    outline: &Outline,
    report: &mut Report,
    make: impl FnOnce(&mut Report) -> Result<Surface>,
) -> Result<Surface> {
    let (boundaries, holes) = (lines(&outline.boundary, report)?, lines(&outline.hole, report)?);
    make(report)?.trimmed(&boundaries, &holes)
}

pub fn surface(
    inputs: &[PathBuf],
    reading: &Reading,
    surfacing: &Surfacing,
    progress: &Progress,
    report: &mut Report,
) -> Result<Surface> {
    let mut sources = sources(inputs);
    trimmed(&surfacing.outline, report, |report| {
        if sources.len() == 1 && sources[0].is_surface_file()? {
            let source = sources.remove(0);
            if let Some(flag) = surfacing.flag_for_points().or(reading.flag_for_points()) {
                let name = source.name();
                return Err(Error::Options(format!(
                    "{name} is a finished surface, which {flag} cannot change; give the points instead"
                )));
            }
            unheeded::by_surface_file(source.name(), reading, report);
            Surface::read(source).inspect(|surface| report.declare_unit(reading.units.or(surface.unit())))
        } else {
            unheeded::by_surface(surfacing, report);
            let mut options = surfacing.options(progress);
            options.breaklines = lines(&surfacing.breaklines, report)?;
            Surface::interpolate(&points(sources, reading, progress, report)?, &options)
        }
    })
}
