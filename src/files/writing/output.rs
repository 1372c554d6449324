//! Where an output goes, and in which format.

use super::atomic::Pending;
use super::parcel::{HeldStream, Parcel, Shelf, Target, hand_over};
use super::route::Route;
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
    delivery: Delivery<'a>,
}

/// When a finished output goes to its target.
enum Delivery<'a> {
    AtOnce(Target<Box<dyn Write + 'a>>),
    With(Shelf, Target<HeldStream>),
}

impl<'a> Destination<'a> {
    /// A file. Links are followed. A device, a pipe or an open descriptor is written through, and a write-protected
    /// file is an error.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { name: path.display().to_string(), delivery: Delivery::AtOnce(Target::File(path)) }
    }

    /// Any stream, such as standard output. Messages call it `name`.
    pub fn stream(name: impl Into<String>, writer: impl Write + 'a) -> Self {
        Self { name: name.into(), delivery: Delivery::AtOnce(Target::Stream(Box::new(writer))) }
    }

    pub(super) fn held_file(group: Shelf, path: PathBuf) -> Self {
        Self { name: path.display().to_string(), delivery: Delivery::With(group, Target::File(path)) }
    }

    pub(super) fn held_stream(group: Shelf, name: String, writer: HeldStream) -> Self {
        Self { name, delivery: Delivery::With(group, Target::Stream(writer)) }
    }

    /// Finds out before any work whether writing could begin. It changes nothing.
    pub(crate) fn check_writable(&self) -> Result<()> {
        self.slot().open().map(drop)
    }

    /// Writes whatever `content` writes.
    pub(crate) fn write_with(self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let pending = self.slot().fill(|out| content(out))?;
        deliver(vec![self], vec![pending])
    }

    /// Another file, which is delivered when this is.
    pub(super) fn sibling(&self, path: PathBuf) -> Destination<'static> {
        match &self.delivery {
            Delivery::AtOnce(_) => Destination::file(path),
            Delivery::With(group, _) => Destination::held_file(group.clone(), path),
        }
    }

    pub(super) fn slot(&self) -> Slot {
        let path = match &self.delivery {
            Delivery::AtOnce(Target::File(path)) | Delivery::With(_, Target::File(path)) => Some(path.clone()),
            _ => None,
        };
        Slot { name: self.name.clone(), path }
    }
}

impl fmt::Debug for Destination<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Destination").field(&self.name).finish()
    }
}

/// What a thread needs to make a destination's temporary file.
pub(super) struct Slot {
    pub name: String,
    path: Option<PathBuf>,
}

impl Slot {
    /// Its path, unless it is a stream, a pipe or a device.
    pub fn file(&self) -> Option<&Path> {
        self.path.as_deref().filter(|path| matches!(Route::of(path), Ok(Route::Replace(_))))
    }

    /// What a format that names its content calls it.
    pub fn title(&self) -> String {
        self.file().and_then(Path::file_stem).map_or("surface".into(), |stem| stem.to_string_lossy().into())
    }

    pub fn error(&self, source: io::Error) -> Failure {
        Failure::output(self.name.clone(), source)
    }

    pub fn open(&self) -> Result<Pending> {
        let pending = self.path.as_deref().map(Route::of).transpose().and_then(|route| match route {
            Some(Route::Replace(path)) => Pending::beside(path),
            _ => Pending::spool(),
        });
        pending.map_err(|error| self.error(error))
    }

    pub fn fill(&self, content: impl FnOnce(&mut io::BufWriter<&File>) -> io::Result<()>) -> Result<Pending> {
        let pending = self.open()?;
        let mut out = io::BufWriter::with_capacity(1 << 16, &pending.file);
        content(&mut out).and_then(|()| out.flush()).map_err(|error| self.error(error))?;
        drop(out);
        Ok(pending)
    }
}

/// Gives each destination its finished file, or leaves that with the destination's group.
pub(super) fn deliver(destinations: Vec<Destination>, files: Vec<Pending>) -> Result<()> {
    let (mut now, mut later) = (Vec::new(), Vec::new());
    for (Destination { name, delivery }, content) in destinations.into_iter().zip(files) {
        match delivery {
            Delivery::AtOnce(target) => now.push(Parcel { name, target, content }),
            Delivery::With(group, target) => later.push((group, Parcel { name, target, content })),
        }
    }
    let outcome = hand_over(now);
    if outcome.as_ref().err().is_none_or(Failure::is_closed_pipe) {
        later.into_iter().for_each(|(group, parcel)| group.hold(parcel));
    }
    outcome
}

/// A destination and a format.
#[derive(Debug)]
pub struct Output<'a> {
    pub(super) destination: Destination<'a>,
    pub(super) format: Format,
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
