//! DXF in the R12 dialect, which needs no tables or handles and so can be streamed.

use crate::crs::Unit;
use crate::fit::Fit;
use crate::formats::facets::{MeshCounts, MeshEncoder, MeshLayout};
use crate::formats::model::PlacementComment;
use crate::formats::numbers::{TextBuffer, write_curves, write_items};
use crate::geometry::Point;
use crate::measure::{Contours, Sections, Station};
use crate::mesh::{Chunk, OutputTransform};
use crate::network::Network;
use std::io::{self, Write};

const TAIL: &str = "0\nENDSEC\n0\nEOF\n";

/// A comment, the HEADER section with `$INSUNITS`, and the start of the ENTITIES section.
fn head(stamp: &str, unit: Unit) -> String {
    let code = match unit {
        Unit::Inch => 1,
        Unit::Foot => 2,
        Unit::Millimetre => 4,
        Unit::Centimetre => 5,
        Unit::Metre => 6,
        Unit::Kilometre => 7,
        Unit::SurveyFoot => 21,
    };
    format!(
        "999\n{stamp}\n0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$INSUNITS\n70\n{code}\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n"
    )
}

/// An entity's `n`th point.
fn add_point(n: usize, point: Point, out: &mut Vec<u8>) {
    for (axis, value) in (1..).zip(point.to_array()) {
        out.integer(10 * axis + n).text("\n").float(value).text("\n");
    }
}

/// A 3D polyline.
fn add_polyline(layer: &str, points: &[Point], out: &mut Vec<u8>) {
    add_point(0, Point::default(), out.text("0\nPOLYLINE\n8\n").text(layer).text("\n66\n1\n70\n8\n"));
    for &point in points {
        add_point(0, point, out.text("0\nVERTEX\n8\n").text(layer).text("\n70\n32\n"));
    }
    out.text("0\nSEQEND\n8\n").text(layer).text("\n");
}

pub(super) struct Dxf;

impl MeshEncoder for Dxf {
    fn arrangement(&self) -> MeshLayout {
        MeshLayout::Unindexed
    }

    fn head(&self, placement: &OutputTransform, _: MeshCounts) -> Vec<u8> {
        head(&PlacementComment::line(placement), placement.unit).into()
    }

    fn facets(&self, chunk: &Chunk, placement: &OutputTransform, out: &mut Vec<u8>) {
        for [a, b, c] in chunk.triangles() {
            out.text("0\n3DFACE\n8\nSURFACE\n");
            // A 3DFACE has four corners, so a triangle repeats its last.
            for (n, corner) in [a, b, c, c].into_iter().enumerate() {
                add_point(n, placement.transform_point(corner), out);
            }
        }
    }

    fn tail(&self) -> &'static str {
        TAIL
    }
}

/// A polyline for each curve.
pub(super) fn network(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(head("scatterloft curve network", network.unit.unwrap_or_default()).as_bytes())?;
    write_curves(network, out, |_, curve, out| add_polyline("NETWORK", &curve.points, out))?;
    out.write_all(TAIL.as_bytes())
}

/// A polyline for each stretch of a line that is on the surface, or a point if that is one station.
pub(super) fn sections(sections: &Sections, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(head("scatterloft sections", sections.unit.unwrap_or_default()).as_bytes())?;
    for stretch in sections.lines.iter().flat_map(|line| line.split(|station| station.sample.is_none())) {
        let mut bytes = Vec::new();
        match &stretch.iter().filter_map(Station::point).collect::<Vec<_>>()[..] {
            [] => {}
            [point] => add_point(0, *point, bytes.text("0\nPOINT\n8\nSECTION-LINES\n")),
            points => add_polyline("SECTION-LINES", points, &mut bytes),
        }
        out.write_all(&bytes)?;
    }
    out.write_all(TAIL.as_bytes())
}

/// Plane polylines at their elevation, which CAD can offset and give a line type, as it cannot 3D ones.
pub(super) fn contours(contours: &Contours, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(head("scatterloft contours", contours.unit.unwrap_or_default()).as_bytes())?;
    write_items(out, contours.lines().len(), |n, out| {
        let line = &contours.lines()[n];
        let layer = if line.is_major { "CONTOUR-MAJOR" } else { "CONTOUR-MINOR" };
        let closed = line.is_closed();
        out.text("0\nPOLYLINE\n8\n").text(layer).text("\n66\n1\n70\n").integer(u8::from(closed)).text("\n");
        add_point(0, Point::new(0.0, 0.0, line.level), out);
        for point in &line.points[..line.points.len() - usize::from(closed)] {
            add_point(0, point.with_z(line.level), out.text("0\nVERTEX\n8\n").text(layer).text("\n"));
        }
        out.text("0\nSEQEND\n8\n").text(layer).text("\n");
    })?;
    out.write_all(TAIL.as_bytes())
}

/// One polyline, with z along the drawing's y.
pub(super) fn curve(fit: &Fit, out: &mut dyn Write) -> io::Result<()> {
    let mut bytes = head("scatterloft curve", fit.metadata.reference.unit.unwrap_or_default()).into_bytes();
    add_polyline("NETWORK", &fit.polyline(), &mut bytes);
    out.write_all(bytes.text(TAIL))
}
