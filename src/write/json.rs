//! Surface files. docs/formats.md describes them, and `surface/file.rs` reads them.

use super::text::{Text, write_items};
use crate::Surface;
use crate::geometry::{Spline, Unit};
use crate::read::Reference;
use crate::surface::{FORMAT, Patches, VERSION};
use crate::triangulation::TriangleId;
use serde_json::json;
use std::io::{self, Write};

/// What goes before an item of a list.
pub(super) fn separator(n: usize) -> &'static str {
    if n == 0 { "\n" } else { ",\n" }
}

pub(super) fn write_head(reference: Reference, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"format": "{FORMAT}", "version": {VERSION}, "#)?;
    reference.crs.iter().try_for_each(|crs| write!(out, r#""crs": "{crs}", "#))?;
    reference.unit.iter().try_for_each(|unit| write!(out, r#""units": "{unit}", "#))
}

pub(super) fn write_spline(spline: &Spline, outline: &[Vec<Vec<[f64; 2]>>], out: &mut dyn Write) -> io::Result<()> {
    let axes = || spline.axes.iter().filter(|axis| axis.degree > 0);
    let (degree, knots): (Vec<_>, Vec<_>) = axes().map(|axis| (axis.degree, &axis.knots)).unzip();
    let rows = if degree.len() == 1 {
        json!(spline.coefficients)
    } else {
        spline.coefficients.chunks(spline.axes[1].size()).collect()
    };
    write!(
        out,
        "\"kind\": \"b-spline\",\n\"degree\": {},\n\"knots\": {},\n\"coefficients\": {rows}",
        json!(degree),
        json!(knots)
    )?;
    if !outline.is_empty() {
        write!(out, ",\n\"outline\": {}", json!(outline))?;
    }
    writeln!(out, "}}")
}

pub(super) fn write_surface(surface: &Surface, unit: Option<Unit>, out: &mut dyn Write) -> io::Result<()> {
    write_head(Reference { unit, ..surface.provenance.reference }, out)?;
    if let Some(usual) = surface.provenance.usual_heights {
        write!(out, r#""usual_heights": {}, "#, json!([usual.low, usual.high]))?;
    }
    if let Some(spline) = surface.spline() {
        let ring = |sides: &Vec<_>| sides.iter().map(|&h| surface.mesh.ends(h)[0].xy().into()).collect();
        let pieces = if surface.is_trimmed() { surface.mesh.pieces().1 } else { Vec::new() };
        return write_spline(
            spline,
            &pieces.iter().map(|loops| loops.iter().map(ring).collect()).collect::<Vec<_>>(),
            out,
        );
    }
    let patches = Patches::of(surface);
    write!(out, "\"kind\": \"bezier-triangles\",\n\"vertices\": [")?;
    write_items(out, patches.vertex_count(), |n, out| {
        out.text(separator(n)).text("[").floats(<[f64; 2]>::from(patches.vertex(n)), ",").text("]");
    })?;
    write!(out, "],\n\"patches\": [")?;
    write_items(out, surface.mesh.triangle_count(), |t, out| {
        for (m, placed) in patches.over(TriangleId::new(t)).iter().enumerate() {
            out.text(separator(t + m)).text("{\"corners\":[").integers(placed.vertices, ",");
            out.text("],\"ordinates\":[").floats(placed.patch.ordinates().iter().copied(), ",").text("]}");
        }
    })?;
    write!(out, "],\n\"creases\": [")?;
    for (n, h) in surface.creases().enumerate() {
        write!(out, "{}[{},{}]", separator(n), surface.mesh.origin(h).index(), surface.mesh.target(h).index())?;
    }
    writeln!(out, "]}}")
}
