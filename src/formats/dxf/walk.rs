//! The shapes of a drawing's model space, in world coordinates, with every block put where it is inserted.
//!
//! A drawing that would unfold to more than memory holds is refused before anything is unfolded.

use super::axes::Axes;
use super::content::{Body, Content, Insertion, Item, LARGEST_SIZE, too_large};
use super::drawing::DrawingLayer;
use super::groups::{Parsed, Record};
use super::shape::Shape;
use super::symbol::Symbols;
use crate::geometry::{Point, Xy};

/// One thing, as the model space has it.
pub(super) struct Drawn<'a> {
    pub entity: Record<'a>,
    pub layer: &'a DrawingLayer,
    pub thing: Thing<'a>,
}

pub(super) enum Thing<'a> {
    Shape(Shape),
    /// The point that a symbol marks.
    Symbol(Point, &'a Insertion<'a>),
    /// A block that CAD shows only in part. All of its content follows.
    Clipped(&'a Content<'a>),
}

type Visit<'v, 'a> = &'v mut dyn FnMut(Drawn<'a>) -> Parsed<()>;

/// Hands each thing to `visit`, in the order of the file. Without `symbols`, every block is unfolded.
pub(super) fn walk<'a>(model: &'a Content<'a>, symbols: Option<&Symbols>, visit: Visit<'_, 'a>) -> Parsed<()> {
    let top = BlockPlacement { axes: Axes::WORLD, host: None, frozen: None, is_in_symbol: false };
    if model.size > LARGEST_SIZE {
        Walk { symbols, visit: None, size: 0 }.unfold(model, &top)?;
    }
    Walk { symbols, visit: Some(visit), size: 0 }.unfold(model, &top)
}

/// Where a block is put.
#[derive(Clone, Copy)]
struct BlockPlacement<'a> {
    axes: Axes,
    /// The layer of the insertion, which lends it to whatever is on layer 0.
    host: Option<&'a DrawingLayer>,
    /// The layer of a frozen insertion. All that is within it counts as being there, and so is hidden with it.
    frozen: Option<&'a DrawingLayer>,
    /// Only what cannot be read is handed on, since that may be more than a symbol's strokes.
    is_in_symbol: bool,
}

struct Walk<'v, 'a> {
    symbols: Option<&'v Symbols>,
    /// Without one, the walk only measures.
    visit: Option<Visit<'v, 'a>>,
    /// The points and objects so far.
    size: usize,
}

impl<'a> Walk<'_, 'a> {
    fn unfold(&mut self, content: &'a Content<'a>, setting: &BlockPlacement<'a>) -> Parsed<()> {
        for item in &content.items {
            let layer = setting.frozen.or(setting.host.filter(|_| item.layer.name == "0")).unwrap_or(&item.layer);
            match &item.body {
                Body::Shape(shape) => {
                    self.grow(item, 1 + shape.size())?;
                    if !setting.is_in_symbol || matches!(shape, Shape::Unread(_)) {
                        self.hand_on(item, layer, || Thing::Shape(shape.placed(&setting.axes)))?;
                    }
                }
                Body::Insertion(insertion) => {
                    let (host, frozen) = (Some(layer), layer.is_frozen.then_some(layer));
                    self.insert(item, insertion, layer, &BlockPlacement { host, frozen, ..*setting })?;
                }
            }
        }
        Ok(())
    }

    /// Puts each copy of a block in place: as its content, or as the point that it marks.
    fn insert(
        &mut self,
        item: &'a Item<'a>,
        insertion: &'a Insertion<'a>,
        layer: &'a DrawingLayer,
        around: &BlockPlacement<'a>,
    ) -> Parsed<()> {
        let block = &*insertion.content;
        if self.symbols.is_none() && self.visit.is_none() {
            return self.grow(item, insertion.copies().saturating_mul(block.size.saturating_add(1)));
        }
        self.grow(item, insertion.copies())?;
        for copy in 0..insertion.copies() {
            let axes = around.axes.nest(&insertion.copy(copy));
            let is_symbol = self.symbols.is_some_and(|symbols| symbols.include(block, &axes));
            // Labels and proxies are often wrapped in a block that is inserted at the origin.
            let is_wrapper = block.sketch.is_blank() && axes.origin.xy() == Xy::ZERO && insertion.attributes.is_empty();
            if is_symbol && !is_wrapper && !around.is_in_symbol {
                self.hand_on(item, layer, || {
                    Thing::Symbol(axes.origin + axes.z * block.sketch.lift(block.base), insertion)
                })?;
            }
            if insertion.is_clipped && !is_symbol && !around.is_in_symbol && !block.sketch.is_blank() {
                self.hand_on(item, layer, || Thing::Clipped(block))?;
            }
            if !is_symbol || block.sketch.has_unread && !block.is_inserted_often() {
                let is_in_symbol = around.is_in_symbol || is_symbol;
                self.unfold(block, &BlockPlacement { axes: axes.moved(-block.base), is_in_symbol, ..*around })?;
            }
        }
        Ok(())
    }

    fn grow(&mut self, item: &Item, by: usize) -> Parsed<()> {
        self.size = self.size.saturating_add(by);
        if self.size > LARGEST_SIZE { Err(item.entity.fault(too_large())) } else { Ok(()) }
    }

    fn hand_on(&mut self, item: &Item<'a>, layer: &'a DrawingLayer, thing: impl FnOnce() -> Thing<'a>) -> Parsed<()> {
        self.visit.as_mut().map_or(Ok(()), |visit| visit(Drawn { entity: item.entity, layer, thing: thing() }))
    }
}
