//! Sewing lines into a constrained triangulation. They may cross, touch, overlap or nearly coincide.
//!
//! Spade's constraints must not cross. So a segment is split at each vertex that it nearly meets and each constraint
//! that it crosses, until every part can be an edge.

use super::VertexId;
use super::patchwork::{Constrained, Site};
use crate::geometry::predicates::orient;
use crate::geometry::{Point, Xy, checked};
use spade::handles::FixedVertexHandle as Handle;
use spade::{Intersection, LineIntersectionIterator, Point2, PositionInTriangulation, Triangulation as _};
use std::collections::HashSet;

/// Adds vertices and constraints to a triangulation, and keeps the list of points in step with it.
pub(super) struct Stitcher<'a> {
    pub triangulation: &'a mut Constrained,
    /// New vertices are added at the end.
    pub points: &'a mut Vec<Point>,
    /// A line this near a vertex goes through it.
    pub snap: f64,
    /// The vertices that were put on an earlier line, with that line's height.
    pub joints: HashSet<VertexId>,
}

/// What is in the way of a new edge.
enum Hindrance {
    /// A vertex on the segment, or within the snap distance of it.
    Vertex(Handle),
    /// A constraint that the segment crosses.
    Edge([Handle; 2]),
}

impl<'a> Stitcher<'a> {
    pub fn new(triangulation: &'a mut Constrained, points: &'a mut Vec<Point>, snap: f64) -> Self {
        Self { triangulation, points, snap, joints: HashSet::new() }
    }

    pub fn id(&self, handle: Handle) -> VertexId {
        self.triangulation.vertex(handle).data().id
    }

    fn point(&self, handle: Handle) -> Point {
        self.points[self.id(handle)]
    }

    /// The vertex at exactly this place, which is made if there is none.
    pub fn vertex(&mut self, point: Point) -> Option<Handle> {
        let x = checked(point.x).ok()?;
        let y = checked(point.y).ok()?;
        if let Some(existing) = self.triangulation.locate_vertex(Point2::new(x, y)) {
            return Some(existing.fix());
        }
        self.points.push(Point::new(x, y, point.z));
        self.triangulation.insert(Site::new(Point::new(x, y, point.z), VertexId::new(self.points.len() - 1))).ok()
    }

    /// How far along a segment a place is, if it is beside the segment and within the snap distance.
    fn share_along(&self, ends: [Handle; 2], place: Xy) -> Option<f64> {
        let [a, b] = ends.map(|end| self.point(end).xy());
        let share = (place - a).dot(b - a) / (b - a).square();
        (0.0 < share && share < 1.0 && (b - a).cross(place - a).abs() <= self.snap * (b - a).length()).then_some(share)
    }

    /// Frees a constraint edge, and gives the vertex at a share of the way along it. Its halves must be tied again.
    fn open(&mut self, [a, b]: [Handle; 2], share: f64) -> Option<Handle> {
        let edge = self.triangulation.get_edge_from_neighbors(a, b)?.fix().as_undirected();
        self.triangulation.remove_constraint_edge(edge);
        let joint = self.vertex(self.point(a) + (self.point(b) - self.point(a)) * share)?;
        self.joints.insert(self.id(joint));
        Some(joint)
    }

