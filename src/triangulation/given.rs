//! Taking over the triangles of a TIN or a mesh, if they are a height field.
//!
//! The faces are turned so that neighbours agree and each piece faces up. Slivers that the file's rounding has
//! flattened or turned over are flipped away. What then still stands upright, hangs over or overlaps is no height field.

use super::{HalfEdgeId, Locator, TriangleId, Triangulation, VertexId};
use crate::base::parallel;
use crate::data::Tin;
use crate::geometry::predicates::{Girth, orient};
use crate::geometry::{Point, Xy, weights_of};
use rayon::prelude::*;
use std::fmt;

/// A face that is turned over, but thinner than this share of its longest side, is so by rounding.
const ROUNDED_SLIVER: f64 = 2e-3;
/// A place is well inside a triangle if each of its weights is above this.
const WELL_INSIDE: f64 = 0.01;

/// Why some triangles are no height field, and where.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Flaw {
    /// They stand upright, or hang over.
    Upright(Xy),
    Overlap(Xy),
    /// They have no area in plan.
    Empty,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Upright(place) => write!(f, "its triangles stand upright or hang over at {place}"),
            Self::Overlap(place) => write!(f, "its triangles overlap at {place}"),
            Self::Empty => f.write_str("its triangles have no area in plan"),
        }
    }
}

type Face = [VertexId; 3];

fn centre([a, b, c]: [Xy; 3]) -> Xy {
    a + (b - a + (c - a)) / 3.0
}

/// The faces that have three different corners, each once.
fn distinct_faces(tin: &Tin) -> Vec<Face> {
    let sorted = |mut face: [u32; 3]| {
        face.sort_unstable();
        face
    };
    let mut keys: Vec<_> = tin.faces.iter().enumerate().map(|(n, &face)| (sorted(face), n)).collect();
    keys.retain(|&([a, b, c], _)| a != b && b != c);
    keys.par_sort_unstable();
    keys.dedup_by_key(|key| key.0);
    keys.par_sort_unstable_by_key(|key| key.1);
    keys.into_iter().map(|(_, n)| tin.faces[n].map(|corner| VertexId::new(corner as usize))).collect()
}

/// For each side of each face, the side of another face along the same edge.
fn neighbours(points: &[Point], faces: &[Face]) -> Result<Vec<Option<u32>>, Flaw> {
    let ends = |side: usize| [faces[side / 3][side % 3], faces[side / 3][(side + 1) % 3]];
    let key = |side: usize| (ends(side)[0].min(ends(side)[1]), ends(side)[0].max(ends(side)[1]), side as u32);
    let mut sides = parallel::map(3 * faces.len(), key);
    sides.par_sort_unstable();
    let mut others = vec![None; sides.len()];
    for edge in sides.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        match *edge {
            [_] => {}
            [(.., a), (.., b)] => (others[a as usize], others[b as usize]) = (Some(b), Some(a)),
            _ => return Err(Flaw::Overlap(points[edge[0].0].xy())),
        }
    }
    Ok(others)
}

/// Turns faces so that neighbours run the same way, and each piece has a positive area.
fn face_up(points: &[Point], faces: &mut [Face]) -> Result<(), Flaw> {
    let others = neighbours(points, faces)?;
    let mut is_turned: Vec<Option<bool>> = vec![None; faces.len()];
    for seed in 0..faces.len() {
        if is_turned[seed].is_some() {
            continue;
        }
        is_turned[seed] = Some(false);
        let (mut piece, mut done, mut area) = (vec![seed], 0, 0.0);
        while let Some(&face) = piece.get(done) {
            let (own, [a, b, c]) = (is_turned[face] == Some(true), faces[face].map(|v| points[v].xy()));
            area += if own { -orient(a, b, c) } else { orient(a, b, c) };
            for (side, other) in (0..3).filter_map(|side| Some((side, others[3 * face + side]? as usize))) {
                if is_turned[other / 3].is_none() {
                    is_turned[other / 3] = Some(own != (faces[face][side] == faces[other / 3][other % 3]));
                    piece.push(other / 3);
                }
            }
            done += 1;
        }
        piece.into_iter().for_each(|face| is_turned[face] = is_turned[face].map(|own| own != (area < 0.0)));
    }
    faces.iter_mut().zip(is_turned).filter(|(_, it)| *it == Some(true)).for_each(|(face, _)| face.swap(1, 2));
    Ok(())
}

