//! The two surfaces of a volume, and how the second one is made.

use super::VolumeCommand;
use crate::load::{self, Loaded, Loader, Origin};
use crate::paths;
use crate::report::Report;
use scatterloft::{Error, Fair, Points, Progress, Result, Shape, Source, Surface, SurfaceOptions};
use std::path::PathBuf;

/// How a second surface was made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Making {
    Smooth,
    Flat,
    Design,
    Tin,
    SurfaceFile,
}

impl Making {
    /// For the report.
    fn word(self) -> &'static str {
        match self {
            Self::Smooth => "smooth",
            Self::Flat => "flat",
            Self::Design => "design",
            Self::Tin => "tin",
            Self::SurfaceFile => "surface-file",
        }
    }

    /// For the summary.
    fn sentence(self, has_breaklines: bool) -> String {
        let how = match self {
            Self::Smooth => "a smooth surface through its points",
            Self::Flat => "flat triangles between its points",
            Self::Design => "a design: flat triangles, folded along its lines",
            Self::Tin => "a TIN, with its own flat triangles",
            Self::SurfaceFile => "a surface file, as it was saved",
        };
        format!("{how}{}", if has_breaklines { ", with folds along --against-breaklines" } else { "" })
    }
}

/// The input's surface, trimmed, while the second is still to be read.
pub struct First {
    loaded: Loaded,
    files: Vec<PathBuf>,
}

impl First {
    pub fn load(command: &VolumeCommand, inputs: &[PathBuf], progress: &Progress, report: &mut Report) -> Result<Self> {
        let (reading, surfacing) = (&command.reading, &command.surface);
        let loader = Loader { reading, surfacing, breaklines: &surfacing.breaklines, frame_of: None, progress };
        loader.refuse_thin_auto()?;
        let [boundaries, holes] = load::outlines(&surfacing.outline, report)?;
        let mut is_design = false;
        let whole = loader.load_with(load::sources(inputs), report, |points, options| {
            is_design = points.is_design();
            Surface::interpolate(points, options)
        })?;
        if is_design && surfacing.breaklines.is_empty() {
            report.warnings.push(format!(
                "{} is made of sloping lines, but is not folded along them; if it is a design, give it as --against, or \
                 add --flat and give it as --breaklines too",
                super::names(inputs)
            ));
        }
        let loaded = Loaded { surface: whole.surface.trimmed(&boundaries, &holes)?, ..whole };
        report.surface(&loaded.surface);
        Ok(Self { loaded, files: inputs.iter().map(|input| paths::file_of(input)).collect() })
    }

    pub fn surface(&self) -> &Surface {
        &self.loaded.surface
    }

    /// Both surfaces, or only this one if `against` is empty. A flag for points acts on whichever has points.
    pub fn with_second(
        self,
        command: &VolumeCommand,
        against: &[PathBuf],
        progress: &Progress,
        report: &mut Report,
    ) -> Result<(Surface, Option<Surface>)> {
        if against.is_empty() {
            return Ok((self.loaded.accepted()?, None));
        }
        let mut section = Report::default();
        let outcome = self.second(command, against, progress, &mut section);
        report.nest("against", section);
        let second = outcome?;
        match (self.loaded.objection, second.objection) {
            (Some(objection), Some(_)) => Err(objection),
            _ => Ok((self.loaded.surface, Some(second.surface))),
        }
    }

    /// The reading options are meant for the input, so the second surface is taken at its word. But beside a surface
    /// file they can only be meant for the second, and what is wrong with the input's file is wrong with all its layers.
    fn sources(&self, against: &[PathBuf]) -> Vec<Source> {
        let shares_a_file = against.iter().any(|path| self.files.contains(&paths::file_of(path)));
        let sources = load::sources(against);
        match shares_a_file || self.loaded.origin == Origin::SurfaceFile {
            true => sources,
            false => sources.into_iter().map(Source::trusted).collect(),
        }
    }

    fn second(
        &self,
        command: &VolumeCommand,
        against: &[PathBuf],
        progress: &Progress,
        report: &mut Report,
    ) -> Result<Loaded> {
        let (reading, surfacing, breaklines) = (&command.reading, &command.surface, &command.against_breaklines);
        let loader = Loader { reading, surfacing, breaklines, frame_of: Some(self.surface()), progress };
        let (mut making, mut doubt) = (Making::Smooth, None);
        let loaded = loader.load_with(self.sources(against), report, |points, options| {
            making = match (points.is_design(), command.against_flat || options.flat) {
                (true, _) => Making::Design,
                (false, true) => Making::Flat,
                (false, false) => Making::Smooth,
            };
            if making != Making::Design && breaklines.is_empty() {
                doubt = points.doubt_of_design(command.against_flat);
            }
            made(points, options, making, command.against_flat)
        })?;
        let making = match loaded.origin {
            Origin::Points => making,
            Origin::Tin => Making::Tin,
            Origin::SurfaceFile => Making::SurfaceFile,
        };
        if command.against_flat && making == Making::SurfaceFile {
            return Err(Error::Options(format!(
                "{} is a finished surface, which --against-flat cannot change; give the points instead",
                super::names(against)
            )));
        }
        if making == Making::Design || command.against_flat {
            report.forget_added_points();
        }
        report.warn(doubt.as_slice());
        report.surface(&loaded.surface);
        report.set("made", making.word().into());
        report.summary.insert(0, format!("{:9}{}", "", making.sentence(!breaklines.is_empty())));
        Ok(loaded)
    }
}

/// The second surface from its points, with those of the input's options that suit it.
fn made(points: &Points, options: &SurfaceOptions, making: Making, is_folded: bool) -> Result<Surface> {
    if making != Making::Design && !is_folded {
        return Surface::interpolate(points, options);
    }
    let mut options = options.clone().with_fair(Fair::Auto);
    options.network.shape = Shape::default();
    if making == Making::Design {
        // The long triangles of a pad are no gaps in a survey, and none of its vertices is to spare.
        (options.max_gap, options.network.max_edge, options.thin) = (None, None, None);
    }
    Surface::folded(points, &options)
}
