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
use crate::data::Names;
use crate::formats::{Format, Input, Subject};

/// An input that is no wrapper.
pub(super) struct Part {
    pub input: Input,
    /// If that is known from more than its first bytes.
    pub format: Option<Format>,
    /// It is text that came unasked with other members of an archive, and may be only notes.
    pub is_doubtful: bool,
}

/// What is inside one source.
#[derive(Default)]
pub(super) struct Contents {
    pub parts: Vec<Part>,
    /// What is asked for beside members of archives.
    pub names: Names,
    /// The members of its archives that could be read, whether they are among the parts or not.
    pub members: Vec<String>,
    pub warnings: Vec<Warning>,
}

impl Contents {
    /// Unwraps an input, which is to give `subject`.
    pub fn of(input: Input, names: &Names, subject: Subject) -> Result<Self> {
        let mut contents = Self { names: names.clone(), ..Self::default() };
        contents.add(input, subject, 0)?;
        Ok(contents)
    }

    /// `depth` is how many wrappers are around the input.
    #[cfg_attr(not(feature = "formats"), allow(unused_variables, clippy::unnecessary_wraps))]
    fn add(&mut self, input: Input, subject: Subject, depth: usize) -> Result<()> {
        #[cfg(feature = "formats")]
        if gzip::is_packed(input.head()) || zip::is_archive(input.head()) {
            limit::require_shallow(&input, depth)?;
            return match zip::is_archive(input.head()) {
                true => zip::add_members(self, input, subject, depth + 1),
                false => self.add(gzip::unpacked(input)?, subject, depth + 1),
            };
        }
        self.parts.push(Part { input, format: None, is_doubtful: false });
        Ok(())
    }
}

impl Part {
    pub fn format(&self, subject: Subject) -> Result<Format> {
        self.format.map_or_else(|| Format::of(&self.input, subject), Ok)
    }
}
