//! The zip archive of a workbook, and the XML in it.

use super::Fault;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, escape};
use std::fs::File;
use std::io::{self, BufReader, Read};
use zip::ZipArchive;

pub(super) struct Package(ZipArchive<BufReader<File>>);

impl Package {
    /// Checks every member against its stated size and checksum. The limits on unpacking were applied to those sizes,
    /// and calamine stops reading a sheet before the zip crate would compare the checksum.
    pub fn open(file: File) -> Result<Self, Fault> {
        let mut archive = ZipArchive::new(BufReader::new(file)).map_err(Fault::damaged)?;
        for n in 0..archive.len() {
            if archive.by_index_raw(n).map_err(Fault::damaged)?.encrypted() {
                return Err(Fault::Password);
            }
            let member = archive.by_index(n).map_err(Fault::damaged)?;
            let size = member.size();
            if io::copy(&mut member.take(size.saturating_add(1)), &mut io::sink()).map_err(Fault::damaged)? != size {
                return Err(Fault::damaged("a member is not of its stated size"));
            }
        }
        Ok(Self(archive))
    }

    fn index_of(&mut self, path: &str) -> Option<usize> {
        let is_same = |name: &[u8]| String::from_utf8_lossy(name).replace('\\', "/").eq_ignore_ascii_case(path);
        (0..self.0.len()).find(|&n| self.0.by_index_raw(n).is_ok_and(|member| is_same(member.name_raw())))
    }

    pub fn has(&mut self, path: &str) -> bool {
        self.index_of(path).is_some()
    }

    /// Streams a member's XML, if there is such a member. An empty element has a start and an end like any other.
    pub fn walk(&mut self, path: &str, mut visit: impl FnMut(Event) -> Result<(), Fault>) -> Result<(), Fault> {
        let Some(index) = self.index_of(path) else { return Ok(()) };
        let mut reader = Reader::from_reader(BufReader::new(self.0.by_index(index).map_err(Fault::damaged)?));
        reader.config_mut().expand_empty_elements = true;
        let (mut buffer, mut depth) = (Vec::new(), 0_usize);
        loop {
            buffer.clear();
            let event = reader.read_event_into(&mut buffer).map_err(Fault::damaged)?;
            match event {
                Event::Eof if depth == 0 => return Ok(()),
                Event::Eof => return Err(Fault::damaged(format!("{path} ends too soon"))),
                Event::Start(_) => depth += 1,
                Event::End(_) => depth = depth.saturating_sub(1),
                _ => {}
            }
            visit(event)?;
        }
    }

    /// Visits the elements of a member that have this name.
    pub fn each(&mut self, path: &str, name: &str, mut visit: impl FnMut(&BytesStart)) -> Result<(), Fault> {
        self.walk(path, |event| {
            match event {
                Event::Start(element) if element.local_name().as_ref() == name => visit(&element),
                _ => {}
            }
            Ok(())
        })
    }
}

/// The first attribute of this name, with any prefix.
pub(super) fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut all = element.attributes();
    let found = all.with_checks(false).map_while(Result::ok).find(|it| it.key.local_name().as_ref() == name)?;
    Some(escape::unescape(&found.value).map_or_else(|_| found.value.to_string(), Into::into))
}

pub(super) fn is_set(element: &BytesStart, name: &str) -> bool {
    matches!(attribute(element, name).as_deref(), Some("1" | "true"))
}
