//! Explodes a drawing's block inserts, so that its model space is a list of entities in world coordinates.
//!
//! A drawing that would explode to more than memory holds is refused before anything is exploded.

use super::load::{Block, Entity, EntityData, Insert, MAX_EXPLODED_SIZE, too_large};
use super::symbol::SymbolCriteria;
use crate::formats::dxf::entities::{Geometry, Transform};
use crate::formats::dxf::parse::{DrawingLayer, ParseResult, Record};
use crate::geometry::{Point, Xy};

/// One entity, as the model space has it.
pub(crate) struct WorldEntity<'a> {
    pub record: Record<'a>,
    pub layer: &'a DrawingLayer,
    pub data: WorldData<'a>,
}

pub(crate) enum WorldData<'a> {
    Geometry(Geometry),
    /// The point that a symbol marks.
    Symbol(Point, &'a Insert<'a>),
    /// A block that CAD shows only in part. All of its content follows.
    Clipped(&'a Block<'a>),
}

type Visit<'v, 'a> = &'v mut dyn FnMut(WorldEntity<'a>) -> ParseResult<()>;

/// Hands each entity to `visit`, in the order of the file. Without `symbols`, every block is exploded.
pub(crate) fn explode<'a>(
    model_space: &'a Block<'a>,
    symbols: Option<&SymbolCriteria>,
    visit: Visit<'_, 'a>,
) -> ParseResult<()> {
    let top =
        BlockPlacement { transform: Transform::IDENTITY, insert_layer: None, frozen_layer: None, is_in_symbol: false };
    // That size counts the strokes of symbols, which are not exploded, so a first pass finds the true size.
    if model_space.size > MAX_EXPLODED_SIZE {
        Exploder { symbols, visit: None, size: 0 }.explode_block(model_space, &top)?;
    }
    Exploder { symbols, visit: Some(visit), size: 0 }.explode_block(model_space, &top)
}

/// Where a block is put.
#[derive(Clone, Copy)]
struct BlockPlacement<'a> {
    transform: Transform,
    /// The layer of the insert, which the entities on layer 0 inherit.
    insert_layer: Option<&'a DrawingLayer>,
    /// The layer of a frozen insert. All that is within it counts as being there, and so is hidden with it.
    frozen_layer: Option<&'a DrawingLayer>,
    /// Only what cannot be read is handed on, since that may be more than a symbol's strokes.
    is_in_symbol: bool,
}

struct Exploder<'v, 'a> {
    symbols: Option<&'v SymbolCriteria>,
    /// Without one, the pass only measures.
    visit: Option<Visit<'v, 'a>>,
    /// The points and entities so far.
    size: usize,
}

impl<'a> Exploder<'_, 'a> {
    fn explode_block(&mut self, block: &'a Block<'a>, placement: &BlockPlacement<'a>) -> ParseResult<()> {
        for entity in &block.entities {
            let inherited_layer = placement.insert_layer.filter(|_| entity.layer.name == "0");
            let layer = placement.frozen_layer.or(inherited_layer).unwrap_or(&entity.layer);
            match &entity.data {
                EntityData::Geometry(geometry) => {
                    self.add_size(entity, 1 + geometry.size())?;
                    if !placement.is_in_symbol || matches!(geometry, Geometry::Unread(_)) {
                        self.emit(entity, layer, || WorldData::Geometry(geometry.transformed(&placement.transform)))?;
                    }
                }
                EntityData::Insert(insert) => {
                    let frozen_layer = layer.is_frozen.then_some(layer);
                    let inner = BlockPlacement { insert_layer: Some(layer), frozen_layer, ..*placement };
                    self.explode_insert(entity, insert, layer, &inner)?;
                }
            }
        }
        Ok(())
    }

    /// Puts each copy of a block in place: as its content, or as the point that it marks.
    fn explode_insert(
        &mut self,
        entity: &'a Entity<'a>,
        insert: &'a Insert<'a>,
        layer: &'a DrawingLayer,
        outer: &BlockPlacement<'a>,
    ) -> ParseResult<()> {
        let block = &*insert.block;
        if self.symbols.is_none() && self.visit.is_none() {
            return self.add_size(entity, insert.copies().saturating_mul(block.size.saturating_add(1)));
        }
        self.add_size(entity, insert.copies())?;
        for copy in 0..insert.copies() {
            let transform = outer.transform.compose(&insert.copy(copy));
            let is_symbol = self.symbols.is_some_and(|symbols| symbols.is_symbol(block, &transform));
            // Labels and proxies are often wrapped in a block that is inserted at the origin.
            let is_wrapper =
                block.summary.has_no_geometry() && transform.origin.xy() == Xy::ZERO && insert.attributes.is_empty();
            if is_symbol && !is_wrapper && !outer.is_in_symbol {
                self.emit(entity, layer, || {
                    WorldData::Symbol(transform.origin + transform.z * block.summary.mark_height(block.base), insert)
                })?;
            }
            if insert.is_clipped && !is_symbol && !outer.is_in_symbol && !block.summary.has_no_geometry() {
                self.emit(entity, layer, || WorldData::Clipped(block))?;
            }
            if !is_symbol || block.summary.has_unread && !block.is_inserted_often() {
                let is_in_symbol = outer.is_in_symbol || is_symbol;
                let transform = transform.with_origin_at(-block.base);
                self.explode_block(block, &BlockPlacement { transform, is_in_symbol, ..*outer })?;
            }
        }
        Ok(())
    }

    /// Counts more points and entities, and fails once they are too many.
    fn add_size(&mut self, entity: &Entity, by: usize) -> ParseResult<()> {
        self.size = self.size.saturating_add(by);
        if self.size > MAX_EXPLODED_SIZE { Err(entity.record.error(too_large())) } else { Ok(()) }
    }

    fn emit(
        &mut self,
        entity: &Entity<'a>,
        layer: &'a DrawingLayer,
        data: impl FnOnce() -> WorldData<'a>,
    ) -> ParseResult<()> {
        self.visit.as_mut().map_or(Ok(()), |visit| visit(WorldEntity { record: entity.record, layer, data: data() }))
    }
}
