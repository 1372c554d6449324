//! Where an output goes, and in which format.

use super::atomic::StagedFile;
use super::commit::{CommitQueue, DeferredStream, StagedOutput, Target, commit_all};
use super::resolve::ResolvedPath;
use crate::base::{Failure, Result};
use crate::formats::{Format, Subject};
use std::fmt;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A place to write to. It gets the whole output or nothing: an older file of the same name stays until the new one is
/// complete, and a stream is fed from a temporary file.
pub struct Destination<'a> {
    name: String,
    commit: Commit<'a>,
}

/// When a finished output goes to its target.
enum Commit<'a> {
    Immediate(Target<Box<dyn Write + 'a>>),
    Deferred(CommitQueue, Target<DeferredStream>),
}

impl<'a> Destination<'a> {
    /// A file. Links are followed. A device, a pipe or an open descriptor is written through, and a write-protected
    /// file is an error.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { name: path.display().to_string(), commit: Commit::Immediate(Target::File(path)) }
    }

    /// Any stream, such as standard output. Messages call it `name`.
    pub fn stream(name: impl Into<String>, writer: impl Write + 'a) -> Self {
        Self { name: name.into(), commit: Commit::Immediate(Target::Stream(Box::new(writer))) }
    }

    pub(super) fn deferred_file(group: CommitQueue, path: PathBuf) -> Self {
        Self { name: path.display().to_string(), commit: Commit::Deferred(group, Target::File(path)) }
    }

    pub(super) fn deferred_stream(group: CommitQueue, name: String, writer: DeferredStream) -> Self {
        Self { name, commit: Commit::Deferred(group, Target::Stream(writer)) }
    }

    /// Finds out before any work whether writing could begin. It changes nothing.
    pub(crate) fn check_writable(&self) -> Result<()> {
        self.stager().create_empty().map(drop)
    }

    /// Writes whatever `content` writes.
    pub(crate) fn write_with(self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let staged = self.stager().stage(|out| content(out))?;
        commit_or_queue(vec![self], vec![staged])
    }

    /// Another file, which is committed when this is.
    pub(super) fn sibling(&self, path: PathBuf) -> Destination<'static> {
        match &self.commit {
            Commit::Immediate(_) => Destination::file(path),
            Commit::Deferred(group, _) => Destination::deferred_file(group.clone(), path),
        }
    }

    pub(super) fn stager(&self) -> Stager {
        let path = match &self.commit {
            Commit::Immediate(Target::File(path)) | Commit::Deferred(_, Target::File(path)) => Some(path.clone()),
            _ => None,
        };
        Stager { name: self.name.clone(), path }
    }
}

impl fmt::Debug for Destination<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Destination").field(&self.name).finish()
    }
}

/// Makes a destination's temporary files. Unlike the destination, which may hold any stream, threads can share it.
pub(super) struct Stager {
    pub name: String,
    path: Option<PathBuf>,
}

impl Stager {
    /// Its path, unless it is a stream, a pipe or a device.
    pub fn regular_file(&self) -> Option<&Path> {
        self.path.as_deref().filter(|path| matches!(ResolvedPath::resolve(path), Ok(ResolvedPath::Regular(_))))
    }

    /// What a format that names its content calls it.
    pub fn title(&self) -> String {
        self.regular_file().and_then(Path::file_stem).map_or("surface".into(), |stem| stem.to_string_lossy().into())
    }

    pub fn error(&self, source: io::Error) -> Failure {
        Failure::output(self.name.clone(), source)
    }

    /// An empty temporary file: beside the destination if it can be renamed into place, and otherwise anonymous.
    pub fn create_empty(&self) -> Result<StagedFile> {
        let staged = self.path.as_deref().map(ResolvedPath::resolve).transpose().and_then(|resolved| match resolved {
            Some(ResolvedPath::Regular(path)) => StagedFile::beside(path),
            _ => StagedFile::anonymous(),
        });
        staged.map_err(|error| self.error(error))
    }

    /// A temporary file with whatever `content` writes. A failure that is carried in its error comes out unchanged.
    pub fn stage(&self, content: impl FnOnce(&mut io::BufWriter<&File>) -> io::Result<()>) -> Result<StagedFile> {
        let staged = self.create_empty()?;
        let mut out = io::BufWriter::with_capacity(1 << 16, &staged.file);
        content(&mut out).and_then(|()| out.flush()).map_err(|error| self.error(error))?;
        drop(out);
        Ok(staged)
    }
}

/// Gives each destination its finished file, or leaves that with the destination's group.
pub(super) fn commit_or_queue(destinations: Vec<Destination>, files: Vec<StagedFile>) -> Result<()> {
    debug_assert_eq!(destinations.len(), files.len());
    let (mut now, mut later) = (Vec::new(), Vec::new());
    for (Destination { name, commit }, content) in destinations.into_iter().zip(files) {
        match commit {
            Commit::Immediate(target) => now.push(StagedOutput { name, target, content }),
            Commit::Deferred(group, target) => later.push((group, StagedOutput { name, target, content })),
        }
    }
    let outcome = commit_all(now);
    if outcome.as_ref().err().is_none_or(Failure::is_closed_pipe) {
        for (group, output) in later {
            group.push(output);
        }
    }
    outcome
}

/// The destinations of some outputs, and their formats in the same order.
pub(super) fn split_outputs<'a>(outputs: impl IntoIterator<Item = Output<'a>>) -> (Vec<Destination<'a>>, Vec<Format>) {
    outputs.into_iter().map(|output| (output.destination, output.format)).unzip()
}

/// A destination and a format.
#[derive(Debug)]
pub struct Output<'a> {
    destination: Destination<'a>,
    format: Format,
}

impl<'a> Output<'a> {
    /// A file in the format that its extension names, in any letter case.
    pub(crate) fn for_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let format = path.extension().unwrap_or_default().to_string_lossy().parse::<Format>();
        let format = format.map_err(|error| Failure::options(format!("{}: the extension {error}", path.display())))?;
        Ok(Self::new(Destination::file(path), format))
    }

    /// The same, if the subject can be written in that format.
    pub(crate) fn for_subject(path: impl AsRef<Path>, subject: Subject) -> Result<Self> {
        let path = path.as_ref();
        let format = Format::writer_of(&path.extension().unwrap_or_default().to_string_lossy(), subject);
        let format = format.map_err(|error| Failure::options(format!("{}: {error}", path.display())))?;
        Ok(Self::new(Destination::file(path), format))
    }

    /// Any destination in any format.
    pub fn new(destination: Destination<'a>, format: Format) -> Self {
        Self { destination, format }
    }

    /// Its format.
    pub fn format(&self) -> Format {
        self.format
    }
}
