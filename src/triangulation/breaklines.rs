//! Making breaklines edges of a triangulation.
//!
//! It takes two steps, of which only the second needs heights: [`Triangulation::opened_for`] takes out the triangles
//! beside the lines, and [`Opening::sew`] triangulates the gaps again with the lines as constraints.

use super::patchwork::{Gaps, Patchwork};
use super::stitch::Stitcher;
use super::{HalfEdgeId, LineEdges, Locator, Triangulation, VertexId};
use crate::geometry::{Point, Xy};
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
pub(crate) struct Opening {
    /// The triangles that no line disturbs.
    kept: Patchwork,
    gaps: Gaps,
    points: Vec<Point>,
    /// A line this near a vertex goes through it.
    snap: f64,
}

/// A triangulation whose edges follow the breaklines.
pub(crate) struct Broken {
    pub triangulation: Triangulation,
    /// The ends of the edges along the lines, the lower id first.
    pub edges: HashSet<[VertexId; 2]>,
    /// The points that a line runs through at another height, and has replaced.
    pub overruled: Vec<Point>,
    /// Where a line was joined to an earlier one at another height. The earlier height stands.
    pub conflicts: Vec<Conflict>,
}

/// A line, given by its index, that has another height at a place than an earlier line.
pub(crate) struct Conflict {
    pub line: usize,
    pub place: Xy,
    /// Its own, and then the earlier one.
    pub heights: [f64; 2],
}

/// A line, given by its index, that could not be made a chain of edges.
pub(crate) struct Tangle {
    pub line: usize,
}

impl Triangulation {
    /// Marks every triangle within some rings of the marked vertices, and its vertices. Returns the triangles' marks.
    pub fn spread(&self, is_marked: &mut [bool], rings: usize) -> Vec<bool> {
        let mut is_near = vec![false; self.triangle_count()];
        let mut ring: Vec<VertexId> = (0..is_marked.len()).filter(|&v| is_marked[v]).map(VertexId::new).collect();
        for _ in 0..rings {
            for h in std::mem::take(&mut ring).into_iter().flat_map(|v| self.fan(v)) {
                if !std::mem::replace(&mut is_near[h.triangle()], true) {
                    let corners = self.vertices(h.triangle()).into_iter();
                    ring.extend(corners.filter(|&v| !std::mem::replace(&mut is_marked[v], true)));
                }
            }
        }
        is_near
    }

    /// The marked triangles, in their order, as a triangulation of their own. `lines` follows the new vertex numbers.
    pub fn retained(&self, is_kept: &[bool], lines: &mut LineEdges) -> Self {
        let part = Self::with_one_fan_each(&self.points, self.part(|t| is_kept[t]));
        if !lines.is_empty() {
            let ends = |of: &Self, h: HalfEdgeId| [of.origin(h).min(of.target(h)), of.origin(h).max(of.target(h))];
            let old = self.half_edges().filter(|h| is_kept[h.triangle()]);
            let on_lines = old.zip(part.half_edges()).filter(|&(old, _)| lines.contains(&ends(self, old)));
            *lines = on_lines.map(|(_, new)| ends(&part, new)).collect();
        }
        part
    }

    /// Takes out the triangles beside the lines, whose heights play no part yet.
    pub fn opened_for(&self, locator: &Locator, lines: &[Breakline], snap: f64) -> Opening {
        let mut is_loose = vec![false; self.vertex_count()];
        for segment in lines.iter().flat_map(|line| line.points.windows(2)) {
            let near = locator.along(self, [segment[0].xy(), segment[1].xy()], 4.0 * snap);
            near.into_iter().flat_map(|t| self.vertices(t)).for_each(|v| is_loose[v] = true);
        }
        let is_redone = self.spread(&mut is_loose, 1);
        self.border().for_each(|h| is_loose[self.origin(h)] = true);
        let loose: Vec<_> = (0..is_loose.len()).filter(|&v| is_loose[v]).map(VertexId::new).collect();
        let kept = self.part(|t| !is_redone[t]);
        // With room for the stations and for what refinement adds, so that the list is not copied for those.
        let stations: usize = lines.iter().map(|line| line.points.len()).sum();
        let mut points = Vec::with_capacity(Self::room_for(self.vertex_count() + stations));
        points.extend_from_slice(&self.points);
        Opening { gaps: kept.gaps(&points, &loose, kept.open_sides()), kept, points, snap }
    }
}

impl Opening {
    /// Closes the gaps with the lines as edges. A line that leaves the hull extends it. Heights that differ by no more
    /// than `leeway` agree.
    pub fn sew(self, lines: &[Breakline], leeway: f64) -> Result<Broken, Tangle> {
        let Self { mut kept, mut gaps, mut points, snap } = self;
        let mut stitcher = Stitcher::new(&mut gaps.triangulation, &mut points, snap);
        let mut overruled = Vec::new();
        let mut conflicts: Vec<Conflict> = Vec::new();
        let mut on_line = HashSet::new();
        // Draped lines go last, so that they yield where they meet the others.
        let in_turn = [false, true]
            .into_iter()
            .flat_map(|draped| (0..lines.len()).filter(move |&n| lines[n].is_draped == draped));
        for (line, segment) in in_turn.flat_map(|n| lines[n].points.windows(2).map(move |segment| (n, segment))) {
            let from = segment[0];
            let step = segment[1] - segment[0];
            let ends = stitcher.corner(from).zip(stitcher.corner(segment[1]));
            for handle in ends.and_then(|(a, b)| stitcher.connect([a, b])).ok_or(Tangle { line })? {
                let v = stitcher.id(handle);
                let is_taken = !on_line.insert(v) || stitcher.joints.contains(&v);
                let point = &mut stitcher.points[v];
                let z = from.z + step.z * ((*point - from).xy().dot(step.xy()) / step.xy().square()).clamp(0.0, 1.0);
                match (lines[line].is_draped, is_taken, (z - point.z).abs() > leeway) {
                    (false, true, true) if conflicts.last().is_none_or(|last| last.place != point.xy()) => {
                        conflicts.push(Conflict { line, place: point.xy(), heights: [z, point.z] });
                    }
                    (false, false, true) => overruled.push(std::mem::replace(point, point.xy().at(z))),
                    _ => {}
                }
            }
        }
        on_line.extend(stitcher.joints);
        let edges = constraints_between(&gaps, &on_line);
        kept.fill(&gaps).ok_or(Tangle { line: 0 })?;
        Ok(Broken {
            triangulation: Triangulation::new(Arc::new(points), kept.origins, kept.twins),
            edges,
            overruled,
            conflicts,
        })
    }
}

/// The constraint edges with both ends on a line, the lower id first. The gaps' rims are constraints as well.
fn constraints_between(gaps: &Gaps, on_line: &HashSet<VertexId>) -> HashSet<[VertexId; 2]> {
    gaps.triangulation
        .undirected_edges()
        .filter(|edge| edge.is_constraint_edge())
        .map(|edge| edge.vertices().map(|v| v.data().id))
        .filter(|ends| ends.iter().all(|v| on_line.contains(v)))
        .map(|[a, b]| [a.min(b), a.max(b)])
        .collect()
}
