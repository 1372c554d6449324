//! `--out-dir`: a batch, with its bar, its messages as they come, and a line of the report for each input.

use super::flags::{CommonFlags, OutputFlags};
use super::progress::{ProgressDisplay, StageLog};
use super::session::{self, print_note};
use crate::base::Result;
use crate::base::wording::grouped;
use crate::job::{Batch, BatchEntry, BatchObserver, BatchStatus, Context, Job, Run};
use std::sync::OnceLock;

/// Does a job once for all inputs together, or with `--out-dir` for each. The flags give it its targets.
pub fn run_each_or_once(common: &CommonFlags, outputs: &OutputFlags, mut job: Job) -> Result<u8> {
    if let Some(folder) = &outputs.out_dir {
        return run_batch(
            common,
            &Batch { skip_existing: outputs.skip_existing, ..Batch::new(job, folder, &outputs.to) },
        );
    }
    if let Some(subject) = job.task.subject() {
        job.task = job.task.with_targets(outputs.targets(subject)?);
    }
    session::run_once(common, &job, None)
}

/// What is kept of an input that has ended.
struct Outcome {
    status: BatchStatus,
    report_line: String,
}

struct Observer {
    display: ProgressDisplay,
    has_timings: bool,
    /// One for each input, as are the outcomes.
    logs: Vec<StageLog>,
    outcomes: Vec<OnceLock<Outcome>>,
}

impl BatchObserver for Observer {
    fn context(&self, index: usize) -> Context {
        Context::default().with_progress(self.logs[index].progress(None))
    }

    fn ended(&self, index: usize, BatchEntry { input, status, report }: BatchEntry) {
        let log = &self.logs[index];
        let mut sections = match &status {
            BatchStatus::Skipped => vec![("skipped", true.into())],
            BatchStatus::Failed(failure) => vec![("error", failure.to_string().into())],
            BatchStatus::Done | BatchStatus::Empty => Vec::new(),
        };
        if self.has_timings {
            sections.push(("seconds", log.seconds()));
        }
        self.display.suspend(|| {
            if let BatchStatus::Failed(failure) = &status {
                print_note(format_args!("error: {}", input.name_in(failure.diagnostic())));
            }
            for warning in report.warnings.iter().filter(|warning| !log.has_printed(warning)) {
                print_note(format_args!("warning: {}", input.name_in(warning.diagnostic())));
            }
        });
        self.display.advance();
        let report_line = report.to_json_with(Some(input.to_string()), sections);
        self.outcomes[index].get_or_init(|| Outcome { status, report_line });
    }
}

fn run_batch(common: &CommonFlags, batch: &Batch) -> Result<u8> {
    let report_target = common.report_target();
    let targets = batch.plan(report_target.as_slice())?;
    session::prepare(common, &batch.job.read.inputs)?;
    batch.create_folder(&targets)?;
    let report_run = Run::new(Context::default());
    if let Some(target) = &report_target {
        report_run.destination(target).check_writable()?;
    }

    let observer = Observer {
        display: ProgressDisplay::of_files(common.quiet, targets.len()),
        has_timings: common.timings,
        logs: targets.iter().map(|_| StageLog::default()).collect(),
        outcomes: targets.iter().map(|_| OnceLock::new()).collect(),
    };
    batch.run_planned(&targets, &observer);
    drop(observer.display);
    let outcomes: Vec<Outcome> = observer.outcomes.into_iter().filter_map(OnceLock::into_inner).collect();

    let count = |is_counted: fn(&BatchStatus) -> bool| outcomes.iter().filter(|each| is_counted(&each.status)).count();
    let failed = count(|status| matches!(status, BatchStatus::Failed(_)));
    if !common.quiet {
        let done = grouped(count(|status| matches!(status, BatchStatus::Done)));
        let skipped = grouped(count(|status| matches!(status, BatchStatus::Skipped)));
        let empty = match count(|status| matches!(status, BatchStatus::Empty)) {
            0 => String::new(),
            empty => format!("{} empty, ", grouped(empty)),
        };
        let folder = batch.folder.display();
        print_note(format_args!("{folder}: {done} done, {skipped} there already, {empty}{} failed", grouped(failed)));
    }
    if let Some(target) = &report_target {
        let lines: Vec<String> = outcomes.into_iter().map(|outcome| outcome.report_line).collect();
        let written = session::write_lines(report_run.destination(target), &lines).and_then(|()| report_run.commit());
        // A closed pipe must not hide that files have failed.
        written.or_else(|failure| if failure.is_closed_pipe() { Ok(()) } else { Err(failure) })?;
    }
    Ok(u8::from(failed > 0))
}
