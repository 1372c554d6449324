//! Which of the data's triangles a network stands on.
//!
//! The border is peeled first. Then each [`Sieve`] takes out the triangles that it rejects, wherever they are, which may
//! leave holes and separate pieces. All this comes before solving, so nothing is spent on ground that is not wanted.

use super::NetworkOptions;
use crate::base::wording::{brief, counted};
use crate::base::{Cause, Error, Result, Warning, parallel};
use crate::data::Points;
use crate::geometry::predicates::Girth;
use crate::geometry::{Point, Xy, rounding};
use crate::triangulation::{LineEdges, Locator, Peel, TriangleId, Triangulation};
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// A test that a triangle of the data must pass, by its three corners, to be part of the surface.
#[derive(Clone)]
pub(crate) struct Sieve {
    /// What messages call it: the subject of "leaves out 3 points".
    name: String,
    /// What to do if it leaves out too much.
    remedy: &'static str,
    keeps: Arc<dyn Fn([Point; 3]) -> bool + Send + Sync + RefUnwindSafe>,
}

impl fmt::Debug for Sieve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl Sieve {
    pub fn new(
        name: String,
        remedy: &'static str,
        keeps: impl Fn([Point; 3]) -> bool + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { name, remedy, keeps: Arc::new(keeps) }
    }

    /// Keeps the triangles with no longer edge in plan.
    pub fn max_gap(length: f64) -> Self {
        let keeps = move |corners| longest_side(corners) <= length * (1.0 + rounding::DECIMAL_SLACK);
        Self::new(format!("--max-gap {length}"), "give a length above the spacing of the points", keeps)
    }

    /// For each triangle, whether it stays. Breaklines make triangles of their own, so if `unsewn` is the triangulation
    /// without them, a triangle also stays where the one under its middle does.
    fn verdicts(&self, triangulation: &Triangulation, unsewn: Option<&Triangulation>) -> Vec<bool> {
        let unsewn = unsewn.map(|unsewn| (unsewn, Locator::new(unsewn)));
        parallel::map(triangulation.triangle_count(), |t| {
            let corners @ [a, b, c] = triangulation.corners(TriangleId::new(t));
            let is_on_kept_ground = |(unsewn, locator): &(&Triangulation, Locator)| {
                let under = locator.locate(unsewn, ((a + b + c) / 3.0).xy());
                under.is_some_and(|(t, _)| (self.keeps)(unsewn.corners(t)))
            };
            (self.keeps)(corners) || unsewn.as_ref().is_some_and(is_on_kept_ground)
        })
    }
}

fn longest_side(corners: [Point; 3]) -> f64 {
    Girth::of(corners.map(Point::xy)).longest
}

/// What choosing the triangles has to tell.
#[derive(Debug, Default)]
pub(crate) struct Losses {
    /// The triangles that went only for being thin. A boundary may want them back.
    pub slivers: Vec<[Point; 3]>,
    pub warnings: Vec<Warning>,
}

/// The breaklines in a triangulation, and that triangulation before they were sewn in.
pub(crate) struct Sewn<'a> {
    pub lines: &'a mut LineEdges,
    pub unsewn: &'a Triangulation,
}

impl NetworkOptions {
    /// The part of the points' triangulation that is left by `peel` and the sieves. Fails if nothing is.
    pub(crate) fn footing(
        &self,
        points: &Points,
        triangulation: Triangulation,
        mut peel: Peel,
        sewn: Option<Sewn>,
    ) -> Result<(Triangulation, Losses)> {
        let mut losses = Losses::default();
        let hair = rounding::snap_distance(&points.bounds());
        if self.keeps_slivers && peel.thinness > 0.0 {
            (peel.thinness, peel.altitude) = (0.0, hair);
        }
        let mut triangulation = triangulation.peeled_noting(peel, |corners @ [a, b, _]| {
            let is_sliver = !self.keeps_slivers
                && (b - a).xy().length() <= peel.max_edge
                && Girth::of(corners.map(Point::xy)).altitude > hair
                && self.sieves.iter().all(|sieve| (sieve.keeps)(corners));
            losses.slivers.extend(is_sliver.then_some(corners));
        });
        let mut no_lines = LineEdges::new();
        let (lines, unsewn) = sewn.map_or((&mut no_lines, None), |sewn| (sewn.lines, Some(sewn.unsewn)));
        for sieve in &self.sieves {
            let is_kept = sieve.verdicts(&triangulation, unsewn);
            if !is_kept.contains(&true) {
                let problem = format!("{} leaves nothing of the surface; {}", sieve.name, sieve.remedy);
                return Err(Error::in_file(points.name(), problem).because(Cause::NoArea));
            } else if is_kept.contains(&false) {
                losses.warnings.extend(left_out_warning(points, &triangulation, &is_kept, sieve));
                triangulation = triangulation.retained(&is_kept, lines);
            }
        }
        losses.warnings.extend(self.max_edge.and_then(|length| long_edges_warning(&triangulation, length)));
        Ok((triangulation, losses))
    }

    /// Whether the sieves leave the same area of two triangulations of the same points.
    pub(super) fn sifts_alike(&self, both: [&Triangulation; 2]) -> bool {
        let area_left = |of: &Triangulation| -> f64 {
            let is_kept = |&t: &TriangleId| self.sieves.iter().all(|sieve| (sieve.keeps)(of.corners(t)));
            of.triangles().filter(is_kept).map(|t| of.area(t)).sum()
        };
        self.sieves.is_empty() || {
            let [a, b] = both.map(area_left);
            (a - b).abs() <= rounding::SAME_AREA * a.max(b)
        }
    }
}

/// Tells of the points that are a corner of no kept triangle, if there are any.
fn left_out_warning(
    points: &Points,
    triangulation: &Triangulation,
    is_kept: &[bool],
    sieve: &Sieve,
) -> Option<Warning> {
    let mut is_used = vec![false; triangulation.vertex_count()];
    let kept = triangulation.triangles().filter(|&t| is_kept[t]);
    kept.flat_map(|t| triangulation.vertices(t)).for_each(|v| is_used[v] = true);
    // The vertices of breaklines come after the points.
    let vertices = triangulation.points().iter().zip(is_used).take(points.as_slice().len());
    let lost: Vec<Xy> = vertices.filter(|(_, is_used)| !is_used).map(|(point, _)| point.xy()).collect();
    let (first, count) = (lost.first()?, lost.len() as u64);
    let remark = format!("{} leaves out {}, such as the one at {first}", sieve.name, counted(count, "point"));
    Some(Warning::new(Cause::LeftOut { count }, remark))
}

/// Tells of the edges that are longer than peeling was asked to leave, if there are any.
fn long_edges_warning(triangulation: &Triangulation, max_edge: f64) -> Option<Warning> {
    let lengths = triangulation.edges().map(|h| triangulation.ends(h)).map(|[a, b]| (b - a).xy().length());
    let longest = lengths.filter(|&length| length > max_edge * (1.0 + rounding::DECIMAL_SLACK)).reduce(f64::max)?;
    let remark = format!(
        "--max-edge {max_edge} peels only the border, and edges up to {} long remain; --max-gap cuts them out of a surface",
        brief(longest)
    );
    Some(Warning::new(Cause::BadSetting, remark))
}
