//! Where gradients may lie if every edge is to be convex.
//!
//! An edge has a convex curve if both gaps are positive, or both zero. The gaps at one vertex confine its gradient to a
//! polygon. If that leaves some gap no room, the edge is straight, which confines the other end further, and so on. A
//! polygon that vanishes shows a fold, which no tangent plane fits.

use super::graph::{Graph, Link};
use super::slopes::taut_gradient;
use crate::base::parallel;
use crate::geometry::{Xy, rounding};

/// A start for the edge-convex solvers, and the edges that have no choice but to be straight.
pub(super) struct Room {
    /// Every edge that is not straight has two positive gaps with these.
    pub gradients: Vec<Xy>,
    /// For each link.
    pub straight: Vec<bool>,
}

/// In noises: a gap up to the first has no room, and a straight edge's gap may reach the second.
const NO_ROOM: f64 = 4.0;
const STRAIGHT: f64 = 16.0;

/// Keeps the part of a convex polygon where `depth` is not negative.
fn clip(polygon: &[Xy], depth: impl Fn(Xy) -> f64) -> Vec<Xy> {
    let mut part = Vec::with_capacity(polygon.len() + 1);
    for (&here, &next) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (a, b) = (depth(here), depth(next));
        part.extend((a >= 0.0).then_some(here));
        part.extend((a * b < 0.0).then(|| here + (next - here) * (a / (a - b))));
    }
    part
}

/// A gradient well within the vertex's polygon, and the links that it newly shows to be straight.
fn settle(graph: &Graph, vertex: usize, sign: f64, noise: f64, straight: &[bool]) -> Option<(Xy, Vec<Link>)> {
    let taut = taut_gradient(graph, vertex);
    let gap = |link: Link, change: Xy| sign * (link.rise - taut.dot(link.run) - change.dot(link.run));
    let reach = |link: Link| 2.0 * (gap(link, Xy::ZERO).abs() + STRAIGHT * noise) / link.run.length();
    let mut size = graph.links(vertex).map(reach).fold(0.0, f64::max);
    let mut best: Option<(Xy, Vec<Link>)> = None;
    // On the border the polygon is unbounded, and may begin far away. Look in a box that grows.
    for _ in 0..12 {
        let mut polygon =
            [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|corner| Xy::from(corner) * size).to_vec();
        for link in graph.links(vertex) {
            polygon = clip(&polygon, |change| gap(link, change) + noise);
            if straight[link.index] {
                polygon = clip(&polygon, |change| STRAIGHT * noise - gap(link, change));
            }
        }
        if !polygon.is_empty() {
            let centre = polygon.iter().fold(Xy::ZERO, |sum, &corner| sum + corner) / polygon.len() as f64;
            let is_tight =
                |link: &Link| gap(*link, centre) <= NO_ROOM * noise + rounding::SLOPE_NOISE * size * link.run.length();
            let tight: Vec<Link> = graph.links(vertex).filter(|link| !straight[link.index]).filter(is_tight).collect();
            let is_final = tight.is_empty() || polygon.iter().all(|corner| corner.x.abs().max(corner.y.abs()) < size);
            if best.as_ref().is_none_or(|best| tight.len() < best.1.len()) {
                best = Some((taut + centre, tight));
            }
            if is_final {
                break;
            }
        }
        size *= 4.0;
    }
    best
}

impl Room {
    /// Heights are trusted to within `noise`. Fails with a vertex on a fold.
    pub fn find(graph: &Graph, sign: f64, noise: f64) -> Result<Self, usize> {
        let mut room =
            Self { gradients: vec![Xy::ZERO; graph.vertex_count()], straight: vec![false; graph.targets.len()] };
        let mut due: Vec<usize> = (0..graph.vertex_count()).collect();
        while !due.is_empty() {
            let found = parallel::map(due.len(), |n| (due[n], settle(graph, due[n], sign, noise, &room.straight)));
            due.clear();
            for (vertex, found) in found {
                let (gradient, tight) = found.ok_or(vertex)?;
                room.gradients[vertex] = gradient;
                for link in tight {
                    room.straight[link.index] = true;
                    room.straight[graph.link_between(link.to.index(), vertex)] = true;
                    due.extend([vertex, link.to.index()]);
                }
            }
            due.sort_unstable();
            due.dedup();
        }
        Ok(room)
    }
}
