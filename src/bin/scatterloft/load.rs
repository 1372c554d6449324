//! From the inputs to a surface, for the commands that take points or a surface file.

use crate::flags::values::{Outliers, Thin};
use crate::flags::{Outline, Reading, Surfacing};
use crate::report::Report;
use crate::{paths, unheeded};
use scatterloft::{
    Error, Lines, MeshOptions, OwnTriangles, Points, Progress, ReadOptions, Result, Source, Surface, SurfaceOptions,
};
use std::path::PathBuf;

pub fn sources(inputs: &[PathBuf]) -> Vec<Source> {
    inputs.iter().map(|path| paths::source(path)).collect()
}

pub fn points(sources: Vec<Source>, reading: &Reading, progress: &Progress, report: &mut Report) -> Result<Points> {
    read(sources, reading, &reading.options(progress)?, &[], report)
}

fn read(
    sources: Vec<Source>,
    reading: &Reading,
    options: &ReadOptions,
    breaklines: &[Lines],
    report: &mut Report,
) -> Result<Points> {
    let points = Points::read_beside(sources, options, breaklines)?;
    report.points(&points);
    unheeded::by_points(&points, reading, report);
    Ok(points)
}

fn lines(files: &[PathBuf], read: fn(Source) -> Result<Lines>, report: &mut Report) -> Result<Vec<Lines>> {
    sources(files).into_iter().map(|source| read(source).inspect(|lines| report.warn(lines.warnings()))).collect()
}

/// The boundaries and the holes. They are read first, so that a fault in them shows before the work.
pub fn outlines(outline: &Outline, report: &mut Report) -> Result<[Vec<Lines>; 2]> {
    Ok([lines(&outline.boundary, Lines::read_outlines, report)?, lines(&outline.hole, Lines::read_outlines, report)?])
}

/// Makes a surface and trims it.
pub fn trimmed(
    outline: &Outline,
    report: &mut Report,
    make: impl FnOnce(&mut Report) -> Result<Surface>,
) -> Result<Surface> {
    let [boundaries, holes] = outlines(outline, report)?;
    make(report)?.trimmed(&boundaries, &holes)
}

pub fn surface(
    inputs: &[PathBuf],
    reading: &Reading,
    surfacing: &Surfacing,
    progress: &Progress,
    report: &mut Report,
) -> Result<Surface> {
    let is_idle = surfacing.crossings.is_some() && surfacing.breaklines.is_empty();
    unheeded::warn(report, &[("--crossings", is_idle)], "without --breaklines");
    let loader = Loader { reading, surfacing, breaklines: &surfacing.breaklines, frame_of: None, progress };
    trimmed(&surfacing.outline, report, |report| loader.load(inputs, report)?.accepted())
}

/// The trimmed surface for `--thin auto`.
pub fn thinned_to_fit(loader: &Loader, inputs: &[PathBuf], mesh: &MeshOptions, report: &mut Report) -> Result<Surface> {
    let [boundaries, holes] = outlines(&loader.surfacing.outline, report)?;
    let make =
        |points: &Points, options: &SurfaceOptions| Surface::thinned_to_fit(points, options, &boundaries, &holes, mesh);
    loader.load_with(sources(inputs), report, make)?.accepted()
}

/// How to come from inputs to a surface.
pub struct Loader<'a> {
    pub reading: &'a Reading,
    pub surfacing: &'a Surfacing,
    pub breaklines: &'a [PathBuf],
    /// An earlier surface, to whose unit and system the points are brought.
    pub frame_of: Option<&'a Surface>,
    pub progress: &'a Progress,
}

/// What a surface was read as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Points,
    Tin,
    SurfaceFile,
}

/// A surface that is not trimmed yet.
pub struct Loaded {
    pub surface: Surface,
    pub origin: Origin,
    /// If it came finished, and a flag asks for a change that only points could undergo.
    pub objection: Option<Error>,
}

impl Loaded {
    pub fn accepted(self) -> Result<Surface> {
        self.objection.map_or(Ok(self.surface), Err)
    }
}

impl Loader<'_> {
    pub fn load(&self, inputs: &[PathBuf], report: &mut Report) -> Result<Loaded> {
        self.refuse_thin_auto()?;
        self.load_with(sources(inputs), report, Surface::interpolate)
    }

    pub fn refuse_thin_auto(&self) -> Result<()> {
        if self.surfacing.thin == Some(Thin::Auto) {
            let problem =
                "--thin auto needs convert with --max-triangles; give that, or a distance such as --thin 0.05";
            return Err(Error::Options(problem.into()));
        }
        Ok(())
    }

    /// `make` is for inputs that are no finished surface.
    pub fn load_with(
        &self,
        mut sources: Vec<Source>,
        report: &mut Report,
        make: impl FnOnce(&Points, &SurfaceOptions) -> Result<Surface>,
    ) -> Result<Loaded> {
        let Self { reading, surfacing, progress, .. } = *self;
        if sources.len() == 1 && sources[0].is_surface_file()? {
            return self.surface_file(sources.remove(0), report);
        }
        unheeded::by_surface(surfacing, report);
        let mut options = surfacing.options(progress);
        options.breaklines = lines(self.breaklines, Lines::read, report)?;
        let settings = self.frame_of.into_iter().fold(reading.options(progress)?, ReadOptions::with_frame_of);
        let points = read(sources, reading, &settings, &options.breaklines, report)?;
        match points.own_triangles()? {
            OwnTriangles::Surface(tin) => return self.tin(*tin, &points),
            OwnTriangles::Unfit(warning) => report.warn(&[warning]),
            _ => {}
        }
        Ok(Loaded { surface: make(&points, &options)?, origin: Origin::Points, objection: None })
    }

    fn breaklines_flag(&self) -> &'static str {
        if self.frame_of.is_some() { "--against-breaklines" } else { "--breaklines" }
    }

    fn surface_file(&self, source: Source, report: &mut Report) -> Result<Loaded> {
        let name = source.name().to_owned();
        let refuse = |flag| {
            Error::Options(format!("{name} is a finished surface, which {flag} cannot change; give the points instead"))
        };
        if !self.breaklines.is_empty() {
            return Err(refuse(self.breaklines_flag()));
        }
        unheeded::by_surface_file(&name, self.reading, report);
        let surface = Surface::read(source)?;
        report.declare_unit(self.reading.units.or(surface.unit()));
        Ok(Loaded {
            surface,
            origin: Origin::SurfaceFile,
            objection: self.surfacing.flag_for_points().or(self.reading.flag_for_points()).map(refuse),
        })
    }

    fn tin(&self, surface: Surface, points: &Points) -> Result<Loaded> {
        let name = &points.summary().files[0].name;
        let refuse = |flag| {
            let remedy = "add --as-points to make a new surface from its vertices";
            Error::Options(format!("{name} is a finished TIN, which {flag} cannot change; {remedy}"))
        };
        if !self.breaklines.is_empty() {
            return Err(refuse(self.breaklines_flag()));
        }
        let for_rows = [
            ("--outliers drop", self.reading.outliers == Outliers::Drop),
            ("--merge-distance", self.reading.merge_distance.is_some()),
            ("--nodata", !self.reading.nodata.is_empty()),
        ];
        let for_rows = for_rows.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag));
        let flag = self.surfacing.flag_for_points().filter(|&flag| flag != "--flat").or(for_rows);
        Ok(Loaded { surface, origin: Origin::Tin, objection: flag.map(refuse) })
    }
}
