//! What every command does around its work: checks before it, the summary and the report after it.

use crate::flags::Common;
use crate::paths;
use crate::progress::{Clock, Display};
use crate::report::Report;
use scatterloft::{Error, Progress, Result};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Prints to standard error. If that is closed, there is nobody left to tell.
pub fn tell(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Checks the paths and starts the threads.
pub fn prepare(common: &Common, other_inputs: &[PathBuf], outputs: &[PathBuf]) -> Result<()> {
    paths::check(common.inputs.iter().chain(other_inputs), outputs.iter().chain(&common.report))?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(common.threads.map_or(0, usize::from));
    pool.build_global().map_err(|error| Error::Options(format!("cannot start the threads ({error}); lower --threads")))
}

pub fn once(
    common: &Common,
    other_inputs: &[PathBuf],
    outputs: &[PathBuf],
    work: impl FnOnce(&Progress, &mut Report) -> Result<()>,
) -> Result<ExitCode> {
    prepare(common, other_inputs, outputs)?;
    paths::check_folders(outputs.iter().chain(&common.report))?;
    let mut report = Report::default();
    let clock = Clock::default();
    let outcome = work(&Display::new(common.quiet).stages(&clock), &mut report);
    if common.timings {
        report.set("seconds", clock.seconds());
    }
    report.warnings.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
    print(&report.findings)?;
    outcome?;
    report.summary.iter().filter(|_| !common.quiet).for_each(tell);
    common
        .report
        .iter()
        .try_for_each(|path| paths::destination(path).write(|out| writeln!(out, "{}", report.json())))?;
    Ok(ExitCode::SUCCESS)
}

/// Writes to standard output.
fn print(findings: &[String]) -> Result<()> {
    if findings.is_empty() {
        return Ok(());
    }
    paths::destination(Path::new("-")).write(|out| writeln!(out, "{}", findings.join("\n")))
}
