//! The shapes of a drawing's model space, in world coordinates, with every block put where it is inserted.
//!
//! Each block that is used is first read once and measured. So a drawing that would unfold without end, or to more
//! than memory holds, is refused before anything is unfolded.

use super::axes::Axes;
use super::drawing::{Block, Drawing, LayerState};
use super::groups::{Parsed, Record};
use super::shape::{self, Shape};
use crate::base::wording::quoted;
use crate::geometry::Point;
use std::collections::HashMap;
use std::rc::Rc;

const DEEPEST_NESTING: usize = 64;
/// Of points and objects together, once unfolded.
const LARGEST_SIZE: usize = 20_000_000;

/// One shape, as the model space has it.
pub(super) struct Drawn<'a> {
    pub shape: Shape,
    pub layer: &'a str,
    pub is_visible: bool,
}

/// Hands each shape to `visit`, in the order of the file.
pub(super) fn walk(drawing: &Drawing, visit: &mut dyn FnMut(Drawn)) -> Parsed<()> {
    let model = Loader { drawing, blocks: HashMap::new(), open: Vec::new() }.load(&drawing.entities)?;
    model.unfold(&Axes::WORLD, None, true, visit);
    Ok(())
}

/// The entities of a block or of the model space, in its own coordinates.
#[derive(Default)]
struct Content {
    items: Vec<Item>,
    /// Points and objects, once unfolded.
    size: usize,
    /// How many levels of blocks are within it.
    depth: usize,
}

struct Item {
    layer: DrawingLayer,
    is_invisible: bool,
    body: Body,
}

struct DrawingLayer {
    name: String,
    state: LayerState,
}

enum Body {
    Shape(Shape),
    Insertion(Box<Insertion>),
}

/// Copies of a block in columns and rows; mostly just one.
struct Insertion {
    content: Rc<Content>,
    /// Of the first copy.
    axes: Axes,
    counts: [usize; 2],
    steps: [Point; 2],
}

impl Content {
    /// `host` is the layer of the insertion, which lends it to whatever is on layer 0.
    fn unfold(&self, axes: &Axes, host: Option<&DrawingLayer>, is_shown: bool, visit: &mut dyn FnMut(Drawn)) {
        for item in &self.items {
            let layer = host.filter(|_| item.layer.name == "0").unwrap_or(&item.layer);
            let is_shown = is_shown && !item.is_invisible && !layer.state.is_frozen;
            match &item.body {
                Body::Shape(shape) => {
                    let is_visible = is_shown && !layer.state.is_off;
                    visit(Drawn { shape: shape.placed(axes), layer: &layer.name, is_visible });
                }
                Body::Insertion(insertion) => {
                    let Insertion { content, axes: first, counts: [columns, rows], steps } = &**insertion;
                    for copy in 0..columns * rows {
                        let shift = steps[0] * (copy % columns) as f64 + steps[1] * (copy / columns) as f64;
                        let own = Axes { origin: first.origin + shift, ..*first };
                        content.unfold(&axes.nest(&own), Some(layer), is_shown, visit);
                    }
                }
            }
        }
    }
}

struct Loader<'a> {
    drawing: &'a Drawing<'a>,
    blocks: HashMap<String, Rc<Content>>,
    /// The blocks that are being read, the outermost first.
    open: Vec<String>,
}

impl Loader<'_> {
    fn load(&mut self, records: &[Record]) -> Parsed<Content> {
        let mut content = Content::default();
        for run in records.chunk_by(|_, next| next.kind() == b"VERTEX") {
            let (entity, followers) = (run[0], &run[1..]);
            if entity.kind() == b"VERTEX" || (!followers.is_empty() && entity.kind() != b"POLYLINE") {
                return Err(run[run.len() - 1].damaged("a vertex belongs to no polyline"));
            }
            let is_on_paper = self.open.is_empty() && entity.integer(67)? == 1;
            let body = match entity.kind() {
                _ if is_on_paper => None,
                b"INSERT" | b"MINSERT" => Some(self.insertion(entity)?),
                _ => Shape::of(entity, followers)?.map(Body::Shape),
            };
            let Some(body) = body else { continue };
            let size = match &body {
                Body::Shape(shape) => 1 + shape.size(),
                Body::Insertion(insertion) => {
                    content.depth = content.depth.max(1 + insertion.content.depth);
                    insertion.counts.into_iter().fold(1 + insertion.content.size, usize::saturating_mul)
                }
            };
            content.size = content.size.saturating_add(size);
            if content.size > LARGEST_SIZE {
                return Err(entity.fault(format!(
                    "the drawing unfolds to more than {LARGEST_SIZE} points and objects; export only what is needed"
                )));
            }
            let name = self.drawing.name(entity.text(8).unwrap_or(b"0"));
            let layer = DrawingLayer { state: self.drawing.layer(&name), name };
            content.items.push(Item { layer, is_invisible: entity.integer(60)? == 1, body });
        }
        Ok(content)
    }

    fn insertion(&mut self, entity: Record) -> Parsed<Body> {
        let name = self.drawing.name(entity.text(2).unwrap_or_default());
        let unread = |what: &str| Ok(Body::Shape(Shape::Unread(format!("{what} {}", quoted(name.as_bytes())))));
        let block = match self.drawing.block(&name) {
            None => return unread("missing block"),
            Some(block) if block.is_external => return unread("external reference"),
            Some(block) => block,
        };
        let turned = Axes::turned(shape::point(entity, 10)?, entity.number_or(50, 0.0)?);
        let grid = Axes::of_object(entity)?.nest(&turned);
        let scale = Point::new(entity.number_or(41, 1.0)?, entity.number_or(42, 1.0)?, entity.number_or(43, 1.0)?);
        let spacing = [entity.number_or(44, 0.0)?, entity.number_or(45, 0.0)?];
        let count =
            |code, spacing: f64| entity.integer(code).map(|n| if spacing == 0.0 { 1 } else { n.max(1) as usize });
        Ok(Body::Insertion(Box::new(Insertion {
            content: self.content(entity, &name, block)?,
            axes: grid.scaled(scale).moved(-block.base),
            counts: [count(70, spacing[0])?, count(71, spacing[1])?],
            steps: [grid.x * spacing[0], grid.y * spacing[1]],
        })))
    }

    /// A block's content, which is read when it is first inserted.
    fn content(&mut self, insertion: Record, name: &str, block: &Block) -> Parsed<Rc<Content>> {
        let key = name.to_uppercase();
        if self.open.contains(&key) {
            return Err(insertion.damaged(&format!("the block {} contains itself", quoted(name.as_bytes()))));
        }
        let known = self.blocks.get(&key).cloned();
        if self.open.len() + known.as_ref().map_or(0, |content| content.depth) >= DEEPEST_NESTING {
            return Err(insertion.fault(format!("blocks are nested more than {DEEPEST_NESTING} deep; explode them")));
        }
        if let Some(content) = known {
            return Ok(content);
        }
        self.open.push(key.clone());
        let content = Rc::new(self.load(&block.records)?);
        self.open.pop();
        self.blocks.insert(key, content.clone());
        Ok(content)
    }
}
