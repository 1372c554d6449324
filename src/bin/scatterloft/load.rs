//! From the inputs to a surface, for the commands that take points or a surface file.

use crate::arguments::{Reading, Surfacing};
use crate::paths;
use crate::report::Report;
use scatterloft::{Error, Points, Progress, Result, Source, Surface};
use std::path::PathBuf;

pub fn sources(inputs: &[PathBuf]) -> Vec<Source> {
    inputs.iter().map(|path| paths::source(path)).collect()
}

pub fn points(sources: Vec<Source>, reading: &Reading, progress: &Progress, report: &mut Report) -> Result<Points> {
    let points = Points::read(sources, &reading.options(progress)?)?;
    report.points(&points);
    Ok(points)
}

pub fn surface(
    inputs: &[PathBuf],
    reading: &Reading,
    surfacing: &Surfacing,
    progress: &Progress,
    report: &mut Report,
) -> Result<Surface> {
    let mut sources = sources(inputs);
    let surface = if sources.len() == 1 && sources[0].is_surface_file()? {
        let source = sources.remove(0);
        if let Some(flag) = surfacing.flag_for_points() {
            let name = source.name();
            return Err(Error::Options(format!(
                "{name} is a finished surface, which {flag} cannot change; give the points instead"
            )));
        }
        Surface::read(source)?
    } else {
        Surface::interpolate(&points(sources, reading, progress, report)?, &surfacing.options(progress))?
    };
    report.surface(&surface);
    Ok(surface)
}
