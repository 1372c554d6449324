//! From the gates of a contour to few vertices.
//!
//! Each gate has an opening: the part of it where the mesh is near the level. A straight line through the openings of a
//! run of gates is as near all the way, since the facets between them are flat.

use super::join::{Gate, Strand};
use crate::geometry::{Interval, Xy};
use crate::surface::Surface;
use crate::triangulation::{HalfEdgeId, TriangleId};

/// How far a line may be from the mesh's own contour.
pub(super) struct Leeway {
    /// In the mesh's height.
    pub height: f64,
    /// In plan.
    pub plan: f64,
    /// Lines keep this far from a vertex that is on their level, where several of them would touch.
    pub gap: f64,
}

/// Where a contour passes a gate, and the ends of the opening.
#[derive(Clone, Copy)]
struct Passage {
    place: Xy,
    right: Xy,
    left: Xy,
}

/// The directions from `right` counter-clockwise to `left`, which is less than half a turn.
struct View {
    right: Xy,
    left: Xy,
}

impl View {
    fn holds(&self, direction: Xy) -> bool {
        self.right.cross(direction) >= 0.0 && direction.cross(self.left) >= 0.0
    }

    /// What it has in common with another, if anything.
    fn within(self, other: Self) -> Option<Self> {
        let right = if self.right.cross(other.right) > 0.0 { other.right } else { self.right };
        let left = if other.left.cross(self.left) > 0.0 { other.left } else { self.left };
        (self.holds(right) && self.holds(left) && right.cross(left) > 0.0).then_some(Self { right, left })
    }
}

impl Gate {
    /// At this share of the way up.
    fn place(self, share: f64) -> Xy {
        self.low.xy() + (self.high - self.low).xy() * share
    }

    /// The share of the way up at which the surface itself has the level, if the gate is on the border of this triangle.
    fn exact_share(self, level: f64, surface: &Surface, t: TriangleId) -> Option<f64> {
        const HALVINGS: usize = 50;
        let triangulation = &*surface.triangulation;
        let distance = |h: HalfEdgeId| {
            let [from, to] = triangulation.ends(h).map(|end| end.xy());
            let off = |place: Xy| (to - from).cross(place - from).abs();
            (off(self.low.xy()) + off(self.high.xy())) / (to - from).length()
        };
        let on_border = t.half_edges().into_iter().filter(|&h| triangulation.twin(h).is_none());
        let side =
            on_border.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).filter(|_| surface.bulges[t] > 0.0)?;
        let ([from, to], rise) = (triangulation.ends(side), surface.side(side));
        let run = (to - from).xy();
        let mut shares = Interval { low: 0.0, high: 1.0 };
        for _ in 0..HALVINGS {
            let middle = (shares.low + shares.high) / 2.0;
            let along = (self.place(middle) - from.xy()).dot(run) / run.square();
            let is_below = from.z + (to.z - from.z) * along + rise.at(along) < level;
            *(if is_below { &mut shares.low } else { &mut shares.high }) = middle;
        }
        Some(shares.high)
    }
}

impl Leeway {
    /// The vertices of a contour, or `None` if it is only a point, such as a summit exactly at its level.
    pub fn straightened(&self, strand: &Strand, level: f64, surface: &Surface) -> Option<Vec<Xy>> {
        let mut passages: Vec<Passage> = strand.gates.iter().map(|&gate| self.passage(gate, level, None)).collect();
        let last = passages.len() - 1;
        for (n, t) in [0, last].into_iter().zip(strand.triangles).filter(|_| !strand.is_closed()) {
            passages[n] = self.passage(strand.gates[n], level, strand.gates[n].exact_share(level, surface, t));
        }
        let (mut points, mut n) = (vec![passages[0].place], 0);
        while n < last {
            n += self.reach(&passages[n..]);
            points.push(passages[n].place);
        }
        points.dedup();
        let has_length = points.iter().any(|&point| (point - points[0]).length() > 4.0 * self.gap);
        has_length.then_some(points)
    }

    /// `exact` is the share of the way up at which to pass, if that is not where the mesh has the level.
    fn passage(&self, gate: Gate, level: f64, exact: Option<f64>) -> Passage {
        let climb = gate.high - gate.low;
        let (share, leeway) = ((level - gate.low.z) / climb.z, self.height / climb.z);
        let margin = (self.gap / climb.xy().length()).min(leeway / 2.0).min(0.25);
        let inside = |share: f64, margin: f64| gate.place(share.clamp(margin, 1.0 - margin));
        // The opening reaches nearer to a vertex than the line does, so that one corner can take the line around it.
        Passage {
            place: inside(exact.map_or(share, |exact| exact.clamp(share - leeway, share + leeway)), margin),
            right: inside(share - leeway, margin / 16.0),
            left: inside(share + leeway, margin / 16.0),
        }
    }

    /// The index of the furthest passage to which a straight line from the first one may go.
    fn reach(&self, passages: &[Passage]) -> usize {
        let start = passages[0].place;
        let opening = |passage: &Passage| View { right: passage.right - start, left: passage.left - start };
        let (mut view, mut furthest) = (opening(&passages[1]), 1);
        for (n, passage) in passages.iter().enumerate().skip(1) {
            let Some(narrower) = view.within(opening(passage)) else { break };
            let direction = passage.place - start;
            if narrower.holds(direction) {
                furthest = n;
            }
            let aside = direction.left() * (self.plan / direction.length().max(self.plan));
            let near = View { right: direction - aside, left: direction + aside };
            let is_far = direction.square() > self.plan * self.plan;
            let Some(narrower) = (if is_far { narrower.within(near) } else { Some(narrower) }) else { break };
            view = narrower;
        }
        furthest
    }
}
