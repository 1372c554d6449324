//! Filling the pockets between a surface's border and the hull of its points, where the guard has peeled slivers.
//!
//! The surface is not made again, so none of its heights changes. It is carried on across each pocket from the border,
//! which also keeps the slivers from standing upright. The new triangles are creased.

use crate::geometry::{BezierCurve, Interval, Patch, Point, Quartic, Xy, barycentric_weights, rounding};
use crate::surface::model::Surface;
use crate::triangulation::{HalfEdgeId, Triangulation, VertexId};
use std::collections::HashMap;

/// The border stays within this share of a pocket's length from its mouth. If it goes further, there is a gap or a
/// bay behind the sliver.
const MAX_DEPTH: f64 = 0.1;

/// A triangulation with more triangles than a surface has, which follow the surface's own.
pub(crate) struct FilledPockets {
    pub triangulation: Triangulation,
    /// For each further triangle, the height above it.
    pub patches: Vec<Quartic>,
}

/// A corner of a pocket's polygon.
#[derive(Clone, Copy)]
struct Corner {
    point: Point,
    /// `None` on the mouth, where there is no vertex yet.
    vertex: Option<VertexId>,
    /// The count of border edges before the vertex that it is, or that it lies beside.
    station: usize,
}

/// A stretch of the border, and the hull edge across it, which is its *mouth*.
struct Pocket<'a> {
    surface: &'a Surface,
    border: Vec<HalfEdgeId>,
    mouth: [Xy; 2],
}

impl<'a> Pocket<'a> {
    /// Follows the border from one end of a mouth to the other. `leaving` has the border edges by their starts.
    fn behind(surface: &'a Surface, mouth: [Xy; 2], leaving: &HashMap<[u64; 2], HalfEdgeId>) -> Option<Self> {
        let [start, end] = mouth;
        let mut border = Vec::new();
        let mut place = start;
        while place != end {
            let h = *leaving.get(&place.bits())?;
            border.push(h);
            place = surface.triangulation.ends(h)[1].xy();
            let depth = (end - start).cross(place - start) / (end - start).length_squared();
            if depth.abs() > MAX_DEPTH || place == start || border.len() > leaving.len() {
                return None;
            }
        }
        Some(Self { surface, border, mouth })
    }

    /// The corners along the border, from the mouth's start to its end.
    fn border_corners(&self) -> Vec<Corner> {
        let triangulation = &*self.surface.triangulation;
        let vertices = self.border.iter().map(|&h| triangulation.origin(h));
        let vertices = vertices.chain(self.border.last().map(|&h| triangulation.target(h)));
        let corner = |(station, v)| Corner { point: triangulation.point(v), vertex: Some(v), station };
        vertices.enumerate().map(corner).collect()
    }

    /// A corner on the mouth beside each vertex of the border. It continues the slope there, but stays near the heights
    /// around that vertex.
    fn mouth_corners(&self) -> Vec<Corner> {
        let Self { surface, mouth: [start, end], .. } = *self;
        let run = end - start;
        let min_gap = 4.0 * rounding::snap_distance(&surface.bounds);
        let mut corners = Vec::new();
        let mut last_along = 0.0;
        for (station, &h) in self.border.iter().enumerate().skip(1) {
            let v = surface.triangulation.origin(h);
            let piece = surface.piece(h.triangle());
            let point = surface.triangulation.point(v);
            let along = (point.xy() - start).dot(run) / run.length();
            let place = start + run * (along / run.length());
            // The corner must keep clear of the one before it, of the end of the mouth, and of the border.
            let clearance = (along - last_along).min(run.length() - along).min((place - point.xy()).length());
            if clearance > min_gap {
                let climb = piece.gradient(barycentric_weights(point.xy(), piece.plan())).dot(place - point.xy());
                let around = surface.triangulation.heights_around(v).length();
                let allowed = Interval::of([point.z]).widened(around / 4.0).intersection(surface.bounds.heights());
                let z = (point.z + climb).max(allowed.low).min(allowed.high);
                corners.push(Corner { point: place.with_z(z), vertex: None, station });
                last_along = along;
            }
        }
        corners
    }

