//! Surface files. docs/formats.md describes them, and `surface/file.rs` reads them.

use super::text::{Text, write_items};
use crate::Surface;
use crate::surface::{FORMAT, Patches, VERSION};
use crate::triangulation::TriangleId;
use std::io::{self, Write};

/// What goes before an item of a list.
pub(super) fn separator(n: usize) -> &'static str {
    if n == 0 { "\n" } else { ",\n" }
}

pub(super) fn write_surface(surface: &Surface, unit: Option<crate::Unit>, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"format": "{FORMAT}", "version": {VERSION}, "#)?;
    if let Some(crs) = surface.reference.crs {
        write!(out, r#""crs": "{crs}", "#)?;
    }
    if let Some(unit) = unit.or(surface.reference.unit) {
        write!(out, r#""units": "{unit}", "#)?;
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
