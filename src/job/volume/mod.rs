//! Volumes: of one surface against a level, its border or a second surface, or of many inputs added up.

mod each;
mod surfaces;

use super::loading::MadeSurface;
use super::report::VolumeSummary;
use super::run::Run;
use super::spec::{ExportSpec, ReadSpec, SurfaceSpec, Target, VolumeReference, VolumeSpec};
use super::{paths, unused_options};
use crate::base::{Cause, Failure, Result, Warning, message};
use crate::files;
use crate::formats::Subject;
use crate::measure::{self, Against};
use crate::surface::Surface;

impl VolumeReference {
    /// `second` is the surface that was made for it, if it asks for one.
    fn against<'a>(&self, second: Option<&'a Surface>) -> Against<'a> {
        match (second, self) {
            (Some(second), _) => Against::Surface(second),
            (None, &Self::Level(z)) => Against::Level(z),
            (None, _) => Against::Border,
        }
    }
}

impl Run {
    pub(super) fn measure_volumes(&mut self, read: &ReadSpec, spec: &SurfaceSpec, volume: &VolumeSpec) -> Result<()> {
        if volume.second().is_some_and(|second| second.inputs.is_empty()) {
            return Err(Failure::options(message!("--against has no input to read")));
        } else if volume.each {
            return self.add_up_volumes(read, spec, volume);
        }
        let first = self.load_first_surface(read, spec)?;
        let (made, second) = self.load_second_surface(first, volume.second())?;
        self.volume(&made, volume.reference.against(second.as_ref()), &volume.maps).map(drop)
    }

    /// Measures what lies above and below a reference, and maps the difference to the targets, if there are any.
    ///
    /// # Errors
    /// If a second surface does not overlap this one or is in another system, or a map cannot be written.
    pub fn volume(
        &mut self,
        made: &MadeSurface,
        against: Against,
        maps: &ExportSpec,
    ) -> Result<VolumeSummary, Failure> {
        paths::check(&made.files, &maps.targets)?;
        let formats = Target::formats_for(&maps.targets, Subject::Difference)?;
        let second_unit = if let Against::Surface(second) = against { second.unit() } else { None };
        let comparison = measure::compare(&made.surface, against)?.with_progress(self.progress());
        let unit = made.surface.unit().or(second_unit).or(made.read_units);
        let summary = VolumeSummary::of(&measure::measure_volume(&comparison)?, unit);
        self.report.volume = Some(summary);
        self.report.warnings.extend(partial_cover_warning(made, summary.area));

        unused_options::for_formats(&mut self.report, maps, &formats);
        if !formats.is_empty() {
            let outputs = self.outputs(&maps.targets, Subject::Difference)?;
            let written =
                files::write_difference(&comparison, outputs, &maps.options(made.read_units, self.progress()))?;
            self.report.record_outputs(written);
        }
        Ok(summary)
    }

    /// As [`volume`](Self::volume), against a second surface that was made on its own, and so not brought to the first
    /// one's unit and system.
    ///
    /// # Errors
    /// Also if the two are in different units or systems.
    pub fn volume_between(
        &mut self,
        made: &MadeSurface,
        second: &MadeSurface,
        maps: &ExportSpec,
    ) -> Result<VolumeSummary, Failure> {
        let systems = [made, second].map(|each| each.surface.crs().map(|crs| crs.to_string()));
        let units = [made, second].map(|each| each.unit().map(|unit| unit.to_string()));
        for pair in [systems, units] {
            if let [Some(own), Some(other)] = pair
                && own != other
            {
                let remedy = message!("make both with the same --to-crs or --units");
                return Err(Failure::options(message!(
                    "this surface is in {} and the other in {}; {}",
                    own,
                    other,
                    remedy
                )));
            }
        }
        paths::check(&second.files, &maps.targets)?;
        self.volume(made, Against::Surface(&second.surface), maps)
    }
}

/// If only a part of the surface was measured, the figures may well answer another question than the user's.
fn partial_cover_warning(made: &MadeSurface, measured_area: f64) -> Option<Warning> {
    // Borders that were surveyed twice never quite agree, but whoever gives a boundary wants all of it measured.
    let enough = if made.has_boundary { 1.0 - 1e-6 } else { 0.99 };
    let share = measured_area / made.surface.plan_area();
    (share < enough).then(|| {
        let percent = (1000.0 * share).floor() / 10.0;
        let sentence = format!("the second surface covers only {percent}% of the first, and the rest is not measured");
        Warning::new(Cause::PartlyCovered { share }, sentence)
    })
}
