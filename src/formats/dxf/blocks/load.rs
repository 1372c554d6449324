//! The entities of the model space and of each block that it uses, each read once, in its own coordinates.

use super::attributes::{Attribute, HeightSource};
use super::summary::BlockSummary;
use crate::base::wording::quoted;
use crate::formats::dxf::entities::{Geometry, Transform, is_fill};
use crate::formats::dxf::parse::{Drawing, DrawingLayer, ParseResult, RawBlock, Record};
use crate::geometry::Point;
use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

/// A block that is inserted this often is a symbol, and no drawing of the site.
const MIN_SYMBOL_INSERTS: usize = 3;
const MAX_NESTING: usize = 64;
/// The most points and entities together, once all blocks are exploded.
pub(crate) const MAX_EXPLODED_SIZE: usize = 20_000_000;

pub(crate) fn too_large() -> String {
    format!("the drawing unfolds to more than {MAX_EXPLODED_SIZE} points and objects; export only what is needed")
}

/// The entities of a block or of the model space.
#[derive(Default)]
pub(crate) struct Block<'a> {
    /// A block's name.
    pub name: String,
    /// The point of a block that is put at the insertion point.
    pub base: Point,
    pub entities: Vec<Entity<'a>>,
    /// Its count of points and entities, once exploded.
    pub size: usize,
    pub summary: BlockSummary,
    /// How often it is inserted.
    insert_count: Cell<usize>,
    /// How many levels of blocks are within it.
    depth: usize,
}

impl<'a> Block<'a> {
    pub fn is_inserted_often(&self) -> bool {
        self.insert_count.get() >= MIN_SYMBOL_INSERTS
    }

    /// Stands in for a block that the file does not hold.
    fn placeholder(entity: Record<'a>, name: &str, is_external: bool) -> Rc<Self> {
        let what = if is_external { "external reference" } else { "missing block" };
        let data = EntityData::Geometry(Geometry::Unread(format!("{what} {}", quoted(name.as_bytes()))));
        let mut block = Self { name: name.into(), size: 1, ..Self::default() };
        data.add_to(&mut block.summary);
        block.summary.is_external = is_external;
        let layer = Rc::new(DrawingLayer { name: "0".into(), ..DrawingLayer::default() });
        block.entities.push(Entity { record: entity, layer, data });
        Rc::new(block)
    }
}

/// An entity that is drawn, with the record that it came from.
pub(crate) struct Entity<'a> {
    pub record: Record<'a>,
    pub layer: Rc<DrawingLayer>,
    pub data: EntityData<'a>,
}

pub(crate) enum EntityData<'a> {
    Geometry(Geometry),
    Insert(Box<Insert<'a>>),
}

impl EntityData<'_> {
    fn add_to(&self, summary: &mut BlockSummary) {
        match self {
            Self::Geometry(geometry) => summary.add_geometry(geometry),
            Self::Insert(insert) => {
                let block = &insert.block;
                let last = insert.copies() - 1;
                // The copies at the two ends stand for all.
                for transform in [0].into_iter().chain((last > 0).then_some(last)).map(|n| insert.copy(n)) {
                    let label = HeightSource::Usual.height(&insert.attributes, transform.origin.z);
                    let height = label.map(|label| label.height).filter(|height| !height.is_nan());
                    summary.add_block(&block.summary, block.base, &transform, height.unwrap_or(transform.origin.z));
                }
            }
        }
    }
}

/// An INSERT or MINSERT: copies of a block in columns and rows, mostly just one.
pub(crate) struct Insert<'a> {
    pub block: Rc<Block<'a>>,
    pub attributes: Vec<Attribute>,
    /// CAD shows only a part of it.
    pub is_clipped: bool,
    /// The transform of the first copy, with the origin at the insertion point.
    transform: Transform,
    /// Of columns, and of rows.
    counts: [usize; 2],
    /// From one column to the next, and from one row to the next.
    steps: [Point; 2],
}

impl Insert<'_> {
    pub fn copies(&self) -> usize {
        self.counts[0].saturating_mul(self.counts[1])
    }

    /// The transform of one copy, with the origin at its insertion point.
    pub fn copy(&self, n: usize) -> Transform {
        let shift = self.steps[0] * (n % self.counts[0]) as f64 + self.steps[1] * (n / self.counts[0]) as f64;
        Transform { origin: self.transform.origin + shift, ..self.transform }
    }
}

/// The model space. Hatches and other fills are left out unless `with_fills`.
pub(crate) fn load_model_space<'a>(drawing: &'a Drawing<'a>, with_fills: bool) -> ParseResult<Block<'a>> {
    let (blocks, layers) = (HashMap::new(), HashMap::new());
    Loader { drawing, with_fills, blocks, layers, open_blocks: Vec::new(), loaded_size: 0 }
        .load_entities(&drawing.entities)
}

struct Loader<'a> {
    drawing: &'a Drawing<'a>,
    with_fills: bool,
    /// These two are keyed by the name in upper case.
    blocks: HashMap<String, Rc<Block<'a>>>,
    layers: HashMap<String, Rc<DrawingLayer>>,
    /// The blocks that are being read, the outermost first.
    open_blocks: Vec<String>,
    /// The points and entities of all that has been read.
    loaded_size: usize,
}

