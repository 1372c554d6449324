//! zip archives, and so KMZ.
//!
//! The zip crate reads the directory. Each member is then streamed from its own offset in the file, so that several can
//! be open at once, as the files of a shapefile are.

use super::limit::{self, LimitedReader, MAX_MEMBERS};
use super::{Contents, UnpackedFile, gzip};
use crate::base::{Cause, Failure, Result, Warning};
use crate::data::{NameFilter, comma_list, printable_name};
use crate::formats::{Format, Input, Subject};
use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};
use zip::{CompressionMethod, ZipArchive};

/// What goes with another file, or is no data at all, whatever it looks like.
const NON_DATA_EXTENSIONS: [&str; 26] = [
    "dbf", "shx", "prj", "cpg", "qpj", "sbn", "sbx", "qix", "tfw", "ovr", "rrd", "lax", "mtl", "qml", "qmd", "md",
    "htm", "html", "rtf", "log", "docx", "ini", "doc", "ppt", "msg", "db",
];
/// Text whose name has one of these in it is for people to read.
const NOTE_NAMES: [&str; 6] = ["readme", "read_me", "licen", "copying", "metadata", "liesmich"];
/// Text under these extensions is meant as data.
const TABLE_EXTENSIONS: [&str; 5] = ["csv", "tsv", "xyz", "pts", "tab"];

pub(super) fn is_archive(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

#[derive(Clone)]
struct Member {
    path: String,
    /// Why it cannot be unpacked, if it cannot.
    obstacle: Option<&'static str>,
    is_deflated: bool,
    start: u64,
    packed_size: u64,
    size: u64,
    checksum: u32,
}

impl Member {
    fn file_name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    /// Its path without the extension, and the extension in lower case.
    fn stem_and_extension(&self) -> (&str, String) {
        match self.file_name().rsplit_once('.') {
            Some((_, extension)) => (&self.path[..self.path.len() - extension.len() - 1], extension.to_lowercase()),
            None => (&self.path, String::new()),
        }
    }

    /// What it may be called in `FILE#NAME`. A name without the extension may also be that of a layer inside.
    fn aliases(&self) -> [&str; 3] {
        [&self.path, self.file_name(), self.stem_and_extension().0.rsplit('/').next().unwrap_or_default()]
    }

    fn may_be_data(&self) -> bool {
        let name = self.file_name().to_lowercase();
        !NON_DATA_EXTENSIONS.contains(&self.stem_and_extension().1.as_str())
            && !name.starts_with('.')
            && !self.path.contains("__MACOSX")
    }
}

/// A member that is to be read.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    member: &'a Member,
    may_be_notes: bool,
}

struct Archive {
    name: String,
    file: Arc<Mutex<File>>,
    members: Vec<Member>,
}

/// The bytes of a file from an offset on. Several can share the file, since each seeks before it reads.
struct SharedFileReader {
    file: Arc<Mutex<File>>,
    offset: u64,
}

impl Read for SharedFileReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.offset))?;
        file.read(buffer).inspect(|&read| self.offset += read as u64)
    }
}

/// Fails at its end unless it has the checksum that the directory promised.
struct ChecksumReader<R> {
    reader: CrcReader<R>,
    checksum: u32,
}

impl<R: Read> Read for ChecksumReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.reader.read(buffer)? {
            0 if !buffer.is_empty() && self.reader.crc().sum() != self.checksum => {
                Err(io::Error::new(io::ErrorKind::InvalidData, "its checksum is wrong"))
            }
            read => Ok(read),
        }
    }
}

fn read_directory(name: &str, file: &File) -> Result<Vec<Member>> {
    let damaged = |error: zip::result::ZipError| {
        Failure::in_file(
            name,
            format!("it is a zip archive or a workbook that is cut short or damaged ({error}); fetch it again"),
        )
    };
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    if archive.len() > MAX_MEMBERS {
        return Err(Failure::in_file(name, format!("it has more than {MAX_MEMBERS} members; unpack it first")));
    }
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        if !entry.is_file() {
            continue;
        }
        let is_deflated = entry.compression() == CompressionMethod::DEFLATE;
        let obstacle = if entry.encrypted() {
            Some("it has a password")
        } else if !is_deflated && entry.compression() != CompressionMethod::STORE {
            Some("it is packed by an unusual method")
        } else {
            None
        };
        members.push(Member {
            path: String::from_utf8_lossy(entry.name_raw()).replace('\\', "/").replace(char::is_control, " "),
            obstacle,
            is_deflated,
            start: entry.data_start().unwrap_or_default(),
            packed_size: entry.compressed_size(),
            size: entry.size(),
            checksum: entry.crc32(),
        });
    }
    // Members can share their packed bytes, so it is their sum that tells.
    let unpacked = members.iter().fold(0, |sum: u64, member| sum.saturating_add(member.size));
    let packed = file.metadata().map_or(0, |metadata| metadata.len());
    limit::check_size(packed, unpacked).map_err(|error| Failure::unreadable(name, &error))?;
    members.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(members)
}

