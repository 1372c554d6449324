//! zip archives, and so KMZ.
//!
//! The zip crate reads the directory. Each member is then streamed from its own place in the file, so that several can
//! be open at once, as the files of a shapefile are.

use super::limit::{self, Limited, MOST_MEMBERS};
use super::{Contents, Part, gzip};
use crate::base::{Cause, Failure, Result, Warning};
use crate::data::{Names, listed, shown};
use crate::formats::{Format, Input, Subject};
use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};
use zip::{CompressionMethod, ZipArchive};

/// What goes with another file, or is no data at all, whatever it looks like.
const NEVER_DATA: [&str; 26] = [
    "dbf", "shx", "prj", "cpg", "qpj", "sbn", "sbx", "qix", "tfw", "ovr", "rrd", "lax", "mtl", "qml", "qmd", "md",
    "htm", "html", "rtf", "log", "docx", "ini", "doc", "ppt", "msg", "db",
];
const NOTES: [&str; 6] = ["readme", "read_me", "licen", "copying", "metadata", "liesmich"];
/// Text under these extensions is meant as data.
const TABLES: [&str; 5] = ["csv", "tsv", "xyz", "pts", "tab"];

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

    /// Its path without the extension, and that in lower case.
    fn split(&self) -> (&str, String) {
        let extension = self.file_name().rsplit_once('.').map(|(_, extension)| extension);
        extension
            .map_or((&self.path, String::new()), |it| (&self.path[..self.path.len() - it.len() - 1], it.to_lowercase()))
    }

    /// What it may be called in `FILE#NAME`. A name without the extension may also be that of a layer inside.
    fn aliases(&self) -> [&str; 3] {
        [&self.path, self.file_name(), self.split().0.rsplit('/').next().unwrap_or_default()]
    }

    fn may_be_data(&self) -> bool {
        let name = self.file_name().to_lowercase();
        !NEVER_DATA.contains(&self.split().1.as_str()) && !name.starts_with('.') && !self.path.contains("__MACOSX")
    }
}

struct Archive {
    name: String,
    file: Arc<Mutex<File>>,
    members: Vec<Member>,
}

/// The bytes of a file from some place on.
struct Section {
    file: Arc<Mutex<File>>,
    place: u64,
}

impl Read for Section {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.place))?;
        file.read(buffer).inspect(|&read| self.place += read as u64)
    }
}

/// Fails at its end unless it has the checksum that the directory promised.
struct Checked<R> {
    reader: CrcReader<R>,
    checksum: u32,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.reader.read(buffer)? {
            0 if !buffer.is_empty() && self.reader.crc().sum() != self.checksum => {
                Err(io::Error::new(io::ErrorKind::InvalidData, "its checksum is wrong"))
            }
            read => Ok(read),
        }
    }
}

fn directory(name: &str, file: &File) -> Result<Vec<Member>> {
    let damaged = |error: zip::result::ZipError| {
        Failure::in_file(
            name,
            format!("it is a zip archive or a workbook that is cut short or damaged ({error}); fetch it again"),
        )
    };
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    if archive.len() > MOST_MEMBERS {
        return Err(Failure::in_file(name, format!("it has more than {MOST_MEMBERS} members; unpack it first")));
    }
    let mut members = Vec::new();
    for n in 0..archive.len() {
        let entry = archive.by_index_raw(n).map_err(damaged)?;
        let is_deflated = entry.compression() == CompressionMethod::DEFLATE;
        let obstacle = match entry.encrypted() {
            true => Some("it has a password"),
            false => (!is_deflated && entry.compression() != CompressionMethod::STORE)
                .then_some("it is packed by an unusual method"),
        };
        members.extend(entry.is_file().then(|| Member {
            path: String::from_utf8_lossy(entry.name_raw()).replace('\\', "/").replace(char::is_control, " "),
            obstacle,
            is_deflated,
            start: entry.data_start().unwrap_or_default(),
            packed_size: entry.compressed_size(),
            size: entry.size(),
            checksum: entry.crc32(),
        }));
    }
    // Members can share their packed bytes, so it is their sum that tells.
    let unpacked = members.iter().fold(0, |sum: u64, member| sum.saturating_add(member.size));
    let packed = file.metadata().map_or(0, |metadata| metadata.len());
    limit::check(packed, unpacked).map_err(|error| Failure::unreadable(name, &error))?;
    members.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(members)
}

