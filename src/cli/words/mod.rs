//! A report in words: the summary on standard error, and the findings of `inspect` and `volume` on standard output.

mod figures;
mod inspection;
mod summary;
mod topics;
mod volume;

use crate::job::{Job, Report, Task};

/// What was done, for standard error.
pub fn summary(job: &Job, report: &Report) -> Vec<String> {
    match job.task {
        // It is all among the findings.
        Task::Inspect => Vec::new(),
        _ => summary::of_job(job, report).lines(),
    }
}

/// The answer of a command whose result is words. After a failure, as much of it as there is.
pub fn findings(job: &Job, report: &Report) -> Vec<String> {
    match &job.task {
        Task::Inspect => inspection::findings(report).lines(),
        Task::Volume(surface, spec) => volume::findings(&job.read, surface, spec, report).lines(),
        _ => Vec::new(),
    }
}
