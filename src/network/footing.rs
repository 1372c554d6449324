//! Which of the data's triangles a network stands on.
//!
//! The border is peeled first. Then each [`Sieve`] takes out the triangles that it rejects, wherever they are, which may
//! leave holes and separate pieces. All this comes before solving, so nothing is spent on ground that is not wanted.

use super::NetworkOptions;
use super::sieve::Sieve;
use crate::base::wording::{brief, counted};
use crate::base::{Cause, Result, Warning, message};
use crate::geometry::predicates::Girth;
use crate::geometry::{Point, Xy, rounding};
use crate::prepare::Points;
use crate::triangulation::{LineEdges, Peel, TriangleId, Triangulation};

/// What choosing the triangles has to tell.
#[derive(Debug, Clone, Default)]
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
        } else if peel.thinness > rounding::THIN_SHARE && sewn.is_none() && triangulation.is_planar(&points.bounds()) {
            // No sliver of a plane stands upright, so peeling it would only cost area.
            peel.thinness = rounding::THIN_SHARE;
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
                let problem = message!("{} leaves nothing of the surface", sieve.name);
                return Err(points.no_area(problem, sieve.remedy.clone()));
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
    let remark = message!("{} leaves out {}, such as the one at {}", sieve.name, counted(count, "point"), first);
    Some(Warning::new(Cause::LeftOut { count }, remark))
}

/// Tells of the edges that are longer than peeling was asked to leave, if there are any.
fn long_edges_warning(triangulation: &Triangulation, max_edge: f64) -> Option<Warning> {
    let lengths = triangulation.edges().map(|h| triangulation.ends(h)).map(|[a, b]| (b - a).xy().length());
    let longest = lengths.filter(|&length| length > max_edge * (1.0 + rounding::DECIMAL_SLACK)).reduce(f64::max)?;
    let remark = message!(
        "--max-edge {} peels only the border, and edges up to {} long remain; --max-gap cuts them out of a surface",
        max_edge,
        brief(longest)
    );
    Some(Warning::new(Cause::BadSetting, remark))
}
