//! A progress bar on standard error, if that is a terminal.

use indicatif::{ProgressBar, ProgressStyle};
use scatterloft::{Progress, Stage, Step};
use std::io::{IsTerminal, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// The bar disappears when this is dropped.
pub struct Display(Option<ProgressBar>);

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
        _ => "writing",
    }
}

/// When each stage began.
#[derive(Clone, Default)]
pub struct Clock(Arc<Mutex<Vec<(Stage, Instant)>>>);

impl Clock {
    fn note(&self, stage: Stage) {
        if let Ok(mut starts) = self.0.lock()
            && starts.last().is_none_or(|last| last.0 != stage)
        {
            starts.push((stage, Instant::now()));
        }
    }

    /// Times the stages without showing them.
    pub fn alone(&self) -> Progress {
        Display(None).stages(self)
    }

    /// By the stages' names, up to now.
    pub fn seconds(&self) -> serde_json::Value {
        let starts = self.0.lock().map(|starts| starts.clone()).unwrap_or_default();
        let ends = starts.iter().skip(1).map(|next| next.1).chain([Instant::now()]);
        starts.iter().zip(ends).fold(serde_json::json!({}), |mut seconds, (&(stage, start), end)| {
            seconds[name(stage)] = (seconds[name(stage)].as_f64().unwrap_or(0.0) + (end - start).as_secs_f64()).into();
            seconds
        })
    }
}

impl Display {
    pub fn new(quiet: bool) -> Self {
        let bar = (!quiet && std::io::stderr().is_terminal()).then(ProgressBar::new_spinner);
        bar.iter().for_each(|bar| bar.enable_steady_tick(Duration::from_millis(100)));
        Self(bar)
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
        self.0.iter().for_each(|bar| bar.inc(1));
    }

    /// Takes the bar away while something is printed.
    pub fn suspend(&self, print: impl FnOnce()) {
        match &self.0 {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    /// Shows the stages of one job, and times them.
    pub fn stages(&self, clock: &Clock) -> Progress {
        let (bar, clock) = (self.0.clone(), clock.clone());
        Progress::new(move |Step { stage, done, total, .. }| {
            clock.note(stage);
            let Some(bar) = &bar else { return };
            bar.set_style(style(match (total, stage) {
                (Some(_), _) => "{spinner} {msg:13} {bar:40} {percent:>3}%  {elapsed}",
                (None, Stage::Thinning) => "{spinner} {msg:13} {human_pos} points kept  {elapsed}",
                (None, Stage::Solving) if done > 0 => "{spinner} {msg:13} step {pos}  {elapsed}",
                (None, _) => "{spinner} {msg:13} {elapsed}",
            }));
            bar.set_message(name(stage));
            bar.set_length(total.unwrap_or(0));
            bar.set_position(done);
        })
        .with_alarm(|warning| drop(writeln!(std::io::stderr(), "warning: {warning}")))
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
