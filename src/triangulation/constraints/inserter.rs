//! Inserting lines into a constrained Delaunay triangulation. They may cross, touch, overlap or nearly coincide.
//!
//! spade's constraints must not cross. So a segment is split at each vertex that it nearly meets and each constraint
//! that it crosses, until every part can be an edge.
//!
//! A crossing is rounded, and beside a sliver that could put it beyond the next edge. So it is always placed strictly
//! within the two triangles at the edge that it splits. Then no constraint ever crosses another or passes a vertex on
//! the wrong side, and whatever lay on its left before still does.

use crate::geometry::predicates::orient;
use crate::geometry::{Point, Xy, checked_coordinate};
use crate::triangulation::VertexId;
use crate::triangulation::cdt::{Cdt, CdtVertex};
use spade::handles::{DirectedEdgeHandle, FixedVertexHandle as Handle};
use spade::{CdtEdge, Intersection, LineIntersectionIterator, Point2, PositionInTriangulation, Triangulation as _};
use std::collections::{HashMap, HashSet};

/// Where there is no room for a crossing, a line goes round by a vertex up to this many snap distances away.
const MAX_DETOUR: f64 = 1000.0;

type Edge<'t> = DirectedEdgeHandle<'t, CdtVertex, (), CdtEdge<()>, ()>;

fn ends_of(edge: Edge) -> [Handle; 2] {
    edge.vertices().map(|vertex| vertex.fix())
}

/// Adds vertices and constraints to a triangulation, and keeps the list of points in step with it.
pub(super) struct ConstraintInserter<'a> {
    pub cdt: &'a mut Cdt,
    /// New vertices are added at the end.
    pub points: &'a mut Vec<Point>,
    /// A line this near a vertex goes through it.
    pub snap: f64,
    /// The vertices that were put on an earlier line, with that line's height.
    pub junctions: HashSet<VertexId>,
    /// For each constraint edge that was split, with its lower end first: the vertex that was put on it.
    splits: HashMap<[Handle; 2], Handle>,
}

/// What is in the way of a new edge.
enum Obstruction {
    /// A vertex on the segment, or within the snap distance of it.
    Vertex(Handle),
    /// A constraint that the segment crosses.
    Edge([Handle; 2]),
}

impl<'a> ConstraintInserter<'a> {
    pub fn new(cdt: &'a mut Cdt, points: &'a mut Vec<Point>, snap: f64) -> Self {
        Self { cdt, points, snap, junctions: HashSet::new(), splits: HashMap::new() }
    }

    pub fn id(&self, handle: Handle) -> VertexId {
        self.cdt.vertex(handle).data().id
    }

    fn point(&self, handle: Handle) -> Point {
        self.points[self.id(handle)]
    }

    /// The vertex at exactly this place, which is made if there is none.
    pub fn insert_vertex(&mut self, point: Point) -> Option<Handle> {
        let x = checked_coordinate(point.x).ok()?;
        let y = checked_coordinate(point.y).ok()?;
        if let Some(existing) = self.cdt.locate_vertex(Point2::new(x, y)) {
            return Some(existing.fix());
        }
        let point = Point::new(x, y, point.z);
        let id = VertexId::new(self.points.len());
        self.points.push(point);
        self.cdt.insert(CdtVertex::new(point, id)).ok()
    }

    /// How far along a segment a place is, if it is beside the segment and within the snap distance.
    fn share_along(&self, ends: [Handle; 2], place: Xy) -> Option<f64> {
        let [a, b] = ends.map(|end| self.point(end).xy());
        let share = (place - a).dot(b - a) / (b - a).length_squared();
        (0.0 < share && share < 1.0 && (b - a).cross(place - a).abs() <= self.snap * (b - a).length()).then_some(share)
    }

    pub fn place(&self, handle: Handle) -> Xy {
        self.point(handle).xy()
    }

    /// The corner opposite an edge in the triangle on its left, if there is one.
    fn apex(&self, [from, to]: [Handle; 2]) -> Option<Xy> {
        Some(self.place(self.cdt.get_edge_from_neighbors(from, to)?.opposite_vertex()?.fix()))
    }

    /// How far the triangle on the left of an edge reaches from it, square to it, at a share of the way along it.
    fn width_beside(&self, ends: [Handle; 2], share: f64) -> f64 {
        let Some(apex) = self.apex(ends) else { return f64::INFINITY };
        let [a, b] = ends.map(|end| self.place(end));
        let apex_share = (apex - a).dot(b - a) / (b - a).length_squared();
        let part = if share < apex_share { share / apex_share } else { (1.0 - share) / (1.0 - apex_share) };
        part * orient(a, b, apex) / (b - a).length()
    }

