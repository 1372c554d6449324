//! Keywords as specifications. Each is the command's flag of the same name.

use crate::errors::exception;
use crate::inputs::GivenInput;
use crate::keywords::{Keywords, items, joined, number, path, text};
use pyo3::prelude::*;
use scatterloft::job::{ExportSpec, LineInput, ReadSpec, SurfaceSpec, Target, values};
use scatterloft::{Base, Columns, ContourOptions, FitOptions, ReadOptions, Xy};
use std::path::PathBuf;

pub fn threads(keywords: &mut Keywords) -> PyResult<Option<usize>> {
    keywords.parsed("threads", |text| match text.parse::<u16>() {
        Ok(count @ 1..) => Ok(count.into()),
        _ => Err(format!("{text} is not a count of threads")),
    })
}

pub fn read_spec(inputs: Vec<GivenInput>, keywords: &mut Keywords) -> PyResult<ReadSpec> {
    let mut options = ReadOptions::default();
    options.columns = keywords.value("columns", columns)?.unwrap_or_default();
    options.delimiter = keywords.parsed("delimiter", values::delimiter)?;
    options.encoding = keywords.value("encoding", |value| Ok(text(value)))?;
    options.decimal = keywords.choice("decimal")?;
    options.nodata = keywords.list("nodata", number)?;
    options.duplicates = keywords.choice("duplicates")?.unwrap_or_default();
    options.merge_distance = keywords.number("merge_distance")?;
    options.outliers = keywords.choice("outliers")?.unwrap_or_default();
    options.classes = keywords.parsed("classes", str::parse)?.unwrap_or_default();
    options.crs = keywords.parsed("crs", str::parse)?;
    options.to_crs = keywords.parsed("to_crs", str::parse)?;
    options.units = keywords.parsed("units", str::parse)?;
    options.z_units = keywords.parsed("z_units", str::parse)?;
    options.as_points = keywords.flag("as_points")?;
    options.strict = keywords.flag("strict")?;
    let inputs = inputs.into_iter().map(GivenInput::into_input).collect::<PyResult<Vec<_>>>()?;
    Ok(ReadSpec::new(inputs, options))
}

/// As the command takes them, or as a mapping from roles to columns.
fn columns(value: &Bound<PyAny>) -> Result<Columns, String> {
    let written = match value.call_method0("items") {
        Ok(pairs) => items(&pairs).iter().map(|pair| joined(pair, "=")).collect::<Vec<_>>().join(","),
        Err(_) => joined(value, ","),
    };
    written.parse().map_err(|error: scatterloft::Error| error.to_string())
}

fn line_files(keywords: &mut Keywords, name: &'static str) -> PyResult<Vec<LineInput>> {
    keywords.list(name, |value| path(value).map(LineInput::file))
}

/// The default surface, with the boundaries and the holes.
pub fn trimmed_spec(keywords: &mut Keywords) -> PyResult<SurfaceSpec> {
    let mut spec = SurfaceSpec::default();
    spec.boundaries = line_files(keywords, "boundary")?;
    spec.holes = line_files(keywords, "hole")?;
    Ok(spec)
}

pub fn surface_spec(keywords: &mut Keywords) -> PyResult<SurfaceSpec> {
    let mut spec = trimmed_spec(keywords)?;
    spec.network.shape = keywords.choice("shape")?;
    spec.network.norm = keywords.parsed("norm", str::parse)?;
    spec.network.no_guard = keywords.flag("no_guard")?;
    spec.network.max_edge = keywords.number("max_edge")?;
    spec.fair = keywords.choice("fair")?;
    spec.split = keywords.choice("split")?;
    spec.flat = keywords.flag("flat")?;
    spec.max_gap = keywords.number("max_gap")?;
    spec.thin = keywords.parsed("thin", values::thin)?;
    spec.breaklines = line_files(keywords, "breaklines")?;
    spec.crossings = keywords.choice("crossings")?;
    Ok(spec)
}

pub fn fit_options(keywords: &mut Keywords) -> PyResult<FitOptions> {
    let mut options = FitOptions::default();
    options.curve = keywords.flag("curve")?;
    options.degree = keywords.count("degree")?.unwrap_or(options.degree);
    let spans = keywords.value("spans", |value| Ok(values::spans(&joined(value, "x"))?))?;
    options.spans = spans.map(|spans| spans.counts(options.curve)).transpose().map_err(exception)?;
    options.norm = keywords.choice("norm")?.unwrap_or(options.norm);
    options.convex = keywords.flag("convex")?;
    options.concave = keywords.flag("concave")?;
    options.min = keywords.number("min")?;
    options.max = keywords.number("max")?;
    options.increasing = keywords.value("increasing", directions)?.unwrap_or_default();
    let decreasing = keywords.value("decreasing", directions)?.unwrap_or_default();
    options.increasing.extend(decreasing.into_iter().map(|direction| -direction));
    options.convexity_level = keywords.count("convexity_level")?.unwrap_or(options.convexity_level);
    options.convexity_ratio = keywords.parsed("convexity_ratio", values::ratio)?.unwrap_or(options.convexity_ratio);
    options.elevate = keywords.count("elevate")?.unwrap_or(options.elevate);
    options.max_error = keywords.number("max_error")?;
    Ok(options)
}

/// One direction, as a word or a pair of numbers, or a sequence of such.
fn directions(value: &Bound<PyAny>) -> Result<Vec<Xy>, String> {
    let parts = items(value);
    let mut written: Vec<String> = parts.iter().map(|part| joined(part, ",")).collect();
    if parts.first().is_some_and(|first| number(first).is_ok()) {
        written = vec![written.join(",")];
    }
    written.iter().map(|text| Ok(values::direction(text)?)).collect()
}

pub fn export_spec(paths: Vec<PathBuf>, keywords: &mut Keywords) -> PyResult<ExportSpec> {
    let mut spec = ExportSpec::files(paths);
    spec.tolerance = keywords.number("tolerance")?;
    spec.max_triangles = keywords.count("max_triangles")?;
    spec.origin = keywords.parsed("origin", values::origin)?.unwrap_or_default();
    let default_base = keywords.flag("solid")?.then_some(Base::Auto);
    spec.solid = keywords.number("base")?.map(Base::At).or(default_base);
    spec.units = keywords.parsed("units", str::parse)?;
    spec.out_units = keywords.parsed("out_units", str::parse)?;
    spec.scale = keywords.number("scale")?;
    spec.z_scale = keywords.number("z_scale")?;
    spec.up = keywords.choice("up")?;
    spec.ascii = keywords.flag("ascii")?;
    spec.normals = keywords.flag("normals")?;
    spec.cell = keywords.number("cell")?;
    spec.grid_origin = keywords.parsed("grid_origin", values::place)?;
    Ok(spec)
}

pub fn contour_options(keywords: &mut Keywords) -> PyResult<ContourOptions> {
    let mut options = ContourOptions::default();
    options.interval = keywords.number("interval")?;
    options.offset = keywords.number("offset")?.unwrap_or(0.0);
    options.levels = keywords.parsed("levels", |text| text.split(',').map(|level| level.trim().parse()).collect())?;
    options.tolerance = keywords.number("tolerance")?;
    Ok(options)
}

pub fn targets(paths: Vec<PathBuf>) -> Vec<Target> {
    paths.into_iter().map(Target::file).collect()
}
