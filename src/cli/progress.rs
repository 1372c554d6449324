//! A progress bar on standard error, if that is a terminal, and the time that each stage takes.

use crate::base::{Progress, Stage, Step, Warning};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use std::io::{IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}

fn name(stage: Stage) -> &'static str {
    match stage {
        Stage::Reading => "reading",
        Stage::Sorting => "sorting",
        Stage::Triangulating => "triangulating",
        Stage::Solving => "solving",
        Stage::Patching => "patching",
        Stage::Planning => "planning",
        Stage::Measuring => "measuring",
        Stage::Thinning => "thinning",
        Stage::Packing => "packing",
        Stage::Writing => "writing",
    }
}

/// What one job has told of itself so far. A clone is the same log.
#[derive(Clone, Default)]
pub struct StageLog(Arc<Mutex<Entries>>);

#[derive(Default)]
struct Entries {
    /// When each stage began.
    starts: Vec<(Stage, Instant)>,
    /// The warnings that could not wait, and so have been printed already.
    printed: Vec<Warning>,
}

impl StageLog {
    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps this log, and shows the stages on the bar, if there is one.
    pub fn progress(&self, display: Option<&ProgressDisplay>) -> Progress {
        let bar = display.and_then(|display| display.0.clone());
        let (for_steps, for_alarms) = (self.clone(), self.clone());
        let on_step = move |step: Step| {
            for_steps.note(step.stage);
            if let Some(bar) = &bar {
                show(bar, step);
            }
        };
        Progress::new(on_step).with_alarm(move |warning| {
            let _ = writeln!(std::io::stderr(), "warning: {warning}");
            for_alarms.entries().printed.push(warning);
        })
    }

    fn note(&self, stage: Stage) {
        let starts = &mut self.entries().starts;
        if starts.last().is_none_or(|&(last, _)| last != stage) {
            starts.push((stage, Instant::now()));
        }
    }

    pub fn has_printed(&self, warning: &Warning) -> bool {
        self.entries().printed.contains(warning)
    }

    /// By the stages' names, up to now.
    pub fn seconds(&self) -> Value {
        let starts = &self.entries().starts;
        let ends = starts.iter().skip(1).map(|&(_, start)| start).chain([Instant::now()]);
        let mut seconds = json!({});
        for (&(stage, start), end) in starts.iter().zip(ends) {
            let before = seconds[name(stage)].as_f64().unwrap_or(0.0);
            seconds[name(stage)] = (before + (end - start).as_secs_f64()).into();
        }
        seconds
    }
}

fn show(bar: &ProgressBar, Step { stage, done, total }: Step) {
    bar.set_style(style(match (total, stage) {
        (Some(_), _) => "{spinner} {msg:13} {bar:40} {percent:>3}%  {elapsed}",
        (None, Stage::Thinning) => "{spinner} {msg:13} {human_pos} points kept  {elapsed}",
        (None, Stage::Solving) if done > 0 => "{spinner} {msg:13} step {pos}  {elapsed}",
        (None, _) => "{spinner} {msg:13} {elapsed}",
    }));
    bar.set_message(name(stage));
    bar.set_length(total.unwrap_or(0));
    bar.set_position(done);
}

/// The bar disappears when this is dropped.
pub struct ProgressDisplay(Option<ProgressBar>);

impl ProgressDisplay {
    pub fn new(quiet: bool) -> Self {
        if quiet || !std::io::stderr().is_terminal() {
            return Self(None);
        }
        let bar = ProgressBar::new_spinner();
        bar.enable_steady_tick(Duration::from_millis(100));
        Self(Some(bar))
    }

    /// Counts the files of a batch.
    pub fn of_files(quiet: bool, count: usize) -> Self {
        let display = Self::new(quiet);
        if let Some(bar) = &display.0 {
            bar.set_length(count as u64);
            bar.set_style(style("{spinner} {bar:40} {pos}/{len} files  {elapsed}, {eta} left"));
        }
        display
    }

    pub fn advance(&self) {
        if let Some(bar) = &self.0 {
            bar.inc(1);
        }
    }

    /// Takes the bar away while something is printed.
    pub fn suspend(&self, print: impl FnOnce()) {
        match &self.0 {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

impl Drop for ProgressDisplay {
    fn drop(&mut self) {
        if let Some(bar) = &self.0 {
            bar.finish_and_clear();
        }
    }
}