    /// Whether a place is strictly within the two triangles at an edge, or beyond the edge where there is only one.
    fn can_split(&self, [a, b]: [Handle; 2], place: Xy) -> bool {
        let ends = if orient(self.place(a), self.place(b), place) >= 0.0 { [a, b] } else { [b, a] };
        let [from, to] = ends.map(|end| self.place(end));
        let is_within = |apex| orient(to, apex, place) > 0.0 && orient(apex, from, place) > 0.0;
        (from - place).dot(to - place) < 0.0 && self.apex(ends).is_none_or(is_within)
    }

    /// The point for a new vertex at a share of the way along an edge. `None` if there is no room for one.
    ///
    /// Beside a sliver it moves away from that, by less than the snap distance. This widens the sliver, so that the
    /// line which crosses it finds room on the sliver's other side too.
    fn point_on(&self, [a, b]: [Handle; 2], share: f64) -> Option<Point> {
        let step = self.point(b) - self.point(a);
        let on_edge = self.point(a) + step * share;
        let [left, right] = [self.width_beside([a, b], share), self.width_beside([b, a], 1.0 - share)];
        let max_offset = self.snap / 2.0;
        let offset = max_offset.min(0.75 * left.max(right)) * if left > right { 1.0 } else { -1.0 };
        let moved = on_edge + (step.xy().perpendicular() * (offset / step.xy().length())).with_z(0.0);
        let is_beside_sliver = left.min(right) < max_offset / 4.0;
        let choices = if is_beside_sliver { [moved, on_edge] } else { [on_edge, moved] };
        choices.into_iter().find(|point| self.can_split([a, b], point.xy()))
    }

    /// Puts a new vertex on a constraint edge, at a share of the way along it. `None` if there is no room for one.
    fn split(&mut self, [a, b]: [Handle; 2], share: f64) -> Option<Handle> {
        let point = self.point_on([a, b], share)?;
        let edge = self.cdt.get_edge_from_neighbors(a, b)?.fix().as_undirected();
        self.cdt.remove_constraint_edge(edge);
        let junction = self.insert_vertex(point)?;
        for end in [a, b] {
            self.cdt.try_add_constraint(end, junction);
        }
        self.junctions.insert(self.id(junction));
        self.splits.insert([a.min(b), a.max(b)], junction);
        Some(junction)
    }

    /// The edges, in order, into which later lines have split what was one constraint edge.
    pub fn subsegments(&self, ends: [Handle; 2]) -> Vec<[Handle; 2]> {
        let mut parts = Vec::new();
        let mut stack = vec![ends];
        while let Some([a, b]) = stack.pop() {
            match self.splits.get(&[a.min(b), a.max(b)]) {
                Some(&junction) => stack.extend([[junction, b], [a, junction]]),
                None => parts.push([a, b]),
            }
        }
        parts
    }

    /// The vertex at which a line meets a constraint edge: a new one, or if there is no room for that, an end of the
    /// edge. `None` if both ends are far.
    fn intersection_vertex(&mut self, ends: [Handle; 2], share: f64) -> Option<Handle> {
        let to_end = share.min(1.0 - share) * (self.place(ends[1]) - self.place(ends[0])).length();
        let end = ends[usize::from(share > 0.5)];
        self.split(ends, share).or((to_end <= MAX_DETOUR * self.snap).then_some(end))
    }

