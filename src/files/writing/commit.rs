//! Committing finished outputs: copying them to streams, and renaming them into place.

use super::atomic::StagedFile;
use super::resolve::ResolvedPath;
use crate::base::{Failure, Result};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// A stream that can wait in a group.
pub(super) type DeferredStream = Box<dyn Write + Send>;

/// The outputs of a group that wait to be committed. A clone is the same queue.
#[derive(Clone, Default)]
pub(super) struct CommitQueue(Arc<Mutex<Vec<StagedOutput<DeferredStream>>>>);

impl CommitQueue {
    pub fn push(&self, output: StagedOutput<DeferredStream>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(output);
    }

    pub fn take_all(&self) -> Vec<StagedOutput<DeferredStream>> {
        std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Where an output goes. `S` is a kind of stream.
pub(super) enum Target<S> {
    File(PathBuf),
    Stream(S),
}

/// A finished output, and where it goes.
pub(super) struct StagedOutput<S> {
    pub name: String,
    pub target: Target<S>,
    pub content: StagedFile,
}

impl<S: Write> StagedOutput<S> {
    /// Copies it to its target, unless that is a file to be replaced.
    fn write_through(&mut self) -> io::Result<()> {
        match &mut self.target {
            Target::Stream(stream) => self.content.copy_to(stream),
            Target::File(_) if !self.content.is_anonymous() => Ok(()),
            Target::File(path) => match ResolvedPath::resolve(path)? {
                ResolvedPath::Special(special) => self.content.copy_to(&mut special.open()?),
                ResolvedPath::Regular(_) => Err(io::Error::other("the pipe or device is no longer there")),
            },
        }
    }
}

/// Commits all the outputs. Streams go first, since they are the likelier to fail, and the files are then unchanged.
pub(super) fn commit_all<S: Write>(mut outputs: Vec<StagedOutput<S>>) -> Result<()> {
    let mut closed_pipe = Ok(());
    for output in &mut outputs {
        match output.write_through().map_err(|source| Failure::output(output.name.clone(), source)) {
            // A reader that has seen enough is no reason to withhold the other outputs.
            Err(error) if error.is_closed_pipe() => closed_pipe = Err(error),
            other => other?,
        }
    }
    let (names, mut files): (Vec<_>, Vec<_>) = outputs.into_iter().map(|output| (output.name, output.content)).unzip();
    StagedFile::rename_all(&mut files).map_err(|(n, source)| Failure::output(names[n].clone(), source))?;
    closed_pipe
}
