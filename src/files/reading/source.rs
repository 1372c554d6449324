//! Where an input comes from, and which of its parts are wanted.

use super::table::Table;
use super::wrappers::Contents;
use crate::base::{Failure, Result};
use crate::data::NameFilter;
use crate::formats::{Input, Subject};
use crate::geometry::checked_coordinate;
use std::fmt;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file, a stream or a table to read. A file's format comes from its content, not from its name.
///
/// ```
/// use scatterloft::Source;
///
/// let ground = Source::file("site.dxf#GROUND,KERB");
/// let the_same = Source::file("site.dxf").with_names(["ground", "kerb"]);
/// let shore = Source::file("lake.dxf#SHORE@0");
/// let the_same_shore = Source::file("lake.dxf").with_names(["shore"]).with_height(0.0);
/// # assert_eq!(the_same.path(), Some("site.dxf".as_ref()));
/// ```
pub struct Source {
    name: String,
    path: Option<PathBuf>,
    names: NameFilter,
    /// The height of all its points and lines.
    pub(super) height: Option<f64>,
    /// What it declares goes before the reading options.
    pub(super) is_trusted: bool,
    /// All of a trusted stream, which may have to be read twice.
    bytes: Option<Arc<[u8]>>,
    state: State,
}

enum State {
    /// The file at its path.
    Closed,
    Stream(Box<dyn Read + Send>),
    /// It is shared, so that a trusted source can be read more than once.
    Table(Arc<Table>),
    /// Its first bytes have been looked at.
    Open(Contents),
    /// Opening it has failed, and a stream cannot be tried again.
    Spent,
}

/// The file and the names in `FILE#NAME,NAME`. A file that really has such a name wins.
fn split_names(path: PathBuf) -> (PathBuf, NameFilter) {
    let parts = path.to_str().filter(|_| path.symlink_metadata().is_err()).and_then(|text| {
        let mut splits = text.rmatch_indices('#').map(|(at, _)| (&text[..at], &text[at + 1..]));
        splits.find(|(file, _)| Path::new(file).metadata().is_ok_and(|found| !found.is_dir()))
    });
    parts
        .map(|(file, names)| (file.into(), NameFilter::parse(names)))
        .unwrap_or_else(|| (path.clone(), NameFilter::default()))
}

/// What comes before the height in `FILE@Z` or `FILE#NAME@Z`, and the height. A file that really has such a name wins.
fn split_height(path: PathBuf) -> (PathBuf, Option<f64>) {
    let parts = path.to_str().filter(|_| path.symlink_metadata().is_err()).and_then(|text| {
        let (before, height) = text.rsplit_once('@')?;
        let height = height.parse::<f64>().ok().filter(|height| height.is_finite())?;
        (!before.is_empty()).then(|| (PathBuf::from(before), Some(height)))
    });
    parts.unwrap_or((path, None))
}

impl Source {
    fn new(name: String, path: Option<PathBuf>, state: State) -> Self {
        Self { name, path, names: NameFilter::default(), height: None, is_trusted: false, bytes: None, state }
    }