    /// The edges of all triangles that can be reached from the left of some edges, by crossing only those that pass a
    /// test. Collinear points leave slivers, and what is near a line may lie several of those away from it.
    fn edges_reached<'t>(mut stack: Vec<Edge<'t>>, may_cross: impl Fn(Edge) -> bool) -> Vec<Edge<'t>> {
        let mut edges = Vec::new();
        let mut seen = HashSet::new();
        while let Some(entry) = stack.pop() {
            for side in [entry, entry.next(), entry.prev()].into_iter().filter(|side| seen.insert(side.fix())) {
                edges.push(side);
                if may_cross(side) {
                    stack.push(side.rev());
                    // Beyond the hull there are no triangles, so there the search goes on along it.
                    if side.is_outer_edge() {
                        stack.push(side);
                    }
                }
            }
        }
        edges
    }

    /// The vertex for a line's corner: one that is near, or a new one on a line that is near, or a new one.
    pub fn insert_corner(&mut self, point: Point) -> Option<Handle> {
        let place = point.xy();
        let start = match self.cdt.locate(Point2::new(point.x, point.y)) {
            PositionInTriangulation::OnFace(face) => self.cdt.face(face).adjacent_edge(),
            PositionInTriangulation::OnEdge(edge) | PositionInTriangulation::OutsideOfConvexHull(edge) => {
                self.cdt.directed_edge(edge)
            }
            _ => return self.insert_vertex(point),
        };
        let beside = |edge: Edge| {
            let [a, b] = ends_of(edge).map(|end| self.place(end));
            let share = ((place - a).dot(b - a) / (b - a).length_squared()).clamp(0.0, 1.0);
            // An edge of the hull is followed as long as it is in line, since spade may name any that the place can
            // see.
            let gap = if edge.is_outer_edge() {
                (b - a).cross(place - a).abs() / (b - a).length()
            } else {
                (place - a - (b - a) * share).length()
            };
            gap <= 2.0 * self.snap
        };
        let near = Self::edges_reached(vec![start], beside);
        let distance = |handle: &Handle| (self.place(*handle) - place).length();
        let nearest = near.iter().flat_map(|&edge| ends_of(edge)).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        if let Some(nearest) = nearest.filter(|nearest| distance(nearest) <= 2.0 * self.snap) {
            return Some(nearest);
        }
        let mut lines = near.into_iter().filter(|edge| edge.is_constraint_edge()).map(ends_of);
        match lines.find_map(|ends| Some((ends, self.share_along(ends, place)?))) {
            Some((ends, share)) => self.intersection_vertex(ends, share),
            None => self.insert_vertex(point),
        }
    }

    /// Whether a segment is to be bent through a vertex. Both its parts must be shorter than it, or bending might
    /// never end.
    fn passes_near(&self, ends: [Handle; 2], vertex: Handle) -> bool {
        let [a, b] = ends.map(|end| self.place(end));
        let place = self.place(vertex);
        (a - place).dot(b - place) < 0.0 && self.share_along(ends, place).is_some()
    }

    /// A vertex near a segment, but behind an edge that runs along it.
    fn hidden_vertex(&self, ends: [Handle; 2]) -> Option<Handle> {
        let [a, b] = ends.map(|end| self.place(end));
        let runs_along = |edge: Edge| {
            let [c, d] = ends_of(edge).map(|end| self.place(end) - a);
            let is_in_line = [c, d].iter().all(|&end| (b - a).cross(end).abs() <= self.snap * (b - a).length());
            let [low, high] = [c, d].map(|end| end.dot(b - a));
            !edge.is_constraint_edge() && is_in_line && low.max(high) > 0.0 && low.min(high) < (b - a).length_squared()
        };
        let starts = ends.into_iter().flat_map(|end| self.cdt.vertex(end).out_edges());
        let near = Self::edges_reached(starts.collect(), runs_along);
        near.into_iter().flat_map(ends_of).find(|&vertex| self.passes_near(ends, vertex))
    }

    /// The first thing in the way from one end to the other.
    fn first_obstruction(&self, ends: [Handle; 2]) -> Option<Obstruction> {
        let is_near = |&vertex: &Handle| self.passes_near(ends, vertex);
        for met in LineIntersectionIterator::new_from_handles(self.cdt, ends[0], ends[1]) {
            match met {
                Intersection::VertexIntersection(vertex) if !ends.contains(&vertex.fix()) => {
                    return Some(Obstruction::Vertex(vertex.fix()));
                }
                Intersection::EdgeIntersection(edge) => {
                    let crossed = ends_of(edge);
                    if let Some(vertex) = crossed.into_iter().find(is_near) {
                        return Some(Obstruction::Vertex(vertex));
                    }
                    if edge.is_constraint_edge() {
                        return Some(Obstruction::Edge(crossed));
                    }
                }
                Intersection::VertexIntersection(_) | Intersection::EdgeOverlap(_) => {}
            }
        }
        if self.snap == 0.0 || self.cdt.exists_constraint(ends[0], ends[1]) {
            return None;
        }
        self.hidden_vertex(ends).map(Obstruction::Vertex)
    }

    /// Makes a segment a chain of constraint edges, and returns the two ends of each in turn. `None` if its crossings
    /// cannot be resolved.
    pub fn insert_segment(&mut self, ends: [Handle; 2]) -> Option<Vec<Handle>> {
        let mut chain = Vec::new();
        let mut stack = vec![ends];
        // A detour may lead back across the edge that it avoids, so the work is bounded.
        for _ in 0..1000 + 16 * self.cdt.num_vertices() {
            let Some([a, b]) = stack.pop() else { return Some(chain) };
            if a == b {
                chain.extend([a, b]);
                continue;
            }
            let middle = match self.first_obstruction([a, b]) {
                Some(Obstruction::Vertex(vertex)) => vertex,
                Some(Obstruction::Edge(edge)) => {
                    let [p, q] = edge.map(|end| orient(self.place(a), self.place(b), self.place(end)));
                    self.intersection_vertex(edge, p / (p - q))?
                }
                None => {
                    self.cdt.try_add_constraint(a, b).first()?;
                    chain.extend([a, b]);
                    continue;
                }
            };
            stack.extend([[middle, b], [a, middle]]);
        }
        None
    }
}
