//! Paths on the command line: `-` for the standard streams, and the rule that no output replaces another file of the run.

use crate::report;
use scatterloft::{Destination, Error, OutputGroup, Result, Source};
use std::collections::{HashMap, HashSet};
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The group that every [`destination`] joins, during [`held_in`].
static GROUP: Mutex<Option<OutputGroup>> = Mutex::new(None);

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn source(path: &Path) -> Source {
    if is_standard(path) { Source::stream("standard input", io::stdin()) } else { Source::file(path) }
}

/// The file that an input is read from: its path without any names after a `#`.
pub fn file_of(input: &Path) -> PathBuf {
    Source::file(input).path().unwrap_or(input).into()
}

/// Where an output of the run goes. Within `run::once` it appears only when the whole run has succeeded.
pub fn destination(path: &Path) -> Destination<'static> {
    match (&*GROUP.lock().unwrap_or_else(PoisonError::into_inner), is_standard(path)) {
        (Some(group), true) => group.stream("-", io::stdout()),
        (Some(group), false) => group.file(path),
        (None, true) => Destination::stream("-", io::stdout()),
        (None, false) => Destination::file(path),
    }
}

/// Does some work, whose destinations all join a group.
pub fn held_in<T>(group: &OutputGroup, work: impl FnOnce() -> T) -> T {
    let set = |group| *GROUP.lock().unwrap_or_else(PoisonError::into_inner) = group;
    set(Some(group.clone()));
    let outcome = work();
    set(None);
    outcome
}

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
    /// `standard` is the stream that `-` stands for, which the shell may have connected to a file.
    #[cfg(unix)]
    fn of(path: &Path, standard: impl std::os::fd::AsFd) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;

        let file = match is_standard(path) {
            true => fs::File::from(standard.as_fd().try_clone_to_owned().ok()?).metadata().ok()?,
            false => fs::metadata(path).ok()?,
        };
        file.is_file().then(|| Self { device: file.dev(), number: file.ino() })
    }

    #[cfg(not(unix))]
    fn of<S>(_path: &Path, _standard: S) -> Option<Self> {
        None
    }
}

/// Refuses a run whose outputs would replace an input or each other.
pub fn check<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let (inputs, outputs): (Vec<_>, Vec<_>) =
        (inputs.into_iter().map(|input| file_of(input)).collect(), outputs.into_iter().collect());
    let read: HashSet<Inode> = inputs.iter().filter_map(|path| Inode::of(path, io::stdin())).collect();
    let redirected = outputs.iter().find(|path| is_standard(path)).and_then(|path| Inode::of(path, io::stdout()));
    let (standard, files): (Vec<_>, Vec<_>) = inputs.into_iter().partition(|path| is_standard(path));
    if standard.len() > 1 {
        return Err(Error::Options("standard input (-) can be read only once".into()));
    }
    let mut taken: HashMap<PathBuf, bool> = files.into_iter().map(|path| (identity(&path), true)).collect();
    for path in outputs {
        let name = path.display();
        let inode = Inode::of(path, io::stdout());
        let is_input = inode.as_ref().is_some_and(|inode| read.contains(inode));
        let replaces_redirected = inode.is_some() && inode == redirected && !is_standard(path) && !path.is_symlink();
        let by_name = taken.insert(if is_standard(path) { path.clone() } else { identity(path) }, false);
        let problem = match is_input.then_some(true).or(by_name).or(replaces_redirected.then_some(false)) {
            None => continue,
            Some(true) if is_standard(path) => "standard output goes to an input; send it to another file".into(),
            Some(true) => format!("{name} is an input, and an output never replaces one; choose another name"),
            Some(false) if is_standard(path) => {
                "standard output (-) can take only one output; send the other to a file".into()
            }
            Some(false) => {
                format!("{name} would be written twice; give each output, or each input of a batch, its own name")
            }
        };
        return Err(Error::Options(problem));
    }
    Ok(())
}

/// Refuses a report that would replace a file of the inputs' kind, as the first of `--report *.csv` would be.
pub fn check_report(report: &Path, inputs: &[PathBuf]) -> Result<()> {
    let is_alike = |input: &PathBuf| {
        report.extension().zip(file_of(input).extension()).is_some_and(|(own, its)| own.eq_ignore_ascii_case(its))
    };
    if inputs.iter().any(is_alike) && holds_other_than_a_report(report) {
        return Err(Error::Options(format!(
            "--report would replace {}, which looks like another input; put the report's own name after --report, or \
             add --force to replace it",
            report.display()
        )));
    }
    Ok(())
}

fn holds_other_than_a_report(path: &Path) -> bool {
    const HEAD: u64 = 1 << 16;
    let mut head = Vec::new();
    // Opening a pipe would wait for a writer.
    let is_read =
        path.is_file() && fs::File::open(path).and_then(|file| file.take(HEAD).read_to_end(&mut head)).is_ok();
    is_read && !head.trim_ascii().is_empty() && !String::from_utf8_lossy(&head).contains(report::FORMAT)
}

/// Fails early, rather than after the work, if a file cannot be written.
pub fn check_writable<'a>(outputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    outputs.into_iter().try_for_each(|path| destination(path).check())
}
