//! An input: where its bytes come from, and what they turn out to be.

use crate::{Error, Result};
use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::PathBuf;

/// A format is told from this many bytes at the start.
const HEAD: u64 = 4096;

/// A file or a stream to read. Its format comes from its content, not from its name.
pub struct Source {
    name: String,
    path: Option<PathBuf>,
    /// Once it is open: the first bytes, and the stream after them.
    opened: Option<(Vec<u8>, Box<dyn Read + Send>)>,
    unread: Option<Box<dyn Read + Send>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Text,
    Ply,
    Las,
    Json,
    Dxf,
    /// Something that holds no points for us: what it is, and the remedy.
    Foreign(&'static str),
}

impl Source {
    /// A file, which is opened when it is needed.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { name: path.display().to_string(), path: Some(path), opened: None, unread: None }
    }

    /// Any stream, such as standard input. Messages call it `name`.
    pub fn stream(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self { name: name.into(), path: None, opened: None, unread: Some(Box::new(reader)) }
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
        Ok(self.content()? == Content::Json)
    }

    /// Its length in bytes, if it is a regular file.
    pub(crate) fn size(&self) -> Option<u64> {
        self.path.as_ref()?.metadata().ok().filter(std::fs::Metadata::is_file).map(|metadata| metadata.len())
    }

    fn open(&mut self) -> Result<(Vec<u8>, Box<dyn Read + Send>)> {
        let mut attempt = || -> io::Result<_> {
            let mut reader = match self.unread.take() {
                Some(reader) => reader,
                None => Box::new(File::open(self.path.as_ref().ok_or(io::ErrorKind::UnexpectedEof)?)?),
            };
            let mut head = Vec::new();
            reader.by_ref().take(HEAD).read_to_end(&mut head)?;
            Ok((head, reader))
        };
        self.opened.take().map_or_else(|| attempt().map_err(|error| Error::unreadable(&self.name, &error)), Ok)
    }

    pub(crate) fn content(&mut self) -> Result<Content> {
        let opened = self.open()?;
        Ok(Content::of(&self.opened.insert(opened).0))
    }

    /// A file to jump about in. A stream is copied to a temporary one.
    pub(crate) fn into_file(self) -> Result<File> {
        let name = self.name.clone();
        let file = match self.path.clone().filter(|_| self.size().is_some()) {
            Some(path) => File::open(path),
            None => {
                let mut reader = self.into_reader()?;
                tempfile::tempfile().and_then(|mut file| {
                    io::copy(&mut reader, &mut file).and_then(|_| io::Seek::rewind(&mut file)).map(|()| file)
                })
            }
        };
        file.map_err(|error| Error::unreadable(&name, &error))
    }

    pub(crate) fn into_bytes(self) -> Result<Vec<u8>> {
        let (name, mut bytes) = (self.name.clone(), Vec::new());
        self.into_reader()?.read_to_end(&mut bytes).map_err(|error| Error::unreadable(&name, &error))?;
        Ok(bytes)
    }

    pub(crate) fn into_reader(mut self) -> Result<impl Read + Send + 'static> {
        let (head, rest) = self.open()?;
        Ok(Cursor::new(head).chain(rest))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name).finish()
    }
}

/// The bytes after any UTF-8 byte-order mark.
pub(crate) fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)
}

/// A drawing begins with a section, perhaps after comments.
fn is_dxf(text: &[u8]) -> bool {
    let lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).take(20).collect();
    text.starts_with(b"AutoCAD Binary DXF") || lines.windows(2).any(|pair| pair[0] == b"0" && pair[1] == b"SECTION")
}

impl Content {
    fn of(head: &[u8]) -> Self {
        const FOREIGN: [(&[u8], &str); 11] = [
            (b"PK\x03\x04", "it is a workbook or a zip archive; save the sheet as CSV, or unpack it"),
            (b"\xd0\xcf\x11\xe0", "it is an Excel workbook; save the sheet as CSV"),
            (b"\x1f\x8b", "it is compressed; unpack it, or pipe it in: gzip -dc FILE | scatterloft ... -"),
            (b"%PDF", "it is a PDF document; export the points as CSV"),
            (b"II*\0", "it is a TIFF raster; export it as XYZ text"),
            (b"MM\0*", "it is a TIFF raster; export it as XYZ text"),
            (b"\0\0\x27\x0a", "it is a shapefile; export the points as CSV"),
            (b"SQLite format", "it is a database or GeoPackage; export the points as CSV"),
            (b"<?xml", "it is XML; export the points as CSV, PLY or LAS"),
            (b"ncols ", "it is an ESRI grid; export it as XYZ text"),
            (b"NCOLS ", "it is an ESRI grid; export it as XYZ text"),
        ];
        let text = without_mark(head).trim_ascii_start();
        if text.len() > 3 && text[..3].eq_ignore_ascii_case(b"ply") && text[3].is_ascii_whitespace() {
            Self::Ply
        } else if head.starts_with(b"LASF") {
            Self::Las
        } else if text.strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\"")) {
            Self::Json
        } else if is_dxf(text) {
            Self::Dxf
        } else {
            FOREIGN.iter().find(|(magic, _)| text.starts_with(magic)).map_or(Self::Text, |found| Self::Foreign(found.1))
        }
    }
}