impl Archive {
    fn open(self: &Arc<Self>, member: &Member) -> Result<Input> {
        let name = format!("{}#{}", self.name, member.path);
        if let Some(obstacle) = member.obstacle {
            return Err(Failure::in_file(&name, format!("{obstacle}; unpack it first")));
        }
        let packed = Section { file: Arc::clone(&self.file), place: member.start }.take(member.packed_size);
        let reader = Limited::new(packed, |packed| {
            let reader: Box<dyn Read + Send> =
                if member.is_deflated { Box::new(DeflateDecoder::new(packed)) } else { Box::new(packed) };
            Checked { reader: CrcReader::new(reader.take(member.size)), checksum: member.checksum }
        });
        let mut input = Input::stream(&name, Box::new(reader))?;
        let (archive, stem) = (Arc::clone(self), member.split().0.to_lowercase());
        input.companions = Some(Arc::new(move |extension| {
            let wanted = format!("{stem}.{extension}");
            let found = archive.members.iter().find(|other| other.path.to_lowercase() == wanted);
            found.map(|other| archive.open(other)).transpose()
        }));
        Ok(input)
    }

    /// The members that look as if they could give the subject, each with whether it may be only notes.
    fn candidates(self: &Arc<Self>, subject: Subject) -> Result<Vec<(&Member, bool)>> {
        let mut found = Vec::new();
        for member in self.members.iter().filter(|member| member.may_be_data() && member.size > 0) {
            let input = self.open(member)?;
            let is_wrapper = is_archive(input.head()) || gzip::is_packed(input.head());
            let is_notes = NOTES.iter().any(|word| member.file_name().to_lowercase().contains(word));
            let is_table = TABLES.contains(&member.split().1.as_str());
            let is_binary = input.head().contains(&0) && member.split().1 != "txt";
            match Format::of(&input, subject) {
                _ if is_wrapper => found.push((member, false)),
                Ok(Format::Csv) if is_notes || is_binary && !is_table => {}
                Ok(format) if format.reads(subject) || format.reads(Subject::Surface) => {
                    found.push((member, format == Format::Csv && !is_table));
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
        listed(self.members.iter().map(|member| shown(&member.path)))
    }
}

/// Adds the members that are asked for, or else all that can give the subject. A workbook is added as it is.
pub(super) fn add_members(contents: &mut Contents, input: Input, subject: Subject, depth: usize) -> Result<()> {
    let (name, file) = (input.name().to_owned(), input.into_file()?);
    let members = directory(&name, &file)?;
    let whole = file.try_clone().map_err(|error| Failure::unreadable(&name, &error))?;
    let archive = Arc::new(Archive { name, file: Arc::new(Mutex::new(file)), members });
    if let Some(format) = Format::of_archive(|word| archive.has(word)) {
        let input = Input::opened(&archive.name, whole)?;
        contents.parts.push(Part { input, format: Some(format), is_doubtful: false });
        return Ok(());
    }
    let names = contents.names.split_at_hashes();
    let named = named_members(&archive.members, &names);
    let chosen = if named.is_empty() {
        archive.candidates(subject)?
    } else {
        contents.names = names.without(named.iter().flat_map(|member| member.aliases()));
        named.iter().map(|&member| (member, false)).collect()
    };
    if chosen.is_empty() {
        let present = if archive.members.is_empty() { "nothing".into() } else { archive.all_names() };
        let problem = format!("none of its members is in a format that can be used here; it holds {present}");
        return Err(Failure::in_file(&archive.name, problem).because(Cause::WrongFormat));
    }
    let sure = || chosen.iter().filter(|(_, is_doubtful)| !is_doubtful).map(|(member, _)| shown(&member.path));
    if named.is_empty() && contents.names.is_empty() && sure().count() > 1 {
        let remark =
            format!("its members {} are used together; #NAME after the file's name chooses some", listed(sure()));
        contents.warnings.push(Warning::in_file(&archive.name, Cause::BadContent, remark));
    }
    contents.members.extend(archive.members.iter().filter(|it| it.may_be_data()).map(|member| member.path.clone()));
    for &(member, is_doubtful) in &chosen {
        let first = contents.parts.len();
        contents.add(archive.open(member)?, subject, depth)?;
        contents.parts[first..].iter_mut().for_each(|part| part.is_doubtful |= is_doubtful && chosen.len() > 1);
    }
    Ok(())
}

/// The members that some names choose. A bare stem leaves out the companions, which have it too.
fn named_members<'a>(members: &'a [Member], names: &Names) -> Vec<&'a Member> {
    let is_named = |member: &&Member| {
        let [path, file_name, stem] = member.aliases();
        names.includes(path) || names.includes(file_name) || names.includes(stem) && member.may_be_data()
    };
    members.iter().filter(is_named).collect()
}
