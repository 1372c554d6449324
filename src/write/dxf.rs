//! DXF in the R12 dialect, which needs no tables or handles and so can be streamed.

use super::mesh_file::{Arrangement, Counts, MeshFormat};
use super::text::Text;
use crate::geometry::{Point, Unit};
use crate::mesh::{Chunk, Placement};

pub(super) const TAIL: &str = "0\nENDSEC\n0\nEOF\n";

pub(super) fn head(stamp: &str, unit: Unit) -> String {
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
    for (axis, value) in (1..).zip(point.array()) {
        out.integer(10 * axis + n).text("\n").float(value).text("\n");
    }
}

pub(super) fn add_polyline(points: &[Point], out: &mut Vec<u8>) {
    add_point(0, Point::default(), out.text("0\nPOLYLINE\n8\nNETWORK\n66\n1\n70\n8\n"));
    points.iter().for_each(|&point| add_point(0, point, out.text("0\nVERTEX\n8\nNETWORK\n70\n32\n")));
    out.text("0\nSEQEND\n8\nNETWORK\n");
}

pub(super) struct Dxf;

impl MeshFormat for Dxf {
    fn arrangement(&self) -> Arrangement {
        Arrangement::Loose
    }

    fn head(&self, placement: &Placement, _: Counts) -> Vec<u8> {
        head(&super::stamp(placement), placement.unit).into()
    }

    fn facets(&self, chunk: &Chunk, placement: &Placement, out: &mut Vec<u8>) {
        for [a, b, c] in chunk.triangles() {
            out.text("0\n3DFACE\n8\nSURFACE\n");
            [a, b, c, c].into_iter().enumerate().for_each(|(n, corner)| add_point(n, placement.place(corner), out));
        }
    }

    fn tail(&self) -> &'static str {
        TAIL
    }
}
