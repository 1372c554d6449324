//! Contours as a collection of features, one on each line of text.

use crate::base::{Cause, Warning, message};
use crate::formats::numbers::{TextBuffer, write_items};
use crate::measure::Contours;
use std::io::{self, Write};

/// The `crs` member is that of GeoJSON's first version, which GDAL and QGIS still read.
pub(super) fn contours(contours: &Contours, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"type":"FeatureCollection","#)?;
    if let Some(crs) = contours.reference.crs {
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

/// A warning, if the lines are in a map's system that has no code.
pub(super) fn remark_on_contours(contours: &Contours, file: &str) -> Option<Warning> {
    let system = contours.reference.map_system()?;
    let sentence = message!(
        "GeoJSON names a reference system only by its code, and {} has none in this unit, so a GIS will assume \
         degrees; assign it there, or choose one with --to-crs",
        system
    );
    contours.reference.crs.is_none().then(|| Warning::in_file(file, Cause::Reference, sentence))
}
