//! The domain of a network: which of the data's triangles it covers.
//!
//! The border is peeled first. Then each [`TriangleFilter`] takes out the triangles that it rejects, wherever they are,
//! which may leave holes and separate pieces. All this comes before solving, so nothing is spent on ground that is not
//! wanted.

use super::NetworkOptions;
use super::filter::TriangleFilter;
use crate::base::wording::{brief, counted};
use crate::base::{Cause, Result, Warning, message};
use crate::geometry::predicates::TriangleShape;
use crate::geometry::{Point, Xy, rounding};
use crate::prepare::Points;
use crate::triangulation::{LineEdges, PeelCriteria, TriangleId, Triangulation};

/// What selecting the domain took out, and the warnings about it.
#[derive(Debug, Clone, Default)]
pub(crate) struct DomainReport {
    /// The triangles that went only for being thin. A boundary may want them back.
    pub slivers: Vec<[Point; 3]>,
    pub warnings: Vec<Warning>,
}

/// The breaklines in a triangulation, and that triangulation before they were inserted.
pub(crate) struct InsertedBreaklines<'a> {
    pub lines: &'a mut LineEdges,
    pub without_lines: &'a Triangulation,
}

impl NetworkOptions {
    /// The part of the points' triangulation that is left by `peel` and the filters. Fails if nothing is.
    pub(crate) fn select_domain(
        &self,
        points: &Points,
        triangulation: Triangulation,
        mut peel: PeelCriteria,
        breaklines: Option<InsertedBreaklines>,
    ) -> Result<(Triangulation, DomainReport)> {
        let mut report = DomainReport::default();
        let snap_distance = rounding::snap_distance(&points.bounds());
        if self.keeps_slivers && peel.thinness > 0.0 {
            // Only the triangles that are as thin as rounding still go.
            peel.thinness = 0.0;
            peel.altitude = snap_distance;
        } else if peel.thinness > rounding::THIN_SHARE
            && breaklines.is_none()
            && triangulation.is_planar(&points.bounds())
        {
            // No sliver of a plane stands upright, so peeling it would only cost area.
            peel.thinness = rounding::THIN_SHARE;
        }
        let mut triangulation = triangulation.peeled_reporting(peel, |corners @ [a, b, _]| {
            let is_sliver = !self.keeps_slivers
                && (b - a).xy().length() <= peel.max_edge
                && TriangleShape::of(corners.map(Point::xy)).altitude > snap_distance
                && self.triangle_filters.iter().all(|filter| (filter.keeps)(corners));
            if is_sliver {
                report.slivers.push(corners);
            }
        });
        let mut no_lines = LineEdges::new();
        let (lines, without_lines) = match breaklines {
            Some(breaklines) => (breaklines.lines, Some(breaklines.without_lines)),
            None => (&mut no_lines, None),
        };
        for filter in &self.triangle_filters {
            let is_kept = filter.kept_triangles(&triangulation, without_lines);
            if !is_kept.contains(&true) {
                let problem = message!("{} leaves nothing of the surface", filter.name);
                return Err(points.no_area_error(problem, filter.remedy.clone()));
            }
            if is_kept.contains(&false) {
                if let Some(warning) = left_out_warning(points, &triangulation, &is_kept, filter) {
                    report.warnings.push(warning);
                }
                triangulation = triangulation.subset(&is_kept, lines);
            }
        }
        if let Some(warning) = self.max_edge.and_then(|length| long_edges_warning(&triangulation, length)) {
            report.warnings.push(warning);
        }
        Ok((triangulation, report))
    }

    /// Whether the filters leave the same area of two triangulations of the same points.
    pub(super) fn filters_keep_same_area(&self, both: [&Triangulation; 2]) -> bool {
        if self.triangle_filters.is_empty() {
            return true;
        }
        let area_left = |triangulation: &Triangulation| -> f64 {
            let is_kept =
                |&t: &TriangleId| self.triangle_filters.iter().all(|filter| (filter.keeps)(triangulation.corners(t)));
            triangulation.triangles().filter(is_kept).map(|t| triangulation.area(t)).sum()
        };
        let [a, b] = both.map(area_left);
        (a - b).abs() <= rounding::SAME_AREA * a.max(b)
    }
}

/// Warns of the points that are a corner of no kept triangle, if there are any.
fn left_out_warning(
    points: &Points,
    triangulation: &Triangulation,
    is_kept: &[bool],
    filter: &TriangleFilter,
) -> Option<Warning> {
    let mut is_used = vec![false; triangulation.vertex_count()];
    let kept = triangulation.triangles().filter(|&t| is_kept[t]);
    for v in kept.flat_map(|t| triangulation.vertices(t)) {
        is_used[v] = true;
    }
    // The vertices of breaklines come after the points.
    let vertices = triangulation.points().iter().zip(is_used).take(points.as_slice().len());
    let lost: Vec<Xy> = vertices.filter(|(_, is_used)| !is_used).map(|(point, _)| point.xy()).collect();
    let first = lost.first()?;
    let count = lost.len() as u64;
    let remark = message!("{} leaves out {}, such as the one at {}", filter.name, counted(count, "point"), first);
    Some(Warning::new(Cause::LeftOut { count }, remark).with_place([first.x, first.y]))
}

/// Warns of the edges that are longer than peeling was asked to leave, if there are any.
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
