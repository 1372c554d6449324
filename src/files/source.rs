//! Where an input's bytes come from, and which of its parts are wanted.

use super::wrappers::Contents;
use crate::base::{Error, Result};
use crate::data::Names;
use crate::formats::{Input, Subject};
use std::fmt;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// A file or a stream to read. Its format comes from its content, not from its name.
///
/// ```
/// use scatterloft::Source;
///
/// let ground = Source::file("site.dxf#GROUND,KERB");
/// let the_same = Source::file("site.dxf").with_names(["ground", "kerb"]);
/// # assert_eq!(the_same.path(), Some("site.dxf".as_ref()));
/// ```
pub struct Source {
    name: String,
    path: Option<PathBuf>,
    names: Names,
    state: State,
}

enum State {
    /// The file at its path.
    Closed,
    Stream(Box<dyn Read + Send>),
    /// Its first bytes have been looked at.
    Open(Contents),
    /// Opening it has failed, and a stream cannot be tried again.
    Spent,
}

/// The file and the names in `FILE#NAME,NAME`. A file that really has such a name wins.
fn split(path: PathBuf) -> (PathBuf, Names) {
    let parts = path.to_str().filter(|_| path.symlink_metadata().is_err()).and_then(|text| {
        let mut splits = text.rmatch_indices('#').map(|(at, _)| (&text[..at], &text[at + 1..]));
        splits.find(|(file, _)| Path::new(file).metadata().is_ok_and(|found| !found.is_dir()))
    });
    parts.map(|(file, names)| (file.into(), Names::parse(names))).unwrap_or_else(|| (path.clone(), Names::default()))
}

impl Source {
    /// A file, which is opened when it is needed. `FILE#NAME,NAME` chooses its layers, sheets, tables, surfaces or
    /// members, unless a file really has that name.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let (path, names) = split(path.into());
        Self { name: path.display().to_string(), path: Some(path), names, state: State::Closed }
    }

    /// Any stream, such as standard input. Messages call it `name`.
    pub fn stream(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self { name: name.into(), path: None, names: Names::default(), state: State::Stream(Box::new(reader)) }
    }

    /// Chooses its layers, sheets, tables, surfaces or members, in any letter case.
    #[must_use]
    pub fn with_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: Names::new(names), ..self }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its file, without any names after a `#`.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Whether it looks like a surface file, to be given to [`Surface::read`](crate::Surface::read).
    ///
    /// # Errors
    /// If it cannot be opened.
    pub fn is_surface_file(&mut self) -> Result<bool> {
        let contents = self.open(Subject::Points)?;
        let is_surface = contents.is_surface_file();
        self.state = State::Open(contents);
        Ok(is_surface)
    }

    /// What is inside it, as far as that may give the subject.
    pub(super) fn open(&mut self, subject: Subject) -> Result<Contents> {
        let next = if self.path.is_some() { State::Closed } else { State::Spent };
        let input = match (std::mem::replace(&mut self.state, next), &self.path) {
            (State::Open(contents), _) => return Ok(contents),
            (State::Stream(reader), _) => Input::stream(&self.name, reader)?,
            (State::Closed, Some(path)) => Input::file(&self.name, path)?,
            _ => return Err(Error::unreadable(&self.name, &io::ErrorKind::UnexpectedEof.into())),
        };
        Contents::of(input, &self.names, subject)
    }
}

impl Contents {
    pub(super) fn is_surface_file(&self) -> bool {
        matches!(&self.parts[..], [only] if only.format(Subject::Surface).is_ok_and(|it| it.reads(Subject::Surface)))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name).finish()
    }
}
