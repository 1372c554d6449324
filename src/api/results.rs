//! Networks, fits, contours, sections and volumes.

use super::Result;
use crate::files::{self, Output, Written};
use crate::fit::{self, Fit, FitOptions};
use crate::formats::{Format, Subject};
use crate::measure::{self, Comparison, ContourOptions, Contours, Sections, Volume};
use crate::mesh::MeshOptions;
use crate::network::{self, Network, NetworkOptions};
use crate::prepare::Points;

impl Network {
    /// Refuses formats that cannot hold a network. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options), naming the format.
    pub fn validate_formats(formats: &[Format]) -> Result<()> {
        Ok(Format::require_writing(formats, Subject::Network)?)
    }

    /// Writes the curves as a network file or as polylines. If any output fails, no file is made or changed.
    ///
    /// # Errors
    /// [`Error::Output`](crate::Error::Output) if one cannot be written.
    pub fn write<'a>(&self, outputs: impl IntoIterator<Item = Output<'a>>) -> Result<Vec<Written>> {
        Ok(files::write_network(self, outputs)?)
    }

    /// Triangulates the points and finds the network with the least norm.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if there are fewer than three points, or all lie on one line; [`Error::Unattainable`](crate::Error::Unattainable) if they
    /// have no network of the shape; [`Error::NotConverged`](crate::Error::NotConverged) if the solver does not reach the minimum.
    pub fn solve(points: &Points, options: &NetworkOptions) -> Result<Self> {
        Ok(network::solve_network(points, options)?)
    }
}

impl Fit {
    /// Refuses formats that cannot hold a curve. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options), naming the format.
    pub fn validate_curve_formats(formats: &[Format]) -> Result<()> {
        Ok(Format::require_writing(formats, Subject::Curve)?)
    }

    /// Writes a curve exactly as JSON, as rows of x and z, or as a DXF polyline with z along the drawing's y.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options) if the fit is a surface; [`Error::Output`](crate::Error::Output) if an output cannot be written.
    pub fn write_curve<'a>(&self, outputs: impl IntoIterator<Item = Output<'a>>) -> Result<Vec<Written>> {
        Ok(files::write_curve(self, outputs)?)
    }

    /// The best spline that has the shape.
    ///
    /// # Errors
    /// [`Error::Unattainable`](crate::Error::Unattainable) if the conditions contradict each other, the shape forbids `max_error`, or the program
    /// is too large; [`Error::Input`](crate::Error::Input) if the points span no area; [`Error::NotConverged`](crate::Error::NotConverged) if the solver fails.
    pub fn solve(points: &Points, options: &FitOptions) -> Result<Self> {
        Ok(fit::solve_fit(points, options)?)
    }
}

impl FitOptions {
    /// Refuses settings that no points could satisfy. Fitting does this too.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options) if one is out of range; [`Error::Unattainable`](crate::Error::Unattainable) if conditions contradict each other.
    pub fn validate(&self) -> Result<()> {
        Ok(self.check()?)
    }
}

impl Contours {
    /// Refuses formats that cannot hold contours. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options), naming the format.
    pub fn validate_formats(formats: &[Format]) -> Result<()> {
        Ok(Format::require_writing(formats, Subject::Contours)?)
    }

    /// Writes the lines as DXF, GeoJSON or CSV. If any output fails, no file is made or changed.
    ///
    /// # Errors
    /// [`Error::Output`](crate::Error::Output) if one cannot be written.
    pub fn write<'a>(&self, outputs: impl IntoIterator<Item = Output<'a>>) -> Result<Vec<Written>> {
        Ok(files::write_contours(self, outputs)?)
    }
}

impl ContourOptions {
    /// Refuses what is wrong for any surface. Tracing does this too.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options), naming the setting.
    pub fn validate(&self) -> Result<()> {
        Ok(self.check()?)
    }
}

impl Sections {
    /// Refuses formats that cannot hold sections. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options), naming the format.
    pub fn validate_formats(formats: &[Format]) -> Result<()> {
        Ok(Format::require_writing(formats, Subject::Sections)?)
    }

    /// Writes the stations as rows of CSV, or as 3D polylines in DXF that break off outside the surface.
    ///
    /// # Errors
    /// [`Error::Output`](crate::Error::Output) if an output cannot be written.
    pub fn write<'a>(&self, outputs: impl IntoIterator<Item = Output<'a>>) -> Result<Vec<Written>> {
        Ok(files::write_sections(self, outputs)?)
    }
}

impl Comparison<'_> {
    /// Refuses formats that cannot map a difference. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options), naming the format.
    pub fn validate_formats(formats: &[Format]) -> Result<()> {
        Ok(Format::require_writing(formats, Subject::Difference)?)
    }

    /// Maps how far the surface lies above its reference, as pictures or as grids of [`MeshOptions::cell`].
    ///
    /// # Errors
    /// As [`Surface::write`](crate::Surface::write).
    pub fn write<'a>(
        &self,
        outputs: impl IntoIterator<Item = Output<'a>>,
        options: &MeshOptions,
    ) -> Result<Vec<Written>> {
        Ok(files::write_difference(self, outputs, options)?)
    }

    /// The volumes above and below the reference.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input), with both extents, if two surfaces do not overlap.
    pub fn volume(&self) -> Result<Volume> {
        Ok(measure::measure_volume(self)?)
    }
}
