//! Thinning for a smooth surface, in rounds: make the surface, measure it at every point, and change the tin.
//!
//! The first rounds only add the worst points. The next also take out vertices that are no neighbours of each other,
//! and put back those that turn out to be needed. The last only add again, until no point is beyond the limit.

use super::horner::HornerEvaluator;
use super::{Abort, Thinned, Thinner, ThinningState, ThinningTarget, WorstPoint};
use crate::network::Fair;
use crate::surface::build::Builder;
use crate::surface::model::Surface;
use crate::triangulation::coarse::CoarseTin;
use crate::triangulation::{TriangleId, VertexId};
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};

/// Removing begins when no more than this share of the faces is beyond the limit. Tuned, like the next two.
const NEARLY_DONE: f64 = 0.04;
/// The rounds of removing may cost as much as measuring so many points. Sixteen try every vertex, and save about a
/// tenth.
const REMOVAL_WORK: usize = 10_000_000;
/// Making the surface costs as much for a vertex as measuring so many points.
const POINTS_PER_VERTEX: usize = 40;

/// The surface over a tin, and its errors at the points.
struct Trial {
    surface: Surface,
    /// The faces that cover points, the worst first.
    worst_points: Vec<(TriangleId, WorstPoint)>,
}

impl Trial {
    fn beyond(&self, limit: f64) -> &[(TriangleId, WorstPoint)] {
        &self.worst_points[..self.worst_points.partition_point(|(_, worst_point)| worst_point.error > limit)]
    }

    fn error(&self) -> f64 {
        self.worst_points.first().map_or(0.0, |(_, worst_point)| worst_point.error)
    }
}

/// Adds the worst point of each of these faces, unless a worse one is added beside it. Marks the vertices there.
fn insert(
    tin: &mut CoarseTin,
    worst_points: &[(TriangleId, WorstPoint)],
    touched: &mut HashSet<VertexId>,
) -> Result<(), Abort> {
    let faces: Vec<_> = worst_points.iter().map(|&(t, _)| (tin.face(t).vertices, tin.face(t).generation)).collect();
    for (&(t, worst_point), (vertices, birth)) in worst_points.iter().zip(faces) {
        if tin.face(t).generation == birth && vertices.iter().filter(|v| touched.contains(v)).count() <= 1 {
            let made = tin.insert(worst_point.point).ok_or(Abort::CannotInsert)?;
            touched.extend(made.into_iter().flat_map(|t| tin.face(t).vertices));
        }
    }
    Ok(())
}

