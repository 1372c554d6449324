//! The hidden folder in which tiles are made, and the way from there to the user's folder.
//!
//! While tiles are moved, a file that no command accepts stands among them. So if the process is killed just then, a
//! batch over the folder fails instead of passing for whole. The next cut clears up whatever was left.

use super::TileOptions;
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Result, Warning, message, write_error};
use crate::files::Source;
use crate::files::writing::lock_temporary_paths;
use crate::formats::tile;
use std::collections::{BTreeSet, HashSet};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

const STAGING_NAME: &str = ".scatterloft-tiles";
/// The file that stands among the tiles while they are moved.
const MARKER: &str = "unfinished.ply";

/// The hidden folder, locked against other runs. Dropping it deletes it.
pub(super) struct StagingDir {
    /// The user's folder, which holds the hidden one.
    pub folder: PathBuf,
    path: PathBuf,
    /// The folders that were made for the tiles, the innermost first.
    created: Vec<PathBuf>,
    /// The tiles that were there before.
    earlier: BTreeSet<String>,
    /// The files of the inputs, by their true paths.
    input_paths: HashSet<PathBuf>,
    replaces: bool,
    /// Held for as long as this cut runs.
    lock: Option<File>,
}

pub(super) fn unwritable(folder: &Path, error: io::Error) -> Failure {
    let source = match error.kind() {
        kind @ (ErrorKind::StorageFull | ErrorKind::FileTooLarge | ErrorKind::QuotaExceeded) => {
            write_error(kind, format!("{error}; cutting needs about 75 bytes for each point there"))
        }
        _ => error,
    };
    Failure::output(folder.display().to_string(), source)
}

/// The first bytes of a file, if it can be read.
fn head(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    if path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(200).read_to_end(&mut bytes));
    }
    bytes
}

impl StagingDir {
    /// Fails at once if the folder cannot take these tiles.
    pub fn open(folder: &Path, options: &TileOptions, sources: &[Source]) -> Result<Self> {
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let mut staging = Self {
            folder: folder.into(),
            path: folder.join(STAGING_NAME),
            created: folder.ancestors().take_while(is_missing).map(Into::into).collect(),
            earlier: BTreeSet::new(),
            input_paths: sources.iter().filter_map(|source| source.path()?.canonicalize().ok()).collect(),
            replaces: options.replace || tile::is_tile(&head(&folder.join(MARKER))),
            lock: None,
        };
        staging.acquire().map_err(|error| unwritable(folder, error))?;
        let header_prefix = tile::header_prefix(options.size);
        let mut other_sizes = Vec::new();
        for entry in fs::read_dir(folder).map_err(|error| unwritable(folder, error))?.flatten() {
            let name = entry.file_name().into_string().unwrap_or_default();
            let head = if name.ends_with(".ply") && name != MARKER { head(&entry.path()) } else { Vec::new() };
            if tile::is_tile(&head) {
                if !head.starts_with(header_prefix.as_bytes()) {
                    other_sizes.push(name.clone());
                }
                staging.earlier.insert(name);
            }
        }
        staging.require_no_inputs(staging.earlier.iter())?;
        other_sizes.sort();
        staging.refuse_stale(&other_sizes.iter().collect::<Vec<_>>())?;
        Ok(staging)
    }