    /// A file, which is opened when it is needed. `FILE#NAME,NAME` chooses its layers, sheets, tables, surfaces or
    /// members, and `FILE@Z` or `FILE#NAME@Z` gives it [one height](Self::with_height), unless a file really has that
    /// name.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let (path, height) = split_height(path.into());
        let (path, names) = split_names(path);
        Self { names, height, ..Self::new(path.display().to_string(), Some(path), State::Closed) }
    }

    /// Any stream, such as standard input. Messages call it `name`.
    pub fn stream(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self::new(name.into(), None, State::Stream(Box::new(reader)))
    }

    /// Columns that are in memory. Messages call them `name`, and number the rows as points, from 1.
    ///
    /// ```
    /// use scatterloft::{Points, ReadOptions, Source, Table};
    ///
    /// let table = Table::new()
    ///     .with_texts(Some("Point"), vec!["A".into(), "B".into(), "C".into()])
    ///     .with_numbers(Some("Northing (ft)"), vec![200.0, 200.0, 260.0])
    ///     .with_numbers(Some("Easting (ft)"), vec![100.0, 150.0, 100.0])
    ///     .with_numbers(Some("Elev (ft)"), vec![12.5, 13.0, 14.5]);
    /// let points = Points::read([Source::table("the survey", table)], &ReadOptions::default())?;
    /// assert!(points.summary().files[0].columns.starts_with("x = column 3"));
    /// # Ok::<(), scatterloft::Error>(())
    /// ```
    pub fn table(name: impl Into<String>, table: impl Into<Arc<Table>>) -> Self {
        Self::new(name.into(), None, State::Table(table.into()))
    }

    /// Chooses its layers, sheets, tables, surfaces or members, in any letter case.
    #[must_use]
    pub fn with_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: NameFilter::new(names), ..self }
    }

    /// Gives all its points and lines this height, whatever their own, as for the shore of a lake. It is a height and
    /// never a depth, in the unit that the first input's heights are read in.
    #[must_use]
    pub fn with_height(self, height: f64) -> Self {
        Self { height: Some(height), ..self }
    }

    /// Takes it at its word: the columns, units and system of the [`ReadOptions`](crate::ReadOptions) then act on it
    /// only where it declares nothing itself. That suits a second surface, which is read with the first one's options.
    #[must_use]
    pub fn trusted(self) -> Self {
        Self { is_trusted: true, ..self }
    }

    /// The same source once more, to be read from its start. `None` for a stream that was not kept.
    pub(super) fn reopen(&mut self) -> Result<Option<Self>> {
        self.buffer_trusted_stream()?;
        let state = if let State::Table(table) = &self.state {
            State::Table(Arc::clone(table))
        } else if let Some(bytes) = &self.bytes {
            State::Stream(Box::new(io::Cursor::new(Arc::clone(bytes))))
        } else if self.path.is_some() {
            State::Closed
        } else {
            return Ok(None);
        };
        Ok(Some(Self {
            name: self.name.clone(),
            path: self.path.clone(),
            names: self.names.clone(),
            bytes: self.bytes.clone(),
            state,
            ..*self
        }))
    }

    /// Takes a trusted stream into memory. A pipe that has a name, as a shell makes them, is a stream too.
    fn buffer_trusted_stream(&mut self) -> Result<()> {
        if !self.is_trusted || self.bytes.is_some() {
            return Ok(());
        }
        let is_pipe = |path: &Path| path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
        let read = match (&mut self.state, &self.path) {
            (State::Stream(reader), _) => {
                let mut bytes = Vec::new();
                reader.read_to_end(&mut bytes).map(|_| bytes)
            }
            (State::Closed, Some(path)) if is_pipe(path) => std::fs::read(path),
            _ => return Ok(()),
        };
        let bytes: Arc<[u8]> = read.map_err(|error| Failure::unreadable(&self.name, &error))?.into();
        self.state = State::Stream(Box::new(io::Cursor::new(Arc::clone(&bytes))));
        self.bytes = Some(bytes);
        Ok(())
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its file, without any names after a `#` or height after an `@`.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(super) fn as_table(&self) -> Option<&Table> {
        if let State::Table(table) = &self.state { Some(table) } else { None }
    }

    /// Whether it looks like a surface file, to be given to [`Surface::read`](crate::Surface::read).
    pub(crate) fn holds_surface(&mut self) -> Result<bool> {
        let contents = self.open(Subject::Points)?;
        let is_surface = contents.is_surface_file();
        if self.as_table().is_none() {
            self.state = State::Open(contents);
        }
        Ok(is_surface)
    }

    /// What is inside it, as far as that may give the subject. A table has no files inside.
    pub(super) fn open(&mut self, subject: Subject) -> Result<Contents> {
        if let Some(Err(why)) = self.height.map(checked_coordinate) {
            return Err(Failure::in_file(&self.name, format!("the height after its @ cannot be used: {why}")));
        }
        if self.as_table().is_some() {
            return Ok(Contents { names: self.names.clone(), ..Contents::default() });
        }
        self.buffer_trusted_stream()?;
        let next = if self.path.is_some() { State::Closed } else { State::Spent };
        let input = match (std::mem::replace(&mut self.state, next), &self.path) {
            (State::Open(contents), _) => return Ok(contents),
            (State::Stream(reader), _) => Input::stream(&self.name, reader)?,
            (State::Closed, Some(path)) => Input::file(&self.name, path)?,
            _ => return Err(Failure::unreadable(&self.name, &io::ErrorKind::UnexpectedEof.into())),
        };
        Contents::of(input, &self.names, subject)
    }
}

impl Contents {
    fn is_surface_file(&self) -> bool {
        let [only] = &self.files[..] else { return false };
        only.format(Subject::Surface).is_ok_and(|format| format.reads(Subject::Surface))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name).finish()
    }
}
