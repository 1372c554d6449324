//! An opened input, as a reader gets it: to stream, to jump about in, or to load whole.

use crate::base::{Error, Result};
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

/// A format is told from this many bytes at the start.
const HEAD: u64 = 4096;

/// A file or a stream, whose first bytes have been looked at.
pub(crate) struct Input {
    name: String,
    /// If it is a file.
    path: Option<PathBuf>,
    head: Vec<u8>,
    rest: Box<dyn Read + Send>,
}

impl Input {
    pub fn file(name: &str, path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|error| Error::unreadable(name, &error))?;
        Ok(Self { path: Some(path.into()), ..Self::stream(name, Box::new(file))? })
    }

    pub fn stream(name: &str, mut rest: Box<dyn Read + Send>) -> Result<Self> {
        let mut head = Vec::new();
        rest.by_ref().take(HEAD).read_to_end(&mut head).map_err(|error| Error::unreadable(name, &error))?;
        Ok(Self { name: name.into(), path: None, head, rest })
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its first bytes.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    pub fn error(&self, problem: impl Into<String>) -> Error {
        Error::in_file(&self.name, problem)
    }

    /// Its length in bytes, if it is a regular file.
    pub fn size(&self) -> Option<u64> {
        self.path.as_ref()?.metadata().ok().filter(std::fs::Metadata::is_file).map(|metadata| metadata.len())
    }

    /// A file to jump about in. A stream is copied to a temporary one.
    pub fn into_file(self) -> Result<File> {
        let name = self.name.clone();
        let file = match self.path.clone().filter(|_| self.size().is_some()) {
            Some(path) => File::open(path),
            None => tempfile::tempfile().and_then(|mut file| {
                io::copy(&mut self.into_reader(), &mut file)?;
                file.rewind().map(|()| file)
            }),
        };
        file.map_err(|error| Error::unreadable(&name, &error))
    }

    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let (name, mut bytes) = (self.name.clone(), Vec::new());
        self.into_reader().read_to_end(&mut bytes).map_err(|error| Error::unreadable(&name, &error))?;
        Ok(bytes)
    }

    pub fn into_reader(self) -> impl Read + Send + 'static {
        Cursor::new(self.head).chain(self.rest)
    }
}

/// The bytes after any UTF-8 byte-order mark.
pub(crate) fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)
}

/// The bytes after any byte-order mark and white space.
pub(crate) fn text_start(bytes: &[u8]) -> &[u8] {
    without_mark(bytes).trim_ascii_start()
}

/// Whether a file begins like an object in JSON.
pub(crate) fn is_json(head: &[u8]) -> bool {
    text_start(head).strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""))
}
