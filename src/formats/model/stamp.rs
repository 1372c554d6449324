//! The line at the top of our own meshes, which says how they were placed, so that reading can put them back.
//!
//! A shift and a turn are undone. A scale is only noted, since STL's header has no room for its digits beside an origin.

use crate::base::Cause;
use crate::data::Layer;
use crate::formats::facets::{stamp, stamp_within};
use crate::geometry::{Point, checked};
use crate::mesh::{Placement, Up};

const SCALED: &str = ", scaled";
const Y_UP: &str = ", y up";

/// What a stamp says. The default stands for a mesh that was written as it lay.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Stamp {
    origin: Point,
    is_scaled: bool,
    has_y_up: bool,
}

/// What follows the origin.
fn notes(placement: &Placement) -> String {
    let notes = [(SCALED, placement.scale != [1.0; 2]), (Y_UP, placement.up == Up::Y)];
    notes.into_iter().filter(|note| note.1).map(|note| note.0).collect()
}

impl Stamp {
    pub fn line(placement: &Placement) -> String {
        stamp(placement) + &notes(placement)
    }

    /// For a header of fixed width.
    pub fn line_within(placement: &Placement, width: usize) -> String {
        let notes = notes(placement);
        stamp_within(placement, width - notes.len()) + &notes
    }

    /// None if the line is no stamp.
    pub fn read(line: &[u8]) -> Option<Self> {
        let mut rest = str::from_utf8(line).ok()?.trim_matches([' ', '\0']).strip_prefix("scatterloft")?;
        let mut ends_with = |note: &str| rest.strip_suffix(note).map(|before| rest = before).is_some();
        let (has_y_up, is_scaled) = (ends_with(Y_UP), ends_with(SCALED));
        let mut origin = [0.0; 3];
        if !rest.is_empty() {
            let values = rest.strip_prefix(", origin ")?.split(',').map(|word| checked(word.parse().ok()?).ok());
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
    pub fn account(&self, layers: &mut [Layer]) {
        let Point { x, y, z } = self.origin;
        let is_moved = self.origin != Point::default();
        for notes in layers.iter_mut().map(|layer| &mut layer.rows.summary.conversions) {
            notes.extend(self.has_y_up.then(|| "turned from y up to z up, as its header says".into()));
            notes.extend((is_moved && !self.is_scaled).then(|| format!("the origin {x},{y},{z} is added back")));
        }
        if self.is_scaled {
            let origin = if is_moved { format!(", without its origin {x},{y},{z}") } else { String::new() };
            let remark = format!(
                "it was written scaled or in another unit, and is read at that size{origin}; for the site's own \
                 coordinates, read the original points or a surface file"
            );
            layers[0].rows.warn(Cause::Reference, remark);
        }
    }
}
