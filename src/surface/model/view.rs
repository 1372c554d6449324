//! The public, read-only view of a surface: its triangles, patches, creases and border, and its exact integrals.

use super::{Displacement, PatchList, Surface};
use crate::base::parallel;
use crate::crs::{Crs, Unit};
use crate::data::ReadOptions;
use crate::geometry::{ControlNet, Patch, Point, Xy, barycentric_weights};
use crate::triangulation::{HalfEdgeId, TriangleId, VertexId};

/// One polynomial of a surface, in Bézier form over a triangle.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BezierPatch {
    /// The index of the surface's triangle that it covers, or covers a third of.
    pub triangle: usize,
    /// Its corners a, b and c in plan, counter-clockwise.
    pub corners: [Xy; 3],
    /// 4 for an interpolating surface. For a fitted one, the sum of the spline's two degrees.
    pub degree: usize,
    /// The heights of its control points. For degree 4 they are b400, b310, b301, b220, b211, b202, b130 and so on,
    /// the three digits going with a, b and c.
    pub ordinates: Vec<f64>,
}

impl BezierPatch {
    /// The polynomial's value at a place, which need not lie within the corners.
    pub fn height_at(&self, place: impl Into<Xy>) -> f64 {
        Patch(self.ordinates.clone()).at(barycentric_weights(place.into(), self.corners))
    }
}

impl ReadOptions {
    /// Brings the points to the unit and reference system of a surface, as if they were a further file of its input.
    #[must_use]
    pub fn with_frame_of(self, surface: &Surface) -> Self {
        Self { earlier_reference: Some(Box::new(surface.metadata.reference.clone())), ..self }
    }
}

impl Surface {
    /// The corners of its triangles: the points, and those that fairing, breaklines and outlines have added. Where
    /// the surface touches itself at a point, two vertices stand at that place.
    pub fn vertices(&self) -> &[Point] {
        self.triangulation.points()
    }

    /// Its triangles, as indices into [`vertices`](Self::vertices), counter-clockwise from above.
    pub fn triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        self.triangulation.triangles().map(|t| self.triangulation.vertices(t).map(VertexId::index))
    }

    /// Its polynomials, one or three for each triangle. They are computed as they are asked for.
    pub fn patches(&self) -> impl Iterator<Item = BezierPatch> {
        let list = PatchList::of(self);
        self.triangulation.triangles().flat_map(move |t| {
            let triangle = t.index();
            if let Some(Displacement::AnyDegree(Patch(ordinates))) =
                self.spline().map(|_| self.piece(t).with_true_heights())
            {
                let corners = self.triangulation.plan(t);
                let degree = ordinates.degree();
                return vec![BezierPatch { triangle, corners, degree, ordinates }];
            }
            let placed = list.over(t).into_iter().map(|placed| BezierPatch {
                triangle,
                corners: placed.vertices.map(|n| list.vertex(n)),
                degree: 4,
                ordinates: placed.patch.ordinates().into(),
            });
            placed.collect()
        })
    }

    /// The inner edges across which the slope may jump, as indices into [`vertices`](Self::vertices).
    pub fn creases(&self) -> impl Iterator<Item = [usize; 2]> {
        self.crease_edges().map(|h| [self.triangulation.origin(h), self.triangulation.target(h)].map(VertexId::index))
    }

    /// For each separate piece, its outer ring and then a ring for each hole. A ring lists indices into
    /// [`vertices`](Self::vertices), does not repeat its first, and has the surface on its left.
    pub fn border(&self) -> Vec<Vec<Vec<usize>>> {
        let ring = |sides: &Vec<HalfEdgeId>| sides.iter().map(|&h| self.triangulation.origin(h).index()).collect();
        self.triangulation.connected_components().1.iter().map(|rings| rings.iter().map(ring).collect()).collect()
    }

    /// The unit of its coordinates, if that is known.
    pub fn unit(&self) -> Option<Unit> {
        self.metadata.reference.unit
    }

    /// The reference system of its coordinates, if that is known and has a code.
    pub fn crs(&self) -> Option<Crs> {
        self.metadata.reference.crs
    }

    /// Its area in plan.
    pub fn plan_area(&self) -> f64 {
        parallel::sum(self.triangulation.triangle_count(), |t| {
            self.triangulation.prefetch(TriangleId::new(t));
            self.triangulation.area(TriangleId::new(t))
        })
    }

    /// The exact volume between it and a level. What lies below the level counts as negative.
    pub fn net_volume(&self, level: f64) -> f64 {
        parallel::sum(self.triangulation.triangle_count(), |t| {
            let area = self.triangulation.area(TriangleId::new(t));
            let piece = self.piece(TriangleId::new(t));
            area * (piece.flat([1.0 / 3.0; 3]).z - level + piece.displacement.mean())
        })
    }
}
