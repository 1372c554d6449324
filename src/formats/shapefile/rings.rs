//! Which rings of a shapefile's polygon are gaps, and in which others.
//!
//! The rings may come in any order. Their direction ought to tell outer from inner, but many programs get it wrong, so
//! only their nesting counts: a ring directly inside an outer one is a gap in it.

use crate::formats::features::{Part, PartKind};
use crate::geometry::{Bounds, Point, Ring, checked_coordinate};

/// Each ring is tried against the larger ones. A country with its islands has some thousands.
const MAX_RINGS: usize = 20_000;

struct Outline {
    points: Vec<Point>,
    bounds: Bounds,
    /// If it encloses anything.
    ring: Option<Ring>,
}

impl Outline {
    fn new(points: Vec<Point>) -> Self {
        let is_valid =
            points.iter().all(|point| checked_coordinate(point.x).is_ok() && checked_coordinate(point.y).is_ok());
        let ring = is_valid.then(|| Ring::new(points.iter().map(|point| point.xy()).collect())).flatten();
        Self { bounds: Bounds::of(&points), ring, points }
    }

    fn box_area(&self) -> f64 {
        (self.bounds.max.x - self.bounds.min.x) * (self.bounds.max.y - self.bounds.min.y)
    }

    /// Rings may touch, so the midpoints of a few sides vote.
    fn surrounds(&self, other: &Self) -> bool {
        const VOTES: usize = 5;
        let (Some(outer_ring), Some(inner_ring), outer, inner) = (&self.ring, &other.ring, &self.bounds, &other.bounds)
        else {
            return false;
        };
        let voters = || inner_ring.sides().take(VOTES).map(|[a, b]| (a + b) / 2.0);
        (outer.min.x <= inner.min.x && outer.min.y <= inner.min.y)
            && (inner.max.x <= outer.max.x && inner.max.y <= outer.max.y)
            && 2 * voters().filter(|&midpoint| outer_ring.contains(midpoint)).count() > voters().count()
    }
}

/// Each outer ring, followed by its gaps. An error completes a sentence that begins "shape 7".
pub(super) fn nested(rings: Vec<Vec<Point>>) -> Result<Vec<Part>, String> {
    if rings.len() > MAX_RINGS {
        return Err(format!("has more than {MAX_RINGS} rings"));
    }
    let mut outlines: Vec<Outline> = rings.into_iter().map(Outline::new).collect();
    outlines.sort_by(|a, b| b.box_area().total_cmp(&a.box_area()));
    // For each, the outer ring of its polygon, which may be itself.
    let mut outer_rings: Vec<usize> = Vec::new();
    for (n, outline) in outlines.iter().enumerate() {
        let parent = outlines[..n].iter().rposition(|larger| larger.surrounds(outline));
        outer_rings.push(parent.filter(|&parent| outer_rings[parent] == parent).unwrap_or(n));
    }
    let mut ordered: Vec<_> = outlines.into_iter().enumerate().collect();
    ordered.sort_by_key(|&(n, _)| outer_rings[n]);
    let kind = |n: usize| if outer_rings[n] == n { PartKind::Line } else { PartKind::InnerRing };
    Ok(ordered.into_iter().map(|(n, outline)| Part { kind: kind(n), points: outline.points }).collect())
}
