//! Importing the triangles of a TIN or a mesh, if they are a height field.
//!
//! The faces are oriented so that neighbours agree and each connected component faces up. Slivers that the file's
//! rounding has flattened or inverted are flipped away. If a face still is vertical, overhangs or overlaps another,
//! the triangles are no height field.

use crate::base::parallel;
use crate::data::Tin;
use crate::geometry::predicates::{TriangleShape, orient};
use crate::geometry::{Point, Xy, barycentric_weights, centroid};
use crate::triangulation::invariants::Validity;
use crate::triangulation::{HalfEdgeId, Locator, TriangleId, Triangulation, VertexId};
use rayon::prelude::*;
use std::fmt;

/// A face that is inverted, but thinner than this share of its longest side, is so by rounding.
const ROUNDED_SLIVER: f64 = 2e-3;
/// A place is well inside a triangle if each of its weights is above this.
const WELL_INSIDE: f64 = 0.01;

/// Why some triangles are no height field, and where.
#[derive(Debug, Clone, Copy)]
pub(crate) enum TinDefect {
    /// They stand upright, or hang over.
    Vertical(Xy),
    Overlap(Xy),
    /// They have no area in plan.
    Empty,
}

impl fmt::Display for TinDefect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vertical(place) => write!(f, "its triangles stand upright or hang over at {place}"),
            Self::Overlap(place) => write!(f, "its triangles overlap at {place}"),
            Self::Empty => f.write_str("its triangles have no area in plan"),
        }
    }
}

type Face = [VertexId; 3];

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
fn adjacent_sides(points: &[Point], faces: &[Face]) -> Result<Vec<Option<u32>>, TinDefect> {
    let ends = |side: usize| [faces[side / 3][side % 3], faces[side / 3][(side + 1) % 3]];
    let key = |side: usize| (ends(side)[0].min(ends(side)[1]), ends(side)[0].max(ends(side)[1]), side as u32);
    let mut sides = parallel::map(3 * faces.len(), key);
    sides.par_sort_unstable();
    let mut adjacent = vec![None; sides.len()];
    for edge in sides.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        match *edge {
            [_] => {}
            [(.., a), (.., b)] => (adjacent[a as usize], adjacent[b as usize]) = (Some(b), Some(a)),
            _ => return Err(TinDefect::Overlap(points[edge[0].0].xy())),
        }
    }
    Ok(adjacent)
}

/// Reverses faces so that neighbours run the same way, and each connected component has a positive area.
fn orient_upwards(points: &[Point], faces: &mut [Face]) -> Result<(), TinDefect> {
    let adjacent = adjacent_sides(points, faces)?;
    let mut is_reversed: Vec<Option<bool>> = vec![None; faces.len()];
    for seed in 0..faces.len() {
        if is_reversed[seed].is_some() {
            continue;
        }
        is_reversed[seed] = Some(false);
        let mut component = vec![seed];
        let mut done = 0;
        let mut area = 0.0;
        while let Some(&face) = component.get(done) {
            let own = is_reversed[face] == Some(true);
            let [a, b, c] = faces[face].map(|v| points[v].xy());
            area += if own { -orient(a, b, c) } else { orient(a, b, c) };
            for (side, other) in (0..3).filter_map(|side| Some((side, adjacent[3 * face + side]? as usize))) {
                if is_reversed[other / 3].is_none() {
                    // Neighbours that agree run along their shared edge in opposite directions.
                    let disagrees = faces[face][side] == faces[other / 3][other % 3];
                    is_reversed[other / 3] = Some(own != disagrees);
                    component.push(other / 3);
                }
            }
            done += 1;
        }
        if area < 0.0 {
            for face in component {
                is_reversed[face] = is_reversed[face].map(|own| !own);
            }
        }
    }
    for (face, is_reversed) in faces.iter_mut().zip(is_reversed) {
        if is_reversed == Some(true) {
            face.swap(1, 2);
        }
    }
    Ok(())
}

impl Triangulation {
    /// The triangles of a TIN, as they are.
    pub fn from_tin(tin: &Tin) -> Result<Self, TinDefect> {
        let points = &tin.corners;
        let mut faces = distinct_faces(tin);
        let mut places: Vec<Xy> = points.iter().map(|point| point.xy()).collect();
        places.par_sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        if let Some(pair) = places.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(TinDefect::Vertical(pair[0]));
        }
        orient_upwards(points, &mut faces)?;
        let overlap_at = |t: TriangleId| TinDefect::Overlap(centroid(faces[t].map(|v| points[v].xy())));
        let mut triangulation = Self::from_triangles(points, &faces).map_err(overlap_at)?;
        if triangulation.triangles().any(|t| !triangulation.faces_up(t)) {
            triangulation = triangulation.without_flat_slivers()?;
        }
        if triangulation.triangle_count() == 0 {
            return Err(TinDefect::Empty);
        }
        match triangulation.first_overlap() {
            Some(place) => Err(TinDefect::Overlap(place)),
            None => Ok(triangulation.debug_checked(Validity::Oriented)),
        }
    }

    fn longest_side(&self, t: TriangleId) -> HalfEdgeId {
        let length = |h: HalfEdgeId| (self.ends(h)[1] - self.ends(h)[0]).xy().length_squared();
        t.half_edges().into_iter().fold(t.half_edges()[0], |best, h| if length(h) > length(best) { h } else { best })
    }

    /// Flips the long side of each sliver that does not face up, or leaves the sliver out where that cannot be done.
    fn without_flat_slivers(mut self) -> Result<Self, TinDefect> {
        /// Slivers may lie side by side, so that one can be flipped only after another.
        const PASSES: usize = 8;
        let mut flat: Vec<TriangleId> = self.triangles().filter(|&t| !self.faces_up(t)).collect();
        let is_thick = |shape: TriangleShape| -shape.altitude > ROUNDED_SLIVER * shape.longest_side;
        if let Some(&t) = flat.iter().find(|&&t| is_thick(TriangleShape::of(self.plan(t)))) {
            return Err(TinDefect::Vertical(centroid(self.plan(t))));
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
        Ok(Self::from_partial(self.points(), self.select(|t| self.faces_up(t))))
    }

    /// A place that two triangles cover. Components can only overlap where a border runs over a triangle.
    pub(in crate::triangulation) fn first_overlap(&self) -> Option<Xy> {
        if !self.is_vertex_manifold() {
            let is_reached = |&h: &HalfEdgeId| self.fan(self.origin(h)).any(|other| other == h);
            return self.half_edges().find(|h| !is_reached(h)).map(|h| self.point(self.origin(h)).xy());
        }
        let locator = Locator::new(self);
        let border: Vec<_> = self.border().collect();
        border.into_par_iter().find_map_first(|h| {
            let place = centroid(self.plan(h.triangle()));
            let ends = self.ends(h).map(Point::xy);
            [place, (ends[0] + ends[1]) / 2.0].into_iter().find(|&place| {
                let holds = |&t: &TriangleId| {
                    barycentric_weights(place, self.plan(t)).iter().all(|&weight| weight > WELL_INSIDE)
                };
                locator.near_segment(self, [place; 2], 0.0).iter().filter(|&&t| t != h.triangle()).any(holds)
            })
        })
    }
}
