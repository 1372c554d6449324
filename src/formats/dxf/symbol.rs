//! Whether a block is a symbol, which marks one surveyed point, or a drawing whose own content is the ground.
//!
//! The format does not say. A symbol is drawn about its base point, is small beside the site, and is mostly inserted many
//! times. A drawing may lie far from its base point, has points at several heights, or covers much of the site.

use super::attributes::HeightSource;
use super::axes::Axes;
use super::content::{Body, Content, Insertion};
use super::shape::Shape;
use crate::geometry::{Bounds, Point};

/// A block that is inserted this often is a symbol, whatever its size.
const OFTEN: usize = 3;
/// This many points can hold a surface.
const SEVERAL: usize = 3;
/// A symbol with heights of its own, such as a tree, is no wider than this share of the drawing...
const SHARE_OF_DRAWING: f64 = 0.2;
/// ...nor than this, in metres.
const WIDEST_SYMBOL: f64 = 50.0;
/// A flat one can hide no ground, and may be as wide as this share.
const FLAT_SHARE_OF_DRAWING: f64 = 0.6;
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

/// What a block holds, in brief.
#[derive(Default)]
pub(super) struct Sketch {
    all: Reach,
    /// Of its POINTs and the points that its symbols mark.
    marks: Reach,
    mark_count: usize,
    has_faces: bool,
    pub has_unread: bool,
}

impl Sketch {
    pub fn add(&mut self, body: &Body) {
        match body {
            Body::Insertion(insertion) => self.add_insertion(insertion),
            Body::Shape(shape) => {
                shape.runs().into_iter().flatten().for_each(|&point| self.all.add(point));
                self.has_faces |= matches!(shape, Shape::Faces(_));
                self.has_unread |= matches!(shape, Shape::Unread(_));
                if let Shape::Point(point) = shape {
                    self.marks.add(*point);
                    self.mark_count = self.mark_count.saturating_add(1);
                }
            }
        }
    }

    fn add_insertion(&mut self, insertion: &Insertion) {
        let (block, inner) = (&insertion.content, &insertion.content.sketch);
        let is_drawing = block.is_surely_a_drawing();
        for copy in [0, insertion.copies() - 1].map(|n| insertion.copy(n)) {
            let axes = copy.moved(-block.base);
            self.all.add_placed(inner.all, &axes);
            if is_drawing {
                self.marks.add_placed(inner.marks, &axes);
            } else {
                let label = HeightSource::Usual.height(&insertion.attributes, copy.origin.z);
                self.marks.add(
                    label.filter(|it| !it.height.is_nan()).map_or(copy.origin, |it| copy.origin.xy().at(it.height)),
                );
                self.all.add(copy.origin);
            }
        }
        let marks = insertion.copies().saturating_mul(if is_drawing { inner.mark_count } else { 1 });
        self.mark_count = self.mark_count.saturating_add(marks);
        self.has_faces |= inner.has_faces;
        self.has_unread |= inner.has_unread;
    }

    fn has_several_marks(&self) -> bool {
        self.mark_count >= SEVERAL && self.marks.width() > 0.0
    }
}

impl Content<'_> {
    /// Whether it is a drawing wherever it is inserted: it lies far from its base point, or has points at several heights.
    fn is_surely_a_drawing(&self) -> bool {
        let is_far = |Bounds { min, max }| {
            let gap = [min - self.base, self.base - max].into_iter().fold(0.0, |gap: f64, by| gap.max(by.x).max(by.y));
            gap > NEAR.max(2.0 * self.sketch.all.width())
        };
        let has_relief = self.sketch.marks.0.is_some_and(|marks| marks.height_range() > 0.0);
        self.is_external || self.sketch.all.0.is_some_and(is_far) || has_relief && self.sketch.has_several_marks()
    }

    /// Whether it holds what could be ground: faces, several points, or anything above or below its base point.
    pub fn may_hold_ground(&self) -> bool {
        let is_raised = self.sketch.all.0.is_some_and(|all| all.min.z != self.base.z || all.max.z != self.base.z);
        self.sketch.has_faces || self.sketch.has_several_marks() || is_raised
    }

    pub fn is_inserted_often(&self) -> bool {
        self.uses.get() >= OFTEN
    }

    /// Whether it draws nothing that has a place, as a block of text does.
    pub fn is_blank(&self) -> bool {
        self.sketch.all.0.is_none()
    }

    /// How far above its base point a symbol marks the ground: at its one POINT, if that is right above or below.
    pub fn lift(&self) -> f64 {
        let mark = self.sketch.marks.0.filter(|marks| marks.min == marks.max && marks.min.xy() == self.base.xy());
        mark.map_or(0.0, |mark| mark.min.z - self.base.z)
    }
}

/// How wide the symbols of one drawing can be.
pub(super) struct Symbols {
    widest: f64,
    widest_flat: f64,
}

impl Symbols {
    /// `unit` is in metres.
    pub fn of(model: &Content, unit: Option<f64>) -> Self {
        let width = model.sketch.all.width();
        let widest = (SHARE_OF_DRAWING * width).min(WIDEST_SYMBOL / unit.unwrap_or(1.0).min(1.0));
        Self { widest, widest_flat: FLAT_SHARE_OF_DRAWING * width }
    }

    /// Whether a block that is put in these axes of the model space is one.
    pub fn include(&self, block: &Content, axes: &Axes) -> bool {
        let width = block.sketch.all.width() * axes.x.xy().length().max(axes.y.xy().length());
        let is_small = width <= if block.may_hold_ground() { self.widest } else { self.widest_flat };
        !block.is_surely_a_drawing() && (block.is_inserted_often() || is_small)
    }
}
