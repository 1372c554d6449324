//! A small Delaunay triangulation inside one triangle, as if that were equilateral.
//!
//! Its points have whole-number barycentric coordinates, so one on a side is exactly on it and every test is exact.

use crate::geometry::Weights;

/// The sum of a point's three coordinates.
const SIZE: i64 = 1 << 30;
/// In place of a facet: beyond the outline, or not chosen yet.
const NONE: usize = usize::MAX;

/// The weights of corners 1 and 2, times [`SIZE`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct IntPoint(i64, i64);

impl IntPoint {
    /// At the fraction `t` of the side from corner `side` to the next.
    fn on_side(side: usize, t: f64) -> Self {
        let n = (t * SIZE as f64).round() as i64;
        [Self(n, 0), Self(SIZE - n, n), Self(0, SIZE - n)][side]
    }

    /// The nearest that is off the sides.
    pub fn inside(at: Weights) -> Self {
        let v = ((at[1] * SIZE as f64).round() as i64).clamp(1, SIZE - 2);
        Self(v, ((at[2] * SIZE as f64).round() as i64).clamp(1, SIZE - 1 - v))
    }

    pub fn weights(self) -> Weights {
        [SIZE - self.0 - self.1, self.0, self.1].map(|n| n as f64 / SIZE as f64)
    }
}

/// Twice the area: positive if the points run counter-clockwise, and 0 if they are in line.
fn orient(a: IntPoint, b: IntPoint, c: IntPoint) -> i64 {
    (b.0 - a.0) * (c.1 - a.1) - (b.1 - a.1) * (c.0 - a.0)
}

/// Whether `d` is strictly inside the circle through the others. The axes are 60° apart, so a squared length is
/// v² + vw + w².
fn in_circle(a: IntPoint, b: IntPoint, c: IntPoint, d: IntPoint) -> bool {
    let term = |p: IntPoint, q: IntPoint, r: IntPoint| {
        let (v, w) = (p.0 - d.0, p.1 - d.1);
        i128::from(v * v + v * w + w * w) * i128::from(orient(d, q, r))
    };
    term(a, b, c) + term(b, c, a) + term(c, a, b) > 0
}

/// Side m of a facet runs from its corner m to the next.
#[derive(Debug, Clone, Copy)]
struct Facet {
    corners: [usize; 3],
    neighbours: [usize; 3],
}

/// The facets of one region, kept Delaunay by flips as points are added.
#[derive(Default)]
pub(super) struct LocalDelaunay {
    pub points: Vec<IntPoint>,
    facets: Vec<Facet>,
    /// The facets that were made or changed since the caller last emptied this.
    pub changed: Vec<usize>,
    /// Facets at the newest point whose far side may need a flip.
    unchecked: Vec<usize>,
}

impl LocalDelaunay {
    /// Starts again with one facet.
    pub fn reset(&mut self) {
        self.points.clear();
        self.points.extend([0, 1, 2].map(|side| IntPoint::on_side(side, 0.0)));
        self.facets.clear();
        self.changed.clear();
        self.put(0, [0, 1, 2], [NONE; 3]);
    }

    pub fn facet_count(&self) -> usize {
        self.facets.len()
    }

    pub fn corners(&self, facet: usize) -> [usize; 3] {
        self.facets[facet].corners
    }

    /// Adds a point on a side. False if there is one already.
    pub fn insert_on_side(&mut self, side: usize, t: f64) -> bool {
        self.insert(IntPoint::on_side(side, t), self.facets.len() - 1)
    }

    /// Adds a point, looking for it from the facet `near`. False if there is one already.
    pub fn insert(&mut self, point: IntPoint, near: usize) -> bool {
        let (near, sides) = self.walk_to(point, near);
        if sides.iter().filter(|&&side| side == 0).count() > 1 {
            return false;
        }
        // The rim of the one or two facets that the point is in: each side's ends, and the facet beyond it.
        let on_side = sides.iter().position(|&side| side == 0);
        let mut rim = [(0, 0, NONE); 4];
        let mut count = 0;
        let mut slots = [near, NONE, NONE, NONE];
        let mut add_sides = |facet: Facet, first: usize, sides: usize| {
            for m in first..first + sides {
                rim[count] = (facet.corners[m % 3], facet.corners[(m + 1) % 3], facet.neighbours[m % 3]);
                count += 1;
            }
        };
        match on_side {
            Some(m) => add_sides(self.facets[near], m + 1, 2),
            None => add_sides(self.facets[near], 0, 3),
        }
        if let Some(other) = on_side.map(|m| self.facets[near].neighbours[m]).filter(|&other| other != NONE) {
            add_sides(self.facets[other], self.side_towards(other, near) + 1, 2);
            slots[1] = other;
        }
        // A fan from the point to the rim replaces them, and takes their slots first.
        let mut unused = self.facets.len()..;
        let slots = slots.map(|slot| if slot == NONE { unused.next().unwrap_or(NONE) } else { slot });
        // The slot of the fan's facet n − 1. The fan is closed, unless the point lies on the outline and has only two.
        let slot =
            |n: usize| if count > 2 { slots[(n + count - 1) % count] } else { [NONE, slots[0], slots[1], NONE][n] };
        self.points.push(point);
        for (n, &(from, to, beyond)) in rim[..count].iter().enumerate() {
            self.put(slots[n], [from, to, self.points.len() - 1], [beyond, slot(n + 2), slot(n)]);
            self.unchecked.push(slots[n]);
        }
        while let Some(facet) = self.unchecked.pop() {
            self.legalise(facet);
        }
        true
    }

