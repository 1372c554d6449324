//! Making breaklines edges of a triangulation.
//!
//! It takes two steps, of which only the second needs heights: [`Triangulation::with_gaps_for`] takes out the triangles
//! beside the lines, and [`GappedTriangulation::insert_breaklines`] triangulates the gaps again with the lines as
//! constraints.

use super::inserter::ConstraintInserter;
use crate::geometry::{Point, Xy};
use crate::triangulation::invariants::Validity;
use crate::triangulation::partial::{GapTriangulation, PartialTriangulation};
use crate::triangulation::{LineEdges, Locator, Triangulation, VertexId, edge_key};
use spade::Triangulation as _;
use std::collections::HashSet;
use std::sync::Arc;

/// A polyline with a height at every corner.
#[derive(Clone)]
pub(crate) struct Breakline {
    pub points: Vec<Point>,
    /// Its heights were taken from the surface, so they yield to every other.
    pub is_draped: bool,
}

/// A triangulation with gaps where lines will go.
pub(crate) struct GappedTriangulation {
    /// The triangles that no line disturbs.
    kept: PartialTriangulation,
    gaps: GapTriangulation,
    points: Vec<Point>,
    /// A line this near a vertex goes through it.
    snap: f64,
    /// What the result is checked for.
    validity: Validity,
}

/// A triangulation whose edges follow the breaklines.
pub(crate) struct ConstrainedTriangulation {
    pub triangulation: Triangulation,
    /// The ends of the edges along the lines, the lower id first.
    pub edges: LineEdges,
    /// The points that a line runs through at another height, and has replaced.
    pub overruled: Vec<Point>,
    /// Where a line was joined to an earlier one at another height. The earlier height stands.
    pub conflicts: Vec<HeightConflict>,
}

/// A line, given by its index, that has another height at a place than an earlier line.
pub(crate) struct HeightConflict {
    pub line: usize,
    pub place: Xy,
    /// Its own, and then the earlier one.
    pub heights: [f64; 2],
}

/// A line, given by its index, that could not be made a chain of edges.
pub(crate) struct UnresolvedLine {
    pub line: usize,
}

impl Triangulation {
    /// Takes out the triangles beside the lines, whose heights play no part yet.
    pub fn with_gaps_for(&self, locator: &Locator, lines: &[Breakline], snap: f64) -> GappedTriangulation {
        let mut is_gap_vertex = vec![false; self.vertex_count()];
        for segment in lines.iter().flat_map(|line| line.points.windows(2)) {
            let near = locator.near_segment(self, [segment[0].xy(), segment[1].xy()], 4.0 * snap);
            for v in near.into_iter().flat_map(|t| self.vertices(t)) {
                is_gap_vertex[v] = true;
            }
        }
        let is_removed = self.dilate(&mut is_gap_vertex, 1);
        // The outside is a gap too, since a line may leave the hull.
        for h in self.border() {
            is_gap_vertex[self.origin(h)] = true;
        }
        let gap_vertices: Vec<_> = (0..is_gap_vertex.len()).filter(|&v| is_gap_vertex[v]).map(VertexId::new).collect();
        let kept = self.select(|t| !is_removed[t]);
        // With capacity for the stations and for what refinement adds, so that the list is not copied for those.
        let stations: usize = lines.iter().map(|line| line.points.len()).sum();
        let mut points = Vec::with_capacity(Self::vertex_capacity(self.vertex_count() + stations));
        points.extend_from_slice(&self.points);
        let gaps = kept.triangulate_gaps(&points, &gap_vertices, kept.open_sides());
        GappedTriangulation { kept, gaps, points, snap, validity: self.debug_validity_in_plan() }
    }
}

impl GappedTriangulation {
    /// Closes the gaps with the lines as edges. A line that leaves the hull extends it. Heights that differ by no more
    /// than `height_tolerance` agree.
    pub fn insert_breaklines(
        self,
        lines: &[Breakline],
        height_tolerance: f64,
    ) -> Result<ConstrainedTriangulation, UnresolvedLine> {
        let Self { mut kept, mut gaps, mut points, snap, validity } = self;
        let mut inserter = ConstraintInserter::new(&mut gaps.cdt, &mut points, snap);
        let mut overruled = Vec::new();
        let mut conflicts: Vec<HeightConflict> = Vec::new();
        let mut on_line = HashSet::new();
        // Draped lines go last, so that they yield where they meet the others.
        let order = [false, true]
            .into_iter()
            .flat_map(|draped| (0..lines.len()).filter(move |&n| lines[n].is_draped == draped));
        for (line, segment) in order.flat_map(|n| lines[n].points.windows(2).map(move |segment| (n, segment))) {
            let from = segment[0];
            let step = segment[1] - segment[0];
            let ends = inserter.insert_corner(from).zip(inserter.insert_corner(segment[1]));
            let chain = ends.and_then(|(a, b)| inserter.insert_segment([a, b])).ok_or(UnresolvedLine { line })?;
            for handle in chain {
                let v = inserter.id(handle);
                let has_line_height = !on_line.insert(v) || inserter.junctions.contains(&v);
                let point = &mut inserter.points[v];
                let share = ((*point - from).xy().dot(step.xy()) / step.xy().length_squared()).clamp(0.0, 1.0);
                let z = from.z + step.z * share;
                let disagrees = (z - point.z).abs() > height_tolerance;
                if lines[line].is_draped || !disagrees {
                    continue;
                }
                if !has_line_height {
                    overruled.push(*point);
                    point.z = z;
                } else if conflicts.last().is_none_or(|last| last.place != point.xy()) {
                    conflicts.push(HeightConflict { line, place: point.xy(), heights: [z, point.z] });
                }
            }
        }
        on_line.extend(inserter.junctions);
        let edges = constraints_between(&gaps, &on_line);
        kept.fill_gaps(&gaps).ok_or(UnresolvedLine { line: 0 })?;
        Ok(ConstrainedTriangulation {
            triangulation: Triangulation::new(Arc::new(points), kept.origins, kept.twins).debug_checked(validity),
            edges,
            overruled,
            conflicts,
        })
    }
}

/// The constraint edges with both ends on a line, the lower id first. The gaps' rims are constraints as well.
fn constraints_between(gaps: &GapTriangulation, on_line: &HashSet<VertexId>) -> LineEdges {
    gaps.cdt
        .undirected_edges()
        .filter(|edge| edge.is_constraint_edge())
        .map(|edge| edge.vertices().map(|v| v.data().id))
        .filter(|ends| ends.iter().all(|v| on_line.contains(v)))
        .map(edge_key)
        .collect()
}
