//! A curve network as a network file or as polylines, in input coordinates.

use super::json::separator;
use super::text::{Text, write_items};
use super::{Format, Output, Written, dxf, write_each};
use crate::geometry::Point;
use crate::{Network, NetworkCurve, Result};
use std::io::{self, Write};

impl Network {
    /// Refuses formats that cannot hold a network. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options), naming the format.
    pub fn validate_formats(formats: &[Format]) -> Result<()> {
        super::require_among(formats, "a network", &[Format::Json, Format::Obj, Format::Dxf])
    }

    /// Writes the curves as a network file or as polylines. If any output fails, no file is made or changed.
    ///
    /// # Errors
    /// [`Error::Output`](crate::Error::Output) if one cannot be written.
    pub fn write<'a>(&self, outputs: impl IntoIterator<Item = Output<'a>>) -> Result<Vec<Written>> {
        write_each(outputs, Self::validate_formats, |format, out| match format {
            Format::Json => self.write_json(out),
            Format::Dxf => self.write_dxf(out),
            _ => self.write_obj(out),
        })
    }

    fn write_curves(&self, out: &mut dyn Write, item: impl Fn(usize, &NetworkCurve, &mut Vec<u8>)) -> io::Result<()> {
        let mut bytes = Vec::new();
        self.curves().enumerate().try_for_each(|(n, curve)| {
            bytes.clear();
            item(n, &curve, &mut bytes);
            out.write_all(&bytes)
        })
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{{\"format\": \"scatterloft-network\", \"version\": 1,\n\"vertices\": [")?;
        write_items(out, self.vertices().len(), |n, out| {
            out.text(separator(n)).text("[").floats(self.vertices()[n].array(), ",").text("]");
        })?;
        write!(out, "],\n\"gradients\": [")?;
        write_items(out, self.vertices().len(), |n, out| {
            out.text(separator(n)).text("[").floats(<[f64; 2]>::from(self.gradients()[n]), ",").text("]");
        })?;
        write!(out, "],\n\"edges\": [")?;
        self.write_curves(out, |n, curve, out| {
            out.text(separator(n))
                .text("{\"ends\":[")
                .integers(curve.ends, ",")
                .text("],\"knots\":[")
                .floats(curve.knot, ",");
            out.text("],\"heights\":[").floats(curve.points.map(|point| point.z), ",").text("]}");
        })?;
        writeln!(out, "]}}")
    }

    fn write_dxf(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(dxf::head("scatterloft curve network", self.unit.unwrap_or_default()).as_bytes())?;
        self.write_curves(out, |_, curve, out| dxf::add_polyline(&curve.points, out))?;
        out.write_all(dxf::TAIL.as_bytes())
    }

    fn write_obj(&self, out: &mut dyn Write) -> io::Result<()> {
        let vertex = |point: &Point, out: &mut Vec<u8>| {
            out.text("v ").floats(point.array(), " ").text("\n");
        };
        writeln!(out, "# scatterloft curve network")?;
        write_items(out, self.vertices().len(), |n, out| vertex(&self.vertices()[n], out))?;
        self.write_curves(out, |n, NetworkCurve { ends: [from, to], points, .. }, out| {
            let inner = &points[1..points.len() - 1];
            inner.iter().for_each(|point| vertex(point, out));
            let first = self.vertices().len() + n * inner.len();
            out.text("l ")
                .integers([*from].into_iter().chain(first..first + inner.len()).chain([*to]).map(|v| v + 1), " ")
                .text("\n");
        })
    }
}
