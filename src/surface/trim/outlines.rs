//! From the lines of boundaries or holes to polygons: pieces are joined, and each ring is checked.

use super::joining::{join_pieces, ring};
use crate::base::{Failure, Result, Warning};
use crate::data::Lines;
use crate::geometry::{Point, Ring, Xy};
use crate::surface::model::Surface;
use crate::surface::rejected_lines::RejectedLines;
use crate::surface::window::Coverage;

/// An outer ring, less the inner rings after it.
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

/// Checks the outlines, and groups each inner ring with the outer one before it. Those that can do nothing to the
/// surface are left out with a warning.
pub(super) fn polygons_of(files: &[Lines], surface: &Surface, warnings: &mut Vec<Warning>) -> Result<Vec<Polygon>> {
    let site = surface.site_stats().bounds;
    let coverage = Coverage::of_surface(surface);
    let mut lines = Vec::new();
    for file in files {
        let pieces = file.aligned_with(&surface.metadata.reference, &site, warnings)?;
        lines.extend(join_pieces(&pieces, site.plan_extent(), warnings));
    }
    let mut polygons = Vec::new();
    let mut rejected = RejectedLines::new("outline", site);
    let mut serves_other_tiles = false;
    for group in lines.chunk_by(|_, next| next.is_inner) {
        let mut rings = Vec::new();
        for line in group {
            let ring = ring(&line.points);
            if let Some(crossing) = ring.as_ref().and_then(Ring::self_intersection) {
                let problem = format!("the outline crosses itself near {crossing}; put its corners in order");
                return Err(Failure::input(line.location.clone(), problem).with_place([crossing.x, crossing.y]));
            }
            match ring {
                Some(ring) if !rings.is_empty() || meets(&ring, surface) => rings.push(ring),
                Some(_) if coverage.may_serve_other_tiles(&line.points) => serves_other_tiles = true,
                Some(_) => rejected.note_miss(line),
                None => {
                    rejected.note(line, "encloses nothing", "join its pieces into one line of three or more corners")
                }
            }
            // Without their outer ring, the inner ones mean nothing.
            if rings.is_empty() {
                break;
            }
        }
        if !rings.is_empty() {
            polygons.push(Polygon { file: group[0].location.file.clone(), rings });
        }
    }
    rejected.report(serves_other_tiles || !polygons.is_empty(), warnings)?;
    Ok(polygons)
}

/// Moves the rings onto the vertices, the border and each other, where they miss them only by their rounding.
pub(super) fn snap_to_surface<'a>(polygons: impl Iterator<Item = &'a mut Polygon>, surface: &Surface) {
    let rings: Vec<&mut Ring> = polygons.flat_map(|polygon| &mut polygon.rings).collect();
    let closed_line =
        |ring: &Ring| ring.corners().iter().chain(&ring.corners()[..1]).map(|corner| corner.with_z(f64::NAN)).collect();
    let mut lines: Vec<Vec<Point>> = rings.iter().map(|ring| closed_line(ring)).collect();
    surface.triangulation.snap_lines(surface.locator(), &mut lines, 0.0);
    for (ring, line) in rings.into_iter().zip(lines) {
        if let Some(snapped) = Ring::new(line.into_iter().map(Point::xy).collect()) {
            *ring = snapped;
        }
    }
}

/// Whether a ring holds some of the surface. It may hold a whole separate part without touching any.
fn meets(ring: &Ring, surface: &Surface) -> bool {
    ring.sides().any(|side| !surface.locator().near_segment(&surface.triangulation, side, 0.0).is_empty())
        || surface.triangulation.points().iter().any(|vertex| ring.contains(vertex.xy()))
}
