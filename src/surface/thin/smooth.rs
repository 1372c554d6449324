//! Thinning for a smooth surface, in rounds: make the surface, measure it at every point, and change the sketch.
//!
//! The first rounds only add the worst points. The next also take out vertices that are no neighbours of each other, and
//! put back those that turn out to be missed. The last only add again, until no point is out.

use super::gauge::Gauge;
use super::{Aim, Draft, Halt, Miss, Thinner};
use crate::network::Fair;
use crate::surface::Surface;
use crate::surface::builder::Builder;
use crate::triangulation::sketch::Sketch;
use crate::triangulation::{TriangleId, VertexId};
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};

/// Removing begins when no more than this share of the faces is out. Tuned, like the next two.
const NEARLY_DONE: f64 = 0.04;
/// The rounds of removing may cost as much as measuring so many points. Sixteen try every vertex, and save about a tenth.
const REMOVAL_WORK: usize = 10_000_000;
/// Making the surface costs as much for a vertex as measuring so many points.
const POINTS_TO_A_VERTEX: usize = 40;

/// The surface over a sketch, and how it misses the points.
struct Trial {
    surface: Surface,
    /// The faces that cover points, the worst first.
    misses: Vec<(TriangleId, Miss)>,
}

impl Trial {
    fn beyond(&self, limit: f64) -> &[(TriangleId, Miss)] {
        &self.misses[..self.misses.partition_point(|(_, miss)| miss.by > limit)]
    }

    fn error(&self) -> f64 {
        self.misses.first().map_or(0.0, |(_, miss)| miss.by)
    }
}

/// Adds the worst point of each of these faces, unless a worse one is added beside it. Marks the vertices there.
fn insert(sketch: &mut Sketch, misses: &[(TriangleId, Miss)], touched: &mut HashSet<VertexId>) -> Result<(), Halt> {
    let faces: Vec<_> = misses.iter().map(|&(t, _)| (sketch.face(t).vertices, sketch.face(t).birth)).collect();
    for (&(t, miss), (vertices, birth)) in misses.iter().zip(faces) {
        if sketch.face(t).birth == birth && vertices.iter().filter(|v| touched.contains(v)).count() <= 1 {
            let made = sketch.insert(miss.point).ok_or(Halt::Stuck)?;
            touched.extend(made.into_iter().flat_map(|t| sketch.face(t).vertices));
        }
    }
    Ok(())
}

