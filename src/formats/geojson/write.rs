//! Contours as a collection of features, one on each line of text.

use crate::formats::numbers::{Text, write_items};
use crate::measure::Contours;
use std::io::{self, Write};

/// The `crs` member is that of GeoJSON's first version, which GDAL and QGIS still read.
pub(super) fn contours(contours: &Contours, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"type":"FeatureCollection","#)?;
    if let Some(crs) = contours.crs {
        write!(out, r#""crs":{{"type":"name","properties":{{"name":"urn:ogc:def:crs:EPSG::{}"}}}},"#, crs.epsg())?;
    }
    write!(out, r#""features":["#)?;
    write_items(out, contours.lines().len(), |n, out| {
        let line = &contours.lines()[n];
        out.text(if n > 0 { ",\n" } else { "\n" });
        out.text(r#"{"type":"Feature","properties":{"elevation":"#).float(line.level);
        out.text(r#","major":"#).text(if line.is_major { "true" } else { "false" });
        out.text(r#"},"geometry":{"type":"LineString","coordinates":["#);
        for (n, point) in line.points.iter().enumerate() {
            out.text(if n > 0 { ",[" } else { "[" }).floats([point.x, point.y], ",").text("]");
        }
        out.text("]}}");
    })?;
    out.write_all(b"\n]}\n")
}
