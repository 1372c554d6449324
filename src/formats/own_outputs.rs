//! Recognising this program's own outputs, which are safe to replace, by how they begin.
//!
//! Only formats that can also be inputs matter. An Esri grid has no room for a signature, and a curve's header `x,z` is
//! also that of its points, so neither is recognised. Nor is a tile, which is only ever an input.

/// The name by which a file's header says what wrote it.
pub(super) const GENERATOR: &str = "scatterloft";
/// The first line of a table of sampled heights.
pub(crate) const SAMPLES_HEADER: &str = "x,y,z,slope_x,slope_y\n";
/// The first line of a curve network in OBJ.
pub(super) const OBJ_NETWORK_HEADER: &str = "# scatterloft curve network\n";
/// How our files in JSON begin. The rest of the format's name follows.
pub(super) const JSON_PREFIX: &str = r#"{"format": "scatterloft-"#;
/// Follows the header of a TIFF, where no tag points to it.
pub(super) const TIFF_SIGNATURE: &str = "\0scatterloft\0";

const CONTOURS_HEADER: &str = "line,x,y,z,major\n";
const SECTIONS_HEADER: &str = "line,station,x,y,z,slope_x,slope_y\n";
/// Group code 999 is a comment.
const DXF_PREFIX: &str = "999\nscatterloft";
const COMPACT_JSON_PREFIX: &str = r#"{"format":"scatterloft-"#;
const LANDXML_APPLICATION: &str = r#"<Application name="scatterloft"/>"#;

const PREFIXES: [&str; 7] = [
    CONTOURS_HEADER,
    SECTIONS_HEADER,
    SAMPLES_HEADER,
    OBJ_NETWORK_HEADER,
    DXF_PREFIX,
    JSON_PREFIX,
    COMPACT_JSON_PREFIX,
];

/// Whether this program wrote a file, judged by its first 4096 bytes.
pub(crate) fn is_own_output(head: &[u8]) -> bool {
    let head = String::from_utf8_lossy(head);
    let line = |n: usize| head.lines().nth(n).unwrap_or_default();
    let is_obj = line(0).strip_prefix("# ").is_some_and(names_generator);
    // Binary STL has the comment in a header of 80 bytes, padded with spaces.
    let stl_comment = line(0).strip_prefix("solid ").or(head.get(..80));
    let is_stl = stl_comment.is_some_and(|comment| names_generator(comment.trim_end()));
    let is_ply = line(0) == "ply" && line(2).trim_end().strip_prefix("comment ").is_some_and(names_generator);
    let is_tiff = head.starts_with("II") && head.contains(TIFF_SIGNATURE);
    is_obj
        || is_stl
        || is_ply
        || is_tiff
        || head.contains(LANDXML_APPLICATION)
        || is_geojson_contours(line(0), line(1))
        || PREFIXES.iter().any(|prefix| head.starts_with(prefix))
}

/// Whether a comment is the program's name, alone or before notes on the model's placement.
fn names_generator(comment: &str) -> bool {
    comment.strip_prefix(GENERATOR).is_some_and(|rest| rest.is_empty() || rest.starts_with(", "))
}

/// GeoJSON names no generator, so our contours are known by their layout and their properties.
fn is_geojson_contours(first_line: &str, second_line: &str) -> bool {
    let is_empty = second_line == "]}";
    let is_contour = second_line.starts_with(r#"{"type":"Feature","properties":{"elevation":"#)
        && second_line.contains(r#""major":"#);
    first_line.starts_with(r#"{"type":"FeatureCollection","#) && (is_empty || is_contour)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signature_counts_and_a_mere_mention_does_not() {
        for head in ["# scatterloft\nv 0 0 0\n", "solid scatterloft, y up\n", SAMPLES_HEADER, "II*\0\0scatterloft\0"] {
            assert!(is_own_output(head.as_bytes()), "{head:?}");
        }
        for head in ["", "x,z\n", "# scatterloft input\n1,2,3\n", "ply\nformat x\ncomment scatterloft-tile 1\n"] {
            assert!(!is_own_output(head.as_bytes()), "{head:?}");
        }
    }
}
