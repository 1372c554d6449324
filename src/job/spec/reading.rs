//! What is read, and how.

use crate::base::wording::grouped;
use crate::base::{Diagnostic, Location, Progress, Result};
use crate::data::{Lines, ReadOptions};
use crate::files::{Source, Table};
use std::fmt;
use std::io::{self, Cursor};
use std::path::PathBuf;
use std::sync::Arc;

/// Where points, lines or a surface come from. Unlike a [`Source`], it can be read by many jobs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Input {
    /// A file, perhaps with `#NAME` and `@Z` after it, as for [`Source::file`].
    File(PathBuf),
    /// The process's standard input.
    StandardInput,
    /// Columns in memory, and what messages call them.
    Table(String, Arc<Table>),
    /// The content of a file, and what messages call it.
    Bytes(String, Arc<[u8]>),
}

impl Input {
    pub(crate) fn source(&self) -> Source {
        match self {
            Self::File(path) => Source::file(path),
            Self::StandardInput => Source::stream("standard input", io::stdin()),
            Self::Table(name, table) => Source::table(name, Arc::clone(table)),
            Self::Bytes(name, bytes) => Source::stream(name, Cursor::new(Arc::clone(bytes))),
        }
    }

    /// The file that it is read from: its path without any `#NAME` or `@Z`.
    pub(crate) fn file(&self) -> Option<PathBuf> {
        let Self::File(path) = self else { return None };
        Some(Source::file(path).path().unwrap_or(path).into())
    }

    /// "a.csv, b.csv", or for many "a.csv and 11 more".
    pub(crate) fn names(inputs: &[Self]) -> String {
        const MAX_LISTED: usize = 8;
        if inputs.len() > MAX_LISTED {
            return format!("{} and {} more", inputs[0], grouped(inputs.len() - 1));
        }
        inputs.iter().map(Self::to_string).collect::<Vec<_>>().join(", ")
    }

    /// Among many inputs, every message must say which it is about. This puts the name in front, unless the reader would
    /// see it twice.
    pub(crate) fn name_in(&self, diagnostic: &Diagnostic) -> Diagnostic {
        let name = self.file().map_or_else(|| self.to_string(), |file| file.display().to_string());
        let message = diagnostic.to_message();
        if [": ", ", ", "#"].iter().any(|after| message.text().contains(&format!("{name}{after}"))) {
            return diagnostic.clone();
        }
        Diagnostic { location: Some(Location::file(&name)), message, ..diagnostic.clone() }
    }
}

/// As it was given. Standard input is `-`.
impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::StandardInput => f.write_str("-"),
            Self::Table(name, _) | Self::Bytes(name, _) => f.write_str(name),
        }
    }
}

/// Where breaklines, boundaries or holes come from.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum LineInput {
    /// They are still to be read.
    Read(Input),
    /// They are in memory.
    Lines(Lines),
}

impl LineInput {
    /// A file of lines.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self::Read(Input::File(path.into()))
    }

    pub(crate) fn lines(&self, read: fn(Source) -> Result<Lines>) -> Result<Lines> {
        match self {
            Self::Read(input) => read(input.source()),
            Self::Lines(lines) => Ok(lines.clone()),
        }
    }

    pub(crate) fn input(&self) -> Option<&Input> {
        match self {
            Self::Read(input) => Some(input),
            Self::Lines(_) => None,
        }
    }
}

/// The points of a job, or its finished surface.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadSpec {
    /// They are read as one set of points.
    pub inputs: Vec<Input>,
    /// How they are read. The [`Context`](crate::job::Context) has the progress.
    pub options: ReadOptions,
}

impl ReadSpec {
    /// These inputs, read with these options.
    pub fn new(inputs: impl IntoIterator<Item = Input>, options: ReadOptions) -> Self {
        Self { inputs: inputs.into_iter().collect(), options }
    }

    /// These files, read with the default options.
    pub fn files(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self::new(paths.into_iter().map(|path| Input::File(path.into())), ReadOptions::default())
    }

    pub(crate) fn sources(&self) -> Vec<Source> {
        self.inputs.iter().map(Input::source).collect()
    }

    pub(crate) fn checked_options(&self, progress: Progress) -> Result<ReadOptions> {
        self.options.check()?;
        Ok(self.options.clone().with_progress(progress))
    }
}