impl Thinner<'_> {
    /// The surface, and its largest error.
    pub(super) fn smooth(&self, draft: &mut Draft, aim: Aim) -> Result<(Surface, f64), Halt> {
        if draft.is_sampled {
            self.add_in_rounds(draft, aim, NEARLY_DONE)?;
            draft.cover_all()?;
        }
        let trial = self.add_in_rounds(draft, aim, NEARLY_DONE)?;
        self.remove_in_rounds(&mut draft.sketch, trial, aim.limit)?;
        let trial = self.add_in_rounds(draft, aim, 0.0)?;
        let error = trial.error();
        Ok((trial.surface, error))
    }

    fn trial(&self, sketch: &Sketch) -> Result<Trial, Halt> {
        self.report(sketch);
        let drawn = sketch.drawn().ok_or(Halt::Stuck)?;
        let surface = if self.keeps_shape {
            let points = self.points.subset(sketch.vertices().map(VertexId::index));
            Builder { points: &points, ..self.builder() }.without_lines()?
        } else {
            self.builder().over(drawn.triangulation, drawn.lines)?
        };
        let has_own_triangles = self.keeps_shape || self.options.fair == Fair::All;
        if has_own_triangles {
            surface.locator();
        }
        let miss = |(n, &t): (usize, &TriangleId)| {
            let covered = Some(&sketch.face(t).covered).filter(|covered| !covered.is_empty())?;
            let miss = match (!has_own_triangles).then(|| Gauge::new(surface.piece(TriangleId::new(n)))).flatten() {
                Some(gauge) => Miss::worst(sketch, covered, |point| gauge.height(point.xy())),
                None => Miss::worst(sketch, covered, |point| surface.sample(point.xy()).map_or(f64::NAN, |it| it.z)),
            };
            Some((t, miss?))
        };
        let mut misses: Vec<_> = drawn.faces.par_iter().enumerate().filter_map(miss).collect();
        misses.par_sort_unstable_by(|a, b| b.1.by.total_cmp(&a.1.by).then(a.0.cmp(&b.0)));
        Ok(Trial { surface, misses })
    }

    /// Until no more than a share of the faces is out, or the sample is too thin.
    fn add_in_rounds(&self, draft: &mut Draft, aim: Aim, share: f64) -> Result<Trial, Halt> {
        loop {
            let trial = self.trial(&draft.sketch)?;
            let (out, faces) = (trial.beyond(aim.limit), draft.sketch.face_count());
            if out.len() as f64 <= share * faces as f64 || draft.has_outgrown_its_sample() {
                return Ok(trial);
            } else if faces > aim.most_triangles {
                return Err(Halt::Overgrown);
            }
            let worst = &out[..out.len().min(1 + faces / 3)];
            insert(&mut draft.sketch, worst, &mut HashSet::new())?;
        }
    }

    /// Tries each vertex at most once. Some points may be out afterwards.
    fn remove_in_rounds(&self, sketch: &mut Sketch, mut trial: Trial, limit: f64) -> Result<(), Halt> {
        let work = sketch.points().len() + POINTS_TO_A_VERTEX * sketch.vertex_count();
        let rounds = (REMOVAL_WORK / work).clamp(3, 16);
        let mut tried = HashSet::new();
        // For each neighbour of a vertex that the last round took out, that vertex.
        let mut bereft: HashMap<VertexId, VertexId> = HashMap::new();
        for round in 0..=rounds {
            // For each vertex, the worst miss around it. The calmest are tried first.
            let mut unrest: HashMap<VertexId, f64> = HashMap::new();
            for (t, miss) in &trial.misses {
                sketch.face(*t).vertices.into_iter().for_each(|v| _ = unrest.entry(v).or_insert(miss.by));
            }
            let mut touched = mend(sketch, trial.beyond(limit), &bereft)?;
            if round == rounds {
                break;
            }
            let mut candidates: Vec<_> = sketch.vertices().filter(|v| !tried.contains(v)).collect();
            candidates.sort_by_cached_key(|v| unrest.get(v).map_or(0, |by| by.to_bits()));
            bereft.clear();
            for v in candidates {
                let is_apart = |ring: &[VertexId]| !ring.iter().any(|v| touched.contains(v));
                let hole = (!touched.contains(&v)).then(|| sketch.hole(v)).flatten();
                let Some(hole) = hole.filter(|hole| hole.polygons.iter().all(|ring| is_apart(ring))) else { continue };
                tried.insert(v);
                if let Some(filling) = sketch.delaunay_filling(&hole) {
                    sketch.remove(&hole, &filling);
                    touched.extend(hole.polygons.iter().flatten());
                    bereft.extend(hole.polygons.iter().flatten().map(|&neighbour| (neighbour, v)));
                }
            }
            trial = self.trial(sketch)?;
        }
        Ok(())
    }
}

/// Puts back the vertices beside faces that are out, and adds the worst points of the other such faces. Gives the
/// vertices around those.
fn mend(
    sketch: &mut Sketch,
    misses: &[(TriangleId, Miss)],
    bereft: &HashMap<VertexId, VertexId>,
) -> Result<HashSet<VertexId>, Halt> {
    let (mut missed, mut others) = (Vec::new(), Vec::new());
    for &(t, miss) in misses {
        let lost = sketch.face(t).vertices.map(|v| bereft.get(&v).copied());
        let votes = |v: &VertexId| lost.iter().filter(|&&other| other == Some(*v)).count();
        match lost.into_iter().flatten().max_by_key(votes) {
            Some(v) => missed.push(v),
            None => others.push((t, miss)),
        }
    }
    let mut touched = HashSet::new();
    insert(sketch, &others, &mut touched)?;
    for v in missed {
        if !sketch.is_vertex(v) {
            sketch.insert(v).ok_or(Halt::Stuck)?;
        }
    }
    Ok(touched)
}
