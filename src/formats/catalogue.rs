//! What follows from the table of formats: names, extensions, detection, and the lists in messages.

use super::entry::{Entry, Subject, SurfaceWriter};
use super::{Format, Input, TABLE, foreign};
use crate::base::wording::one_of;
use crate::base::{Cause, Failure, Result};
use std::fmt;
use std::str::FromStr;

impl Format {
    /// Every format that is read or written.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.0)
    }

    /// What people call it, such as `LandXML`.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// Its extensions in lower case, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        self.entry().extensions
    }

    /// Whether a file of it can give the subject.
    pub fn reads(self, subject: Subject) -> bool {
        match subject {
            Subject::Points => self.entry().read_points.is_some(),
            Subject::Lines => self.entry().read_lines.is_some(),
            Subject::Surface => self.entry().read_surface.is_some(),
            _ => false,
        }
    }

    /// Whether the subject can be written in it.
    pub fn writes(self, subject: Subject) -> bool {
        match subject {
            Subject::Surface => self.entry().write_surface.is_some(),
            Subject::Difference => self.entry().maps_differences,
            Subject::Network => self.entry().write_network.is_some(),
            Subject::Curve => self.entry().write_curve.is_some(),
            Subject::Contours => self.entry().write_contours.is_some(),
            Subject::Sections => self.entry().write_sections.is_some(),
            _ => false,
        }
    }

    /// Whether a surface is written in it as facets.
    pub fn is_mesh(self) -> bool {
        matches!(self.entry().write_surface, Some(SurfaceWriter::Mesh(_)))
    }

    /// Whether a surface is written in it as a grid of heights.
    pub fn is_grid(self) -> bool {
        matches!(self.entry().write_surface, Some(SurfaceWriter::Grid(_)))
    }

    pub(crate) fn entry(self) -> &'static Entry {
        &TABLE[self as usize].1
    }

    fn is_output(self) -> bool {
        [Subject::Surface, Subject::Network, Subject::Curve, Subject::Contours]
            .into_iter()
            .any(|subject| self.writes(subject))
    }

    /// "CSV, PLY or LAS": the formats that have some quality.
    pub(crate) fn names(has_it: impl Fn(Self) -> bool) -> String {
        one_of(&Self::all().filter(|&format| has_it(format)).map(Self::name).collect::<Vec<_>>())
    }

    /// The format of an input. Of those that recognise it, one that gives the subject goes first. What none
    /// recognises is taken for text, unless it is known to be something else.
    pub(crate) fn of(input: &Input, subject: Subject) -> Result<Self> {
        let known: Vec<Self> = Self::all().filter(|format| (format.entry().recognise)(input.head())).collect();
        match (
            known.iter().find(|format| format.reads(subject)).or(known.first()),
            foreign::problem(input.head(), subject),
        ) {
            (Some(&format), _) => Ok(format),
            (None, Some(problem)) => Err(input.error(problem).because(Cause::WrongFormat)),
            (None, None) => Ok(Self::Csv),
        }
    }

    /// The format of a zip archive that is one file to its users, told by which members it `has`.
    pub(crate) fn of_archive(has: impl Fn(&str) -> bool) -> Option<Self> {
        Self::all().find(|format| format.entry().members.iter().any(|member| has(member)))
    }

    /// The format that an extension names, in any letter case, if the subject can be written in it.
    pub(crate) fn writer_of(extension: &str, subject: Subject) -> Result<Self> {
        let format = extension.parse::<Self>().ok().filter(|format| format.writes(subject));
        format.ok_or_else(|| {
            cannot_hold(subject, if extension.is_empty() { "a file without an extension" } else { extension })
        })
    }

    /// Refuses the first of some formats that cannot hold the subject.
    pub(crate) fn require_writing(formats: &[Self], subject: Subject) -> Result<()> {
        formats.iter().find(|format| !format.writes(subject)).map_or(Ok(()), |wrong| Err(cannot_hold(subject, wrong)))
    }
}

/// The error for a format in which the subject cannot be written.
fn cannot_hold(subject: Subject, wrong: impl fmt::Display) -> Failure {
    let what = match subject {
        Subject::Points => "points",
        Subject::Lines => "lines",
        Subject::Surface => "a surface",
        Subject::Network => "a network",
        Subject::Curve => "a curve",
        Subject::Difference => "a difference",
        Subject::Sections => "sections",
        Subject::Contours => "contours",
    };
    let right: Vec<_> = Format::all().filter(|format| format.writes(subject)).map(|it| it.to_string()).collect();
    Failure::options(format!("{what} cannot be written as {wrong}; use {}", right.join(", ")))
}

impl FromStr for Format {
    type Err = crate::base::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (outputs, extension) =
            (|| Self::all().filter(|it| it.is_output()), text.trim_start_matches('.').to_lowercase());
        outputs().find(|format| format.extensions().contains(&extension.as_str())).ok_or_else(|| {
            let known: Vec<&str> = outputs().flat_map(Self::extensions).copied().collect();
            Failure::options(format!("{text:?} is not an output format; use {}", known.join(", "))).into()
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.extensions()[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_format_has_a_name_and_each_output_extension_leads_to_its_own() {
        for format in Format::all() {
            assert!(!format.name().is_empty() && !format.extensions().is_empty(), "{format:?}");
            for extension in format.extensions().iter().filter(|_| format.is_output()) {
                assert_eq!(extension.to_uppercase().parse::<Format>().unwrap(), format);
            }
        }
    }
}
