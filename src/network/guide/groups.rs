//! Groups of triangles that lie so near each other that one neighbourhood serves them all.

use crate::geometry::Xy;
use crate::triangulation::{TriangleId, Triangulation, VertexId};
use std::cmp::Reverse;

/// A group has at most this many corners. They are all among its neighbours, and so take the place of others.
const MOST_CORNERS: usize = 5;
/// A triangle joins a group if its centre is within this many of the first triangle's radii.
const REACH: f64 = 1.2;
/// And if its own radius is at least this share of that one. A smaller triangle needs nearer neighbours.
const LEAST_RADIUS: f64 = 0.5;

/// Where a triangle is, and how large.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub centre: Xy,
    /// The mean distance of its corners from that.
    pub radius: f64,
}

impl Spread {
    pub fn of(plan @ [a, b, c]: [Xy; 3]) -> Self {
        let centre = a + ((b - a) + (c - a)) / 3.0;
        Self { centre, radius: plan.iter().map(|&corner| (corner - centre).length()).sum::<f64>() / 3.0 }
    }
}

/// Some triangles that hang together.
pub(super) struct Group {
    /// The largest, which gives the group its centre, its scale and its axes.
    pub first: TriangleId,
    /// Those of all its triangles.
    pub corners: Vec<VertexId>,
}

/// The groups of the wanted triangles, and for each triangle the index of its group.
pub(super) fn grouped(triangulation: &Triangulation, is_wanted: &[bool]) -> (Vec<Group>, Vec<Option<u32>>) {
    let spread = |t: TriangleId| Spread::of(triangulation.plan(t));
    let mut order: Vec<TriangleId> = triangulation.triangles().filter(|&t| is_wanted[t]).collect();
    // The largest go first. Rounding must not decide a tie.
    order.sort_by_cached_key(|&t| Reverse((spread(t).radius.ln() * 1e5).round() as i64));
    let (mut groups, mut group_of) = (Vec::new(), vec![None; triangulation.triangle_count()]);
    for first in order {
        if group_of[first].is_some() {
            continue;
        }
        let Spread { centre, radius } = spread(first);
        let is_near =
            |it: Spread| (it.centre - centre).length() <= REACH * radius && it.radius >= LEAST_RADIUS * radius;
        let mut corners = triangulation.vertices(first).to_vec();
        let mut sides = first.half_edges().to_vec();
        group_of[first] = Some(groups.len() as u32);
        let mut crossed = 0;
        while crossed < sides.len() && corners.len() < MOST_CORNERS {
            let beyond = triangulation.twin(sides[crossed]);
            crossed += 1;
            let Some(h) = beyond.filter(|h| is_wanted[h.triangle()] && group_of[h.triangle()].is_none()) else {
                continue;
            };
            if is_near(spread(h.triangle())) {
                group_of[h.triangle()] = group_of[first];
                sides.extend([h.next(), h.previous()]);
                corners.extend(Some(triangulation.origin(h.previous())).filter(|corner| !corners.contains(corner)));
            }
        }
        groups.push(Group { first, corners });
    }
    (groups, group_of)
}
