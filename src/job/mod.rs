//! A whole run as a value: specifications go in, and a [`Report`] comes out.
//!
//! The command and the Python package only translate their flags and keywords into these specifications, so a job has the
//! same checks, warnings and outputs wherever it is started. There is no global state: any number of jobs can run in one
//! process, each with its own [`Context`].
//!
//! ```
//! use scatterloft::job::{Context, ExportSpec, Job, ReadSpec, SurfaceSpec, Task};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let (survey, mesh) = (folder.path().join("survey.csv"), folder.path().join("site.obj"));
//! # std::fs::write(&survey, "x,y,z\n0,0,1\n4,0,3\n4,3,3\n0,3,1\n").unwrap();
//! let task = Task::Convert(SurfaceSpec::default(), ExportSpec::files([mesh]));
//! let report = Job::new(ReadSpec::files([survey]), task).run(Context::default())?;
//! assert_eq!(report.surface.unwrap().plan_area, 12.0);
//! # Ok::<(), scatterloft::Failure>(())
//! ```
//!
//! A [`Run`] takes the same steps one by one, for a program that keeps the surface.

mod batch;
mod context;
mod export;
mod fitting;
mod loading;
pub(crate) mod paths;
mod report;
mod run;
mod sampling;
mod spec;
mod task;
mod unused_options;
mod volume;

pub use batch::{Batch, BatchEntry, BatchObserver, BatchStatus};
pub use context::Context;
pub use loading::MadeSurface;
#[cfg(feature = "cli")]
pub(crate) use report::REPORT_FORMAT;
pub use report::{Construction, ContourSummary, Report, SampleSummary, VolumePart, VolumeSummary};
pub use run::Run;
pub use spec::{
    Choice, ExportSpec, Input, LineInput, NetworkSpec, ReadSpec, SampleSpec, SecondSurfaceSpec, SurfaceSpec, Target,
    Thin, VolumeReference, VolumeSpec, values,
};
pub use task::{Job, Task};
