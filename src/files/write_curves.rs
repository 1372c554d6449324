//! Writing curve networks, fitted curves, contours and sections. They need no mesh, and are always in input coordinates.

use super::output::deliver;
use super::{Destination, Output, Written};
use crate::base::{Error, Result};
use crate::fit::Fit;
use crate::formats::{Format, Subject};
use crate::geometry::Point;
use crate::measure::{Contours, Sections};
use crate::network::Network;
use std::io::{self, Write};

/// Writes `content` to each output, all or none.
fn write_each<'a>(
    outputs: impl IntoIterator<Item = Output<'a>>,
    validate: fn(&[Format]) -> Result<()>,
    content: impl Fn(Format, &mut dyn Write) -> Option<io::Result<()>>,
) -> Result<Vec<Written>> {
    let (destinations, formats): (Vec<_>, Vec<_>) = outputs.into_iter().map(|o| (o.destination, o.format)).unzip();
    validate(&formats)?;
    let slots = || destinations.iter().map(Destination::slot).zip(formats.iter().copied());
    let no_writer = || Err(io::ErrorKind::Unsupported.into());
    let files = slots().map(|(slot, format)| slot.fill(|out| content(format, out).unwrap_or_else(no_writer)));
    let files = files.collect::<Result<_>>()?;
    let written = slots().map(|(slot, format)| Written::new(slot.name, format, Point::default())).collect();
    deliver(destinations, files).map(|()| written)
}

impl Network {
    /// Refuses formats that cannot hold a network. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`], naming the format.
    pub fn validate_formats(formats: &[Format]) -> Result<()> {
        Format::require_writing(formats, Subject::Network)
    }

    /// Writes the curves as a network file or as polylines. If any output fails, no file is made or changed.
    ///
    /// # Errors
    /// [`Error::Output`] if one cannot be written.
    pub fn write<'a>(&self, outputs: impl IntoIterator<Item = Output<'a>>) -> Result<Vec<Written>> {
        write_each(outputs, Self::validate_formats, |format, out| Some(format.entry().write_network?(self, out)))
    }
}

impl Contours {
    /// Refuses formats that cannot hold contours. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`], naming the format.
    pub fn validate_formats(formats: &[Format]) -> Result<()> {
        Format::require_writing(formats, Subject::Contours)
    }

    /// Writes the lines as DXF, GeoJSON or CSV. If any output fails, no file is made or changed.
    ///
    /// # Errors
    /// [`Error::Output`] if one cannot be written.
    pub fn write<'a>(&self, outputs: impl IntoIterator<Item = Output<'a>>) -> Result<Vec<Written>> {
        let mut written =
            write_each(outputs, Self::validate_formats, |format, out| Some(format.entry().write_contours?(self, out)))?;
        for output in &mut written {
            output.warnings.extend((output.format.entry().remark_on_contours)(self, &output.name));
        }
        Ok(written)
    }
}

impl Sections {
    /// Refuses formats that cannot hold sections. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`], naming the format.
    pub fn validate_formats(formats: &[Format]) -> Result<()> {
        Format::require_writing(formats, Subject::Sections)
    }

    /// Writes the stations as rows of CSV, or as 3D polylines in DXF that break off outside the surface.
    ///
    /// # Errors
    /// [`Error::Output`] if an output cannot be written.
    pub fn write<'a>(&self, outputs: impl IntoIterator<Item = Output<'a>>) -> Result<Vec<Written>> {
        write_each(outputs, Self::validate_formats, |format, out| Some(format.entry().write_sections?(self, out)))
    }
}

impl Fit {
    /// Refuses formats that cannot hold a curve. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`], naming the format.
    pub fn validate_curve_formats(formats: &[Format]) -> Result<()> {
        Format::require_writing(formats, Subject::Curve)
    }

    /// Writes a curve exactly as JSON, as rows of x and z, or as a DXF polyline with z along the drawing's y.
    ///
    /// # Errors
    /// [`Error::Options`] if the fit is a surface; [`Error::Output`] if an output cannot be written.
    pub fn write_curve<'a>(&self, outputs: impl IntoIterator<Item = Output<'a>>) -> Result<Vec<Written>> {
        if self.polyline().is_empty() {
            return Err(Error::Options("this fit is a surface, not a curve".into()));
        }
        write_each(outputs, Self::validate_curve_formats, |format, out| Some(format.entry().write_curve?(self, out)))
    }
}
