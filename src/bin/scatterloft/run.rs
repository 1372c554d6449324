//! What every command does around its work: checks before it, the summary and the report after it.

use crate::flags::Common;
use crate::paths;
use crate::progress::{Clock, Display};
use crate::report::Report;
use scatterloft::{Error, OutputGroup, Progress, Result};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Prints to standard error. If that is closed, there is nobody left to tell.
pub fn tell(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Checks the paths and starts the threads.
pub fn prepare(common: &Common, other_inputs: &[PathBuf], outputs: &[PathBuf]) -> Result<()> {
    paths::check(common.inputs.iter().chain(other_inputs), outputs.iter().chain(&common.report))?;
    if let Some(report) = common.report.as_ref().filter(|_| !common.force) {
        paths::check_report(report, &common.inputs)?;
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(common.threads.map_or(0, usize::from));
    pool.build_global().map_err(|error| Error::Options(format!("cannot start the threads ({error}); lower --threads")))
}

/// Whether the reader of a pipe has only seen enough.
pub fn is_closed_pipe(error: &Error) -> bool {
    matches!(error, Error::Output { source, .. } if source.kind() == ErrorKind::BrokenPipe)
}

/// Does a command's work. Whatever that writes to a [`paths::destination`] appears together with the report, or not at
/// all.
pub fn once(
    common: &Common,
    other_inputs: &[PathBuf],
    outputs: &[PathBuf],
    work: impl FnOnce(&Progress, &mut Report) -> Result<()>,
) -> Result<ExitCode> {
    prepare(common, other_inputs, outputs)?;
    paths::check_writable(outputs.iter().chain(&common.report))?;
    let (mut report, clock, group) = (Report::default(), Clock::default(), OutputGroup::default());
    let outcome = paths::held_in(&group, || work(&Display::new(common.quiet).stages(&clock), &mut report));
    if common.timings {
        report.set("seconds", clock.seconds());
    }
    report.untold().for_each(|warning| tell(format_args!("warning: {warning}")));
    if let Err(error) = outcome {
        // The findings may explain the error, but a failure to print them must not hide it.
        let _ = print(&report.findings);
        return Err(error);
    }
    paths::held_in(&group, || {
        print(&report.findings)?;
        common
            .report
            .iter()
            .try_for_each(|path| paths::destination(path).write(|out| writeln!(out, "{}", report.json())))
    })?;
    group.commit()?;
    report.summary.iter().filter(|_| !common.quiet).for_each(tell);
    Ok(ExitCode::SUCCESS)
}

/// Writes to standard output.
fn print(findings: &[String]) -> Result<()> {
    if findings.is_empty() {
        return Ok(());
    }
    paths::destination(Path::new("-")).write(|out| writeln!(out, "{}", findings.join("\n")))
}
