//! Progress, reported through a callback.

use super::Warning;
use std::fmt;
use std::sync::Arc;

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

/// Receives [`Step`]s, perhaps from another thread. The default ignores them.
#[derive(Clone, Default)]
pub struct Progress {
    steps: Option<Arc<dyn Fn(Step) + Send + Sync>>,
    alarm: Option<Arc<dyn Fn(Warning) + Send + Sync>>,
}

impl Progress {
    /// Calls `callback` at each step.
    pub fn new(callback: impl Fn(Step) + Send + Sync + 'static) -> Self {
        Self { steps: Some(Arc::new(callback)), alarm: None }
    }

    /// Calls `callback` at once with a warning that memory may run out, since the work may then never return. The
    /// warning is in the result too.
    #[must_use]
    pub fn with_alarm(self, callback: impl Fn(Warning) + Send + Sync + 'static) -> Self {
        Self { alarm: Some(Arc::new(callback)), ..self }
    }

    pub(crate) fn alarm(&self, warning: &Warning) {
        self.alarm.iter().for_each(|callback| callback(warning.clone()));
    }

    pub(crate) fn begin(&self, stage: Stage) {
        self.report(stage, 0, None);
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
