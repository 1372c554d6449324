//! A surface, and all that can be asked of it.

use crate::contours::Levelling;
use crate::errors::raised;
use crate::flags::Meshing;
use crate::keywords::{ForWrite, parse};
use crate::report::Report;
use crate::{paths, unheeded, work};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use scatterloft::{
    Against, Destination, Format, MeshOptions, Output, OutputGroup, Progress, Result, Stage, Subject, Unit, Xy,
};
use serde_json::json;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

/// Arrays cross flat, and get their shape in Python.
type Flat<'py, T> = Bound<'py, PyArray1<T>>;

/// So many places are sampled between two looks for an interrupt.
const PLACES_AT_ONCE: usize = 1 << 21;

/// What a surface keeps of the call that made it.
#[derive(Clone, Default)]
pub struct Origin {
    /// No output may replace these.
    pub files: Vec<PathBuf>,
    pub units: Option<Unit>,
    pub threads: Option<usize>,
    /// The count that it was thinned for.
    pub max_triangles: Option<u64>,
}

#[pyclass(frozen, module = "scatterloft._native")]
pub struct Surface {
    surface: Arc<scatterloft::Surface>,
    origin: Origin,
    /// The command's report, as JSON.
    #[pyo3(get)]
    report: String,
}

/// Files for a run, which appear only if it ends well.
struct Files {
    group: OutputGroup,
    named: Vec<(PathBuf, Format)>,
}

impl Files {
    fn new(paths: Vec<PathBuf>, subject: Subject, inputs: &[PathBuf]) -> PyResult<Self> {
        paths::check(inputs, &paths).map_err(raised)?;
        let named =
            paths.into_iter().map(|path| Output::file_for(&path, subject).map(|output| (path, output.format())));
        Ok(Self { group: OutputGroup::default(), named: named.collect::<Result<_>>().map_err(raised)? })
    }

    fn formats(&self) -> Vec<Format> {
        self.named.iter().map(|&(_, format)| format).collect()
    }

    fn outputs(&self) -> Vec<Output<'static>> {
        self.named.iter().map(|(path, format)| Output::new(self.group.file(path), *format)).collect()
    }
}

impl Surface {
    pub fn new(surface: scatterloft::Surface, origin: Origin, report: &Report) -> Self {
        Self { surface: Arc::new(surface), origin, report: report.json().to_string() }
    }

    fn run<T: Send + 'static>(
        &self,
        tell: &Bound<PyAny>,
        work: impl FnOnce(&scatterloft::Surface, &Progress, &mut Report) -> Result<T> + Send + 'static,
    ) -> PyResult<(T, Report)> {
        let surface = Arc::clone(&self.surface);
        work::run(tell, self.origin.threads, move |progress, report| work(&surface, progress, report))
    }

    /// Runs work that writes to some files, and delivers those.
    fn deliver<T: Send + 'static>(
        &self,
        tell: &Bound<PyAny>,
        files: Files,
        work: impl FnOnce(&scatterloft::Surface, &Files, &Progress, &mut Report) -> Result<T> + Send + 'static,
    ) -> PyResult<(T, Report)> {
        let group = files.group.clone();
        let done = self.run(tell, move |surface, progress, report| work(surface, &files, progress, report))?;
        tell.py().detach(|| group.commit()).map_err(raised)?;
        Ok(done)
    }

    fn files(&self, paths: Vec<PathBuf>, subject: Subject) -> PyResult<Files> {
        Files::new(paths, subject, &self.origin.files)
    }

    fn mesh_options(&self, given: &ForWrite) -> MeshOptions {
        let mut options = given.meshing.options_in(given.units.or(self.origin.units));
        if options.tolerance.is_none() {
            options.max_triangles = options.max_triangles.or(self.origin.max_triangles);
        }
        options
    }
}

#[pymethods]
impl Surface {
    /// The least and the greatest x, y and z of its vertices.
    fn bounds(&self) -> [[f64; 3]; 2] {
        let bounds = self.surface.bounds();
        [bounds.min.into(), bounds.max.into()]
    }

    fn crs(&self) -> Option<String> {
        self.surface.crs().map(|crs| crs.to_string())
    }

    fn units(&self) -> Option<String> {
        self.origin.units.or(self.surface.unit()).map(|unit| unit.to_string())
    }

