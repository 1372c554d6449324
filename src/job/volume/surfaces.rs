//! The two surfaces of a volume, and how the second one is made.

use crate::base::{Cause, Failure, Result, Warning, message};
use crate::files::Source;
use crate::job::loading::{Content, LoadRequest, Loaded, MadeSurface, thin_auto_needs_a_budget};
use crate::job::report::Construction;
use crate::job::run::Run;
use crate::job::spec::{Input, ReadSpec, SecondSurfaceSpec, SurfaceSpec, Thin};
use crate::network::{Fair, Shape};
use crate::prepare::Points;
use crate::surface::{self, Surface, SurfaceOptions};

/// The first surface, trimmed, while the second is still to be read.
pub(super) struct FirstSurface<'a> {
    pub loaded: Loaded,
    read: &'a ReadSpec,
    spec: &'a SurfaceSpec,
}

impl FirstSurface<'_> {
    /// The reading options are meant for the first surface, so the second one's own declarations go before them. There are
    /// two exceptions. Beside a surface file the options can only be meant for the second. And what is wrong with the first
    /// one's file is wrong with all its layers.
    fn second_sources(&self, inputs: &[Input]) -> Vec<Source> {
        let own_files: Vec<_> = self.read.inputs.iter().filter_map(Input::file).collect();
        let shares_a_file = inputs.iter().filter_map(Input::file).any(|file| own_files.contains(&file));
        let sources = inputs.iter().map(Input::source);
        if shares_a_file || self.loaded.content == Content::SurfaceFile {
            sources.collect()
        } else {
            sources.map(Source::trusted).collect()
        }
    }
}

impl Run {
    pub(super) fn load_first_surface<'a>(
        &mut self,
        read: &'a ReadSpec,
        spec: &'a SurfaceSpec,
    ) -> Result<FirstSurface<'a>> {
        if spec.thin == Some(Thin::Auto) {
            return Err(thin_auto_needs_a_budget());
        }
        let outlines = self.read_outlines(spec)?;
        let mut is_design = false;
        let whole = match &spec.fit {
            Some(options) => {
                Loaded { surface: self.fit_surface(read, spec, options)?, content: Content::Points, conflict: None }
            }
            None => self.load(LoadRequest::new(read, spec), |points, options| {
                is_design = points.is_design();
                surface::interpolate(points, options)
            })?,
        };
        if is_design && spec.breaklines.is_empty() {
            let sentence = message!(
                "{} is made of sloping lines, but is not folded along them; if it is a design, give it as --against, or \
                 add --flat and give it as --breaklines too",
                Input::names(&read.inputs)
            );
            self.report.warnings.push(Warning::new(Cause::Shape, sentence));
        }
        let loaded = Loaded { surface: outlines.trim(whole.surface)?, ..whole };
        self.record_surface(&loaded.surface);
        Ok(FirstSurface { loaded, read, spec })
    }

    /// Gives both surfaces. A setting for points acts on whichever has points, and is refused only if neither has.
    pub(super) fn load_second_surface(
        &mut self,
        first: FirstSurface,
        second: Option<&SecondSurfaceSpec>,
    ) -> Result<(MadeSurface, Option<Surface>)> {
        let Some(second) = second else {
            return Ok((MadeSurface::new(first.loaded.without_conflict()?, first.read, first.spec), None));
        };
        let (outcome, report) = self.with_own_report(|run| run.make_second_surface(&first, second));
        self.report.record_second_surface(report);
        let loaded = outcome?;
        match (first.loaded.conflict, loaded.conflict) {
            (Some(conflict), Some(_)) => Err(conflict),
            _ => Ok((MadeSurface::new(first.loaded.surface, first.read, first.spec), Some(loaded.surface))),
        }
    }

    fn make_second_surface(&mut self, first: &FirstSurface, second: &SecondSurfaceSpec) -> Result<Loaded> {
        let request = LoadRequest {
            sources: first.second_sources(&second.inputs),
            read: first.read,
            spec: first.spec,
            breaklines: &second.breaklines,
            first: Some(&first.loaded.surface),
        };
        let mut of_points = Construction::Smooth;
        let mut design_warning = None;
        let loaded = self.load(request, |points, options| {
            if points.is_design() {
                of_points = Construction::Design;
                return folded(points, options, true);
            }
            if second.flat || options.flat {
                of_points = Construction::Flat;
            }
            if second.breaklines.is_empty() {
                design_warning = points.doubt_of_design(second.flat);
            }
            if second.flat { folded(points, options, false) } else { surface::interpolate(points, options) }
        })?;
        let construction = match loaded.content {
            Content::Points => of_points,
            Content::Tin => Construction::Tin,
            Content::SurfaceFile if second.flat => {
                return Err(Failure::options(message!(
                    "{} is a finished surface, which --against-flat cannot change; give the points instead",
                    Input::names(&second.inputs)
                )));
            }
            Content::SurfaceFile => Construction::SurfaceFile,
        };
        // A surface that is folded along its lines does without the points that were added on them.
        if (construction == Construction::Design || second.flat)
            && let Some(input) = &mut self.report.input
        {
            input.along_lines = 0;
        }
        self.report.warnings.extend(design_warning);
        self.record_surface(&loaded.surface);
        self.report.construction = Some(construction);
        Ok(loaded)
    }
}

/// Flat triangles folded along the points' own lines, with those of the first surface's options that suit them.
fn folded(points: &Points, options: &SurfaceOptions, is_design: bool) -> Result<Surface> {
    let mut options = options.clone().with_fair(Fair::Auto);
    options.network.shape = Shape::default();
    if is_design {
        // The long triangles of a pad are no gaps in a survey, and none of its vertices is to spare.
        options.max_gap = None;
        options.network.max_edge = None;
        options.thin = None;
    }
    surface::fold_along_lines(points, &options)
}
