//! What the command does around one job: checks and threads before it, the report and the summary after it.

use super::flags::CommonFlags;
use super::progress::{ProgressDisplay, StageLog};
use super::{overwriting, words};
use crate::base::{Failure, Result, Warning, message};
use crate::files::Destination;
use crate::job::{Context, Input, Job, Run, Target};
use std::io::Write;

/// Prints to standard error. If that is closed, there is nobody left to tell.
pub fn print_note(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub fn standard_output() -> Destination<'static> {
    Destination::stream("-", std::io::stdout())
}

/// Checks the report's name, and starts the threads.
pub fn prepare(common: &CommonFlags, inputs: &[Input]) -> Result<()> {
    if let Some(report) = common.report.as_ref().filter(|_| !common.force) {
        overwriting::check_report(report, inputs)?;
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(common.threads.map_or(0, usize::from));
    pool.build_global()
        .map_err(|error| Failure::options(message!("cannot start the threads ({}); lower --threads", error)))
}

/// Does a job. Its outputs, its findings and the report appear together, or not at all. `flag_warning` is about a flag that
/// the job knows nothing of.
pub fn run_once(common: &CommonFlags, job: &Job, flag_warning: Option<Warning>) -> Result<u8> {
    let report_target = common.report_target();
    job.check(report_target.as_slice())?;
    prepare(common, &job.read.inputs)?;
    let log = StageLog::default();
    let display = ProgressDisplay::new(common.quiet);
    let mut run = Run::new(Context::default().with_progress(log.progress(Some(&display))));
    if let Some(target) = &report_target {
        run.destination(target).check_writable()?;
    }
    let outcome = run.execute(job);
    drop(display);
    let timings = if common.timings { vec![("seconds", log.seconds())] } else { Vec::new() };

    run.report.warnings.extend(flag_warning.filter(|_| outcome.is_ok()));
    for warning in run.report().warnings.iter().filter(|warning| !log.has_printed(warning)) {
        print_note(format_args!("warning: {warning}"));
    }
    let report_takes_standard_output = report_target == Some(Target::standard_output());
    let findings = if report_takes_standard_output { Vec::new() } else { words::findings(job, run.report()) };
    if let Err(failure) = outcome {
        // The findings may explain the failure, but a failure to print them must not hide it.
        let _ = write_lines(standard_output(), &findings);
        return Err(failure);
    }
    write_lines(run.destination(&Target::standard_output()), &findings)?;
    if let Some(target) = &report_target {
        write_lines(run.destination(target), &[run.report().to_json_with(None, timings)])?;
    }
    run.commit()?;
    if !common.quiet {
        for line in words::summary(job, run.report()) {
            print_note(line);
        }
    }
    Ok(0)
}

/// With no lines, it leaves the destination alone.
pub fn write_lines(destination: Destination, lines: &[String]) -> Result<()> {
    if lines.is_empty() {
        return Ok(());
    }
    destination.write_with(|out| writeln!(out, "{}", lines.join("\n")))
}
