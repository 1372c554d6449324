//! The entities of the model space and of each block that it uses, each read once, in its own coordinates.

use super::attributes::{Attribute, HeightSource};
use super::axes::Axes;
use super::drawing::{Block, Drawing, DrawingLayer};
use super::groups::{Parsed, Record};
use super::shape::{self, Shape};
use super::sketch::Sketch;
use crate::base::wording::quoted;
use crate::geometry::Point;
use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

/// A block that is inserted this often is no drawing of the site.
const OFTEN: usize = 3;
const DEEPEST_NESTING: usize = 64;
/// Of points and objects together, once unfolded.
pub(super) const LARGEST_SIZE: usize = 20_000_000;

pub(super) fn too_large() -> String {
    format!("the drawing unfolds to more than {LARGEST_SIZE} points and objects; export only what is needed")
}

/// The entities of a block or of the model space.
#[derive(Default)]
pub(super) struct Content<'a> {
    /// A block's name.
    pub name: String,
    /// The point of a block that is put at the insertion point.
    pub base: Point,
    pub items: Vec<Item<'a>>,
    /// Points and objects, once unfolded.
    pub size: usize,
    pub sketch: Sketch,
    /// How often it is inserted.
    uses: Cell<usize>,
    /// How many levels of blocks are within it.
    depth: usize,
}

impl<'a> Content<'a> {
    pub fn is_inserted_often(&self) -> bool {
        self.uses.get() >= OFTEN
    }

    /// Stands in for a block that the file does not hold.
    fn absent(entity: Record<'a>, name: &str, is_external: bool) -> Rc<Self> {
        let what = if is_external { "external reference" } else { "missing block" };
        let body = Body::Shape(Shape::Unread(format!("{what} {}", quoted(name.as_bytes()))));
        let mut content = Self { name: name.into(), size: 1, ..Self::default() };
        body.add_to(&mut content.sketch);
        content.sketch.is_external = is_external;
        let layer = Rc::new(DrawingLayer { name: "0".into(), ..DrawingLayer::default() });
        content.items.push(Item { entity, layer, body });
        Rc::new(content)
    }
}

pub(super) struct Item<'a> {
    pub entity: Record<'a>,
    pub layer: Rc<DrawingLayer>,
    pub body: Body<'a>,
}

pub(super) enum Body<'a> {
    Shape(Shape),
    Insertion(Box<Insertion<'a>>),
}

impl Body<'_> {
    fn add_to(&self, sketch: &mut Sketch) {
        match self {
            Self::Shape(shape) => sketch.add_shape(shape),
            Self::Insertion(insertion) => {
                let (block, last) = (&insertion.content, insertion.copies() - 1);
                // The copies at the two ends stand for all.
                for axes in [0].into_iter().chain((last > 0).then_some(last)).map(|n| insertion.copy(n)) {
                    let label = HeightSource::Usual.height(&insertion.attributes, axes.origin.z);
                    let height = label.map(|label| label.height).filter(|height| !height.is_nan());
                    sketch.add_block(&block.sketch, block.base, &axes, height.unwrap_or(axes.origin.z));
                }
            }
        }
    }
}

/// Copies of a block in columns and rows; mostly just one.
pub(super) struct Insertion<'a> {
    pub content: Rc<Content<'a>>,
    pub attributes: Vec<Attribute>,
    /// CAD shows only a part of it.
    pub is_clipped: bool,
    /// Of the first copy, with the origin at the insertion point.
    axes: Axes,
    counts: [usize; 2],
    steps: [Point; 2],
}

impl Insertion<'_> {
    pub fn copies(&self) -> usize {
        self.counts[0].saturating_mul(self.counts[1])
    }

    /// The axes of one copy, with the origin at its insertion point.
    pub fn copy(&self, n: usize) -> Axes {
        let shift = self.steps[0] * (n % self.counts[0]) as f64 + self.steps[1] * (n / self.counts[0]) as f64;
        Axes { origin: self.axes.origin + shift, ..self.axes }
    }
}

/// The model space. Hatches and other fills are left out unless `with_fills`.
pub(super) fn load<'a>(drawing: &'a Drawing<'a>, with_fills: bool) -> Parsed<Content<'a>> {
    let (blocks, layers) = (HashMap::new(), HashMap::new());
    Loader { drawing, with_fills, blocks, layers, open: Vec::new(), loaded: 0 }.load(&drawing.entities)
}