    /// The facet that holds a point, and the point's [`orient`] to each of its sides.
    #[inline]
    fn walk_to(&self, point: IntPoint, mut near: usize) -> (usize, [i64; 3]) {
        loop {
            let corners = self.corners(near).map(|n| self.points[n]);
            let sides: [i64; 3] = std::array::from_fn(|m| orient(corners[m], corners[(m + 1) % 3], point));
            match sides.iter().position(|&side| side < 0) {
                Some(m) => near = self.facets[near].neighbours[m],
                None => return (near, sides),
            }
        }
    }

    /// The side of `facet` that it shares with its neighbour `other`.
    fn side_towards(&self, facet: usize, other: usize) -> usize {
        let neighbours = self.facets[facet].neighbours;
        usize::from(neighbours[1] == other) + 2 * usize::from(neighbours[2] == other)
    }

    /// Stores a facet, and tells its neighbour beyond side 0.
    fn put(&mut self, slot: usize, corners: [usize; 3], neighbours: [usize; 3]) {
        match self.facets.get_mut(slot) {
            Some(facet) => *facet = Facet { corners, neighbours },
            None => self.facets.push(Facet { corners, neighbours }),
        }
        self.link_back(slot, 0);
        self.changed.push(slot);
    }

    /// Makes the neighbour beyond a side point back at this facet.
    fn link_back(&mut self, slot: usize, side: usize) {
        let Facet { corners, neighbours } = self.facets[slot];
        if let Some(other) = self.facets.get_mut(neighbours[side])
            && let Some(m) = other.corners.iter().position(|&corner| corner == corners[(side + 1) % 3])
        {
            other.neighbours[m] = slot;
        }
    }

    /// The new point is the facet's corner 2. Flips the side opposite it if that is not Delaunay.
    fn legalise(&mut self, facet: usize) {
        let Facet { corners: [a, b, new], neighbours: [other, after, before] } = self.facets[facet];
        let Some(&Facet { corners, neighbours }) = self.facets.get(other) else { return };
        let m = self.side_towards(other, facet);
        let far = corners[(m + 2) % 3];
        if in_circle(self.points[a], self.points[b], self.points[new], self.points[far]) {
            self.put(facet, [a, far, new], [neighbours[(m + 1) % 3], other, before]);
            self.put(other, [far, b, new], [neighbours[(m + 2) % 3], after, facet]);
            self.link_back(other, 1);
            self.unchecked.extend([facet, other]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn facets_tile_the_triangle_and_have_empty_circles() {
        let (mut delaunay, mut random) = (LocalDelaunay::default(), Random::new(5));
        delaunay.reset();
        for n in 0..150 {
            // Coarse steps, so that points repeat and fall on edges.
            let [v, w] = [0, 1].map(|_| (16.0 * random.next()).floor() / 16.0);
            match n % 4 {
                3 => delaunay.insert_on_side(n % 3, v),
                _ => delaunay.insert(IntPoint::inside([0.0, v, w]), 0),
            };
        }
        let facets: Vec<_> =
            (0..delaunay.facet_count()).map(|f| delaunay.corners(f).map(|n| delaunay.points[n])).collect();
        assert!(facets.iter().all(|&[a, b, c]| orient(a, b, c) > 0));
        assert_eq!(facets.iter().map(|&[a, b, c]| orient(a, b, c)).sum::<i64>(), SIZE * SIZE);
        assert!(facets.iter().all(|&[a, b, c]| delaunay.points.iter().all(|&d| !in_circle(a, b, c, d))));
    }
}
