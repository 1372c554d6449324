//! Triangulating what a border encloses: the base of a solid, and the pockets that peeling left.

use super::clip::centroid;
use super::patchwork::{Constrained, Patchwork, components, insert_in_rounds};
use super::{HalfEdgeId, Triangulation, VertexId};
use crate::geometry::{Point, Xy};
use spade::Triangulation as _;
use std::collections::HashMap;

/// Counter-clockwise triangles over all that lies on the left of some sides, as indices into `points`.
/// `None` if the sides cross or pass through a point.
fn triangles_left_of(points: &[Point], sides: impl Iterator<Item = [usize; 2]>) -> Option<Vec<[usize; 3]>> {
    let (mut triangulation, handles) = insert_in_rounds::<Constrained>(points, points.len(), VertexId::new);
    let mut edges = Vec::new();
    for [from, to] in sides {
        let &[edge] = &triangulation.try_add_constraint(handles[from], handles[to])[..] else { return None };
        edges.push(edge);
    }
    let face_beside = |&edge| Some(triangulation.directed_edge(edge).face().as_inner()?.fix());
    let seeds: Vec<_> = edges.iter().map(face_beside).collect::<Option<_>>()?;
    let mut inside = Patchwork::default();
    inside.copy(&triangulation, &components(&triangulation, seeds.into_iter()).concat());
    Some(inside.origins.as_chunks().0.iter().map(|corners| corners.map(VertexId::index)).collect())
}

impl Triangulation {
    /// The triangles of a counter-clockwise polygon, as indices into its corners. `None` if it crosses itself.
    pub fn of_polygon(corners: &[Point]) -> Option<Vec<[usize; 3]>> {
        let sides = (0..corners.len()).map(|n| [n, (n + 1) % corners.len()]);
        triangles_left_of(corners, sides).filter(|triangles| triangles.len() + 2 == corners.len())
    }

    /// Where the surface touches itself at a point, a place for each of the vertices there, a hair inside its own fan.
    pub fn parted_pinches(&self, hair: f64) -> HashMap<VertexId, Xy> {
        let place = |h: &HalfEdgeId| self.point(self.origin(*h)).xy();
        let mut border: Vec<_> = self.border().collect();
        border.sort_by(|a, b| place(a).x.total_cmp(&place(b).x).then(place(a).y.total_cmp(&place(b).y)));
        let parted = |h: &HalfEdgeId| {
            let inward = centroid(self.plan(h.triangle())) - place(h);
            (self.origin(*h), place(h) + inward * (hair / inward.length()).min(0.01))
        };
        border.chunk_by(|a, b| place(a) == place(b)).filter(|run| run.len() > 1).flatten().map(parted).collect()
    }

    /// Counter-clockwise triangles over the same ground with only the border's vertices, as points from `corner`.
    /// `None` if the border crosses itself.
    pub fn footprint(&self, corner: impl Fn(VertexId) -> Point) -> Option<Vec<[Point; 3]>> {
        let mut ids: Vec<_> = self.border().map(|h| self.origin(h)).collect();
        ids.sort_unstable();
        let points: Vec<Point> = ids.iter().map(|&v| corner(v)).collect();
        let rank = |v: VertexId| ids.partition_point(|&other| other < v);
        let sides = self.border().map(|h| [rank(self.origin(h)), rank(self.target(h))]);
        Some(triangles_left_of(&points, sides)?.into_iter().map(|corners| corners.map(|n| points[n])).collect())
    }
}
