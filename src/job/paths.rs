//! The rule that no output replaces another file of the run.

use super::spec::{Input, Target};
use crate::base::{Failure, Result};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// One spelling for all the ways of naming a file, whether or not it exists yet.
fn identity(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    absolute.canonicalize().unwrap_or_else(|_| {
        // It may be a link to a file that is yet to be written. Links can go in a circle.
        let end = std::iter::successors(Some(absolute.clone()), follow).take(40).last().unwrap_or(absolute);
        let in_folder = || Some(folder_identity(end.parent()?).join(end.file_name()?));
        in_folder().unwrap_or_else(|| end.clone())
    })
}

fn folder_identity(folder: &Path) -> PathBuf {
    let in_parent = || Some(folder_identity(folder.parent()?).join(folder.file_name()?));
    folder.canonicalize().ok().or_else(in_parent).unwrap_or_else(|| folder.into())
}

/// An ordinary file on its disk, under whichever of its names.
#[derive(PartialEq, Eq, Hash)]
#[cfg_attr(not(unix), allow(dead_code))]
struct Inode {
    device: u64,
    number: u64,
}

impl Inode {
    /// With no path, that of a standard stream, which the shell may have connected to a file.
    #[cfg(unix)]
    fn of(path: Option<&Path>, standard: impl std::os::fd::AsFd) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        let file = match path {
            Some(path) => fs::metadata(path).ok()?,
            None => fs::File::from(standard.as_fd().try_clone_to_owned().ok()?).metadata().ok()?,
        };
        file.is_file().then(|| Self { device: file.dev(), number: file.ino() })
    }

    #[cfg(not(unix))]
    fn of<S>(_path: Option<&Path>, _standard: S) -> Option<Self> {
        None
    }
}

/// What a file is to the run.
#[derive(Clone, Copy)]
enum Role {
    Input,
    Output,
}

/// Refuses a run whose outputs would replace an input or each other.
pub(crate) fn check<'a>(
    inputs: impl IntoIterator<Item = &'a Input>,
    targets: impl IntoIterator<Item = &'a Target>,
) -> Result<()> {
    let inputs: Vec<&Input> = inputs.into_iter().collect();
    let targets: Vec<&Target> = targets.into_iter().collect();
    let files: Vec<PathBuf> = inputs.iter().filter_map(|input| input.file()).collect();
    let mut input_inodes: HashSet<Inode> = files.iter().filter_map(|file| Inode::of(Some(file), io::stdin())).collect();
    match inputs.iter().filter(|input| matches!(input, Input::StandardInput)).count() {
        0 => {}
        1 => input_inodes.extend(Inode::of(None, io::stdin())),
        _ => return Err(Failure::options("standard input (-) can be read only once")),
    }
    let uses_standard_output = targets.iter().any(|target| target.path().is_none());
    let redirected = if uses_standard_output { Inode::of(None, io::stdout()) } else { None };

    // Standard output has no path, and so the key `None`.
    let mut roles: HashMap<Option<PathBuf>, Role> =
        files.iter().map(|file| (Some(identity(file)), Role::Input)).collect();
    for target in targets {
        let inode = Inode::of(target.path(), io::stdout());
        let by_name = roles.insert(target.path().map(identity), Role::Output);
        // A link such as /dev/stdout is written through, and replaces nothing.
        let replaces_redirected =
            inode.is_some() && inode == redirected && target.path().is_some_and(|path| !path.is_symlink());
        let role = if inode.is_some_and(|inode| input_inodes.contains(&inode)) {
            Some(Role::Input)
        } else {
            by_name.or(replaces_redirected.then_some(Role::Output))
        };
        if let Some(role) = role {
            return Err(collision(target, role));
        }
    }
    Ok(())
}

/// The failure for a target that already has this role.
fn collision(target: &Target, role: Role) -> Failure {
    Failure::options(match (role, target.path()) {
        (Role::Input, None) => "standard output goes to an input; send it to another file".into(),
        (Role::Input, Some(_)) => {
            format!("{target} is an input, and an output never replaces one; choose another name")
        }
        (Role::Output, None) => "standard output (-) can take only one output; send the other to a file".into(),
        (Role::Output, Some(_)) => {
            format!("{target} would be written twice; give each output, or each input of a batch, its own name")
        }
    })
}
