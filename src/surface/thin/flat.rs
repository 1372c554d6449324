//! Thinning for flat triangles: the worst point goes in, one at a time, and then every vertex is tried for removal.
//!
//! The first part is Garland and Heckbert's, "Fast Polygonal Approximation of Terrains and Height Fields".

use super::{Aim, Draft, Halt, Miss, Thinner};
use crate::base::parallel;
use crate::geometry::predicates::Girth;
use crate::geometry::{Point, Xy};
use crate::surface::Surface;
use crate::triangulation::sketch::{Hole, Sketch, areas, holder};
use crate::triangulation::{TriangleId, VertexId};
use std::collections::BinaryHeap;

/// A hole is filled otherwise than Delaunay would only with triangles at least this fat, as a share of their length.
const LEAST_GIRTH: f64 = 0.1;

/// The height of a triangle's plane.
fn height(corners: [Point; 3], place: Xy) -> f64 {
    let ([a, b, c], [u, v, w]) = (corners, areas(place, corners.map(Point::xy)));
    a.z + (v * (b.z - a.z) + w * (c.z - a.z)) / (u + v + w)
}

fn miss(sketch: &Sketch, t: TriangleId) -> Option<Miss> {
    let corners = sketch.corners(sketch.face(t).vertices);
    Miss::worst(sketch, &sketch.face(t).covered, |point| height(corners, point.xy()))
}

/// A face with a point that is out, as it waits in the queue.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// The bits of positive numbers sort as the numbers do.
    miss: u64,
    point: VertexId,
    face: TriangleId,
    birth: Option<u64>,
}

impl Thinner<'_> {
    /// The surface, and its largest error.
    pub(super) fn flat(&self, draft: &mut Draft, aim: Aim) -> Result<(Surface, f64), Halt> {
        if draft.is_sampled {
            self.insert_the_worst(draft, aim)?;
            draft.cover_all()?;
        }
        self.insert_the_worst(draft, aim)?;
        self.remove_the_needless(&mut draft.sketch, aim.limit);
        // Rounding may have handed a point to another face than the one that it was tried on.
        self.insert_the_worst(draft, aim)?;
        let drawn = draft.sketch.drawn().ok_or(Halt::Stuck)?;
        let misses = parallel::filter_map(drawn.faces.len(), |n| miss(&draft.sketch, drawn.faces[n]));
        let error = misses.iter().map(|miss| miss.by).fold(0.0, f64::max);
        Ok((self.builder().over(drawn.triangulation, drawn.lines)?, error))
    }

    fn insert_the_worst(&self, draft: &mut Draft, aim: Aim) -> Result<(), Halt> {
        let waiting = |sketch: &Sketch, face: TriangleId| {
            let Miss { by, point } = miss(sketch, face).filter(|miss| miss.by > aim.limit)?;
            Some(Waiting { miss: by.to_bits(), point, face, birth: sketch.face(face).birth })
        };
        let mut queue: BinaryHeap<_> = draft.sketch.faces().filter_map(|face| waiting(&draft.sketch, face)).collect();
        while let Some(Waiting { point, face, birth, .. }) = queue.pop().filter(|_| !draft.has_outgrown_its_sample()) {
            let sketch = &mut draft.sketch;
            if sketch.face(face).birth != birth {
                continue;
            } else if sketch.face_count() > aim.most_triangles {
                return Err(Halt::Overgrown);
            }
            let made = sketch.insert(point).ok_or(Halt::Stuck)?;
            // Rounding may have listed the point with a neighbour, which is still there.
            let old = Some(face).filter(|&face| sketch.face(face).birth == birth);
            queue.extend(made.into_iter().chain(old).filter_map(|face| waiting(sketch, face)));
            if sketch.vertex_count().is_multiple_of(1024) {
                self.report(sketch);
            }
        }
        Ok(())
    }

    /// Removes vertices until none can go. All are tried side by side, and again if their surroundings change.
    fn remove_the_needless(&self, sketch: &mut Sketch, limit: f64) {
        let mut untried: Vec<VertexId> = sketch.vertices().collect();
        while !untried.is_empty() {
            self.report(sketch);
            let mut removals = parallel::filter_map(untried.len(), |n| Removal::best(sketch, untried[n], limit));
            removals.sort_by(|a, b| a.error.total_cmp(&b.error));
            untried.clear();
            for Removal { hole, filling, births, .. } in removals {
                if hole.faces.iter().map(|&t| sketch.face(t).birth).eq(births) {
                    sketch.remove(&hole, &filling);
                    untried.extend(hole.polygons.concat());
                }
            }
            untried.sort_unstable();
            untried.dedup();
        }
    }
}

/// A way to do without a vertex.
struct Removal {
    hole: Hole,
    /// Of the hole's faces, to tell whether they are still there.
    births: Vec<Option<u64>>,
    filling: Vec<[VertexId; 3]>,
    error: f64,
}

impl Removal {
    /// With Delaunay's triangles if they stay within the limit, or else with the best fan from a corner of the hole.
    fn best(sketch: &Sketch, vertex: VertexId, limit: f64) -> Option<Self> {
        let hole = sketch.hole(vertex)?;
        let judged = |filling: Vec<_>| Some((error_of(sketch, &hole, &filling, limit)?, filling));
        let best_fan = || fans(sketch, &hole).filter_map(judged).min_by(|a, b| a.0.total_cmp(&b.0));
        let (error, filling) = sketch.delaunay_filling(&hole).and_then(judged).or_else(best_fan)?;
        let births = hole.faces.iter().map(|&t| sketch.face(t).birth).collect();
        Some(Self { hole, births, filling, error })
    }
}

/// The fillings of a hole whose triangles share one corner, and are fat enough.
fn fans(sketch: &Sketch, hole: &Hole) -> impl Iterator<Item = Vec<[VertexId; 3]>> {
    let polygon: &[VertexId] = if let [only] = &hole.polygons[..] { only } else { &[] };
    let fan = move |n: usize| -> Vec<_> {
        (n + 1..n + polygon.len() - 1).map(|m| [n, m, m + 1].map(|m| polygon[m % polygon.len()])).collect()
    };
    let is_fat = |&vertices: &[VertexId; 3]| {
        let girth = Girth::of(sketch.corners(vertices).map(Point::xy));
        girth.altitude > LEAST_GIRTH * girth.longest
    };
    (0..polygon.len()).map(fan).filter(move |fan| fan.iter().all(is_fat))
}

/// How far a filling is from the points in its hole, or `None` if that is beyond the limit.
fn error_of(sketch: &Sketch, hole: &Hole, filling: &[[VertexId; 3]], limit: f64) -> Option<f64> {
    let plans: Vec<_> = filling.iter().map(|&vertices| sketch.corners(vertices).map(Point::xy)).collect();
    let covered = hole.faces.iter().flat_map(|&t| &sketch.face(t).covered);
    let mut last = 0;
    [&hole.vertex].into_iter().chain(covered).try_fold(0.0, |worst: f64, &v| {
        let point = sketch.points()[v];
        last = holder(&plans, point.xy(), last);
        let error = (height(sketch.corners(filling[last]), point.xy()) - point.z).abs();
        (error <= limit).then_some(worst.max(error))
    })
}