impl Triangulation {
    /// The triangles of a TIN, as they are.
    pub fn of_tin(tin: &Tin) -> Result<Self, Flaw> {
        let (points, mut faces) = (&tin.corners, distinct_faces(tin));
        let mut places: Vec<Xy> = points.iter().map(|point| point.xy()).collect();
        places.par_sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        if let Some(pair) = places.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Flaw::Upright(pair[0]));
        }
        face_up(points, &mut faces)?;
        let join = |faces: &[Face]| {
            Self::from_triangles(points, faces).map_err(|t| Flaw::Overlap(centre(faces[t].map(|v| points[v].xy()))))
        };
        let mut triangulation = join(&faces)?;
        if triangulation.triangles().any(|t| !triangulation.faces_up(t)) {
            triangulation = triangulation.without_flat_slivers()?;
        }
        if triangulation.triangle_count() == 0 {
            return Err(Flaw::Empty);
        }
        triangulation.first_overlap().map_or(Ok(triangulation), |place| Err(Flaw::Overlap(place)))
    }

    fn faces_up(&self, t: TriangleId) -> bool {
        let [a, b, c] = self.plan(t);
        orient(a, b, c) > 0.0
    }

    fn longest_side(&self, t: TriangleId) -> HalfEdgeId {
        let length = |h: HalfEdgeId| (self.ends(h)[1] - self.ends(h)[0]).xy().square();
        t.half_edges().into_iter().fold(t.half_edges()[0], |best, h| if length(h) > length(best) { h } else { best })
    }

    /// Flips the long side of each sliver that does not face up, or leaves the sliver out where that cannot be done.
    fn without_flat_slivers(mut self) -> Result<Self, Flaw> {
        /// Slivers may lie side by side, so that one can be flipped only after another.
        const PASSES: usize = 8;
        let mut flat: Vec<TriangleId> = self.triangles().filter(|&t| !self.faces_up(t)).collect();
        let is_thick = |girth: Girth| -girth.altitude > ROUNDED_SLIVER * girth.longest;
        if let Some(&t) = flat.iter().find(|&&t| is_thick(Girth::of(self.plan(t)))) {
            return Err(Flaw::Upright(centre(self.plan(t))));
        }
        for _ in 0..PASSES {
            for &t in &flat {
                let h = self.longest_side(t);
                let Some(twin) = self.twin(h).filter(|_| !self.faces_up(t)) else { continue };
                let [a, b, c, d] = [h, twin, h.previous(), twin.previous()].map(|h| self.point(self.origin(h)).xy());
                if orient(c, a, d) > 0.0 && orient(d, b, c) > 0.0 {
                    self.flip(h);
                }
            }
            flat.retain(|&t| !self.faces_up(t));
        }
        Ok(Self::with_one_fan_each(self.points(), self.part(|t| self.faces_up(t))))
    }

    /// A place that two triangles cover. Pieces can only overlap where a border runs over a triangle.
    fn first_overlap(&self) -> Option<Xy> {
        if !self.fans_are_whole() {
            let is_reached = |&h: &HalfEdgeId| self.fan(self.origin(h)).any(|other| other == h);
            return self.half_edges().find(|h| !is_reached(h)).map(|h| self.point(self.origin(h)).xy());
        }
        let (locator, border): (_, Vec<_>) = (Locator::new(self), self.border().collect());
        border.into_par_iter().find_map_first(|h| {
            let place = centre(self.plan(h.triangle()));
            let ends = self.ends(h).map(Point::xy);
            [place, (ends[0] + ends[1]) / 2.0].into_iter().find(|&place| {
                let holds = |&t: &TriangleId| weights_of(place, self.plan(t)).iter().all(|&it| it > WELL_INSIDE);
                locator.along(self, [place; 2], 0.0).iter().filter(|&&t| t != h.triangle()).any(holds)
            })
        })
    }
}
