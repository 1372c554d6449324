//! From the lines of boundaries or holes to polygons: pieces are joined, and each ring is checked.

use super::Surface;
use super::joining::{joined, ring};
use super::useless::Useless;
use crate::base::{Failure, Result};
use crate::data::Lines;
use crate::geometry::{Point, Ring, Xy};

/// A ring, less the rings after it.
#[derive(Clone)]
pub(super) struct Polygon {
    /// Where it was read from, for messages.
    pub file: String,
    pub rings: Vec<Ring>,
}

impl Polygon {
    pub fn contains(&self, place: Xy) -> bool {
        self.rings[0].contains(place) && !self.rings[1..].iter().any(|ring| ring.contains(place))
    }
}

impl Surface {
    /// Checks the outlines, and groups each inner ring with the outer one before it. Useless ones get a warning.
    pub(super) fn polygons(&mut self, files: &[Lines]) -> Result<Vec<Polygon>> {
        let (mut lines, site, window) = (Vec::new(), self.site(), self.provenance.window.clone());
        for file in files {
            let pieces = file.following(&self.provenance.reference, &site, &mut self.warnings)?;
            lines.extend(joined(&pieces, site.plan_extent(), &mut self.warnings));
        }
        let mut polygons = Vec::new();
        let mut useless = Useless::new("outline", site);
        let mut serves_other_tiles = false;
        for group in lines.chunk_by(|_, next| next.is_inner) {
            let mut rings = Vec::new();
            for line in group {
                let ring = ring(&line.points);
                if let Some(crossing) = ring.as_ref().and_then(Ring::crossing) {
                    let problem = format!("the outline crosses itself near {crossing}; put its corners in order");
                    return Err(Failure::input(line.location.clone(), problem));
                }
                match ring {
                    Some(ring) if !rings.is_empty() || self.meets(&ring) => rings.push(ring),
                    Some(_) if window.as_ref().is_some_and(|it| it.is_near_cloud(&line.points)) => {
                        serves_other_tiles = true
                    }
                    Some(_) => useless.note_miss(line),
                    None => {
                        useless.note(line, "encloses nothing", "join its pieces into one line of three or more corners")
                    }
                }
                if rings.is_empty() {
                    break;
                }
            }
            polygons.extend((!rings.is_empty()).then(|| Polygon { file: group[0].location.file.clone(), rings }));
        }
        useless.report(serves_other_tiles || !polygons.is_empty(), &mut self.warnings)?;
        Ok(polygons)
    }

    /// Moves the rings onto the vertices, the border and each other, where they miss them only by their rounding.
    pub(super) fn snap<'a>(&self, polygons: impl Iterator<Item = &'a mut Polygon>) {
        let rings: Vec<&mut Ring> = polygons.flat_map(|polygon| &mut polygon.rings).collect();
        let closed =
            |ring: &Ring| ring.corners().iter().chain(&ring.corners()[..1]).map(|it| it.at(f64::NAN)).collect();
        let mut lines: Vec<Vec<Point>> = rings.iter().map(|ring| closed(ring)).collect();
        self.triangulation.snap_lines(self.locator(), &mut lines, 0.0);
        for (ring, line) in rings.into_iter().zip(lines) {
            if let Some(snapped) = Ring::new(line.into_iter().map(Point::xy).collect()) {
                *ring = snapped;
            }
        }
    }

    /// Whether a ring holds some of the surface. It may hold a whole piece without touching any.
    fn meets(&self, ring: &Ring) -> bool {
        ring.sides().any(|side| !self.locator().along(&self.triangulation, side, 0.0).is_empty())
            || self.triangulation.points().iter().any(|vertex| ring.contains(vertex.xy()))
    }
}
