//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::TempPath;

/// The temporary files that exist now.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes every half-written output of this process, then calls `exit`, during which no output can begin or appear.
/// It is meant for a Ctrl-C handler, with an `exit` that ends the process.
pub fn abandon_outputs(exit: impl FnOnce()) {
    let paths = unfinished();
    paths.iter().for_each(|path| drop(fs::remove_file(path)));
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

    pub fn beside(path: &Path) -> io::Result<Self> {
        // Through a link, the file that it points to is replaced.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let old = fs::metadata(&path).ok();
        if old.as_ref().is_some_and(fs::Metadata::is_dir) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let mut registry = unfinished();
        // Unlike the crate's own, a file made like this has the usual permissions.
        let create = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let (file, temporary) =
            tempfile::Builder::new().prefix(".scatterloft-").make_in(folder(&path), create)?.into_parts();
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

    pub fn copy_to(&mut self, stream: &mut dyn io::Write) -> io::Result<()> {
        self.file.rewind()?;
        io::copy(&mut io::BufReader::with_capacity(1 << 18, &self.file), stream)?;
        stream.flush()
    }

    /// Gives the files their final names, with no interruption in between. Fails with the index of the culprit.
    pub fn publish(files: &mut [Self]) -> Result<(), (usize, io::Error)> {
        let mut registry = unfinished();
        for (n, (temporary, path)) in files.iter_mut().enumerate().filter_map(|(n, file)| Some((n, file.names.take()?)))
        {
            registry.retain(|listed| *listed != *temporary);
            temporary.persist(path).map_err(|failure| (n, failure.error))?;
        }
        Ok(())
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

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
