//! What the readers of OBJ, STL and DXF share: our own placement comment, polygons as triangles, and lines of words.

mod placement_comment;
mod polygon;

pub(super) use placement_comment::PlacementComment;
pub(super) use polygon::triangulate_face;

use super::entry::{ReadRequest, RowContent};
use super::{Input, without_bom};
use crate::base::wording::quoted;
use crate::base::{Cause, Result};
use crate::data::{Layer, LayerContent};
use crate::geometry::{Point, checked_coordinate};

/// Fails if a curve is wanted, which only a table can give.
pub(super) fn refuse_curve(input: &Input, request: &ReadRequest, format: &str) -> Result<()> {
    if request.wanted != RowContent::Curve {
        return Ok(());
    }
    Err(input.error(format!("it is {format}, but a curve is fitted to rows of x,z")).because(Cause::WrongFormat))
}

/// The lines of a text, trimmed, each with its number. They may end in LF, CR or CR LF.
pub(super) fn numbered_lines(bytes: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    let mut rest = without_bom(bytes);
    (1..).zip(std::iter::from_fn(move || {
        let length = memchr::memchr2(b'\n', b'\r', rest).or((!rest.is_empty()).then_some(rest.len()))?;
        let (line, after) = rest.split_at(length);
        rest = after.strip_prefix(b"\r\n").or(after.get(1..)).unwrap_or_default();
        Some(line.trim_ascii())
    }))
}

pub(super) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// Some exporters follow their user's language, and write a decimal comma.
pub(super) fn parse_number(word: &[u8]) -> Option<f64> {
    let with_point = || Vec::from_iter(word.iter().map(|&byte| if byte == b',' { b'.' } else { byte }));
    fast_float2::parse(word).or_else(|_| fast_float2::parse(with_point())).ok()
}

/// The point that the next three words spell, or why they spell none.
pub(super) fn point<'a>(mut words: impl Iterator<Item = &'a [u8]>) -> std::result::Result<Point, String> {
    let mut coordinate = || {
        let word = words.next().ok_or("a vertex has fewer than three coordinates")?;
        checked_coordinate(parse_number(word).ok_or_else(|| format!("{} is not a number", quoted(word)))?)
    };
    Ok(Point::new(coordinate()?, coordinate()?, coordinate()?))
}

/// The name of a part. These formats declare no encoding.
pub(super) fn name(text: &[u8]) -> String {
    let text = text.trim_ascii();
    str::from_utf8(text).map_or_else(|_| encoding_rs::WINDOWS_1252.decode(text).0.into_owned(), str::to_owned)
}

/// Warns if the triangles show more of themselves along y than along x and z together, as ground does that has y up.
pub(super) fn warn_if_on_its_side(layers: &mut [Layer]) {
    // Twice the area of the triangles, as seen along each axis.
    let mut projected_area = Point::default();
    for layer in layers.iter() {
        let LayerContent::Tin(faces) = &layer.content else { continue };
        for [a, b, c] in faces.iter().map(|face| face.map(|corner| layer.table.points[corner as usize])) {
            projected_area += Point::from((b - a).cross(c - a).to_array().map(f64::abs));
        }
    }
    if projected_area.y > projected_area.x + projected_area.z {
        let sentence = "its triangles face along y, but z is taken as the height; if the model has y up, as is usual in \
                      3D graphics, export it again with z up";
        layers[0].table.warn(Cause::Reference, sentence);
    }
}