impl Thinner<'_> {
    /// Thins for a smooth surface.
    pub(super) fn smooth(&self, state: &mut ThinningState, target: ThinningTarget) -> Result<Thinned, Abort> {
        if state.is_sampled {
            self.add_in_rounds(state, target, NEARLY_DONE)?;
            state.cover_all()?;
        }
        let trial = self.add_in_rounds(state, target, NEARLY_DONE)?;
        self.remove_in_rounds(&mut state.tin, trial, target.limit)?;
        let trial = self.add_in_rounds(state, target, 0.0)?;
        Ok(Thinned { error: trial.error(), surface: trial.surface })
    }

    /// Makes the surface over a tin, and measures it at the points.
    fn trial(&self, tin: &CoarseTin) -> Result<Trial, Abort> {
        self.report(tin)?;
        let drawn = tin.snapshot().ok_or(Abort::CannotInsert)?;
        let surface = if self.keeps_shape {
            let points = self.points.subset(tin.vertices().map(VertexId::index));
            Builder { points: &points, ..self.builder() }.without_lines()?
        } else {
            self.builder().surface_over(drawn.triangulation, drawn.lines)?
        };
        let has_own_triangles = self.keeps_shape || self.options.fair == Fair::All;
        if has_own_triangles {
            // Build the locator once, before all threads ask for it.
            surface.locator();
        }
        let measure = |(n, &t): (usize, &TriangleId)| {
            let covered = &tin.face(t).covered;
            if covered.is_empty() {
                return None;
            }
            // Unless the surface has triangles of its own, its triangle n is this face.
            let evaluator =
                if has_own_triangles { None } else { HornerEvaluator::new(surface.piece(TriangleId::new(n))) };
            let worst_point = match evaluator {
                Some(evaluator) => WorstPoint::among(tin, covered, |point| evaluator.height(point.xy())),
                None => WorstPoint::among(tin, covered, |point| {
                    surface.sample(point.xy()).map_or(f64::NAN, |sample| sample.z)
                }),
            };
            Some((t, worst_point?))
        };
        let mut worst_points: Vec<_> = drawn.faces.par_iter().enumerate().filter_map(measure).collect();
        worst_points.par_sort_unstable_by(|a, b| b.1.error.total_cmp(&a.1.error).then(a.0.cmp(&b.0)));
        Ok(Trial { surface, worst_points })
    }

    /// Adds points until no more than a share of the faces is beyond the limit, or the sample is too thin.
    fn add_in_rounds(&self, state: &mut ThinningState, target: ThinningTarget, share: f64) -> Result<Trial, Abort> {
        loop {
            let trial = self.trial(&state.tin)?;
            let failing = trial.beyond(target.limit);
            let faces = state.tin.face_count();
            if failing.len() as f64 <= share * faces as f64 || state.has_outgrown_its_sample() {
                return Ok(trial);
            }
            if faces > target.max_faces {
                return Err(Abort::TooManyFaces);
            }
            let worst = &failing[..failing.len().min(1 + faces / 3)];
            insert(&mut state.tin, worst, &mut HashSet::new())?;
        }
    }

    /// Tries each vertex at most once. Some points may be beyond the limit afterwards.
    fn remove_in_rounds(&self, tin: &mut CoarseTin, mut trial: Trial, limit: f64) -> Result<(), Abort> {
        let work = tin.points().len() + POINTS_PER_VERTEX * tin.vertex_count();
        let rounds = (REMOVAL_WORK / work).clamp(3, 16);
        let mut tried = HashSet::new();
        // For each neighbour of a vertex that the last round took out, that vertex.
        let mut removed_beside: HashMap<VertexId, VertexId> = HashMap::new();
        for round in 0..=rounds {
            // For each vertex, the worst error around it. Those with the least are tried first.
            let mut error_around: HashMap<VertexId, f64> = HashMap::new();
            for (t, worst_point) in &trial.worst_points {
                for v in tin.face(*t).vertices {
                    error_around.entry(v).or_insert(worst_point.error);
                }
            }
            let mut touched = repair(tin, trial.beyond(limit), &removed_beside)?;
            if round == rounds {
                break;
            }
            let mut candidates: Vec<_> = tin.vertices().filter(|v| !tried.contains(v)).collect();
            candidates.sort_by_cached_key(|v| error_around.get(v).map_or(0, |error| error.to_bits()));
            removed_beside.clear();
            for v in candidates {
                if touched.contains(&v) {
                    continue;
                }
                let Some(hole) = tin.removal_cavity(v) else { continue };
                // The changes of one round stay apart, so that a new error can be blamed on one of them.
                if hole.polygons.iter().flatten().any(|neighbour| touched.contains(neighbour)) {
                    continue;
                }
                tried.insert(v);
                if let Some(filling) = tin.delaunay_filling(&hole) {
                    tin.remove(&hole, &filling);
                    touched.extend(hole.polygons.iter().flatten());
                    removed_beside.extend(hole.polygons.iter().flatten().map(|&neighbour| (neighbour, v)));
                }
            }
            trial = self.trial(tin)?;
        }
        Ok(())
    }
}

/// Puts back the vertices that were removed beside faces beyond the limit, and adds the worst points of the other such
/// faces. Returns the vertices around those.
fn repair(
    tin: &mut CoarseTin,
    worst_points: &[(TriangleId, WorstPoint)],
    removed_beside: &HashMap<VertexId, VertexId>,
) -> Result<HashSet<VertexId>, Abort> {
    let mut to_restore = Vec::new();
    let mut others = Vec::new();
    for &(t, worst_point) in worst_points {
        // Blame the removed vertex that most of the corners were neighbours of.
        let removed = tin.face(t).vertices.map(|v| removed_beside.get(&v).copied());
        let votes = |v: &VertexId| removed.iter().filter(|&&other| other == Some(*v)).count();
        match removed.into_iter().flatten().max_by_key(votes) {
            Some(v) => to_restore.push(v),
            None => others.push((t, worst_point)),
        }
    }
    let mut touched = HashSet::new();
    insert(tin, &others, &mut touched)?;
    for v in to_restore {
        if !tin.is_vertex(v) {
            tin.insert(v).ok_or(Abort::CannotInsert)?;
        }
    }
    Ok(touched)
}
