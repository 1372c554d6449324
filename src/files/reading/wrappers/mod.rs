//! gzip, zip and KMZ: from one input to the inputs that are inside it.
//!
//! Everything is unpacked as a stream, and nothing is written under a name that an archive gives.

#[cfg(feature = "formats")]
mod gzip;
#[cfg(feature = "formats")]
mod limit;
#[cfg(feature = "formats")]
mod zip;

use crate::base::{Result, Warning};
use crate::data::NameFilter;
use crate::formats::{Format, Input, Subject};

/// An input that is no wrapper.
pub(super) struct UnpackedFile {
    pub input: Input,
    /// If that is known from more than its first bytes.
    pub format: Option<Format>,
    /// It is text that came unasked with other members of an archive, and may be only notes.
    pub may_be_notes: bool,
}

/// What is inside one source.
#[derive(Default)]
pub(super) struct Contents {
    pub files: Vec<UnpackedFile>,
    /// What is asked for beside members of archives.
    pub names: NameFilter,
    /// The members of its archives that could be read, whether they are among the files or not.
    pub members: Vec<String>,
    pub warnings: Vec<Warning>,
}

impl Contents {
    /// Unwraps an input, which is to give `subject`.
    pub fn of(input: Input, names: &NameFilter, subject: Subject) -> Result<Self> {
        let mut contents = Self { names: names.clone(), ..Self::default() };
        contents.add(input, subject, 0)?;
        Ok(contents)
    }

    /// `depth` is how many wrappers are around the input.
    #[cfg_attr(not(feature = "formats"), allow(unused_variables, clippy::unnecessary_wraps))]
    fn add(&mut self, input: Input, subject: Subject, depth: usize) -> Result<()> {
        #[cfg(feature = "formats")]
        if gzip::is_packed(input.head()) || zip::is_archive(input.head()) {
            limit::check_depth(&input, depth)?;
            return if zip::is_archive(input.head()) {
                zip::add_members(self, input, subject, depth + 1)
            } else {
                self.add(gzip::unpacked(input)?, subject, depth + 1)
            };
        }
        self.files.push(UnpackedFile { input, format: None, may_be_notes: false });
        Ok(())
    }
}

impl UnpackedFile {
    pub fn format(&self, subject: Subject) -> Result<Format> {
        self.format.map_or_else(|| Format::detect(&self.input, subject), Ok)
    }
}
