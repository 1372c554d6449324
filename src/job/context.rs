//! What belongs to one run and not to its specification: progress, cancelling and the pending outputs.

use super::spec::Target;
use crate::base::{CancelToken, Progress};
use crate::files::{Destination, OutputGroup};

/// Tells of one run's progress, lets it be cancelled, and holds its outputs back until all are whole.
#[derive(Debug, Default)]
pub struct Context {
    progress: Progress,
    cancel: Option<CancelToken>,
    pub(super) outputs: OutputGroup,
}

impl Context {
    /// Tells this callback how the work goes.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Lets this token stop the work.
    #[must_use]
    pub fn with_cancel(self, cancel: CancelToken) -> Self {
        Self { cancel: Some(cancel), ..self }
    }

    /// What the layers below report to, and ask about cancelling.
    pub(super) fn progress(&self) -> Progress {
        match &self.cancel {
            Some(cancel) => self.progress.clone().with_cancel(cancel.clone()),
            None => self.progress.clone(),
        }
    }

    /// What is written there appears only when the run is committed.
    pub(super) fn destination(&self, target: &Target) -> Destination<'static> {
        match target.path() {
            Some(path) => self.outputs.file(path),
            None => self.outputs.stream("-", std::io::stdout()),
        }
    }
}
