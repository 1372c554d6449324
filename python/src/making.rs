//! The functions that read inputs.

use crate::inputs::{GivenInput, LineArrays};
use crate::keywords::{Keywords, path};
use crate::surface::Surface;
use crate::{specs, work};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use scatterloft::TileOptions;
use scatterloft::job::{ExportSpec, Job, Task, Thin};
use std::path::PathBuf;

/// With `covers_hull`, no slivers are peeled off the border.
#[pyfunction]
pub fn interpolate(
    warn: &Bound<PyAny>,
    inputs: Vec<GivenInput>,
    options: &Bound<PyDict>,
    lines: LineArrays,
    covers_hull: bool,
) -> PyResult<Surface> {
    let mut keywords = Keywords::new("interpolate", options)?;
    let read = specs::read_spec(inputs, &mut keywords)?;
    let mut spec = specs::surface_spec(&mut keywords)?;
    let mut mesh = ExportSpec::default();
    mesh.max_triangles = keywords.count("max_triangles")?;
    let threads = specs::threads(&mut keywords)?;
    keywords.finish()?;
    if (spec.thin == Some(Thin::Auto)) != mesh.max_triangles.is_some() {
        return Err(PyValueError::new_err("here thin=\"auto\" and `max_triangles` go together; give both or neither"));
    }
    lines.add_to(&mut spec)?;
    spec.network.keeps_slivers = covers_hull;
    Surface::make(warn, threads, move |run| run.make_surface(&read, &spec, Some(&mesh)))
}

#[pyfunction]
pub fn fit(
    warn: &Bound<PyAny>,
    inputs: Vec<GivenInput>,
    options: &Bound<PyDict>,
    lines: LineArrays,
) -> PyResult<Surface> {
    let mut keywords = Keywords::new("fit", options)?;
    let read = specs::read_spec(inputs, &mut keywords)?;
    let mut spec = specs::trimmed_spec(&mut keywords)?;
    spec.fit = Some(specs::fit_options(&mut keywords)?);
    let threads = specs::threads(&mut keywords)?;
    keywords.finish()?;
    lines.add_to(&mut spec)?;
    Surface::make(warn, threads, move |run| run.make_surface(&read, &spec, None))
}

#[pyfunction]
pub fn load(warn: &Bound<PyAny>, input: GivenInput) -> PyResult<Surface> {
    let input = input.into_input()?;
    Surface::make(warn, None, move |run| run.open_surface(&input))
}

/// Gives the tiles' paths.
#[pyfunction]
pub fn tiles(warn: &Bound<PyAny>, inputs: Vec<GivenInput>, options: &Bound<PyDict>) -> PyResult<Vec<PathBuf>> {
    let mut keywords = Keywords::new("tiles", options)?;
    let read = specs::read_spec(inputs, &mut keywords)?;
    let (Some(size), Some(folder)) = (keywords.number("size")?, keywords.value("out_dir", path)?) else {
        return Err(PyValueError::new_err("tiles() needs `size` and `out_dir`"));
    };
    let options =
        TileOptions::new(size).with_margin(keywords.number("margin")?).with_replace(keywords.flag("replace")?);
    let threads = specs::threads(&mut keywords)?;
    keywords.finish()?;
    let job = Job::new(read, Task::Tiles(options, folder));
    let ((), report) = work::run(warn, threads, move |run| run.execute(&job))?;
    Ok(report.tiles.map(|tiles| tiles.paths).unwrap_or_default())
}
