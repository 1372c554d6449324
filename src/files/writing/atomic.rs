//! Files that appear whole or not at all, and together.
//!
//! Each is written under a temporary name and then renamed. The files that they replace are kept under temporary names
//! too, until the last rename has succeeded.

use super::resolve::folder;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::TempPath;

/// The temporary files and folders that exist now.
static TEMPORARY_PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// While this is held, the process is not ended by [`abandon_outputs`].
pub(in crate::files) fn lock_temporary_paths() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARY_PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes every half-written output of this process, then calls `exit`, during which no output can begin or appear.
/// It is meant for a Ctrl-C handler, with an `exit` that ends the process.
pub fn abandon_outputs(exit: impl FnOnce()) {
    let paths = lock_temporary_paths();
    for path in paths.iter() {
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
    }
    exit();
}

/// A temporary file beside its destination. Dropping it deletes it.
pub(super) struct StagedFile {
    pub file: File,
    /// The temporary name and the final one. An anonymous file has neither.
    names: Option<(TempPath, PathBuf)>,
}

impl StagedFile {
    /// A file with no name, to be copied somewhere when it is whole.
    pub fn anonymous() -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile()?, names: None })
    }

    /// `path` must not be a link.
    pub fn beside(path: PathBuf) -> io::Result<Self> {
        let old = fs::metadata(&path).ok();
        let mut registry = lock_temporary_paths();
        let (file, temporary) = temporary_beside(&path, create)?;
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
        }
        registry.push(temporary.to_path_buf());
        Ok(Self { file, names: Some((temporary, path)) })
    }

    /// An anonymous file on the same disk.
    pub fn scratch_file(&self) -> io::Result<File> {
        self.names.as_ref().map_or_else(tempfile::tempfile, |(_, path)| tempfile::tempfile_in(folder(path)))
    }

    /// Whether it has no name, and so must be copied to its destination.
    pub fn is_anonymous(&self) -> bool {
        self.names.is_none()
    }

    pub fn copy_to(&mut self, stream: &mut dyn io::Write) -> io::Result<()> {
        self.file.rewind()?;
        io::copy(&mut io::BufReader::with_capacity(1 << 18, &self.file), stream)?;
        stream.flush()
    }

    /// Gives all the files their final names or none, with no interruption in between. Fails with the index of the
    /// file that could not be renamed.
    pub fn rename_all(files: &mut [Self]) -> Result<(), (usize, io::Error)> {
        let mut registry = lock_temporary_paths();
        let mut rollbacks = Vec::new();
        let last = files.iter().rposition(|file| file.names.is_some());
        for (n, file) in files.iter_mut().enumerate() {
            let Some((temporary, path)) = file.names.take() else { continue };
            registry.retain(|listed| *listed != *temporary);
            let rename = || {
                // Nothing can fail after the last one, so that needs no rollback.
                if Some(n) != last {
                    rollbacks.push(Rollback::prepare(&path)?);
                }
                temporary.persist(&path).map_err(|failure| failure.error)
            };
            if let Err(error) = rename() {
                for rollback in rollbacks.into_iter().rev() {
                    rollback.undo();
                }
                return Err((n, error));
            }
        }
        Ok(())
    }
}

/// What is needed to undo one rename. Dropping it deletes the backup of the old file.
struct Rollback {
    path: PathBuf,
    old: Option<TempPath>,
}

impl Rollback {
    fn prepare(path: &Path) -> io::Result<Self> {
        let old = match fs::symlink_metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
            Ok(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(_) => Some(Self::back_up(path)?),
        };
        Ok(Self { path: path.into(), old })
    }

    /// Keeps a file under a temporary name: as a hard link, or on a disk without those by moving it.
    fn back_up(path: &Path) -> io::Result<TempPath> {
        if let Ok(((), link)) = temporary_beside(path, |link| fs::hard_link(path, link)) {
            return Ok(link);
        }
        let (_, backup) = temporary_beside(path, create)?;
        fs::rename(path, &backup).map(|()| backup)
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

impl Drop for StagedFile {
    fn drop(&mut self) {
        if let Some((temporary, _)) = self.names.take() {
            let mut registry = lock_temporary_paths();
            registry.retain(|listed| *listed != *temporary);
            drop(temporary);
        }
    }
}

/// The tempfile crate would let only the owner read the file. This gives it the usual permissions.
fn create(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).open(path)
}

fn temporary_beside<T>(path: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    Ok(tempfile::Builder::new().prefix(".scatterloft-").make_in(folder(path), make)?.into_parts())
}