impl Archive {
    fn open(self: &Arc<Self>, member: &Member) -> Result<Input> {
        let name = format!("{}#{}", self.name, member.path);
        if let Some(obstacle) = member.obstacle {
            return Err(Failure::in_file(&name, format!("{obstacle}; unpack it first")));
        }
        let packed = SharedFileReader { file: Arc::clone(&self.file), offset: member.start }.take(member.packed_size);
        let reader = LimitedReader::new(packed, |packed| {
            let reader: Box<dyn Read + Send> =
                if member.is_deflated { Box::new(DeflateDecoder::new(packed)) } else { Box::new(packed) };
            ChecksumReader { reader: CrcReader::new(reader.take(member.size)), checksum: member.checksum }
        });
        let mut input = Input::stream(&name, Box::new(reader))?;
        let archive = Arc::clone(self);
        let stem = member.stem_and_extension().0.to_lowercase();
        input.sidecars = Some(Arc::new(move |extension| {
            let wanted = format!("{stem}.{extension}");
            let found = archive.members.iter().find(|other| other.path.to_lowercase() == wanted);
            found.map(|other| archive.open(other)).transpose()
        }));
        Ok(input)
    }

    /// The members that look as if they could give the subject.
    fn candidates(self: &Arc<Self>, subject: Subject) -> Result<Vec<Candidate<'_>>> {
        let mut found = Vec::new();
        for member in self.members.iter().filter(|member| member.may_be_data() && member.size > 0) {
            let input = self.open(member)?;
            let is_wrapper = is_archive(input.head()) || gzip::is_packed(input.head());
            let is_notes = NOTE_NAMES.iter().any(|word| member.file_name().to_lowercase().contains(word));
            let is_table = TABLE_EXTENSIONS.contains(&member.stem_and_extension().1.as_str());
            let is_binary = input.head().contains(&0) && member.stem_and_extension().1 != "txt";
            match Format::detect(&input, subject) {
                _ if is_wrapper => found.push(Candidate { member, may_be_notes: false }),
                Ok(Format::Csv) if is_notes || is_binary && !is_table => {}
                Ok(format) if format.reads(subject) || format.reads(Subject::Surface) => {
                    found.push(Candidate { member, may_be_notes: format == Format::Csv && !is_table });
                }
                _ => {}
            }
        }
        Ok(found)
    }

    /// Whether it has a member at this path, or is an OpenDocument file of this media type.
    fn has(self: &Arc<Self>, word: &str) -> bool {
        let named = |path: &str| self.members.iter().find(|member| member.path.eq_ignore_ascii_case(path));
        let media_type = || self.open(named("mimetype")?).ok();
        named(word).is_some() || media_type().is_some_and(|input| input.head().starts_with(word.as_bytes()))
    }

    fn all_names(&self) -> String {
        comma_list(self.members.iter().map(|member| printable_name(&member.path)))
    }
}

/// Adds the members that are asked for, or else all that can give the subject. A workbook is added as it is.
pub(super) fn add_members(contents: &mut Contents, input: Input, subject: Subject, depth: usize) -> Result<()> {
    let name = input.name().to_owned();
    let file = input.into_file()?;
    let members = read_directory(&name, &file)?;
    let whole = file.try_clone().map_err(|error| Failure::unreadable(&name, &error))?;
    let archive = Arc::new(Archive { name, file: Arc::new(Mutex::new(file)), members });
    if let Some(format) = Format::detect_archive(|word| archive.has(word)) {
        let input = Input::opened(&archive.name, whole)?;
        contents.files.push(UnpackedFile { input, format: Some(format), may_be_notes: false });
        return Ok(());
    }
    let names = contents.names.split_at_hashes();
    let named = named_members(&archive.members, &names);
    let chosen = if named.is_empty() {
        archive.candidates(subject)?
    } else {
        contents.names = names.without(named.iter().flat_map(|member| member.aliases()));
        named.iter().map(|&member| Candidate { member, may_be_notes: false }).collect()
    };
    if chosen.is_empty() {
        let present = if archive.members.is_empty() { "nothing".into() } else { archive.all_names() };
        let problem = format!("none of its members is in a format that can be used here; it holds {present}");
        return Err(Failure::in_file(&archive.name, problem).because(Cause::WrongFormat));
    }
    let sure = || {
        chosen
            .iter()
            .filter(|candidate| !candidate.may_be_notes)
            .map(|candidate| printable_name(&candidate.member.path))
    };
    if named.is_empty() && contents.names.is_empty() && sure().count() > 1 {
        let remark =
            format!("its members {} are used together; #NAME after the file's name chooses some", comma_list(sure()));
        contents.warnings.push(Warning::in_file(&archive.name, Cause::BadContent, remark));
    }
    contents
        .members
        .extend(archive.members.iter().filter(|member| member.may_be_data()).map(|member| member.path.clone()));
    for &Candidate { member, may_be_notes } in &chosen {
        let first = contents.files.len();
        contents.add(archive.open(member)?, subject, depth)?;
        // An archive's only candidate is meant as data.
        for file in &mut contents.files[first..] {
            file.may_be_notes |= may_be_notes && chosen.len() > 1;
        }
    }
    Ok(())
}

/// The members that some names choose. A bare stem leaves out the companions, which have it too.
fn named_members<'a>(members: &'a [Member], names: &NameFilter) -> Vec<&'a Member> {
    let is_named = |member: &&Member| {
        let [path, file_name, stem] = member.aliases();
        names.includes(path) || names.includes(file_name) || names.includes(stem) && member.may_be_data()
    };
    members.iter().filter(is_named).collect()
}
