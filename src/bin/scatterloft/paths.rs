//! Paths on the command line: `-` for the standard streams, and the rule that no output replaces another file of the run.

use scatterloft::{Destination, Error, Result, Source};
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn source(path: &Path) -> Source {
    if is_standard(path) { Source::stream("standard input", io::stdin()) } else { Source::file(path) }
}

pub fn destination(path: &Path) -> Destination<'static> {
    if is_standard(path) { Destination::stream("-", io::stdout()) } else { Destination::file(path) }
}

/// One spelling for all the ways of naming a file, whether or not it exists yet.
fn identity(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let in_folder = || Some(identity(absolute.parent()?).join(absolute.file_name()?));
    absolute.canonicalize().ok().or_else(in_folder).unwrap_or(absolute)
}

/// Refuses a run whose outputs would replace an input or each other.
pub fn check<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let (standard, files): (Vec<_>, Vec<_>) = inputs.into_iter().partition(|path| is_standard(path));
    if standard.len() > 1 {
        return Err(Error::Options("standard input (-) can be read only once".into()));
    }
    let mut taken: HashMap<PathBuf, bool> = files.into_iter().map(|path| (identity(path), true)).collect();
    for path in outputs {
        let name = path.display();
        let problem = match taken.insert(if is_standard(path) { path.clone() } else { identity(path) }, false) {
            None => continue,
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

/// Fails early, rather than after the work, if a file's folder is missing.
pub fn check_folders<'a>(outputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let is_homeless =
        |path: &&PathBuf| path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir());
    outputs.into_iter().find(is_homeless).map_or(Ok(()), |path| Destination::file(path).write(|_| Ok(())))
}