    /// Creates and locks the hidden folder, and clears what a killed run left in it.
    fn acquire(&mut self) -> io::Result<()> {
        let mut registry = lock_temporary_paths();
        fs::create_dir_all(&self.path)?;
        let lock = File::options().write(true).create(true).truncate(false).open(self.path.join("lock"))?;
        // Some network disks have no locks, and are taken on trust.
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            return Err(write_error(ErrorKind::ResourceBusy, "another run is cutting tiles there; wait for it"));
        }
        self.lock = Some(lock);
        registry.push(self.path.clone());
        for part in ["new", "old"].map(|name| self.path.join(name)) {
            let _ = fs::remove_dir_all(&part);
            fs::create_dir(&part)?;
        }
        Ok(())
    }

    fn require_no_inputs<'a>(&self, mut names: impl Iterator<Item = &'a String>) -> Result<()> {
        let folder = self.folder.canonicalize().map_err(|error| unwritable(&self.folder, error))?;
        let Some(name) = names.find(|name| self.input_paths.contains(&folder.join(name))) else { return Ok(()) };
        let path = self.folder.join(name);
        Err(Failure::options(format!(
            "{} is an input, and an output never replaces one; choose another folder",
            path.display()
        )))
    }

    fn refuse_stale(&self, stale: &[&String]) -> Result<()> {
        let Some(first) = stale.first().filter(|_| !self.replaces) else { return Ok(()) };
        let problem = message!(
            "it holds {} of an earlier cut, such as {}, which would mix with the new ones; choose another folder, \
             or let --replace delete them",
            counted(stale.len() as u64, "tile"),
            first
        );
        Err(unwritable(&self.folder, write_error(ErrorKind::AlreadyExists, problem)))
    }

    /// The earlier tiles that these do not replace.
    fn stale(&self, names: &[String]) -> Vec<&String> {
        let names: HashSet<&String> = names.iter().collect();
        self.earlier.iter().filter(|name| !names.contains(name)).collect()
    }

    /// Fails if tiles of these names would replace an input, or stand beside earlier ones.
    pub fn require_no_conflicts(&self, names: &[String]) -> Result<()> {
        self.require_no_inputs(names.iter())?;
        self.refuse_stale(&self.stale(names))
    }

    /// A file without a name.
    pub fn scratch(&self) -> Result<File> {
        let _uninterrupted = lock_temporary_paths();
        tempfile::tempfile_in(&self.path).map_err(|error| unwritable(&self.folder, error))
    }

    /// The file for a new tile.
    pub fn create(&self, name: &str) -> Result<File> {
        let _uninterrupted = lock_temporary_paths();
        File::create_new(self.path.join("new").join(name)).map_err(|error| unwritable(&self.folder, error))
    }

    /// Puts the new tiles in the place of the earlier ones: all of them, or none. Tells of those that are just deleted.
    pub fn commit(self, names: &[String]) -> Result<Option<Warning>> {
        let (new, old, marker) = (self.path.join("new"), self.path.join("old"), self.folder.join(MARKER));
        let stale = self.stale(names);
        let is_in_the_way =
            |name: &&String| self.folder.join(name).symlink_metadata().is_ok_and(|entry| !entry.is_dir());
        let leaving =
            names.iter().chain(stale.iter().copied()).filter(is_in_the_way).map(|name| (&self.folder, &old, name));
        let moves: Vec<_> = leaving.chain(names.iter().map(|name| (&new, &self.folder, name))).collect();

        let _uninterrupted = lock_temporary_paths();
        let failed = |error| unwritable(&self.folder, error);
        let was_marked = marker.exists();
        fs::write(new.join(MARKER), tile::unfinished_marker())
            .and_then(|()| fs::rename(new.join(MARKER), &marker))
            .map_err(failed)?;
        for (done, (from, to, name)) in moves.iter().enumerate() {
            if let Err(error) = fs::rename(from.join(name), to.join(name)) {
                // The marker stays unless every move is undone.
                let mut back = moves[..done].iter().rev();
                if back.all(|(from, to, name)| fs::rename(to.join(name), from.join(name)).is_ok()) && !was_marked {
                    let _ = fs::remove_file(&marker);
                }
                return Err(unwritable(&self.folder.join(name), error));
            }
        }
        fs::remove_file(&marker).map_err(failed)?;
        let count = stale.len() as u64;
        let folder = self.folder.display().to_string();
        let sentence = format!("deleted {} of an earlier cut", counted(count, "tile"));
        Ok((count > 0).then(|| Warning::in_file(&folder, Cause::LeftOut { count }, sentence)))
    }
}

impl Drop for StagingDir {
    fn drop(&mut self) {
        let mut registry = lock_temporary_paths();
        if self.lock.take().is_some() {
            registry.retain(|listed| *listed != self.path);
            let _ = fs::remove_dir_all(&self.path);
        }
        // This removes only empty folders, so those that got tiles stay.
        for folder in &self.created {
            let _ = fs::remove_dir(folder);
        }
    }
}
