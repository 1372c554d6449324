//! Stringing stretches of contours together by the mesh's edges at which they meet.

use crate::geometry::Point;
use crate::triangulation::TriangleId;
use std::collections::HashMap;

/// An edge of the mesh that a level crosses. A contour passes it with `high` on its left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Gate {
    pub low: Point,
    pub high: Point,
}

/// A part of a contour, as the gates that it passes. If it is closed, the last is the first again.
#[derive(Debug)]
pub(super) struct Stretch<G> {
    /// The level's index.
    pub level: usize,
    /// At least two.
    pub gates: G,
    /// The surface's triangles in which it starts and ends.
    pub triangles: [TriangleId; 2],
}

/// The stretch across one facet.
pub(super) type Step = Stretch<[Gate; 2]>;
/// A stretch of any length.
pub(super) type Strand = Stretch<Vec<Gate>>;

impl<G: AsRef<[Gate]>> Stretch<G> {
    pub fn ends(&self) -> [Gate; 2] {
        let gates = self.gates.as_ref();
        [gates[0], gates[gates.len() - 1]]
    }

    pub fn is_closed(&self) -> bool {
        let [first, last] = self.ends();
        first == last
    }

    /// What tells its start, or its end, from all others.
    fn key(&self, end: usize) -> [u64; 5] {
        let Gate { low, high } = self.ends()[end];
        let bits = |value: f64| (value + 0.0).to_bits();
        [self.level as u64, bits(low.x), bits(low.y), bits(high.x), bits(high.y)]
    }
}

/// Joins every stretch to the one that starts where it ends. The order of the result follows from that of the input.
pub(super) fn joined<G: AsRef<[Gate]>>(stretches: &[Stretch<G>]) -> Vec<Strand> {
    let mut starts: HashMap<_, _> = stretches.iter().enumerate().map(|(n, stretch)| (stretch.key(0), n)).collect();
    let next: Vec<Option<usize>> = stretches.iter().map(|stretch| starts.remove(&stretch.key(1))).collect();
    let mut follows = vec![false; stretches.len()];
    next.iter().flatten().for_each(|&n| follows[n] = true);
    let (mut strands, mut is_used) = (Vec::new(), vec![false; stretches.len()]);
    // What is left after the open lines is closed, and can start anywhere.
    for first in (0..stretches.len()).filter(|&n| !follows[n]).chain(0..stretches.len()) {
        if is_used[first] {
            continue;
        }
        let Stretch { level, triangles, .. } = stretches[first];
        let mut strand = Strand { level, gates: vec![stretches[first].ends()[0]], triangles };
        let mut here = Some(first);
        while let Some(n) = here.filter(|&n| !is_used[n]) {
            strand.gates.extend_from_slice(&stretches[n].gates.as_ref()[1..]);
            strand.triangles[1] = stretches[n].triangles[1];
            (is_used[n], here) = (true, next[n]);
        }
        strands.push(strand);
    }
    strands
}
