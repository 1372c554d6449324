//! A progress bar on standard error, if that is a terminal.

use indicatif::{ProgressBar, ProgressStyle};
use scatterloft::{Progress, Stage, Step};
use std::io::IsTerminal;
use std::time::Duration;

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
        _ => "writing",
    }
}

impl Display {
    pub fn new(quiet: bool) -> Self {
        let bar = (!quiet && std::io::stderr().is_terminal()).then(ProgressBar::new_spinner);
        bar.iter().for_each(|bar| bar.enable_steady_tick(Duration::from_millis(100)));
        Self(bar)
    }

    /// Shows the stages of one job.
    pub fn stages(&self) -> Progress {
        let Some(bar) = self.0.clone() else { return Progress::default() };
        Progress::new(move |Step { stage, done, total, .. }| {
            bar.set_style(style(match (total, stage) {
                (Some(_), _) => "{spinner} {msg:13} {bar:40} {percent:>3}%  {elapsed}",
                (None, Stage::Solving) if done > 0 => "{spinner} {msg:13} step {pos}  {elapsed}",
                (None, _) => "{spinner} {msg:13} {elapsed}",
            }));
            bar.set_message(name(stage));
            bar.set_length(total.unwrap_or(0));
            bar.set_position(done);
        })
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