struct Loader<'a> {
    drawing: &'a Drawing<'a>,
    with_fills: bool,
    /// These two are filed in upper case.
    blocks: HashMap<String, Rc<Content<'a>>>,
    layers: HashMap<String, Rc<DrawingLayer>>,
    /// The blocks that are being read, the outermost first.
    open: Vec<String>,
    /// The points and objects of all that has been read.
    loaded: usize,
}

impl<'a> Loader<'a> {
    fn load(&mut self, records: &[Record<'a>]) -> Parsed<Content<'a>> {
        let mut content = Content::default();
        for run in records.chunk_by(|_, next| matches!(next.kind(), b"VERTEX" | b"ATTRIB")) {
            let (entity, followers) = (run[0], &run[1..]);
            if let Some(stray) = run.iter().find(|it| it.kind() == b"VERTEX" && entity.kind() != b"POLYLINE") {
                return Err(stray.damaged("a vertex belongs to no polyline"));
            }
            let is_on_paper = self.open.is_empty() && entity.integer(67)? == 1;
            let is_invisible = entity.integer(60)? == 1;
            let body = match entity.kind() {
                _ if is_on_paper || is_invisible || !self.with_fills && shape::is_fill(entity) => None,
                b"INSERT" | b"MINSERT" => Some(Body::Insertion(Box::new(self.insertion(entity, followers)?))),
                _ => Shape::of(entity, followers)?.map(Body::Shape),
            };
            let Some(body) = body else { continue };
            let size = match &body {
                Body::Shape(shape) => {
                    self.loaded += 1 + shape.size();
                    1 + shape.size()
                }
                Body::Insertion(insertion) => {
                    content.depth = content.depth.max(1 + insertion.content.depth);
                    insertion.copies().saturating_mul(insertion.content.size.saturating_add(1))
                }
            };
            if self.loaded > LARGEST_SIZE {
                return Err(entity.fault(too_large()));
            }
            content.size = content.size.saturating_add(size);
            body.add_to(&mut content.sketch);
            content.items.push(Item { entity, layer: self.layer(entity), body });
        }
        Ok(content)
    }

    /// An entity's layer, under the one spelling that all its entities share.
    fn layer(&mut self, entity: Record) -> Rc<DrawingLayer> {
        let name = self.drawing.name(entity.text(8).filter(|name| !name.is_empty()).unwrap_or(b"0"));
        self.layers.entry(name.to_uppercase()).or_insert_with(|| Rc::new(self.drawing.layer(&name))).clone()
    }

    fn insertion(&mut self, entity: Record<'a>, attributes: &[Record]) -> Parsed<Insertion<'a>> {
        let turned = Axes::turned(entity.place(10)?, entity.number_or(50, 0.0)?);
        let grid = Axes::of_object(entity)?.nest(&turned);
        let scale = Point::new(entity.number_or(41, 1.0)?, entity.number_or(42, 1.0)?, entity.number_or(43, 1.0)?);
        let spacing = [entity.number_or(44, 0.0)?, entity.number_or(45, 0.0)?];
        let count =
            |code, spacing: f64| entity.integer(code).map(|n| if spacing == 0.0 { 1 } else { n.max(1) as usize });
        let name = self.drawing.name(entity.text(2).unwrap_or_default());
        let content = match self.drawing.block(&name) {
            None => Content::absent(entity, &name, false),
            Some(block) if block.is_external => Content::absent(entity, &name, true),
            Some(block) => self.content(entity, &name, block)?,
        };
        let insertion = Insertion {
            content,
            attributes: attributes.iter().map(|&record| Attribute::of(record, self.drawing)).collect(),
            is_clipped: self.drawing.is_clipped(entity),
            axes: grid.scaled(scale),
            counts: [count(70, spacing[0])?, count(71, spacing[1])?],
            steps: [grid.x * spacing[0], grid.y * spacing[1]],
        };
        insertion.content.uses.update(|uses| uses.saturating_add(insertion.copies()));
        Ok(insertion)
    }

    /// A block's content, which is read when it is first inserted.
    fn content(&mut self, insertion: Record, name: &str, block: &Block<'a>) -> Parsed<Rc<Content<'a>>> {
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
        let content = Rc::new(Content { name: name.into(), base: block.base, ..self.load(&block.records)? });
        self.open.pop();
        self.blocks.insert(key, content.clone());
        Ok(content)
    }
}
