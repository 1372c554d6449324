//! The zip archive of a workbook, and the XML in it.

use super::WorkbookError;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, escape};
use std::fs::File;
use std::io::{self, BufReader, Read};
use zip::ZipArchive;

pub(super) struct Package(ZipArchive<BufReader<File>>);

impl Package {
    /// Checks every member against its stated size and checksum. The limits on unpacking were applied to those sizes,
    /// and calamine stops reading a sheet before the zip crate would compare the checksum.
    pub fn open(file: File) -> Result<Self, WorkbookError> {
        let mut archive = ZipArchive::new(BufReader::new(file)).map_err(WorkbookError::damaged)?;
        for index in 0..archive.len() {
            if archive.by_index_raw(index).map_err(WorkbookError::damaged)?.encrypted() {
                return Err(WorkbookError::Password);
            }
            let member = archive.by_index(index).map_err(WorkbookError::damaged)?;
            let size = member.size();
            if io::copy(&mut member.take(size.saturating_add(1)), &mut io::sink()).map_err(WorkbookError::damaged)?
                != size
            {
                return Err(WorkbookError::damaged("a member is not of its stated size"));
            }
        }
        Ok(Self(archive))
    }

    fn index_of(&mut self, path: &str) -> Option<usize> {
        let is_same = |name: &[u8]| String::from_utf8_lossy(name).replace('\\', "/").eq_ignore_ascii_case(path);
        (0..self.0.len()).find(|&index| self.0.by_index_raw(index).is_ok_and(|member| is_same(member.name_raw())))
    }

    pub fn has(&mut self, path: &str) -> bool {
        self.index_of(path).is_some()
    }

    /// Streams a member's XML, if there is such a member. An empty element has a start and an end like any other.
    pub fn for_each_event(
        &mut self,
        path: &str,
        mut visit: impl FnMut(Event) -> Result<(), WorkbookError>,
    ) -> Result<(), WorkbookError> {
        let Some(index) = self.index_of(path) else { return Ok(()) };
        let mut reader = Reader::from_reader(BufReader::new(self.0.by_index(index).map_err(WorkbookError::damaged)?));
        reader.config_mut().expand_empty_elements = true;
        let mut buffer = Vec::new();
        let mut depth = 0_usize;
        loop {
            buffer.clear();
            let event = reader.read_event_into(&mut buffer).map_err(WorkbookError::damaged)?;
            match event {
                Event::Eof if depth == 0 => return Ok(()),
                Event::Eof => return Err(WorkbookError::damaged(format!("{path} ends too soon"))),
                Event::Start(_) => depth += 1,
                Event::End(_) => depth = depth.saturating_sub(1),
                _ => {}
            }
            visit(event)?;
        }
    }

    /// Visits the elements of a member that have this name.
    pub fn for_each_element(
        &mut self,
        path: &str,
        name: &str,
        mut visit: impl FnMut(&BytesStart),
    ) -> Result<(), WorkbookError> {
        self.for_each_event(path, |event| {
            if let Event::Start(element) = event
                && element.local_name().as_ref() == name
            {
                visit(&element);
            }
            Ok(())
        })
    }
}

/// The first attribute of this name, with any prefix.
pub(super) fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut all = element.attributes();
    let found = all.with_checks(false).map_while(Result::ok).find(|found| found.key.local_name().as_ref() == name)?;
    Some(escape::unescape(&found.value).map_or_else(|_| found.value.to_string(), Into::into))
}

pub(super) fn is_set(element: &BytesStart, name: &str) -> bool {
    matches!(attribute(element, name).as_deref(), Some("1" | "true"))
}
