//! What follows from the table of formats: names, extensions, detection, and the lists in messages.

use super::entry::{FormatDescriptor, OutputCoordinates, Subject, SurfaceWriter};
use super::{Format, Input, TABLE, unsupported};
use crate::base::wording::one_of;
use crate::base::{Cause, Failure, Result, Setting};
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
            Subject::Difference => self.entry().writes_differences,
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

    /// Whether it holds a model, which can be moved, scaled and closed. The others are always in input coordinates.
    pub(crate) fn is_model(self) -> bool {
        self.entry().coordinates != OutputCoordinates::Input
    }

    /// Whether its writer of surfaces takes notice of a setting, if only to refuse a value that it cannot hold.
    pub(crate) fn honours(self, setting: Setting) -> bool {
        match setting {
            Setting::Tolerance | Setting::MaxTriangles => self.is_mesh(),
            Setting::Cell | Setting::GridOrigin => self.is_grid(),
            Setting::Solid | Setting::Base | Setting::Origin | Setting::OutUnits | Setting::Scale | Setting::ZScale => {
                self.is_model()
            }
            // The glTF specification fixes y as the vertical axis.
            Setting::Up => self.is_model() && self != Self::Glb,
            _ => self.entry().honours.contains(&setting),
        }
    }

    pub(crate) fn entry(self) -> &'static FormatDescriptor {
        debug_assert_eq!(TABLE[self as usize].0, self);
        &TABLE[self as usize].1
    }

    fn is_output(self) -> bool {
        [Subject::Surface, Subject::Network, Subject::Curve, Subject::Contours]
            .into_iter()
            .any(|subject| self.writes(subject))
    }

    /// "CSV, PLY or LAS": the formats that have some quality.
    pub(crate) fn names_where(test: impl Fn(Self) -> bool) -> String {
        one_of(&Self::all().filter(|&format| test(format)).map(Self::name).collect::<Vec<_>>())
    }

    /// The format of an input. Of those that recognise it, one that gives the subject goes first. What none
    /// recognises is taken for text, unless it is known to be something else.
    pub(crate) fn detect(input: &Input, subject: Subject) -> Result<Self> {
        let known: Vec<Self> = Self::all().filter(|format| (format.entry().recognise)(input.head())).collect();
        if let Some(&format) = known.iter().find(|format| format.reads(subject)).or(known.first()) {
            return Ok(format);
        }
        match unsupported::diagnose(input.head(), subject) {
            Some(problem) => Err(input.error(problem).because(Cause::WrongFormat)),
            None => Ok(Self::Csv),
        }
    }

    /// The format of a zip archive that is one file to its users, told by which members it `has`.
    pub(crate) fn detect_archive(has: impl Fn(&str) -> bool) -> Option<Self> {
        Self::all().find(|format| format.entry().archive_members.iter().any(|member| has(member)))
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
        match formats.iter().find(|format| !format.writes(subject)) {
            Some(wrong) => Err(cannot_hold(subject, wrong)),
            None => Ok(()),
        }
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
    let right: Vec<_> =
        Format::all().filter(|format| format.writes(subject)).map(|format| format.to_string()).collect();
    Failure::options(format!("{what} cannot be written as {wrong}; use {}", right.join(", ")))
}

impl FromStr for Format {
    type Err = crate::base::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let outputs = || Self::all().filter(|format| format.is_output());
        let extension = text.trim_start_matches('.').to_lowercase();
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
    fn settings_are_honoured_by_the_kind_of_writer_or_by_the_format_s_own_list() {
        let honouring = |setting| Format::all().filter(|format| format.honours(setting)).collect::<Vec<_>>();
        assert_eq!(honouring(Setting::Ascii), [Format::Stl, Format::Ply]);
        assert_eq!(honouring(Setting::Normals), [Format::Obj, Format::Ply, Format::Glb]);
        assert!(Format::Step.honours(Setting::Up) && !Format::Step.honours(Setting::Tolerance));
        assert!(Format::Glb.honours(Setting::Scale) && !Format::Glb.honours(Setting::Up));
        assert!(!Format::Json.honours(Setting::Scale) && !Format::Obj.honours(Setting::Cell));
    }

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
