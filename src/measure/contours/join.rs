//! Joining the parts of contours by the mesh's edges at which they meet.

use crate::geometry::Point;
use crate::triangulation::TriangleId;
use std::collections::HashMap;

/// An edge of the mesh that a level crosses. A contour passes it with `high` on its left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct CrossedEdge {
    pub low: Point,
    pub high: Point,
}

/// A part of a contour, as the edges that it crosses. If it is closed, the last is the first again.
#[derive(Debug)]
pub(super) struct Chain<Edges> {
    /// The level's index.
    pub level: usize,
    /// At least two.
    pub edges: Edges,
    /// The surface's triangles in which it starts and ends.
    pub triangles: [TriangleId; 2],
}

/// The chain across one facet.
pub(super) type Segment = Chain<[CrossedEdge; 2]>;
/// A chain of any length.
pub(super) type Polyline = Chain<Vec<CrossedEdge>>;

impl<Edges: AsRef<[CrossedEdge]>> Chain<Edges> {
    pub fn ends(&self) -> [CrossedEdge; 2] {
        let edges = self.edges.as_ref();
        debug_assert!(edges.len() >= 2);
        [edges[0], edges[edges.len() - 1]]
    }

    pub fn is_closed(&self) -> bool {
        let [first, last] = self.ends();
        first == last
    }

    /// What identifies its start (0) or its end (1). A vertex has the same bits in all its facets, so keys match
    /// exactly.
    fn end_key(&self, end: usize) -> [u64; 5] {
        let CrossedEdge { low, high } = self.ends()[end];
        // Adding zero takes the sign from a negative zero.
        let bits = |value: f64| (value + 0.0).to_bits();
        [self.level as u64, bits(low.x), bits(low.y), bits(high.x), bits(high.y)]
    }
}

/// Joins every chain to the one that starts where it ends. The order of the result follows from that of the input.
pub(super) fn join_chains<Edges: AsRef<[CrossedEdge]>>(chains: &[Chain<Edges>]) -> Vec<Polyline> {
    let mut starts: HashMap<_, _> = chains.iter().enumerate().map(|(n, chain)| (chain.end_key(0), n)).collect();
    let next: Vec<Option<usize>> = chains.iter().map(|chain| starts.remove(&chain.end_key(1))).collect();
    let mut has_predecessor = vec![false; chains.len()];
    for &n in next.iter().flatten() {
        has_predecessor[n] = true;
    }
    let mut polylines = Vec::new();
    let mut is_used = vec![false; chains.len()];
    // What is left after the open lines is closed, and can start anywhere.
    for first in (0..chains.len()).filter(|&n| !has_predecessor[n]).chain(0..chains.len()) {
        if is_used[first] {
            continue;
        }
        let Chain { level, triangles, .. } = chains[first];
        let mut polyline = Polyline { level, edges: vec![chains[first].ends()[0]], triangles };
        let mut here = Some(first);
        while let Some(n) = here.filter(|&n| !is_used[n]) {
            polyline.edges.extend_from_slice(&chains[n].edges.as_ref()[1..]);
            polyline.triangles[1] = chains[n].triangles[1];
            is_used[n] = true;
            here = next[n];
        }
        polylines.push(polyline);
    }
    polylines
}
