//! Progress, reported through a callback, and cancelling.

use super::{Failure, Result, Warning};
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A part of the work.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Parsing the inputs. Counts bytes.
    Reading,
    /// Sorting the points and merging those at one place.
    Sorting,
    /// Triangulating.
    Triangulating,
    /// Solving for the network or the fit. Counts steps.
    Solving,
    /// Laying patches over the network.
    Patching,
    /// Choosing the mesh's tolerance.
    Planning,
    /// Tessellating and writing. Counts the triangulation's triangles, or a grid's cells.
    Writing,
    /// Measuring a volume, or tracing contours. Counts triangles.
    Measuring,
    /// Choosing the points to keep. Counts those kept so far.
    Thinning,
    /// Compressing a finished output. Counts bytes.
    Packing,
}

/// How far the work has come.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Step {
    /// What is being done.
    pub stage: Stage,
    /// How much of it is done.
    pub done: u64,
    /// How much there is, if that is known.
    pub total: Option<u64>,
}

/// Stops work from another thread. A clone is the same token.
///
/// The work ends at its next step, with [`Cause::Cancelled`](crate::Cause::Cancelled), and none of its outputs appears.
#[derive(Debug, Clone, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// Asks the work to stop. It cannot be taken back.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Receives [`Step`]s, perhaps from another thread. The default ignores them.
#[derive(Clone, Default)]
pub struct Progress {
    steps: Option<Arc<dyn Fn(Step) + Send + Sync>>,
    alarm: Option<Arc<dyn Fn(Warning) + Send + Sync>>,
    cancel: CancelToken,
}

impl Progress {
    /// Calls `callback` at each step.
    pub fn new(callback: impl Fn(Step) + Send + Sync + 'static) -> Self {
        Self { steps: Some(Arc::new(callback)), ..Self::default() }
    }

    /// Calls `callback` at once with a warning that memory may run out, since the work may then never return. The
    /// warning is in the result too.
    #[must_use]
    pub fn with_alarm(self, callback: impl Fn(Warning) + Send + Sync + 'static) -> Self {
        Self { alarm: Some(Arc::new(callback)), ..self }
    }

    /// Lets a token stop the work.
    #[must_use]
    pub fn with_cancel(self, cancel: CancelToken) -> Self {
        Self { cancel, ..self }
    }

    /// For a part of the work whose own stages would only confuse: it can be cancelled, but reports nothing.
    pub(crate) fn silent(&self) -> Self {
        Self::default().with_cancel(self.cancel.clone())
    }

    pub(crate) fn alarm(&self, warning: &Warning) {
        if let Some(callback) = &self.alarm {
            callback(warning.clone());
        }
    }

    /// Reports the start of a stage, and fails if the work is cancelled.
    pub(crate) fn begin(&self, stage: Stage) -> Result<()> {
        self.step(stage, 0, None)
    }

    /// Reports a step, and fails if the work is cancelled.
    pub(crate) fn step(&self, stage: Stage, done: u64, total: Option<u64>) -> Result<()> {
        self.report(stage, done, total);
        self.check_cancelled()
    }

    pub(crate) fn check_cancelled(&self) -> Result<()> {
        if self.cancel.is_cancelled() { Err(Failure::cancelled()) } else { Ok(()) }
    }

    /// Passes on a step, as of a program's own work between calls to the library.
    pub fn report(&self, stage: Stage, done: u64, total: Option<u64>) {
        if let Some(callback) = &self.steps {
            callback(Step { stage, done, total });
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}
