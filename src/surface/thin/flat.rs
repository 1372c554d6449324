//! Thinning for flat triangles: the worst point goes in, one at a time, and then every vertex is tried for removal.
//!
//! The first part is Garland and Heckbert's, "Fast Polygonal Approximation of Terrains and Height Fields".

use super::{Abort, Thinned, Thinner, ThinningState, ThinningTarget, WorstPoint};
use crate::base::{Result, parallel};
use crate::geometry::predicates::TriangleShape;
use crate::geometry::{Point, Xy};
use crate::triangulation::coarse::{CoarseTin, RemovalCavity, containing_triangle, sub_areas};
use crate::triangulation::{TriangleId, VertexId};
use std::collections::BinaryHeap;

/// A hole is filled otherwise than Delaunay would only with triangles whose altitude is over this share of their
/// longest side.
const MIN_ASPECT: f64 = 0.1;

/// The height of a triangle's plane.
fn height(corners: [Point; 3], place: Xy) -> f64 {
    let ([a, b, c], [u, v, w]) = (corners, sub_areas(place, corners.map(Point::xy)));
    a.z + (v * (b.z - a.z) + w * (c.z - a.z)) / (u + v + w)
}

/// The worst of the points that a face covers.
fn worst_point(tin: &CoarseTin, t: TriangleId) -> Option<WorstPoint> {
    let corners = tin.corners(tin.face(t).vertices);
    WorstPoint::among(tin, &tin.face(t).covered, |point| height(corners, point.xy()))
}

/// A face with a point beyond the limit, as it waits in the queue for insertion.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The bits of positive numbers sort as the numbers do.
    error_bits: u64,
    point: VertexId,
    face: TriangleId,
    /// Tells whether the face is still the same when its turn comes.
    birth: Option<u64>,
}

impl Thinner<'_> {
    /// Thins for a surface of flat triangles.
    pub(super) fn flat(&self, state: &mut ThinningState, target: ThinningTarget) -> Result<Thinned, Abort> {
        if state.is_sampled {
            self.insert_greedily(state, target)?;
            state.cover_all()?;
        }
        self.insert_greedily(state, target)?;
        self.decimate(&mut state.tin, target.limit)?;
        // Rounding may have handed a point to another face than the one that it was tried on.
        self.insert_greedily(state, target)?;
        let drawn = state.tin.snapshot().ok_or(Abort::CannotInsert)?;
        let worst_points = parallel::filter_map(drawn.faces.len(), |n| worst_point(&state.tin, drawn.faces[n]));
        let error = worst_points.iter().map(|worst| worst.error).fold(0.0, f64::max);
        Ok(Thinned { surface: self.builder().surface_over(drawn.triangulation, drawn.lines)?, error })
    }

    /// Inserts the worst point of all, until none is beyond the limit or the sample is too thin.
    fn insert_greedily(&self, state: &mut ThinningState, target: ThinningTarget) -> Result<(), Abort> {
        let candidate = |tin: &CoarseTin, face: TriangleId| {
            let WorstPoint { error, point } = worst_point(tin, face).filter(|worst| worst.error > target.limit)?;
            Some(Candidate { error_bits: error.to_bits(), point, face, birth: tin.face(face).generation })
        };
        let mut queue: BinaryHeap<_> = state.tin.faces().filter_map(|face| candidate(&state.tin, face)).collect();
        while let Some(Candidate { point, face, birth, .. }) = queue.pop()
            && !state.has_outgrown_its_sample()
        {
            let tin = &mut state.tin;
            if tin.face(face).generation != birth {
                continue;
            }
            if tin.face_count() > target.max_faces {
                return Err(Abort::TooManyFaces);
            }
            let made = tin.insert(point).ok_or(Abort::CannotInsert)?;
            // Rounding may have listed the point with a neighbour, which is still there.
            let old = Some(face).filter(|&face| tin.face(face).generation == birth);
            queue.extend(made.into_iter().chain(old).filter_map(|face| candidate(tin, face)));
            if tin.vertex_count().is_multiple_of(1024) {
                self.report(tin)?;
            }
        }
        Ok(())
    }

    /// Removes vertices until none can go. All are tried in parallel, and again if their surroundings change.
    fn decimate(&self, tin: &mut CoarseTin, limit: f64) -> Result<()> {
        let mut untried: Vec<VertexId> = tin.vertices().collect();
        while !untried.is_empty() {
            self.report(tin)?;
            let mut removals = parallel::filter_map(untried.len(), |n| Removal::best(tin, untried[n], limit));
            removals.sort_by(|a, b| a.error.total_cmp(&b.error));
            untried.clear();
            for Removal { hole, filling, births, .. } in removals {
                if hole.faces.iter().map(|&t| tin.face(t).generation).eq(births) {
                    tin.remove(&hole, &filling);
                    untried.extend(hole.polygons.concat());
                }
            }
            untried.sort_unstable();
            untried.dedup();
        }
        Ok(())
    }
}

/// A way to do without a vertex.
struct Removal {
    hole: RemovalCavity,
    /// Of the hole's faces, to tell whether they are still there.
    births: Vec<Option<u64>>,
    filling: Vec<[VertexId; 3]>,
    error: f64,
}

impl Removal {
    /// With Delaunay's triangles if they stay within the limit, or else with the best fan from a corner of the hole.
    fn best(tin: &CoarseTin, vertex: VertexId, limit: f64) -> Option<Self> {
        let hole = tin.removal_cavity(vertex)?;
        let with_error = |filling: Vec<_>| Some((error_of(tin, &hole, &filling, limit)?, filling));
        let best_fan = || fans(tin, &hole).filter_map(with_error).min_by(|a, b| a.0.total_cmp(&b.0));
        let (error, filling) = tin.delaunay_filling(&hole).and_then(with_error).or_else(best_fan)?;
        let births = hole.faces.iter().map(|&t| tin.face(t).generation).collect();
        Some(Self { hole, births, filling, error })
    }
}

/// The fillings of a hole whose triangles share one corner, and are fat enough.
fn fans(tin: &CoarseTin, hole: &RemovalCavity) -> impl Iterator<Item = Vec<[VertexId; 3]>> {
    let polygon: &[VertexId] = if let [only] = &hole.polygons[..] { only } else { &[] };
    let fan = move |n: usize| -> Vec<_> {
        (n + 1..n + polygon.len() - 1).map(|m| [n, m, m + 1].map(|m| polygon[m % polygon.len()])).collect()
    };
    let is_fat = |&vertices: &[VertexId; 3]| {
        let size = TriangleShape::of(tin.corners(vertices).map(Point::xy));
        size.altitude > MIN_ASPECT * size.longest_side
    };
    (0..polygon.len()).map(fan).filter(move |fan| fan.iter().all(is_fat))
}

/// How far a filling is from the points in its hole, or `None` if that is beyond the limit.
fn error_of(tin: &CoarseTin, hole: &RemovalCavity, filling: &[[VertexId; 3]], limit: f64) -> Option<f64> {
    let plans: Vec<_> = filling.iter().map(|&vertices| tin.corners(vertices).map(Point::xy)).collect();
    let covered = hole.faces.iter().flat_map(|&t| &tin.face(t).covered);
    let mut last = 0;
    let mut worst: f64 = 0.0;
    for &v in [&hole.vertex].into_iter().chain(covered) {
        let point = tin.points()[v];
        last = containing_triangle(&plans, point.xy(), last);
        let error = (height(tin.corners(filling[last]), point.xy()) - point.z).abs();
        if error > limit || error.is_nan() {
            return None;
        }
        worst = worst.max(error);
    }
    Some(worst)
}
