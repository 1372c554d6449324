//! Several writes whose outputs appear together.

use super::Destination;
use super::commit::{CommitQueue, commit_all};
use crate::base::Result;
use std::fmt;
use std::io::Write;
use std::path::PathBuf;

/// Holds back what is written to its destinations, until [`commit`](Self::commit) delivers all of it. Without that,
/// nothing appears. A clone is the same group.
///
/// ```
/// use scatterloft::OutputGroup;
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let (heights, notes) = (folder.path().join("heights.csv"), folder.path().join("notes.txt"));
/// let group = OutputGroup::default();
/// group.file(&heights).write(|out| writeln!(out, "x,y,z"))?;
/// group.file(&notes).write(|out| writeln!(out, "no points yet"))?;
/// assert!(!heights.exists());
/// group.commit()?;
/// assert!(heights.exists() && notes.exists());
/// # Ok::<(), scatterloft::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct OutputGroup(CommitQueue);

impl OutputGroup {
    /// As [`Destination::file`], in this group.
    pub fn file(&self, path: impl Into<PathBuf>) -> Destination<'static> {
        Destination::deferred_file(self.0.clone(), path.into())
    }

    /// As [`Destination::stream`], in this group.
    pub fn stream(&self, name: impl Into<String>, writer: impl Write + Send + 'static) -> Destination<'static> {
        Destination::deferred_stream(self.0.clone(), name.into(), Box::new(writer))
    }

    /// Delivers everything that was written so far. Streams go first, and cannot be taken back.
    pub(crate) fn commit_queued(self) -> Result<()> {
        commit_all(self.0.take_all())
    }
}

impl fmt::Debug for OutputGroup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OutputGroup").finish_non_exhaustive()
    }
}