    /// For each place its height, or with `slopes` its two slopes.
    fn sample<'py>(
        &self,
        tell: &Bound<'py, PyAny>,
        x: PyReadonlyArray1<f64>,
        y: PyReadonlyArray1<f64>,
        slopes: bool,
    ) -> PyResult<Flat<'py, f64>> {
        let places: Vec<Xy> = x.as_array().iter().zip(y.as_array()).map(|(&x, &y)| Xy::new(x, y)).collect();
        let (numbers, _) = self.run(tell, move |surface, progress, _| {
            let mut numbers = Vec::with_capacity(places.len() * if slopes { 2 } else { 1 });
            for some in places.chunks(PLACES_AT_ONCE) {
                progress.report(Stage::Measuring, 0, None);
                for sample in surface.sample_all(some) {
                    match slopes {
                        true => numbers.extend(sample.map_or([f64::NAN; 2], |it| [it.slope.x, it.slope.y])),
                        false => numbers.push(sample.map_or(f64::NAN, |it| it.z)),
                    }
                }
            }
            Ok(numbers)
        })?;
        Ok(PyArray1::from_vec(tell.py(), numbers))
    }

    fn mesh<'py>(&self, tell: &Bound<'py, PyAny>, flags: Vec<OsString>) -> PyResult<(Flat<'py, f64>, Flat<'py, i64>)> {
        let given: ForWrite = parse(flags)?;
        let options = self.mesh_options(&given);
        let ((vertices, faces), _) = self.run(tell, move |surface, progress, report| {
            let idle = [
                ("--ascii", options.ascii),
                ("--normals", options.normals),
                ("--cell", options.cell.is_some()),
                ("--grid-origin", options.grid_origin.is_some()),
            ];
            unheeded::warn(report, &idle, "on a mesh in memory");
            let options = options.with_progress(progress.clone());
            let leaner = surface.within_budget(&options)?;
            report
                .warn(leaner.as_ref().and_then(|leaner| leaner.warnings().last_chunk::<1>()).map_or(&[], |last| last));
            let mesh = leaner.as_ref().unwrap_or(surface).tessellate(&options)?;
            let vertices: Vec<f64> = mesh.vertices.into_iter().flat_map(<[f64; 3]>::from).collect();
            Ok((vertices, mesh.triangles.into_iter().flatten().map(i64::from).collect()))
        })?;
        Ok((PyArray1::from_vec(tell.py(), vertices), PyArray1::from_vec(tell.py(), faces)))
    }

    /// Gives the report.
    fn write(&self, tell: &Bound<PyAny>, paths: Vec<PathBuf>, flags: Vec<OsString>) -> PyResult<String> {
        let given: ForWrite = parse(flags)?;
        let (options, files) = (self.mesh_options(&given), self.files(paths, Subject::Surface)?);
        options.validate_for(&files.formats()).map_err(raised)?;
        let ((), report) = self.deliver(tell, files, move |surface, files, progress, report| {
            let outputs = files.outputs();
            unheeded::by_outputs(&given.meshing, &outputs, false, report);
            report.outputs(&surface.write(outputs, &options.with_progress(progress.clone()))?);
            Ok(())
        })?;
        Ok(report.json().to_string())
    }

    /// The surface file, or else the map as PNG.
    fn encoded(&self, tell: &Bound<PyAny>, as_map: bool) -> PyResult<Vec<u8>> {
        let (format, units) = (if as_map { Format::Png } else { Format::Json }, self.origin.units);
        let encode = move |surface: &scatterloft::Surface, progress: &Progress, _: &mut Report| {
            let mut bytes = Vec::new();
            let options = MeshOptions::default().with_units(units).with_progress(progress.clone());
            surface.write([Output::new(Destination::stream("surface", &mut bytes), format)], &options)?;
            Ok(bytes)
        };
        Ok(self.run(tell, encode)?.0)
    }

    /// Each line's level and its x and y in turn. They are also written to `paths`.
    fn contours<'py>(
        &self,
        tell: &Bound<'py, PyAny>,
        paths: Vec<PathBuf>,
        flags: Vec<OsString>,
    ) -> PyResult<Vec<(f64, Flat<'py, f64>)>> {
        let options = parse::<Levelling>(flags)?.options(self.origin.units).map_err(raised)?;
        let files = self.files(paths, Subject::Contours)?;
        let (contours, _) = self.deliver(tell, files, move |surface, files, progress, report| {
            let contours = surface.contours(&options.with_progress(progress.clone()))?;
            report.warn(contours.warnings());
            if !files.named.is_empty() {
                report.outputs(&contours.write(files.outputs())?);
            }
            Ok(contours)
        })?;
        let flat = |points: &[Xy]| PyArray1::from_iter(tell.py(), points.iter().flat_map(|point| [point.x, point.y]));
        Ok(contours.lines().iter().map(|line| (line.level, flat(&line.points))).collect())
    }

    /// Against another surface, a level, or with neither its own border. Gives the figures as JSON.
    fn volume(
        &self,
        tell: &Bound<PyAny>,
        level: Option<f64>,
        other: Option<PyRef<Self>>,
        paths: Vec<PathBuf>,
        flags: Vec<OsString>,
    ) -> PyResult<String> {
        let Meshing { cell, grid_origin, .. } = parse::<ForWrite>(flags)?.meshing;
        if let Some(other) = &other {
            let both = |of: fn(&Self) -> Option<String>| of(self).zip(of(other)).filter(|(own, its)| own != its);
            if let Some((own, its)) = both(Self::crs).or(both(Self::units)) {
                return Err(PyValueError::new_err(format!(
                    "this surface is in {own} and the other in {its}; make both with the same `to_crs` or `units`"
                )));
            }
            paths::check(&other.origin.files, &paths).map_err(raised)?;
        }
        let other = other.map(|other| Arc::clone(&other.surface));
        let options =
            MeshOptions::default().with_cell(cell).with_grid_origin(grid_origin).with_units(self.origin.units);
        let files = self.files(paths, Subject::Difference)?;
        let (volume, _) = self.deliver(tell, files, move |surface, files, progress, report| {
            let against = other.as_deref().map(Against::Surface).or(level.map(Against::Level));
            let comparison = surface.compared(against.unwrap_or(Against::Border))?.with_progress(progress.clone());
            let volume = comparison.volume()?;
            report.warnings.extend(crate::volume::doubt(surface, &volume, false));
            if !files.formats().into_iter().any(Format::is_grid) {
                let idle = [("--cell", cell.is_some()), ("--grid-origin", grid_origin.is_some())];
                unheeded::warn(report, &idle, "here: no output is a grid");
            }
            if !files.named.is_empty() {
                report.outputs(&comparison.write(files.outputs(), &options.with_progress(progress.clone()))?);
            }
            Ok(volume)
        })?;
        let scatterloft::Volume { area, above, below, net, error, .. } = volume;
        Ok(json!({"area": area, "above": above, "below": below, "net": net, "error": error}).to_string())
    }
}
