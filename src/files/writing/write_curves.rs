//! Writing curve networks, fitted curves, contours and sections. They need no mesh, and are always in input
//! coordinates.

use super::output::{commit_or_queue, split_outputs};
use super::{Output, Written};
use crate::base::{Failure, Result};
use crate::fit::Fit;
use crate::formats::{Format, Subject};
use crate::geometry::Point;
use crate::measure::{Contours, Sections};
use crate::network::Network;
use std::io::{self, Write};

/// Writes `content` to each output, all or none. It gives `None` for a format without a writer.
fn write_each<'a>(
    outputs: impl IntoIterator<Item = Output<'a>>,
    subject: Subject,
    content: impl Fn(Format, &mut dyn Write) -> Option<io::Result<()>>,
) -> Result<Vec<Written>> {
    let (destinations, formats) = split_outputs(outputs);
    Format::require_writing(&formats, subject)?;
    let (mut files, mut written) = (Vec::new(), Vec::new());
    for (destination, format) in destinations.iter().zip(formats) {
        let stager = destination.stager();
        files.push(stager.stage(|out| content(format, out).unwrap_or_else(|| Err(io::ErrorKind::Unsupported.into())))?);
        written.push(Written::new(stager.name, format, Point::default()));
    }
    commit_or_queue(destinations, files)?;
    Ok(written)
}

/// Writes the curves as a network file or as polylines. If any output fails, no file is made or changed.
pub(crate) fn write_network<'a>(
    network: &Network,
    outputs: impl IntoIterator<Item = Output<'a>>,
) -> Result<Vec<Written>> {
    write_each(outputs, Subject::Network, |format, out| Some(format.entry().write_network?(network, out)))
}

/// Writes the lines as DXF, GeoJSON or CSV. If any output fails, no file is made or changed.
pub(crate) fn write_contours<'a>(
    contours: &Contours,
    outputs: impl IntoIterator<Item = Output<'a>>,
) -> Result<Vec<Written>> {
    let mut written =
        write_each(outputs, Subject::Contours, |format, out| Some(format.entry().write_contours?(contours, out)))?;
    for output in &mut written {
        output.warnings.extend((output.format.entry().contour_warning)(contours, &output.name));
    }
    Ok(written)
}

/// Writes the stations as rows of CSV, or as 3D polylines in DXF that break off outside the surface.
pub(crate) fn write_sections<'a>(
    sections: &Sections,
    outputs: impl IntoIterator<Item = Output<'a>>,
) -> Result<Vec<Written>> {
    write_each(outputs, Subject::Sections, |format, out| Some(format.entry().write_sections?(sections, out)))
}

/// Writes a curve exactly as JSON, as rows of x and z, or as a DXF polyline with z along the drawing's y.
pub(crate) fn write_curve<'a>(fit: &Fit, outputs: impl IntoIterator<Item = Output<'a>>) -> Result<Vec<Written>> {
    if fit.polyline().is_empty() {
        return Err(Failure::options("this fit is a surface, not a curve"));
    }
    write_each(outputs, Subject::Curve, |format, out| Some(format.entry().write_curve?(fit, out)))
}