    /// Its corners counter-clockwise, and triangles between them. Flat triangles stay between the points.
    fn triangulated(&self, is_flat: bool) -> Option<(Vec<Corner>, Vec<[usize; 3]>)> {
        let with_mouth = |mouth: Vec<Corner>| {
            let corners: Vec<Corner> = mouth.into_iter().chain(self.border_corners().into_iter().rev()).collect();
            let points: Vec<Point> = corners.iter().map(|corner| corner.point).collect();
            Some((corners, Triangulation::triangulate_polygon(&points)?))
        };
        if !is_flat && let Some(triangulated) = with_mouth(self.mouth_corners()) {
            return Some(triangulated);
        }
        with_mouth(Vec::new())
    }

    /// The height above the chord between two corners. An edge beside one of the border copies its curve.
    fn curve(&self, from: Corner, to: Corner) -> BezierCurve {
        if to.station == from.station + 1 {
            self.surface.side(self.border[from.station])
        } else if from.station == to.station + 1 {
            self.surface.side(self.border[to.station]).reversed()
        } else {
            BezierCurve::from_fn(4, |_| 0.0)
        }
    }

    /// The patch with those curves. Its inner ordinates lie on lines between the two longer sides.
    fn patch(&self, corners: [Corner; 3]) -> Quartic {
        let curves = [0, 1, 2].map(|m| self.curve(corners[m], corners[(m + 1) % 3]));
        let opposite = |m: usize| (corners[(m + 1) % 3].point - corners[(m + 2) % 3].point).xy().length_squared();
        let apex = (0..3).min_by(|&m, &n| opposite(m).total_cmp(&opposite(n))).unwrap_or(0);
        let ordinate = |powers: [usize; 3]| {
            if let Some(m) = (0..3).find(|&m| powers[(m + 2) % 3] == 0) {
                return curves[m].ordinates()[powers[(m + 1) % 3]];
            }
            let (leaving, arriving) = (curves[apex].ordinates(), curves[(apex + 2) % 3].ordinates());
            let row = 4 - powers[apex];
            let share = powers[(apex + 2) % 3] as f64 / row as f64;
            leaving[row] + share * (arriving[4 - row] - leaving[row])
        };
        let mut ordinates = (0..=4).flat_map(|row| (0..=row).map(move |n| [4 - row, row - n, n])).map(ordinate);
        Patch(std::array::from_fn(|_| ordinates.next().unwrap_or(0.0)))
    }
}

/// A surface's triangles, and others over the slivers that were peeled off its border. Each sliver comes with its outer
/// edge first, and before those that lay behind it.
pub(crate) fn fill_pockets(surface: &Surface, slivers: &[[Point; 3]], is_flat: bool) -> Option<FilledPockets> {
    let own = &*surface.triangulation;
    let mut leaving: HashMap<_, _> = own.border().map(|h| (own.ends(h)[0].xy().bits(), h)).collect();
    let mut points = own.points().to_vec();
    let mut triangles: Vec<_> = own.triangles().map(|t| own.vertices(t)).collect();
    let mut patches = Vec::new();
    for [start, end, _] in slivers {
        let Some(pocket) = Pocket::behind(surface, [start.xy(), end.xy()], &leaving) else { continue };
        let Some((corners, inside)) = pocket.triangulated(is_flat) else { continue };
        let mut vertex = |corner: &Corner| {
            corner.vertex.unwrap_or_else(|| {
                points.push(corner.point);
                VertexId::new(points.len() - 1)
            })
        };
        let vertices: Vec<VertexId> = corners.iter().map(&mut vertex).collect();
        for triangle in inside {
            triangles.push(triangle.map(|n| vertices[n]));
            patches.push(pocket.patch(triangle.map(|n| corners[n])));
        }
        for &h in &pocket.border {
            leaving.remove(&own.ends(h)[0].xy().bits());
        }
    }
    Some(FilledPockets { triangulation: Triangulation::from_triangles(&points, &triangles).ok()?, patches })
}
