//! Files that appear whole or not at all, and together.
//!
//! Each is written under a temporary name and then renamed. The files that they replace are kept under temporary names
//! too, until the last rename has succeeded.

use super::route::folder;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::TempPath;

/// The temporary files and folders that exist now.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// While this is held, the process is not ended by [`abandon_outputs`].
pub(in crate::files) fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes every half-written output of this process, then calls `exit`, during which no output can begin or appear.
/// It is meant for a Ctrl-C handler, with an `exit` that ends the process.
pub fn abandon_outputs(exit: impl FnOnce()) {
    let paths = unfinished();
    paths.iter().for_each(|path| drop(fs::remove_file(path).or_else(|_| fs::remove_dir_all(path))));
    exit();
}

/// A temporary file beside its destination. Dropping it deletes it.
pub(super) struct Pending {
    pub file: File,
    /// The temporary name and the final one. A spool has neither.
    names: Option<(TempPath, PathBuf)>,
}

impl Pending {
    /// A file with no name, to be copied somewhere when it is whole.
    pub fn spool() -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile()?, names: None })
    }

    /// `path` must not be a link.
    pub fn beside(path: PathBuf) -> io::Result<Self> {
        let old = fs::metadata(&path).ok();
        let mut registry = unfinished();
        let (file, temporary) = temporary_beside(&path, create)?;
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
        }
        registry.push(temporary.to_path_buf());
        Ok(Self { file, names: Some((temporary, path)) })
    }

    /// A spool on the same disk.
    pub fn sibling(&self) -> io::Result<File> {
        self.names.as_ref().map_or_else(tempfile::tempfile, |(_, path)| tempfile::tempfile_in(folder(path)))
    }

    /// Whether it has no name, and so must be copied to its destination.
    pub fn is_spool(&self) -> bool {
        self.names.is_none()
    }

    pub fn copy_to(&mut self, stream: &mut dyn io::Write) -> io::Result<()> {
        self.file.rewind()?;
        io::copy(&mut io::BufReader::with_capacity(1 << 18, &self.file), stream)?;
        stream.flush()
    }

    /// Gives all the files their final names or none, with no interruption in between. Fails with the index of the
    /// culprit.
    pub fn publish(files: &mut [Self]) -> Result<(), (usize, io::Error)> {
        let mut registry = unfinished();
        let mut changes = Vec::new();
        let last = files.iter().rposition(|file| file.names.is_some());
        for (n, file) in files.iter_mut().enumerate() {
            let Some((temporary, path)) = file.names.take() else { continue };
            registry.retain(|listed| *listed != *temporary);
            let rename = || {
                // Nothing can fail after the last one, so that needs no way back.
                if Some(n) != last {
                    changes.push(Change::prepare(&path)?);
                }
                temporary.persist(&path).map_err(|failure| failure.error)
            };
            if let Err(error) = rename() {
                changes.into_iter().rev().for_each(Change::undo);
                return Err((n, error));
            }
        }
        Ok(())
    }
}

/// The way back from giving a name to a new file. Dropping it lets the old file go.
struct Change {
    path: PathBuf,
    old: Option<TempPath>,
}

impl Change {
    fn prepare(path: &Path) -> io::Result<Self> {
        let old = match fs::symlink_metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
            Ok(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(_) => Some(Self::set_aside(path)?),
        };
        Ok(Self { path: path.into(), old })
    }

    /// A second name for a file. On a disk without hard links it loses its first.
    fn set_aside(path: &Path) -> io::Result<TempPath> {
        if let Ok(((), link)) = temporary_beside(path, |link| fs::hard_link(path, link)) {
            return Ok(link);
        }
        let (_, aside) = temporary_beside(path, create)?;
        fs::rename(path, &aside).map(|()| aside)
    }

    fn undo(self) {
        match self.old {
            None => drop(fs::remove_file(&self.path)),
            // An old file that cannot go back is better left under its temporary name than lost.
            Some(old) if fs::rename(&old, &self.path).is_err() => drop(old.keep()),
            Some(_) => {}
        }
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        if let Some((temporary, _)) = self.names.take() {
            let mut registry = unfinished();
            registry.retain(|listed| *listed != *temporary);
            drop(temporary);
        }
    }
}

/// Unlike the crate's own, a file made like this has the usual permissions.
fn create(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).open(path)
}

fn temporary_beside<T>(path: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    Ok(tempfile::Builder::new().prefix(".scatterloft-").make_in(folder(path), make)?.into_parts())
}
