//! Groups of triangles that lie so near each other that one neighbourhood serves them all.

use crate::geometry::Xy;
use crate::triangulation::{TriangleId, Triangulation, VertexId};
use std::cmp::Reverse;

/// A group has at most this many corners. They are all among its neighbours, and so take the place of others.
const MAX_CORNERS: usize = 5;
/// A triangle joins a group if its centre is within this many of the seed triangle's radii.
const REACH: f64 = 1.2;
/// And if its own radius is at least this share of that one. A smaller triangle needs nearer neighbours.
const MIN_RADIUS_SHARE: f64 = 0.5;

/// Where a triangle is, and how large.
#[derive(Clone, Copy)]
pub(super) struct TriangleExtent {
    pub centre: Xy,
    /// The mean distance of its corners from that.
    pub radius: f64,
}

impl TriangleExtent {
    pub fn of(plan: [Xy; 3]) -> Self {
        let centre = crate::geometry::centroid(plan);
        Self { centre, radius: plan.iter().map(|&corner| (corner - centre).length()).sum::<f64>() / 3.0 }
    }
}

/// Some connected triangles.
pub(super) struct Group {
    /// The largest, which gives the group its centre, its scale and its axes.
    pub seed: TriangleId,
    /// The corners of all its triangles.
    pub corners: Vec<VertexId>,
}

/// The groups of the wanted triangles, and for each triangle the index of its group.
pub(super) fn grouped(triangulation: &Triangulation, is_wanted: &[bool]) -> (Vec<Group>, Vec<Option<u32>>) {
    let extent = |t: TriangleId| TriangleExtent::of(triangulation.plan(t));
    let mut order: Vec<TriangleId> = triangulation.triangles().filter(|&t| is_wanted[t]).collect();
    // The largest go first. Rounding must not decide a tie.
    order.sort_by_cached_key(|&t| Reverse((extent(t).radius.ln() * 1e5).round() as i64));
    let mut groups = Vec::new();
    let mut group_of = vec![None; triangulation.triangle_count()];
    for seed in order {
        if group_of[seed].is_some() {
            continue;
        }
        let TriangleExtent { centre, radius } = extent(seed);
        let is_near = |other: TriangleExtent| {
            (other.centre - centre).length() <= REACH * radius && other.radius >= MIN_RADIUS_SHARE * radius
        };
        let mut corners = triangulation.vertices(seed).to_vec();
        let mut sides = seed.half_edges().to_vec();
        group_of[seed] = Some(groups.len() as u32);
        // A breadth-first search, in which `sides` is the queue.
        let mut crossed = 0;
        while crossed < sides.len() && corners.len() < MAX_CORNERS {
            let beyond = triangulation.twin(sides[crossed]);
            crossed += 1;
            let Some(h) = beyond.filter(|h| is_wanted[h.triangle()] && group_of[h.triangle()].is_none()) else {
                continue;
            };
            if is_near(extent(h.triangle())) {
                group_of[h.triangle()] = group_of[seed];
                sides.extend([h.next(), h.previous()]);
                let apex = triangulation.origin(h.previous());
                if !corners.contains(&apex) {
                    corners.push(apex);
                }
            }
        }
        groups.push(Group { seed, corners });
    }
    (groups, group_of)
}
