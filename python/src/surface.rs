//! A surface, and all that can be asked of it.

use crate::keywords::Keywords;
use crate::{specs, work};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use scatterloft::job::{ExportSpec, MadeSurface, Report, Run, VolumeSummary};
use scatterloft::{Against, Failure, Format, Xy};
use std::path::PathBuf;
use std::sync::Arc;

/// Arrays cross flat, and get their shape in Python.
type FlatArray<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, module = "scatterloft._native")]
pub struct Surface {
    made: Arc<MadeSurface>,
    /// Those that it was made with serve all later work.
    threads: Option<usize>,
    /// The report on its making, as JSON.
    #[pyo3(get)]
    report: String,
}

impl Surface {
    pub fn make(
        warn: &Bound<PyAny>,
        threads: Option<usize>,
        steps: impl FnOnce(&mut Run) -> Result<MadeSurface, Failure> + Send + 'static,
    ) -> PyResult<Self> {
        let (made, report) = work::run(warn, threads, steps)?;
        Ok(Self { made: Arc::new(made), threads, report: report.to_json() })
    }

    fn run<T: Send + 'static>(
        &self,
        warn: &Bound<PyAny>,
        steps: impl FnOnce(&mut Run, &MadeSurface) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<(T, Report)> {
        let made = Arc::clone(&self.made);
        work::run(warn, self.threads, move |run| steps(run, &made))
    }
}

fn export_spec(function: &'static str, paths: Vec<PathBuf>, options: &Bound<PyDict>) -> PyResult<ExportSpec> {
    let mut keywords = Keywords::new(function, options)?;
    let spec = specs::export_spec(paths, &mut keywords)?;
    keywords.finish()?;
    Ok(spec)
}

#[pymethods]
impl Surface {
    /// The least and the greatest x, y and z of its vertices.
    fn bounds(&self) -> [[f64; 3]; 2] {
        let bounds = self.made.surface().bounds();
        [bounds.min.into(), bounds.max.into()]
    }

    fn crs(&self) -> Option<String> {
        self.made.surface().crs().map(|crs| crs.to_string())
    }

    fn units(&self) -> Option<String> {
        self.made.unit().map(|unit| unit.to_string())
    }

    /// For each place its height, or with `slopes` its two slopes.
    fn sample<'py>(
        &self,
        warn: &Bound<'py, PyAny>,
        x: PyReadonlyArray1<f64>,
        y: PyReadonlyArray1<f64>,
        slopes: bool,
    ) -> PyResult<FlatArray<'py, f64>> {
        let places: Vec<Xy> = x.as_array().iter().zip(y.as_array()).map(|(&x, &y)| Xy::new(x, y)).collect();
        let (numbers, _) = self.run(warn, move |run, made| {
            let mut numbers = Vec::with_capacity(places.len() * if slopes { 2 } else { 1 });
            run.sample_in_parts(made, &places, |sample| {
                if slopes {
                    numbers.extend(sample.map_or([f64::NAN; 2], |sample| [sample.slope.x, sample.slope.y]));
                } else {
                    numbers.push(sample.map_or(f64::NAN, |sample| sample.z));
                }
            })?;
            Ok(numbers)
        })?;
        Ok(PyArray1::from_vec(warn.py(), numbers))
    }

    fn mesh<'py>(
        &self,
        warn: &Bound<'py, PyAny>,
        options: &Bound<PyDict>,
    ) -> PyResult<(FlatArray<'py, f64>, FlatArray<'py, i64>)> {
        let spec = export_spec("mesh", Vec::new(), options)?;
        let ((vertices, faces), _) = self.run(warn, move |run, made| {
            let mesh = run.tessellate(made, &spec)?;
            let vertices: Vec<f64> = mesh.vertices.into_iter().flat_map(<[f64; 3]>::from).collect();
            Ok((vertices, mesh.triangles.into_iter().flatten().map(i64::from).collect()))
        })?;
        Ok((PyArray1::from_vec(warn.py(), vertices), PyArray1::from_vec(warn.py(), faces)))
    }

    /// Gives the report, as JSON.
    fn write(&self, warn: &Bound<PyAny>, paths: Vec<PathBuf>, options: &Bound<PyDict>) -> PyResult<String> {
        let spec = export_spec("write", paths, options)?;
        let ((), report) = self.run(warn, move |run, made| run.export(made, &spec))?;
        Ok(report.to_json())
    }

    /// The surface file, or else the map as PNG.
    fn encoded(&self, warn: &Bound<PyAny>, as_map: bool) -> PyResult<Vec<u8>> {
        let format = if as_map { Format::Png } else { Format::Json };
        Ok(self.run(warn, move |run, made| run.encode(made, format))?.0)
    }

    /// Each line's level, and its x and y in turn. They are also written to `paths`.
    fn contours<'py>(
        &self,
        warn: &Bound<'py, PyAny>,
        paths: Vec<PathBuf>,
        options: &Bound<PyDict>,
    ) -> PyResult<Vec<(f64, FlatArray<'py, f64>)>> {
        let mut keywords = Keywords::new("contours", options)?;
        let options = specs::contour_options(&mut keywords)?;
        keywords.finish()?;
        let (contours, _) = self.run(warn, move |run, made| run.contours(made, &options, &specs::targets(paths)))?;
        let flat = |points: &[Xy]| PyArray1::from_iter(warn.py(), points.iter().flat_map(|point| [point.x, point.y]));
        Ok(contours.lines().iter().map(|line| (line.level, flat(&line.points))).collect())
    }

    /// Against another surface, a level, or with neither its own border. Gives the area, above, below, net and error.
    fn volume(
        &self,
        warn: &Bound<PyAny>,
        level: Option<f64>,
        other: Option<PyRef<Self>>,
        paths: Vec<PathBuf>,
        options: &Bound<PyDict>,
    ) -> PyResult<[f64; 5]> {
        let maps = export_spec("volume", paths, options)?;
        let other = other.map(|other| Arc::clone(&other.made));
        let (volume, _) = self.run(warn, move |run, made| match other {
            Some(other) => run.volume_between(made, &other, &maps),
            None => run.volume(made, level.map_or(Against::Border, Against::Level), &maps),
        })?;
        let VolumeSummary { area, above, below, net, error, .. } = volume;
        Ok([area, above, below, net, error])
    }
}
