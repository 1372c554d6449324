//! Where an output goes, and in which format.

use super::atomic::Pending;
use crate::base::{Error, Result};
use crate::formats::Format;
use std::fmt;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A place to write to. It gets the whole output or nothing: an older file of the same name stays until the new one is
/// complete, and a stream is fed from a temporary file.
pub struct Destination<'a> {
    name: String,
    target: Target<'a>,
}

enum Target<'a> {
    File(PathBuf),
    Stream(Box<dyn Write + 'a>),
}

impl<'a> Destination<'a> {
    /// A file.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { name: path.display().to_string(), target: Target::File(path) }
    }

    /// Any stream, such as standard output. Messages call it `name`.
    pub fn stream(name: impl Into<String>, writer: impl Write + 'a) -> Self {
        Self { name: name.into(), target: Target::Stream(Box::new(writer)) }
    }

    /// Writes whatever `content` writes.
    ///
    /// # Errors
    /// [`Error::Output`] if `content` or the writing fails.
    pub fn write(self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let pending = self.slot().fill(|out| content(out))?;
        deliver(vec![self], vec![pending])
    }

    pub(super) fn slot(&self) -> Slot {
        let path = match &self.target {
            Target::File(path) if !is_device(path) => Some(path.clone()),
            _ => None,
        };
        Slot { name: self.name.clone(), path }
    }
}

/// A pipe or a device must be written to, not replaced.
fn is_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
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
    /// What a format that names its content calls it.
    pub fn title(&self) -> String {
        self.path.as_deref().and_then(Path::file_stem).map_or("surface".into(), |stem| stem.to_string_lossy().into())
    }

    pub fn error(&self, source: io::Error) -> Error {
        Error::Output { name: self.name.clone(), source }
    }

    pub fn open(&self) -> Result<Pending> {
        self.path.as_deref().map_or_else(Pending::spool, Pending::beside).map_err(|error| self.error(error))
    }

    pub fn fill(&self, content: impl FnOnce(&mut io::BufWriter<&File>) -> io::Result<()>) -> Result<Pending> {
        let pending = self.open()?;
        let mut out = io::BufWriter::with_capacity(1 << 16, &pending.file);
        content(&mut out).and_then(|()| out.flush()).map_err(|error| self.error(error))?;
        drop(out);
        Ok(pending)
    }
}

/// Hands each destination its finished file. Streams go first, since they are the likelier to fail.
pub(super) fn deliver(mut destinations: Vec<Destination>, mut files: Vec<Pending>) -> Result<()> {
    let mut closed = Ok(());
    for (destination, file) in destinations.iter_mut().zip(&mut files) {
        let copied = match &mut destination.target {
            Target::Stream(stream) => file.copy_to(stream),
            Target::File(path) if is_device(path) => {
                File::create(path).and_then(|mut device| file.copy_to(&mut device))
            }
            Target::File(_) => Ok(()),
        };
        match copied {
            // A reader that has seen enough is no reason to withhold the other outputs.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => closed = Err(destination.slot().error(error)),
            other => other.map_err(|error| destination.slot().error(error))?,
        }
    }
    Pending::publish(&mut files).map_err(|(n, error)| destinations[n].slot().error(error))?;
    closed
}

/// A destination and a format.
#[derive(Debug)]
pub struct Output<'a> {
    pub(super) destination: Destination<'a>,
    pub(super) format: Format,
}

impl<'a> Output<'a> {
    /// A file in the format that its extension names, in any letter case.
    ///
    /// # Errors
    /// [`Error::Options`] if the extension names none.
    pub fn file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let format = path.extension().unwrap_or_default().to_string_lossy().parse::<Format>();
        let format = format.map_err(|error| Error::Options(format!("{}: the extension {error}", path.display())))?;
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
