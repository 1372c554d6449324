//! The functions that read inputs.

use crate::errors::raised;
use crate::flags::values::Thin;
use crate::inputs::{Arrays, Input};
use crate::keywords::{ForFit, ForInterpolate, ForTiles, parse};
use crate::load::{Loader, outlines};
use crate::surface::{Origin, Surface};
use crate::work;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use scatterloft::{Error, MeshOptions, Points, Source, SurfaceOptions};
use std::ffi::OsString;
use std::path::PathBuf;

fn sources(inputs: Vec<Input>) -> Vec<Source> {
    inputs.into_iter().map(Input::source).collect()
}

fn files(inputs: &[Input], others: Vec<PathBuf>) -> Vec<PathBuf> {
    inputs
        .iter()
        .filter_map(Input::path)
        .chain(others.iter().filter_map(|path| std::path::absolute(path).ok()))
        .collect()
}

/// With `covers_hull`, no slivers are peeled off the border.
#[pyfunction]
pub fn interpolate(
    tell: &Bound<PyAny>,
    inputs: Vec<Input>,
    flags: Vec<OsString>,
    lines: Arrays,
    covers_hull: bool,
) -> PyResult<Surface> {
    let ForInterpolate { reading, surfacing, max_triangles, threads } = parse(flags)?;
    if (surfacing.thin == Some(Thin::Auto)) != max_triangles.is_some() {
        return Err(PyValueError::new_err("here thin=\"auto\" and `max_triangles` go together; give both or neither"));
    }
    let files = files(&inputs, surfacing.files());
    let origin = Origin { files, units: reading.units, threads: threads.count(), max_triangles };
    let drawn = lines.drawn().map_err(raised)?;
    let (surface, report) = work::run(tell, origin.threads, move |progress, report| {
        let (reading, surfacing) = (&reading, &surfacing);
        let [mut boundaries, mut holes] = outlines(&surfacing.outline, report)?;
        boundaries.extend(drawn.boundaries);
        holes.extend(drawn.holes);
        let (mut breaklines, mut is_made) = (drawn.breaklines, false);
        let make = |points: &Points, options: &SurfaceOptions| {
            let mut options = options.clone();
            options.breaklines.extend(breaklines.take());
            (options.network.keeps_slivers, is_made) = (covers_hull, true);
            if max_triangles.is_none() {
                return scatterloft::Surface::interpolate(points, &options)?.trimmed(&boundaries, &holes);
            }
            let mesh = MeshOptions::default().with_max_triangles(max_triangles);
            scatterloft::Surface::thinned_to_fit(points, &options, &boundaries, &holes, &mesh)
        };
        let loader = Loader { reading, surfacing, breaklines: &surfacing.breaklines, frame_of: None, progress };
        let mut surface = loader.load_with(sources(inputs), report, make)?.accepted()?;
        if breaklines.is_some() {
            return Err(Error::Options("--breaklines cannot change a finished surface; give its points".into()));
        } else if !is_made {
            surface = surface.trimmed(&boundaries, &holes)?;
        }
        report.surface(&surface);
        Ok(surface)
    })?;
    Ok(Surface::new(surface, origin, &report))
}

#[pyfunction]
pub fn fit(tell: &Bound<PyAny>, inputs: Vec<Input>, flags: Vec<OsString>, lines: Arrays) -> PyResult<Surface> {
    let ForFit { reading, fitting, outline, threads } = parse(flags)?;
    if fitting.curve {
        return Err(PyValueError::new_err(
            "a curve is no surface; fit one with the command, `scatterloft fit --curve`",
        ));
    }
    let files = files(&inputs, outline.files());
    let origin = Origin { files, units: reading.units, threads: threads.count(), max_triangles: None };
    let drawn = lines.drawn().map_err(raised)?;
    let (surface, report) = work::run(tell, origin.threads, move |progress, report| {
        let [mut boundaries, mut holes] = outlines(&outline, report)?;
        boundaries.extend(drawn.boundaries);
        holes.extend(drawn.holes);
        let surface = fitting.surface(sources(inputs), &reading, progress, report)?.trimmed(&boundaries, &holes)?;
        report.surface(&surface);
        Ok(surface)
    })?;
    Ok(Surface::new(surface, origin, &report))
}

#[pyfunction]
pub fn load(tell: &Bound<PyAny>, input: Input) -> PyResult<Surface> {
    let origin = Origin { files: input.path().into_iter().collect(), ..Origin::default() };
    let (surface, report) = work::run(tell, None, move |_, report| {
        scatterloft::Surface::read(input.source()).inspect(|surface| report.surface(surface))
    })?;
    Ok(Surface::new(surface, origin, &report))
}

/// Gives the tiles' paths.
#[pyfunction]
pub fn tiles(tell: &Bound<PyAny>, inputs: Vec<Input>, flags: Vec<OsString>) -> PyResult<Vec<PathBuf>> {
    let ForTiles { reading, cutting, threads } = parse(flags)?;
    let cut = move |progress: &_, report: &mut _| cutting.cut(sources(inputs), &reading, progress, report);
    Ok(work::run(tell, threads.count(), cut)?.0)
}
