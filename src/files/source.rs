//! Where an input's bytes come from.

use crate::base::{Error, Result};
use crate::formats::{Format, Input, Subject};
use std::fmt;
use std::io::{self, Read};
use std::path::PathBuf;

/// A file or a stream to read. Its format comes from its content, not from its name.
pub struct Source {
    name: String,
    state: State,
}

enum State {
    File(PathBuf),
    Stream(Box<dyn Read + Send>),
    /// Its first bytes have been looked at.
    Open(Input),
    /// Opening it has failed, and a stream cannot be tried again.
    Spent,
}

impl Source {
    /// A file, which is opened when it is needed.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { name: path.display().to_string(), state: State::File(path) }
    }

    /// Any stream, such as standard input. Messages call it `name`.
    pub fn stream(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self { name: name.into(), state: State::Stream(Box::new(reader)) }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it looks like a surface file, to be given to [`Surface::read`](crate::Surface::read).
    ///
    /// # Errors
    /// If it cannot be opened.
    pub fn is_surface_file(&mut self) -> Result<bool> {
        let input = self.open()?;
        let is_surface = Format::of(&input, Subject::Surface).is_ok_and(|format| format.reads(Subject::Surface));
        self.state = State::Open(input);
        Ok(is_surface)
    }

    pub(super) fn open(&mut self) -> Result<Input> {
        if let State::File(path) = &self.state {
            return Input::file(&self.name, path);
        }
        match std::mem::replace(&mut self.state, State::Spent) {
            State::Open(input) => Ok(input),
            State::Stream(reader) => Input::stream(&self.name, reader),
            _ => Err(Error::unreadable(&self.name, &io::ErrorKind::UnexpectedEof.into())),
        }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name).finish()
    }
}
