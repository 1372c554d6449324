//! Writing surface files and network files. Long lists are streamed, one item to a line.

use super::VERSION;
use crate::crs::{Georeferencing, Unit};
use crate::fit::Fit;
use crate::formats::numbers::{TextBuffer, write_curves, write_items};
use crate::formats::own_outputs::JSON_PREFIX;
use crate::geometry::Spline;
use crate::network::Network;
use crate::surface::{PatchList, Surface};
use crate::triangulation::TriangleId;
use serde_json::json;
use std::io::{self, Write};

/// What goes before an item of a list.
fn separator(n: usize) -> &'static str {
    if n == 0 { "\n" } else { ",\n" }
}

fn write_head(reference: &Georeferencing, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{JSON_PREFIX}surface", "version": {VERSION}, "#)?;
    out.write_all(super::reference::members(reference).as_bytes())
}

fn write_spline(spline: &Spline, outline: &[Vec<Vec<[f64; 2]>>], out: &mut dyn Write) -> io::Result<()> {
    let axes = || spline.axes.iter().filter(|axis| axis.degree > 0);
    let (degree, knots): (Vec<_>, Vec<_>) = axes().map(|axis| (axis.degree, &axis.knots)).unzip();
    let rows = if degree.len() == 1 {
        json!(spline.coefficients)
    } else {
        spline.coefficients.chunks(spline.axes[1].basis_count()).collect()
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

pub(super) fn surface(surface: &Surface, unit: Option<Unit>, out: &mut dyn Write) -> io::Result<()> {
    write_head(&Georeferencing { unit, ..surface.metadata.reference.clone() }, out)?;
    if let Some(usual) = surface.metadata.usual_heights {
        write!(out, r#""usual_heights": {}, "#, json!([usual.low, usual.high]))?;
    }
    if let Some(spline) = surface.spline() {
        let ring = |sides: &Vec<_>| sides.iter().map(|&h| surface.triangulation.ends(h)[0].xy().into()).collect();
        let pieces = if surface.is_trimmed() { surface.triangulation.connected_components().1 } else { Vec::new() };
        return write_spline(
            spline,
            &pieces.iter().map(|loops| loops.iter().map(ring).collect()).collect::<Vec<_>>(),
            out,
        );
    }
    let patches = PatchList::of(surface);
    write!(out, "\"kind\": \"bezier-triangles\",\n\"vertices\": [")?;
    write_items(out, patches.vertex_count(), |n, out| {
        out.text(separator(n)).text("[").floats(<[f64; 2]>::from(patches.vertex(n)), ",").text("]");
    })?;
    write!(out, "],\n\"patches\": [")?;
    write_items(out, surface.triangulation.triangle_count(), |t, out| {
        for (m, placed) in patches.over(TriangleId::new(t)).iter().enumerate() {
            out.text(separator(t + m)).text("{\"corners\":[").integers(placed.vertices, ",");
            out.text("],\"ordinates\":[").floats(placed.patch.ordinates().iter().copied(), ",").text("]}");
        }
    })?;
    write!(out, "],\n\"creases\": [")?;
    for (n, h) in surface.crease_edges().enumerate() {
        write!(
            out,
            "{}[{},{}]",
            separator(n),
            surface.triangulation.origin(h).index(),
            surface.triangulation.target(h).index()
        )?;
    }
    writeln!(out, "]}}")
}

/// A network file.
pub(super) fn network(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{JSON_PREFIX}network\", \"version\": 1,\n\"vertices\": [")?;
    write_items(out, network.vertices().len(), |n, out| {
        out.text(separator(n)).text("[").floats(network.vertices()[n].to_array(), ",").text("]");
    })?;
    write!(out, "],\n\"gradients\": [")?;
    write_items(out, network.vertices().len(), |n, out| {
        out.text(separator(n)).text("[").floats(<[f64; 2]>::from(network.gradients()[n]), ",").text("]");
    })?;
    write!(out, "],\n\"edges\": [")?;
    write_curves(network, out, |n, curve, out| {
        out.text(separator(n))
            .text("{\"ends\":[")
            .integers(curve.ends, ",")
            .text("],\"knots\":[")
            .floats(curve.knot, ",");
        out.text("],\"heights\":[").floats(curve.points.map(|point| point.z), ",").text("]}");
    })?;
    writeln!(out, "]}}")
}

/// A B-spline in one variable.
pub(super) fn curve(fit: &Fit, out: &mut dyn Write) -> io::Result<()> {
    write_head(&fit.metadata.reference, out)?;
    write_spline(&fit.spline, &[], out)
}
