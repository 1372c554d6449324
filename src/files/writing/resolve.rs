//! What a path leads to, and so whether an output replaces it or is written through it.
//!
//! Links are followed one at a time. The system would follow `/dev/stdout` all the way to the file behind the
//! descriptor, and that file is the shell's: it must be neither replaced nor truncated.

use crate::base::write_error;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// What a path leads to, once its links are followed.
pub(super) enum ResolvedPath {
    /// A regular file, or a name that is still free. It is replaced by renaming. This path is no link.
    Regular(PathBuf),
    /// Something that cannot be replaced, and is written through.
    Special(SpecialFile),
}

/// A device, a pipe or an open descriptor.
pub(super) enum SpecialFile {
    StandardOutput,
    StandardError,
    /// A device, a pipe, or any other open descriptor.
    Other(PathBuf),
}

impl ResolvedPath {
    /// Fails if the path leads to a folder, or to something that is protected from writing.
    pub fn resolve(path: &Path) -> io::Result<Self> {
        let mut path = path.to_path_buf();
        for _ in 0..MAX_LINKS {
            if let Some(special) = SpecialFile::descriptor(&path)? {
                return Ok(Self::Special(special));
            }
            match fs::read_link(&path) {
                Ok(target) => path = folder(&path).join(target),
                Err(_) => return Self::classify(path),
            }
        }
        Err(io::Error::other("its links lead in a circle; choose another name"))
    }

    /// For a path that is no link.
    fn classify(path: PathBuf) -> io::Result<Self> {
        let names_a_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        match fs::metadata(&path) {
            Ok(old) if old.is_dir() => Err(ErrorKind::IsADirectory.into()),
            Ok(old) if !old.is_file() => Ok(Self::Special(SpecialFile::Other(path))),
            // Renaming over it would succeed, since that checks only the folder's permissions.
            Ok(old) if old.permissions().readonly() => Err(write_error(
                ErrorKind::AlreadyExists,
                "it is write-protected; make it writable, or choose another name",
            )),
            Err(_) if names_a_folder => Err(ErrorKind::IsADirectory.into()),
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => Ok(Self::Regular(path)),
        }
    }
}

impl SpecialFile {
    /// The descriptor that a path names, if it lies in `/dev/fd` or in a process's `fd` folder.
    fn descriptor(path: &Path) -> io::Result<Option<Self>> {
        let Ok(table) = fs::canonicalize(folder(path)) else { return Ok(None) };
        let is_ours =
            table == Path::new("/dev/fd") || fs::canonicalize("/proc/self").is_ok_and(|us| table.starts_with(us));
        if !table.ends_with("fd") || !is_ours && !table.starts_with("/proc") {
            return Ok(None);
        }
        // The entry's own permissions tell how the descriptor was opened.
        if !fs::symlink_metadata(path).is_ok_and(|entry| !entry.permissions().readonly()) {
            return Err(io::Error::other("that descriptor is not open for writing"));
        }
        Ok(Some(match path.file_name().and_then(|number| number.to_str()) {
            Some("1") if is_ours => Self::StandardOutput,
            Some("2") if is_ours => Self::StandardError,
            _ => Self::Other(path.into()),
        }))
    }

    /// The standard streams share their position with the shell. Anything else is opened anew, and appended to.
    pub fn open(&self) -> io::Result<Box<dyn Write>> {
        Ok(match self {
            Self::StandardOutput => Box::new(io::stdout()),
            Self::StandardError => Box::new(io::stderr()),
            Self::Other(path) => Box::new(File::options().write(true).append(path.is_file()).open(path)?),
        })
    }
}

/// The folder that a path lies in.
pub(super) fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
