//! From the inputs to a surface, for the commands that take points or a surface file.

use crate::flags::values::Outliers;
use crate::flags::{Outline, Reading, Surfacing};
use crate::report::Report;
use crate::{paths, unheeded};
use scatterloft::{Error, Lines, OwnTriangles, Points, Progress, Result, Source, Surface};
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

fn lines(files: &[PathBuf], read: fn(Source) -> Result<Lines>, report: &mut Report) -> Result<Vec<Lines>> {
    sources(files).into_iter().map(|source| read(source).inspect(|lines| report.warn(lines.warnings()))).collect()
}

/// Makes a surface and trims it. The outlines are read first, so that a fault in them shows before the work.
pub fn trimmed(
    outline: &Outline,
    report: &mut Report,
    make: impl FnOnce(&mut Report) -> Result<Surface>,
) -> Result<Surface> {
    let (boundaries, holes) =
        (lines(&outline.boundary, Lines::read_outlines, report)?, lines(&outline.hole, Lines::read_outlines, report)?);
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
            options.breaklines = lines(&surfacing.breaklines, Lines::read, report)?;
            let points = points(sources, reading, progress, report)?;
            match points.own_triangles()? {
                OwnTriangles::Surface(tin) => return unchanged(*tin, &points, reading, surfacing),
                OwnTriangles::Unfit(warning) => report.warn(&[warning]),
                _ => {}
            }
            Surface::interpolate(&points, &options)
        }
    })
}

/// A TIN, unless a flag asks for a change that only its points could undergo.
fn unchanged(tin: Surface, points: &Points, reading: &Reading, surfacing: &Surfacing) -> Result<Surface> {
    let for_rows = [
        ("--outliers drop", reading.outliers == Outliers::Drop),
        ("--merge-distance", reading.merge_distance.is_some()),
        ("--nodata", !reading.nodata.is_empty()),
    ];
    let for_rows = for_rows.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag));
    let Some(flag) = surfacing.flag_for_points().filter(|&flag| flag != "--flat").or(for_rows) else { return Ok(tin) };
    let name = &points.summary().files[0].name;
    Err(Error::Options(format!(
        "{name} is a finished TIN, which {flag} cannot change; add --as-points to make a new surface from its vertices"
    )))
}