    /// The vertex for a line's corner: one that is near, or a new one on a line that is near, or a new one.
    pub fn corner(&mut self, point: Point) -> Option<Handle> {
        let near = match self.triangulation.locate(Point2::new(point.x, point.y)) {
            PositionInTriangulation::OnFace(face) => self.triangulation.face(face).adjacent_edges().to_vec(),
            PositionInTriangulation::OnEdge(edge) | PositionInTriangulation::OutsideOfConvexHull(edge) => {
                let edge = self.triangulation.directed_edge(edge);
                vec![edge, edge.next(), edge.prev(), edge.rev().next(), edge.rev().prev()]
            }
            _ => Vec::new(),
        };
        let distance = |handle: &Handle| (self.point(*handle) - point).xy().length();
        let nearest = near
            .iter()
            .flat_map(|edge| [edge.from().fix(), edge.to().fix()])
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        if let Some(nearest) = nearest.filter(|nearest| distance(nearest) <= 2.0 * self.snap) {
            return Some(nearest);
        }
        let mut lines =
            near.iter().filter(|edge| edge.is_constraint_edge()).map(|edge| [edge.from().fix(), edge.to().fix()]);
        let Some((ends, share)) = lines.find_map(|ends| Some((ends, self.share_along(ends, point.xy())?))) else {
            return self.vertex(point);
        };
        let joint = self.open(ends, share)?;
        self.tie(vec![([ends[0], joint], false), ([joint, ends[1]], false)]).map(|_| joint)
    }

    /// The first thing in the way from one end to the other. Vertices that are merely near count only if it `snaps`.
    fn hindrance(&self, ends: [Handle; 2], snaps: bool) -> Option<Hindrance> {
        let is_near = |&handle: &Handle| {
            snaps && !ends.contains(&handle) && self.share_along(ends, self.point(handle).xy()).is_some()
        };
        LineIntersectionIterator::new_from_handles(self.triangulation, ends[0], ends[1]).find_map(|met| match met {
            Intersection::VertexIntersection(vertex) => {
                (!ends.contains(&vertex.fix())).then(|| Hindrance::Vertex(vertex.fix()))
            }
            Intersection::EdgeOverlap(edge) if edge.is_constraint_edge() => None,
            Intersection::EdgeOverlap(edge) => [edge, edge.rev()]
                .iter()
                .filter_map(|side| Some(side.opposite_vertex()?.fix()))
                .find(is_near)
                .map(Hindrance::Vertex),
            Intersection::EdgeIntersection(edge) => {
                let crossed = [edge.from().fix(), edge.to().fix()];
                crossed
                    .into_iter()
                    .find(is_near)
                    .map(Hindrance::Vertex)
                    .or(edge.is_constraint_edge().then_some(Hindrance::Edge(crossed)))
            }
        })
    }

    /// Makes a segment a chain of constraint edges, and returns the vertices along it. `None` if it stays tangled.
    pub fn connect(&mut self, ends: [Handle; 2]) -> Option<Vec<Handle>> {
        self.tie(vec![(ends, true)])
    }

    /// Each segment comes with whether it is part of the new line, rather than of one that the new line has cut.
    fn tie(&mut self, mut segments: Vec<([Handle; 2], bool)>) -> Option<Vec<Handle>> {
        let mut chain = Vec::new();
        // Rounded crossings can make new crossings for ever, so the work is bounded.
        for _ in 0..1000 + 16 * self.triangulation.num_vertices() {
            let Some(([a, b], is_new)) = segments.pop() else { return Some(chain) };
            let middle = match (a != b).then(|| self.hindrance([a, b], is_new)).flatten() {
                Some(Hindrance::Vertex(vertex)) => vertex,
                Some(Hindrance::Edge([c, d])) => {
                    let [p, q] = [c, d].map(|end| orient(self.point(a).xy(), self.point(b).xy(), self.point(end).xy()));
                    let joint = self.open([c, d], p / (p - q))?;
                    segments.extend([([c, joint], false), ([joint, d], false)]);
                    joint
                }
                None => {
                    if a != b {
                        self.triangulation.try_add_constraint(a, b).first()?;
                    }
                    chain.extend([a, b].into_iter().filter(|_| is_new));
                    continue;
                }
            };
            // The edge that was cut is tied first, before the new line can take a way across its place.
            let at = segments.iter().rposition(|&(_, is_new)| is_new).map_or(0, |last| last + 1);
            let at = if is_new { at } else { segments.len() };
            segments.splice(at..at, [([middle, b], is_new), ([a, middle], is_new)]);
        }
        None
    }
}
