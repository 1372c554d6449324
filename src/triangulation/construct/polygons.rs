//! Constrained Delaunay triangulations of sides alone, with no points between them: the base of a solid, the pockets
//! that peeling left, and the convex hull of a border.

use crate::geometry::hilbert::{self, HilbertGrid};
use crate::geometry::{Bounds, Point, Xy, centroid};
use crate::triangulation::cdt::{Cdt, bulk_load, regions_around};
use crate::triangulation::invariants::Validity;
use crate::triangulation::partial::PartialTriangulation;
use crate::triangulation::{HalfEdgeId, Triangulation, VertexId};
use spade::Triangulation as _;
use std::collections::HashMap;

/// Counter-clockwise triangles over all that lies on the left of some sides, as indices into `points`.
/// `None` if the sides cross or pass through a point.
fn triangles_left_of(points: &[Point], sides: impl Iterator<Item = [usize; 2]>) -> Option<Vec<[usize; 3]>> {
    let (mut cdt, handles) = bulk_load::<Cdt>(points, points.len(), VertexId::new);
    let mut edges = Vec::new();
    for [from, to] in sides {
        let &[edge] = &cdt.try_add_constraint(handles[from], handles[to])[..] else { return None };
        edges.push(edge);
    }
    let face_beside = |&edge| Some(cdt.directed_edge(edge).face().as_inner()?.fix());
    let seeds: Vec<_> = edges.iter().map(face_beside).collect::<Option<_>>()?;
    let mut inside = PartialTriangulation::default();
    inside.append_faces(&cdt, &regions_around(&cdt, seeds.into_iter()).concat());
    Some(inside.origins.as_chunks().0.iter().map(|corners| corners.map(VertexId::index)).collect())
}

impl Triangulation {
    /// The triangulation of some sides, out to their convex hull. Every side must end where another starts. `None` if
    /// they enclose nothing.
    pub fn from_segments(sides: &[[Point; 2]]) -> Option<Self> {
        let starts: Vec<Point> = sides.iter().map(|side| side[0]).collect();
        let order = hilbert::sorted_keys(&starts, &HilbertGrid::around(&Bounds::of(&starts)));
        let mut points: Vec<Point> = order.into_iter().map(|(_, n)| starts[n as usize]).collect();
        points.dedup_by_key(|point| point.xy());
        let (mut cdt, handles) = bulk_load::<Cdt>(&points, points.len(), VertexId::new);
        let by_place: HashMap<_, _> = points.iter().map(|point| point.xy().bits()).zip(handles).collect();
        for [from, to] in sides {
            cdt.try_add_constraint(*by_place.get(&from.xy().bits())?, *by_place.get(&to.xy().bits())?);
        }
        let faces: Vec<_> = cdt.fixed_inner_faces().collect();
        let mut partial = PartialTriangulation::default();
        partial.append_faces(&cdt, &faces);
        (!faces.is_empty()).then(|| Self::from_partial(&points, partial).debug_checked(Validity::Oriented))
    }

    /// The triangles of a counter-clockwise polygon, as indices into its corners. `None` if it crosses itself.
    pub fn triangulate_polygon(corners: &[Point]) -> Option<Vec<[usize; 3]>> {
        let sides = (0..corners.len()).map(|n| [n, (n + 1) % corners.len()]);
        // A simple polygon has two triangles fewer than it has corners.
        triangles_left_of(corners, sides).filter(|triangles| triangles.len() + 2 == corners.len())
    }

    /// Where the surface touches itself at a point, a place for each vertex there, up to `gap` inside its own fan.
    pub fn separate_pinch_vertices(&self, gap: f64) -> HashMap<VertexId, Xy> {
        let place = |h: &HalfEdgeId| self.point(self.origin(*h)).xy();
        let mut border: Vec<_> = self.border().collect();
        border.sort_by(|a, b| place(a).x.total_cmp(&place(b).x).then(place(a).y.total_cmp(&place(b).y)));
        let separated = |h: &HalfEdgeId| {
            let inward = centroid(self.plan(h.triangle())) - place(h);
            (self.origin(*h), place(h) + inward * (gap / inward.length()).min(0.01))
        };
        border.chunk_by(|a, b| place(a) == place(b)).filter(|run| run.len() > 1).flatten().map(separated).collect()
    }

    /// Counter-clockwise triangles over the same ground with only the border's vertices, as points from `corner`.
    /// `None` if the border crosses itself.
    pub fn triangulate_border(&self, corner: impl Fn(VertexId) -> Point) -> Option<Vec<[Point; 3]>> {
        let mut ids: Vec<_> = self.border().map(|h| self.origin(h)).collect();
        ids.sort_unstable();
        let points: Vec<Point> = ids.iter().map(|&v| corner(v)).collect();
        let rank = |v: VertexId| ids.partition_point(|&other| other < v);
        let sides = self.border().map(|h| [rank(self.origin(h)), rank(self.target(h))]);
        Some(triangles_left_of(&points, sides)?.into_iter().map(|corners| corners.map(|n| points[n])).collect())
    }
}