impl<'a> Loader<'a> {
    fn load_entities(&mut self, records: &[Record<'a>]) -> ParseResult<Block<'a>> {
        let mut block = Block::default();
        for run in records.chunk_by(|_, next| matches!(next.type_name(), b"VERTEX" | b"ATTRIB")) {
            // The VERTEX records of a polyline, and the ATTRIB records of an insert, follow it.
            let (entity, followers) = (run[0], &run[1..]);
            if let Some(orphan) =
                run.iter().find(|record| record.type_name() == b"VERTEX" && entity.type_name() != b"POLYLINE")
            {
                return Err(orphan.damaged("a vertex belongs to no polyline"));
            }
            let is_in_paper_space = self.open_blocks.is_empty() && entity.integer(67)? == 1;
            let is_invisible = entity.integer(60)? == 1;
            let data = match entity.type_name() {
                _ if is_in_paper_space || is_invisible || !self.with_fills && is_fill(entity) => None,
                b"INSERT" | b"MINSERT" => Some(EntityData::Insert(Box::new(self.insert(entity, followers)?))),
                _ => Geometry::of(entity, followers)?.map(EntityData::Geometry),
            };
            let Some(data) = data else { continue };
            let size = match &data {
                EntityData::Geometry(geometry) => {
                    self.loaded_size += 1 + geometry.size();
                    1 + geometry.size()
                }
                EntityData::Insert(insert) => {
                    block.depth = block.depth.max(1 + insert.block.depth);
                    insert.copies().saturating_mul(insert.block.size.saturating_add(1))
                }
            };
            if self.loaded_size > MAX_EXPLODED_SIZE {
                return Err(entity.error(too_large()));
            }
            block.size = block.size.saturating_add(size);
            data.add_to(&mut block.summary);
            block.entities.push(Entity { record: entity, layer: self.layer(entity), data });
        }
        Ok(block)
    }

    /// An entity's layer, under the one spelling that all its entities share.
    fn layer(&mut self, entity: Record) -> Rc<DrawingLayer> {
        let name = self.drawing.name(entity.text(8).filter(|name| !name.is_empty()).unwrap_or(b"0"));
        self.layers.entry(name.to_uppercase()).or_insert_with(|| Rc::new(self.drawing.layer(&name))).clone()
    }

    fn insert(&mut self, entity: Record<'a>, attributes: &[Record]) -> ParseResult<Insert<'a>> {
        let rotation = Transform::rotation(entity.point_with_elevation(10)?, entity.number_or(50, 0.0)?);
        // The rows and columns are rotated with the block, but not scaled.
        let grid = Transform::from_ocs(entity)?.compose(&rotation);
        let scale = Point::new(entity.number_or(41, 1.0)?, entity.number_or(42, 1.0)?, entity.number_or(43, 1.0)?);
        let spacing = [entity.number_or(44, 0.0)?, entity.number_or(45, 0.0)?];
        // Without spacing, all copies would lie on top of each other.
        let count =
            |code, spacing: f64| entity.integer(code).map(|n| if spacing == 0.0 { 1 } else { n.max(1) as usize });
        let name = self.drawing.name(entity.text(2).unwrap_or_default());
        let block = match self.drawing.block(&name) {
            None => Block::placeholder(entity, &name, false),
            Some(block) if block.is_external => Block::placeholder(entity, &name, true),
            Some(block) => self.block(entity, &name, block)?,
        };
        let insert = Insert {
            block,
            attributes: attributes.iter().map(|&record| Attribute::of(record, self.drawing)).collect(),
            is_clipped: self.drawing.is_clipped(entity),
            transform: grid.scaled(scale),
            counts: [count(70, spacing[0])?, count(71, spacing[1])?],
            steps: [grid.x * spacing[0], grid.y * spacing[1]],
        };
        insert.block.insert_count.update(|count| count.saturating_add(insert.copies()));
        Ok(insert)
    }

    /// A block, which is read when it is first inserted.
    fn block(&mut self, insert: Record, name: &str, raw: &RawBlock<'a>) -> ParseResult<Rc<Block<'a>>> {
        let key = name.to_uppercase();
        if self.open_blocks.contains(&key) {
            return Err(insert.damaged(&format!("the block {} contains itself", quoted(name.as_bytes()))));
        }
        let known = self.blocks.get(&key).cloned();
        if self.open_blocks.len() + known.as_ref().map_or(0, |block| block.depth) >= MAX_NESTING {
            return Err(insert.error(format!("blocks are nested more than {MAX_NESTING} deep; explode them")));
        }
        if let Some(block) = known {
            return Ok(block);
        }
        self.open_blocks.push(key.clone());
        let block = Rc::new(Block { name: name.into(), base: raw.base, ..self.load_entities(&raw.records)? });
        self.open_blocks.pop();
        self.blocks.insert(key, block.clone());
        Ok(block)
    }
}
