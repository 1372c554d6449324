//! Whether a block is a symbol, which marks one surveyed point, or a drawing whose own content is the ground.
//!
//! The format does not say. A symbol is drawn about its base point, is small beside the site, and is mostly inserted
//! many times. A drawing may lie far from its base point, has points at several heights, or covers much of the site.

use super::load::Block;
use crate::formats::dxf::entities::Transform;

/// A symbol with heights of its own, such as a tree, is no wider than this share of the drawing.
const SHARE_OF_DRAWING: f64 = 0.2;
/// Nor is it wider than this, in metres.
const MAX_SYMBOL_WIDTH: f64 = 50.0;
/// A flat one can hide no ground, and may be as wide as this share.
const FLAT_SHARE_OF_DRAWING: f64 = 0.6;

/// How wide the symbols of one drawing can be.
pub(crate) struct SymbolCriteria {
    max_width: f64,
    max_flat_width: f64,
}

impl SymbolCriteria {
    /// `unit` is in metres.
    pub fn of(model_space: &Block, unit: Option<f64>) -> Self {
        let width = model_space.summary.width();
        let max_width = (SHARE_OF_DRAWING * width).min(MAX_SYMBOL_WIDTH / unit.unwrap_or(1.0).min(1.0));
        Self { max_width, max_flat_width: FLAT_SHARE_OF_DRAWING * width }
    }

    /// Whether a block is a symbol, when this transform takes it into the model space.
    pub fn is_symbol(&self, block: &Block, transform: &Transform) -> bool {
        let width = block.summary.width() * transform.x.xy().length().max(transform.y.xy().length());
        let limit = if block.summary.may_hold_ground(block.base) { self.max_width } else { self.max_flat_width };
        let is_small = width <= limit;
        !block.summary.is_surely_a_drawing(block.base) && (block.is_inserted_often() || is_small)
    }
}
