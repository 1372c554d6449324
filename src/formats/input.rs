//! An opened input, as a reader gets it: to stream, to seek in, or to load whole.

use crate::base::{Failure, Message, Result};
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A format is recognised from this many bytes at the start.
const HEAD_BYTES: u64 = 4096;

/// Opens the file with an input's stem and the given extension, in any letter case, if there is one beside it.
pub(crate) type SidecarOpener = Arc<dyn Fn(&str) -> Result<Option<Input>> + Send + Sync>;

/// A file or a stream, whose first bytes have been looked at.
pub(crate) struct Input {
    name: String,
    /// If it is a file that has one.
    path: Option<PathBuf>,
    head: Vec<u8>,
    /// What follows the head.
    rest: Rest,
    /// Finds the sidecar files. A bare stream has none.
    pub sidecars: Option<SidecarOpener>,
}

enum Rest {
    /// A regular file.
    File(File),
    Stream(Box<dyn Read + Send>),
}

impl Input {
    pub fn file(name: &str, path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(|error| Failure::unreadable(name, &error))?;
        let is_regular = file.metadata().is_ok_and(|metadata| metadata.is_file());
        let input = if is_regular { Self::opened(name, file)? } else { Self::stream(name, Box::new(file))? };
        let own = path.to_owned();
        let companions: SidecarOpener = Arc::new(move |extension| {
            find_sidecar(&own, extension).map(|path| Self::file(&path.display().to_string(), &path)).transpose()
        });
        Ok(Self { path: is_regular.then(|| path.into()), sidecars: Some(companions), ..input })
    }

    /// From the start of a regular file.
    pub fn opened(name: &str, mut file: File) -> Result<Self> {
        let head =
            file.rewind().and_then(|()| read_head(&mut file)).map_err(|error| Failure::unreadable(name, &error))?;
        Ok(Self { name: name.into(), path: None, head, rest: Rest::File(file), sidecars: None })
    }

    pub fn stream(name: &str, mut rest: Box<dyn Read + Send>) -> Result<Self> {
        let head = read_head(&mut rest).map_err(|error| Failure::unreadable(name, &error))?;
        Ok(Self { name: name.into(), path: None, head, rest: Rest::Stream(rest), sidecars: None })
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where it is, if it is a regular file of the user's.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Its first bytes.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    pub fn error(&self, problem: impl Into<Message>) -> Failure {
        Failure::in_file(&self.name, problem)
    }

    /// Its length in bytes, if it is a regular file.
    pub fn size(&self) -> Option<u64> {
        if let Rest::File(file) = &self.rest { Some(file.metadata().ok()?.len()) } else { None }
    }

    /// The sidecar file with the same stem and this extension, such as `prj`, in the same folder or archive.
    pub fn sidecar(&self, extension: &str) -> Result<Option<Self>> {
        self.sidecars.as_ref().map_or(Ok(None), |open| open(extension))
    }

    /// A file that can seek. A stream is copied to a temporary one, which has no name.
    pub fn into_file(self) -> Result<File> {
        self.into_file_in(&std::env::temp_dir())
    }

    /// The same, with any copy in this folder.
    pub fn into_file_in(self, folder: &Path) -> Result<File> {
        let file = match self.rest {
            Rest::File(file) => Ok(file),
            Rest::Stream(rest) => tempfile::tempfile_in(folder)
                .and_then(|mut file| io::copy(&mut Cursor::new(self.head).chain(rest), &mut file).map(|_| file)),
        };
        file.and_then(|mut file| file.rewind().map(|()| file)).map_err(|error| Failure::unreadable(&self.name, &error))
    }

    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let name = self.name.clone();
        let mut bytes = Vec::new();
        self.into_reader().read_to_end(&mut bytes).map_err(|error| Failure::unreadable(&name, &error))?;
        Ok(bytes)
    }

    pub fn into_reader(self) -> impl Read + Send + 'static {
        Cursor::new(self.head).chain(match self.rest {
            Rest::File(file) => Box::new(file),
            Rest::Stream(rest) => rest,
        })
    }
}

fn read_head(reader: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    reader.take(HEAD_BYTES).read_to_end(&mut head).map(|_| head)
}

/// The file beside `path` with another extension. Windows programs mix the letter case of both parts freely.
fn find_sidecar(path: &Path, extension: &str) -> Option<PathBuf> {
    let usual = [extension.to_owned(), extension.to_uppercase()].map(|extension| path.with_extension(extension));
    usual.iter().find(|path| path.is_file()).cloned().or_else(|| {
        let wanted = usual[0].file_name()?;
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let names = folder.read_dir().ok()?.flatten().map(|entry| entry.file_name());
        names.filter(|name| name.eq_ignore_ascii_case(wanted)).min().map(|name| path.with_file_name(name))
    })
}

/// The bytes after any UTF-8 byte-order mark.
pub(crate) fn without_bom(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)
}

/// The bytes after any byte-order mark and white space.
pub(crate) fn skip_bom_and_whitespace(bytes: &[u8]) -> &[u8] {
    without_bom(bytes).trim_ascii_start()
}

/// Whether a file begins like an object in JSON.
pub(crate) fn is_json(head: &[u8]) -> bool {
    skip_bom_and_whitespace(head).strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""))
}

/// The start of a file as text, without a byte-order mark. It is UTF-16 if it has that mark, or if most pairs of its
/// bytes are ASCII as UTF-16 spells it.
pub(super) fn head_as_text(head: &[u8]) -> std::borrow::Cow<'_, str> {
    // `low` is the position of the low byte in a pair: 0 for little-endian, and 1 for big-endian.
    let is_wide = |low: usize| {
        let is_ascii = |pair: &&[u8; 2]| pair[1 - low] == 0 && matches!(pair[low], b'\t'..=b'\r' | b' '..=b'~');
        head.as_chunks().0.iter().filter(is_ascii).count() > head.len() / 4
    };
    let wide = [encoding_rs::UTF_16LE, encoding_rs::UTF_16BE].into_iter().enumerate().find(|&(low, _)| is_wide(low));
    wide.map_or(encoding_rs::UTF_8, |(_, encoding)| encoding).decode(head).0
}
