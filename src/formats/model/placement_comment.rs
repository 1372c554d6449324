//! The line at the top of our own meshes, which says how they were placed, so that reading can put them back.
//!
//! A shift and a turn are undone. A scale is only noted, since STL's header has no room for its digits beside an
//! origin.

use crate::base::Cause;
use crate::data::Layer;
use crate::formats::facets::{origin_comment, origin_comment_within};
use crate::formats::own_outputs::GENERATOR;
use crate::geometry::{Point, checked_coordinate};
use crate::mesh::{OutputTransform, Up};

const SCALED: &str = ", scaled";
const Y_UP: &str = ", y up";

/// What the comment says. The default stands for a mesh that was written as it lay.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct PlacementComment {
    origin: Point,
    is_scaled: bool,
    has_y_up: bool,
}

/// What follows the origin.
fn notes(placement: &OutputTransform) -> String {
    let notes = [(SCALED, placement.scale != [1.0; 2]), (Y_UP, placement.up == Up::Y)];
    notes.into_iter().filter_map(|(note, applies)| applies.then_some(note)).collect()
}

impl PlacementComment {
    pub fn line(placement: &OutputTransform) -> String {
        origin_comment(placement) + &notes(placement)
    }

    /// For a header of fixed width.
    pub fn line_within(placement: &OutputTransform, width: usize) -> String {
        let notes = notes(placement);
        origin_comment_within(placement, width - notes.len()) + &notes
    }

    /// `None` if the line is not such a comment.
    pub fn read(line: &[u8]) -> Option<Self> {
        let mut rest = str::from_utf8(line).ok()?.trim_matches([' ', '\0']).strip_prefix(GENERATOR)?;
        let mut ends_with = |note: &str| rest.strip_suffix(note).map(|before| rest = before).is_some();
        // The notes are taken off from the end, so in the reverse of the order in which they are written.
        let has_y_up = ends_with(Y_UP);
        let is_scaled = ends_with(SCALED);
        let mut origin = [0.0; 3];
        if !rest.is_empty() {
            let values =
                rest.strip_prefix(", origin ")?.split(',').map(|word| checked_coordinate(word.parse().ok()?).ok());
            origin = values.collect::<Option<Vec<f64>>>()?.try_into().ok()?;
        }
        Some(Self { origin: origin.into(), is_scaled, has_y_up })
    }

    /// A point of the file, where it was before it was written.
    pub fn restore(&self, point: Point) -> Point {
        let upright = if self.has_y_up { Point::new(point.x, 0.0 - point.z, point.y) } else { point };
        if self.is_scaled { upright } else { upright + self.origin }
    }

    /// Tells what was undone, and warns of what was not.
    pub fn report_in(&self, layers: &mut [Layer]) {
        let Point { x, y, z } = self.origin;
        let is_moved = self.origin != Point::default();
        for layer in layers.iter_mut() {
            let notes = &mut layer.table.summary.conversions;
            if self.has_y_up {
                notes.push("turned from y up to z up, as its header says".into());
            }
            if is_moved && !self.is_scaled {
                notes.push(format!("the origin {x},{y},{z} is added back"));
            }
        }
        if self.is_scaled {
            let origin = if is_moved { format!(", without its origin {x},{y},{z}") } else { String::new() };
            let sentence = format!(
                "it was written scaled or in another unit, and is read at that size{origin}; for the site's own \
                 coordinates, read the original points or a surface file"
            );
            layers[0].table.warn(Cause::Reference, sentence);
        }
    }
}
