//! What a block holds, in brief: enough to judge it without exploding it. `base` is always the block's base point.

use crate::formats::dxf::entities::{Geometry, Transform};
use crate::geometry::{Bounds, Point};

/// This many points can hold a surface.
const MIN_SURFACE_POINTS: usize = 3;
/// A symbol's base point is within twice its width of it, or within this many units.
const MAX_BASE_OFFSET: f64 = 10.0;

/// The bounding box of some points, of which there may be none.
#[derive(Clone, Copy, Default)]
struct Extents(Option<Bounds>);

impl Extents {
    fn add(&mut self, point: Point) {
        let own = Bounds { min: point, max: point };
        self.0 = Some(self.0.map_or(own, |bounds| bounds.union(own)));
    }

    fn add_transformed(&mut self, other: Self, transform: &Transform) {
        let Some(Bounds { min, max }) = other.0 else { return };
        for corner in 0..8 {
            let end = |bit: u8| if corner & bit == 0 { min } else { max };
            self.add(transform.apply(Point::new(end(1).x, end(2).y, end(4).z)));
        }
    }

    fn width(self) -> f64 {
        self.0.map_or(0.0, |bounds| bounds.plan_extent())
    }
}

#[derive(Default)]
pub(crate) struct BlockSummary {
    /// The extents of all its geometry.
    geometry: Extents,
    /// The extents of its POINTs and the points that its symbols mark.
    marks: Extents,
    mark_count: usize,
    has_faces: bool,
    /// It has an entity that could be ground, but cannot be read.
    pub has_unread: bool,
    /// Its entities are in another file.
    pub is_external: bool,
}

impl BlockSummary {
    pub fn add_geometry(&mut self, geometry: &Geometry) {
        for &point in geometry.runs().into_iter().flatten() {
            self.geometry.add(point);
        }
        self.has_faces |= matches!(geometry, Geometry::Faces(_));
        self.has_unread |= matches!(geometry, Geometry::Unread(_));
        if let Geometry::Point(point) = geometry {
            self.add_mark(*point);
        }
    }

    /// Adds a block that is inserted at the origin of `transform`. If it may be a symbol, it marks that place at
    /// `height`.
    pub fn add_block(&mut self, block: &Self, base: Point, transform: &Transform, height: f64) {
        let transformed = transform.with_origin_at(-base);
        self.geometry.add_transformed(block.geometry, &transformed);
        self.has_faces |= block.has_faces;
        self.has_unread |= block.has_unread;
        if block.is_surely_a_drawing(base) {
            self.marks.add_transformed(block.marks, &transformed);
            self.mark_count = self.mark_count.saturating_add(block.mark_count);
        } else {
            self.geometry.add(transform.origin);
            self.add_mark(transform.origin.xy().with_z(height));
        }
    }

    fn add_mark(&mut self, point: Point) {
        self.marks.add(point);
        self.mark_count = self.mark_count.saturating_add(1);
    }

    pub fn width(&self) -> f64 {
        self.geometry.width()
    }

    /// Whether it draws nothing that has a place, as a block of text does.
    pub fn has_no_geometry(&self) -> bool {
        self.geometry.0.is_none()
    }

    fn has_several_marks(&self) -> bool {
        self.mark_count >= MIN_SURFACE_POINTS && self.marks.width() > 0.0
    }

    /// Whether it is a drawing wherever it is inserted: it lies far from its base point, or has points at several
    /// heights.
    pub fn is_surely_a_drawing(&self, base: Point) -> bool {
        let is_far = |Bounds { min, max }| {
            let distance =
                [min - base, base - max].into_iter().fold(0.0, |distance: f64, by| distance.max(by.x).max(by.y));
            distance > MAX_BASE_OFFSET.max(2.0 * self.width())
        };
        let has_relief = self.marks.0.is_some_and(|marks| marks.height_range() > 0.0);
        self.is_external || self.geometry.0.is_some_and(is_far) || has_relief && self.has_several_marks()
    }

    /// Whether it holds what could be ground: faces, several points, or anything above or below its base point.
    pub fn may_hold_ground(&self, base: Point) -> bool {
        let is_raised = self.geometry.0.is_some_and(|geometry| geometry.min.z != base.z || geometry.max.z != base.z);
        self.has_faces || self.has_several_marks() || is_raised
    }

    /// How far above its base point a symbol marks the ground: at its one POINT, if that is right above or below.
    pub fn mark_height(&self, base: Point) -> f64 {
        let mark = self.marks.0.filter(|marks| marks.min == marks.max && marks.min.xy() == base.xy());
        mark.map_or(0.0, |mark| mark.min.z - base.z)
    }
}
