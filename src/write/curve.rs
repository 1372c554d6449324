//! A fitted curve, in input coordinates.

use super::{Format, Output, Written, dxf, json, write_each};
use crate::geometry::Point;
use crate::{Error, Fit, Result};

/// Points are written at this many equal steps over each span.
const STEPS: usize = 32;

impl Fit {
    /// Refuses formats that cannot hold a curve. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`], naming the format.
    pub fn validate_curve_formats(formats: &[Format]) -> Result<()> {
        super::require_among(formats, "a curve", &[Format::Json, Format::Csv, Format::Dxf])
    }

    /// Writes a curve exactly as JSON, as rows of x and z, or as a DXF polyline with z along the drawing's y.
    ///
    /// # Errors
    /// [`Error::Options`] if the fit is a surface; [`Error::Output`] if an output cannot be written.
    pub fn write_curve<'a>(&self, outputs: impl IntoIterator<Item = Output<'a>>) -> Result<Vec<Written>> {
        let axis = &self.spline.axes[0];
        let steps = (0..axis.spans() * STEPS)
            .map(|n| axis.breaks[n / STEPS] + axis.width(n / STEPS) * (n % STEPS) as f64 / STEPS as f64);
        let points: Option<Vec<Point>> =
            steps.chain([axis.breaks[axis.spans()]]).map(|x| Some(Point::new(x, self.curve_at(x)?, 0.0))).collect();
        let points = points.ok_or_else(|| Error::Options("this fit is a surface, not a curve".into()))?;
        write_each(outputs, Self::validate_curve_formats, |format, out| match format {
            Format::Json => json::write_head(self.provenance.reference, out)
                .and_then(|()| json::write_spline(&self.spline, &[], out)),
            Format::Csv => writeln!(out, "x,z")
                .and_then(|()| points.iter().try_for_each(|point| writeln!(out, "{},{}", point.x, point.y))),
            _ => {
                let mut bytes =
                    dxf::head("scatterloft curve", self.provenance.reference.unit.unwrap_or_default()).into_bytes();
                dxf::add_polyline(&points, &mut bytes);
                out.write_all(&[&bytes, dxf::TAIL.as_bytes()].concat())
            }
        })
    }
}
