//! Outputs, and where they go.

use super::Result;
use crate::files::{Destination, Output, OutputGroup};
use crate::formats::{Format, Subject};
use crate::mesh::MeshOptions;
use std::io::{self, Write};
use std::path::Path;

impl MeshOptions {
    /// Refuses settings that are out of range, or that a format cannot honour. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options), naming the setting.
    pub fn validate_for(&self, formats: &[Format]) -> Result<()> {
        Ok(self.check_for(formats)?)
    }
}

impl OutputGroup {
    /// Delivers everything that was written so far. Streams go first, and cannot be taken back.
    ///
    /// # Errors
    /// [`Error::Output`](crate::Error::Output) if one cannot be delivered. No file is then made or changed, unless
    /// the error is only that the reader of a pipe has closed it.
    pub fn commit(self) -> Result<()> {
        Ok(self.commit_queued()?)
    }
}

impl<'a> Destination<'a> {
    /// Finds out before any work whether writing could begin. It changes nothing.
    ///
    /// # Errors
    /// [`Error::Output`](crate::Error::Output), as writing would give it.
    pub fn check(&self) -> Result<()> {
        Ok(self.check_writable()?)
    }

    /// Writes whatever `content` writes.
    ///
    /// # Errors
    /// [`Error::Output`](crate::Error::Output) if `content` or the writing fails.
    pub fn write(self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        Ok(self.write_with(content)?)
    }
}

impl<'a> Output<'a> {
    /// A file in the format that its extension names, in any letter case.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options) if the extension names none.
    pub fn file(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::for_path(path)?)
    }

    /// The same, if the subject can be written in that format.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options), listing the formats in which it can.
    pub fn file_for(path: impl AsRef<Path>, subject: Subject) -> Result<Self> {
        Ok(Self::for_subject(path, subject)?)
    }
}

impl Format {
    /// The format that an extension names, in any letter case, if the subject can be written in it.
    ///
    /// ```
    /// use scatterloft::{Format, Subject};
    ///
    /// assert_eq!(Format::for_writing("DXF", Subject::Contours)?, Format::Dxf);
    /// assert!(Format::for_writing("shp", Subject::Contours).unwrap_err().to_string().ends_with("dxf, csv, geojson"));
    /// # Ok::<(), scatterloft::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options), listing the formats in which it can.
    pub fn for_writing(extension: &str, subject: Subject) -> Result<Self> {
        Ok(Self::writer_of(extension, subject)?)
    }
}
