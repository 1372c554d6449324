//! The constrained Delaunay triangulation of some sides alone, out to their convex hull.

use super::patchwork::{Constrained, Patchwork, insert_in_rounds};
use super::{Triangulation, VertexId};
use crate::geometry::hilbert::{self, Square};
use crate::geometry::{Bounds, Point};
use spade::Triangulation as _;
use std::collections::HashMap;

impl Triangulation {
    /// Every side must start where another ends. `None` if they enclose nothing.
    pub fn spanning(sides: &[[Point; 2]]) -> Option<Self> {
        let starts: Vec<Point> = sides.iter().map(|side| side[0]).collect();
        let order = hilbert::sorted(&starts, &Square::around(&Bounds::of(&starts)));
        let mut points: Vec<Point> = order.into_iter().map(|(_, n)| starts[n as usize]).collect();
        points.dedup_by_key(|point| point.xy());
        let (mut constrained, handles) = insert_in_rounds::<Constrained>(&points, points.len(), VertexId::new);
        let key = |point: &Point| [point.x, point.y].map(|value| (value + 0.0).to_bits());
        let by_place: HashMap<_, _> = points.iter().map(key).zip(handles).collect();
        for [from, to] in sides {
            constrained.try_add_constraint(*by_place.get(&key(from))?, *by_place.get(&key(to))?);
        }
        let (faces, mut patchwork): (Vec<_>, _) = (constrained.fixed_inner_faces().collect(), Patchwork::default());
        patchwork.copy(&constrained, &faces);
        (!faces.is_empty()).then(|| Self::with_one_fan_each(&points, patchwork))
    }
}
