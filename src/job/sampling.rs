//! Heights and slopes at given places, and along lines.

use super::loading::MadeSurface;
use super::report::SampleSummary;
use super::run::Run;
use super::spec::{Input, ReadSpec, SampleSpec, SurfaceSpec, Target};
use super::unused_options;
use crate::base::{Cause, Failure, Result, Stage, Warning, message};
use crate::data::{Lines, ReadOptions};
use crate::formats::Subject;
use crate::geometry::Xy;
use crate::surface::{Sample, Surface};
use crate::{files, measure};

/// So many places are sampled between two looks at the cancel token.
const PLACES_AT_ONCE: usize = 1 << 21;

impl Run {
    /// Gives `take` the height and slope at each place in turn, or `None` outside the surface.
    ///
    /// # Errors
    /// Only if the run is cancelled.
    pub fn sample_in_parts(
        &mut self,
        made: &MadeSurface,
        places: &[Xy],
        mut take: impl FnMut(Option<Sample>),
    ) -> Result<(), Failure> {
        let progress = self.progress();
        for (index, part) in places.chunks(PLACES_AT_ONCE).enumerate() {
            progress.step(Stage::Measuring, (index * PLACES_AT_ONCE) as u64, Some(places.len() as u64))?;
            for sample in made.surface.sample_all(part) {
                take(sample);
            }
        }
        Ok(())
    }

    pub(super) fn sample(
        &mut self,
        read: &ReadSpec,
        spec: &SurfaceSpec,
        places: &SampleSpec,
        targets: &[Target],
    ) -> Result<()> {
        match places {
            SampleSpec::At(input, columns) => {
                let made = self.make_surface(read, spec, None)?;
                let options = ReadOptions::default().with_columns(columns.clone()).with_decimal(read.options.decimal);
                self.sample_places(made.surface(), input, &options, targets)
            }
            SampleSpec::Along(lines, step) => {
                // First, so that a fault in them shows before the work.
                let lines = lines.lines(files::read_lines)?;
                let made = self.make_surface(read, spec, None)?;
                self.sample_lines(made.surface(), &lines, *step, targets)
            }
        }
    }

    fn sample_places(
        &mut self,
        surface: &Surface,
        input: &Input,
        options: &ReadOptions,
        targets: &[Target],
    ) -> Result<()> {
        let read = files::read_places(surface, input.source(), options)?;
        self.report.warn(&read.warnings);
        let mut inside = 0;
        for target in targets {
            unused_options::for_csv(&mut self.report, target);
            inside = files::write_samples(surface, &read.places, self.destination(target))?;
        }
        let rows = read.places.len();
        if inside == 0 && rows > 0 {
            let sentence = message!("every place is outside the surface; check its coordinates, or --at-columns");
            self.report.warnings.push(Warning::in_file(&input.to_string(), Cause::LineOutside, sentence));
        }
        self.report.samples = Some(SampleSummary { outputs: names(targets), rows, inside, lines: None, step: None });
        Ok(())
    }

    fn sample_lines(&mut self, surface: &Surface, lines: &Lines, step: Option<f64>, targets: &[Target]) -> Result<()> {
        self.report.warn(lines.warnings());
        let sections = measure::take_sections(surface, lines, step)?;
        self.report.warn(&sections.warnings);
        files::write_sections(&sections, self.outputs(targets, Subject::Sections)?)?;
        let stations = || sections.lines.iter().flatten();
        self.report.samples = Some(SampleSummary {
            outputs: names(targets),
            rows: stations().count(),
            inside: stations().filter(|station| station.sample.is_some()).count(),
            lines: Some(sections.lines.len()),
            step: Some(sections.step),
        });
        Ok(())
    }
}

fn names(targets: &[Target]) -> Vec<String> {
    targets.iter().map(Target::to_string).collect()
}
