//! What a block holds, in brief: enough to judge it without unfolding it. `base` is always the block's base point.

use super::axes::Axes;
use super::shape::Shape;
use crate::geometry::{Bounds, Point};

/// This many points can hold a surface.
const SEVERAL: usize = 3;
/// A symbol's base point is within twice its width of it, or within this many units.
const NEAR: f64 = 10.0;

/// The box around some points, of which there may be none.
#[derive(Clone, Copy, Default)]
struct Reach(Option<Bounds>);

impl Reach {
    fn add(&mut self, point: Point) {
        let own = Bounds { min: point, max: point };
        self.0 = Some(self.0.map_or(own, |bounds| bounds.join(own)));
    }

    fn add_placed(&mut self, other: Self, axes: &Axes) {
        let Some(Bounds { min, max }) = other.0 else { return };
        for corner in 0..8 {
            let end = |bit: u8| if corner & bit == 0 { min } else { max };
            self.add(axes.place(Point::new(end(1).x, end(2).y, end(4).z)));
        }
    }

    fn width(self) -> f64 {
        self.0.map_or(0.0, |bounds| bounds.plan_extent())
    }
}

#[derive(Default)]
pub(super) struct Sketch {
    all: Reach,
    /// Of its POINTs and the points that its symbols mark.
    marks: Reach,
    mark_count: usize,
    has_faces: bool,
    pub has_unread: bool,
    /// Its entities are in another file.
    pub is_external: bool,
}

impl Sketch {
    pub fn add_shape(&mut self, shape: &Shape) {
        shape.runs().into_iter().flatten().for_each(|&point| self.all.add(point));
        self.has_faces |= matches!(shape, Shape::Faces(_));
        self.has_unread |= matches!(shape, Shape::Unread(_));
        if let Shape::Point(point) = shape {
            self.add_mark(*point);
        }
    }

    /// Adds a block that is inserted at the origin of `axes`. If it may be a symbol, it marks that place at `height`.
    pub fn add_block(&mut self, block: &Self, base: Point, axes: &Axes, height: f64) {
        let placed = axes.moved(-base);
        self.all.add_placed(block.all, &placed);
        self.has_faces |= block.has_faces;
        self.has_unread |= block.has_unread;
        if block.is_surely_a_drawing(base) {
            self.marks.add_placed(block.marks, &placed);
            self.mark_count = self.mark_count.saturating_add(block.mark_count);
        } else {
            self.all.add(axes.origin);
            self.add_mark(axes.origin.xy().at(height));
        }
    }

    fn add_mark(&mut self, point: Point) {
        self.marks.add(point);
        self.mark_count = self.mark_count.saturating_add(1);
    }

    pub fn width(&self) -> f64 {
        self.all.width()
    }

    /// Whether it draws nothing that has a place, as a block of text does.
    pub fn is_blank(&self) -> bool {
        self.all.0.is_none()
    }

    fn has_several_marks(&self) -> bool {
        self.mark_count >= SEVERAL && self.marks.width() > 0.0
    }

    /// Whether it is a drawing wherever it is inserted: it lies far from its base point, or has points at several heights.
    pub fn is_surely_a_drawing(&self, base: Point) -> bool {
        let is_far = |Bounds { min, max }| {
            let gap = [min - base, base - max].into_iter().fold(0.0, |gap: f64, by| gap.max(by.x).max(by.y));
            gap > NEAR.max(2.0 * self.width())
        };
        let has_relief = self.marks.0.is_some_and(|marks| marks.height_range() > 0.0);
        self.is_external || self.all.0.is_some_and(is_far) || has_relief && self.has_several_marks()
    }

    /// Whether it holds what could be ground: faces, several points, or anything above or below its base point.
    pub fn may_hold_ground(&self, base: Point) -> bool {
        let is_raised = self.all.0.is_some_and(|all| all.min.z != base.z || all.max.z != base.z);
        self.has_faces || self.has_several_marks() || is_raised
    }

    /// How far above its base point a symbol marks the ground: at its one POINT, if that is right above or below.
    pub fn lift(&self, base: Point) -> f64 {
        let mark = self.marks.0.filter(|marks| marks.min == marks.max && marks.min.xy() == base.xy());
        mark.map_or(0.0, |mark| mark.min.z - base.z)
    }
}
