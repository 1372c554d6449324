//! Which rings of a shapefile's polygon are gaps, and in which others.
//!
//! The rings may come in any order. Their direction ought to tell outer from inner, but many programs get it wrong, so
//! only their nesting counts: a ring directly inside an outer one is a gap in it.

use crate::formats::features::{Kind, Shape};
use crate::geometry::{Bounds, Point, Ring, checked};

/// Each ring is tried against the larger ones. A country with its islands has some thousands.
const MOST_RINGS: usize = 20_000;

struct Outline {
    points: Vec<Point>,
    bounds: Bounds,
    /// If it encloses anything.
    ring: Option<Ring>,
}

impl Outline {
    fn new(points: Vec<Point>) -> Self {
        let is_sound = points.iter().all(|point| checked(point.x).is_ok() && checked(point.y).is_ok());
        let ring = is_sound.then(|| Ring::new(points.iter().map(|point| point.xy()).collect())).flatten();
        Self { bounds: Bounds::of(&points), ring, points }
    }

    fn box_area(&self) -> f64 {
        (self.bounds.max.x - self.bounds.min.x) * (self.bounds.max.y - self.bounds.min.y)
    }

    /// Rings may touch, so the middles of a few sides vote.
    fn surrounds(&self, other: &Self) -> bool {
        const VOTES: usize = 5;
        let (Some(own), Some(its), outer, inner) = (&self.ring, &other.ring, &self.bounds, &other.bounds) else {
            return false;
        };
        let voters = || its.sides().take(VOTES).map(|[a, b]| (a + b) / 2.0);
        (outer.min.x <= inner.min.x && outer.min.y <= inner.min.y)
            && (inner.max.x <= outer.max.x && inner.max.y <= outer.max.y)
            && 2 * voters().filter(|&middle| own.contains(middle)).count() > voters().count()
    }
}

/// Each outer ring, followed by its gaps. An error goes on from "shape 7".
pub(super) fn nested(rings: Vec<Vec<Point>>) -> Result<Vec<Shape>, String> {
    if rings.len() > MOST_RINGS {
        return Err(format!("has more than {MOST_RINGS} rings"));
    }
    let mut outlines: Vec<Outline> = rings.into_iter().map(Outline::new).collect();
    outlines.sort_by(|a, b| b.box_area().total_cmp(&a.box_area()));
    // For each, the outer ring of its polygon, which may be itself.
    let mut owners: Vec<usize> = Vec::new();
    for (n, outline) in outlines.iter().enumerate() {
        let around = outlines[..n].iter().rposition(|larger| larger.surrounds(outline));
        owners.push(around.filter(|&around| owners[around] == around).unwrap_or(n));
    }
    let mut owned: Vec<_> = outlines.into_iter().enumerate().collect();
    owned.sort_by_key(|&(n, _)| owners[n]);
    let kind = |n: usize| if owners[n] == n { Kind::Line } else { Kind::Gap };
    Ok(owned.into_iter().map(|(n, outline)| Shape { kind: kind(n), points: outline.points }).collect())
}
