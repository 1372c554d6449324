//! Whether a block is a symbol, which marks one surveyed point, or a drawing whose own content is the ground.
//!
//! The format does not say. A symbol is drawn about its base point, is small beside the site, and is mostly inserted many
//! times. A drawing may lie far from its base point, has points at several heights, or covers much of the site.

use super::axes::Axes;
use super::content::Content;

/// A symbol with heights of its own, such as a tree, is no wider than this share of the drawing...
const SHARE_OF_DRAWING: f64 = 0.2;
/// ...nor than this, in metres.
const WIDEST_SYMBOL: f64 = 50.0;
/// A flat one can hide no ground, and may be as wide as this share.
const FLAT_SHARE_OF_DRAWING: f64 = 0.6;

/// How wide the symbols of one drawing can be.
pub(super) struct Symbols {
    widest: f64,
    widest_flat: f64,
}

impl Symbols {
    /// `unit` is in metres.
    pub fn of(model: &Content, unit: Option<f64>) -> Self {
        let width = model.sketch.width();
        let widest = (SHARE_OF_DRAWING * width).min(WIDEST_SYMBOL / unit.unwrap_or(1.0).min(1.0));
        Self { widest, widest_flat: FLAT_SHARE_OF_DRAWING * width }
    }

    /// Whether a block that is put in these axes of the model space is one.
    pub fn include(&self, block: &Content, axes: &Axes) -> bool {
        let width = block.sketch.width() * axes.x.xy().length().max(axes.y.xy().length());
        let is_small = width <= if block.sketch.may_hold_ground(block.base) { self.widest } else { self.widest_flat };
        !block.sketch.is_surely_a_drawing(block.base) && (block.is_inserted_often() || is_small)
    }
}
